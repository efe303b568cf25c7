"""Symbolic real numbers. Comparing two of them asks Z3 which outcomes are possible."""

import math
import operator
from fractions import Fraction

import z3

from uplift_ref.support.arithmetic import TOLERANCE

TIMEOUT_MS = 60_000  # for one question to Z3
# The package's own float constants, which mean the numbers that they are.
_CONSTANTS = {0.0, 0.5, 1.0, TOLERANCE, 2 * TOLERANCE}


class Refuted(AssertionError):
    """Some real numbers break the claim, divide by zero, or take a negative number's root."""


class Undecided(AssertionError):
    """Z3 answered "unknown", or ran out of time."""


class Refused(AssertionError):
    """The claim is written in a way that would prove nothing."""


class Path:
    """One run of a claim: what is known so far, and the forks that are left for later runs."""

    current = None

    def __init__(self, script):
        self.script, self.taken, self.facts, self.forks = script, [], [], []
        self.roots, self.asserts, self.lemmas = 0, set(), 0
        self.ended = None  # kept here too, so that a claim cannot catch its own failure

    def end(self, reason):
        self.ended = self.ended or reason
        raise reason

    def decide(self, condition):
        if len(self.taken) < len(self.script):
            asked, outcome, forked = self.script[len(self.taken)]
            if not asked.eq(condition):
                self.end(Refused("the claim asks other questions when it is run again"))
        else:
            outcome = self.example(condition) is not None
            forked = outcome and self.example(z3.Not(condition)) is not None
            if forked:
                self.forks.append([*self.taken, (condition, False, True)])
        self.taken.append((condition, outcome, forked))
        if forked:  # otherwise it follows from the facts, and would only slow Z3 down
            self.facts.append(condition if outcome else z3.Not(condition))
        return outcome

    def example(self, *conditions):
        solver = z3.Tactic("qfnra-nlsat").solver()
        solver.set(timeout=TIMEOUT_MS)
        solver.add(*self.facts, *conditions)
        answer = solver.check()
        if answer == z3.unknown:
            self.end(Undecided(f"Z3 gave up ({solver.reason_unknown()})"))
        return solver.model() if answer == z3.sat else None


def path():
    if Path.current is None:
        raise Refused("symbols and assumptions have no meaning outside `prove`")
    return Path.current


def _comparison(compare):
    def method(self, other):
        if isinstance(other, float) and math.isinf(other):
            return compare(0, other)
        return path().decide(compare((self - other).top, 0))

    return method


class Real:
    """A quotient of two polynomials. The lower one is positive, so Z3 never sees a division."""

    def __init__(self, top, bottom=None):
        self.top = z3.simplify(top, som=True)
        self.bottom = z3.RealVal(1) if bottom is None else z3.simplify(bottom, som=True)
        self.path = path()

    @staticmethod
    def symbol(name):
        return Real(z3.Real(name))

    @staticmethod
    def of(value):
        if isinstance(value, Real):
            return value
        if isinstance(value, int | Fraction) or type(value) is float and abs(value) in _CONSTANTS:
            return Real(z3.RealVal(Fraction(value)))
        return path().end(Refused(f"{value!r} is not exact: use whole numbers and fractions"))

    def _with(self, other):
        other = Real.of(other)
        if not self.path is other.path is path():
            path().end(Refused("a symbol was kept from another run"))
        return other

    def __add__(self, other):
        other = self._with(other)
        if self.bottom.eq(other.bottom):
            return Real(self.top + other.top, self.bottom)
        return Real(self.top * other.bottom + other.top * self.bottom, self.bottom * other.bottom)

    def __mul__(self, other):
        other = self._with(other)
        return Real(self.top * other.top, self.bottom * other.bottom)

    def __truediv__(self, other):
        other = self._with(other)
        if other == 0:
            raise ZeroDivisionError("the divisor can be 0")
        sign = 1 if other > 0 else -1
        if self.bottom.eq(other.bottom):
            return Real(sign * self.top, sign * other.top)
        return Real(sign * self.top * other.bottom, sign * self.bottom * other.top)

    def __pow__(self, exponent):
        if exponent == 2:
            return self * self
        if exponent != 0.5:
            path().end(Refused("only squares and square roots are symbolic"))
        if self < 0:
            raise ArithmeticError("the root of a negative number")
        path().roots += 1
        root = z3.Real(f"root {path().roots}")  # no argument can have a name with a space
        path().facts += [root >= 0, root * root * self.bottom == self.top]
        return Real(root)

    def __neg__(self):
        return self * -1

    def __abs__(self):
        return self if self >= 0 else -self

    def __sub__(self, other):
        return self + -Real.of(other)

    def __rsub__(self, other):
        return -self + other

    def __rtruediv__(self, other):
        return Real.of(other) / self

    def __bool__(self):
        return self != 0

    def __repr__(self):
        return f"({self.top}) / ({self.bottom})"

    __radd__, __rmul__ = __add__, __mul__
    __lt__, __le__ = _comparison(operator.lt), _comparison(operator.le)
    __gt__, __ge__ = _comparison(operator.gt), _comparison(operator.ge)
    __eq__, __ne__ = _comparison(operator.eq), _comparison(operator.ne)
