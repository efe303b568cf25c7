"""Exact logarithms of symbols, so that the package's votes and margins can run on them."""

from contextlib import ExitStack, contextmanager
from fractions import Fraction
from types import SimpleNamespace
from unittest import mock

from uplift_ref import bound, ensemble
from uplift_ref.support import arithmetic

from .symbolic import Real


class Log:
    """½ log(square). Sums of logs are products, and a larger square has the larger log."""

    def __init__(self, square):
        self.square = square

    @staticmethod
    def of(value):
        if isinstance(value, Log):
            return value
        if value != 0:
            raise TypeError("0 is the only plain number that can meet a log")
        return Log(Real.of(1))

    def __add__(self, other):
        return Log(self.square * Log.of(other).square)

    def __neg__(self):
        return Log(1 / self.square)

    def __sub__(self, other):
        return self + -Log.of(other)

    def __rmul__(self, half):
        root = getattr(self, "argument", None) or self.square**0.5
        return Log({Fraction(1, 2): root, Fraction(-1, 2): 1 / root}[half])

    def __truediv__(self, two):
        return Fraction(1, two) * self

    def __gt__(self, other):
        return self.square > Log.of(other).square

    def __ge__(self, other):
        return self.square >= Log.of(other).square

    def __eq__(self, other):
        return self.square == Log.of(other).square

    __radd__ = __add__


def log(x):
    if x <= 0:
        raise ValueError("the log of a number that is not positive")
    result = Log(Real.of(x) * x)
    result.argument = x  # halving this log then needs no root
    return result


def exp(x):
    return Log.of(x).square ** 0.5


@contextmanager
def exact_logs(slack=1):
    """The package uses these logs, and its tie tolerance becomes log(slack)."""
    with ExitStack() as stack:
        for module in bound, ensemble, arithmetic:
            math = SimpleNamespace(log=log, exp=exp, fsum=sum)
            stack.enter_context(mock.patch.object(module, "math", math))
        stack.enter_context(mock.patch.object(arithmetic, "TOLERANCE", log(slack)))
        yield
