"""Run ordinary Python on symbolic real numbers, down every branch, with Z3 as the judge.

A claim is a function of real numbers. It states its assumptions with `assume`, calls the
functions of uplift_ref, and states its conclusion with `assert`. At each comparison Z3 is asked
which outcomes are possible, and the claim is run again for each. If no possible path fails, the
claim holds for all real numbers that satisfy the assumptions.
"""

import inspect
import operator
from fractions import Fraction

import z3

TIMEOUT_MS = 60_000  # for one question to Z3


class Refuted(AssertionError):
    """Some real numbers break the claim, divide by zero, or take a negative number's root."""


class Undecided(AssertionError):
    """Z3 answered "unknown", or ran out of time."""


class _Excluded(Exception):
    """This path contradicts an assumption."""


class _Path:
    """One run of a claim: what is known so far, and the forks that are left for later runs."""

    current = None

    def __init__(self, script):
        self.script, self.taken, self.facts, self.forks = script, [], [], []

    def decide(self, condition):
        if len(self.taken) < len(self.script):
            outcome, forked = self.script[len(self.taken)]
        else:
            outcome = self.example(condition) is not None
            forked = outcome and self.example(z3.Not(condition)) is not None
            if forked:
                self.forks.append([*self.taken, (False, True)])
        self.taken.append((outcome, forked))
        if forked:  # otherwise it follows from the facts, and would only slow Z3 down
            self.facts.append(condition if outcome else z3.Not(condition))
        return outcome

    def example(self, *conditions):
        solver = z3.Tactic("qfnra-nlsat").solver()
        solver.set(timeout=TIMEOUT_MS)
        solver.add(*self.facts, *conditions)
        answer = solver.check()
        if answer == z3.unknown:
            raise Undecided(f"Z3 gave up ({solver.reason_unknown()}) on {conditions}")
        return solver.model() if answer == z3.sat else None


def _comparison(compare):
    def method(self, other):
        return _Path.current.decide(compare((self - other).top, 0))

    return method


class Real:
    """A quotient of two polynomials. The lower one is positive, so Z3 never sees a division."""

    def __init__(self, top, bottom=None):
        self.top = z3.simplify(top, som=True)
        self.bottom = z3.RealVal(1) if bottom is None else z3.simplify(bottom, som=True)

    @staticmethod
    def of(value):
        return value if isinstance(value, Real) else Real(z3.RealVal(Fraction(value)))

    def __add__(self, other):
        other = Real.of(other)
        if self.bottom.eq(other.bottom):
            return Real(self.top + other.top, self.bottom)
        return Real(self.top * other.bottom + other.top * self.bottom, self.bottom * other.bottom)

    def __mul__(self, other):
        other = Real.of(other)
        return Real(self.top * other.top, self.bottom * other.bottom)

    def __truediv__(self, other):
        other = Real.of(other)
        if other == 0:
            raise ZeroDivisionError("the divisor can be 0")
        sign = 1 if other > 0 else -1
        if self.bottom.eq(other.bottom):
            return Real(sign * self.top, sign * other.top)
        return Real(sign * self.top * other.bottom, sign * self.bottom * other.top)

    def __pow__(self, exponent):
        if exponent == 2:
            return self * self
        assert exponent == 0.5, "only squares and square roots are symbolic"
        if self < 0:
            raise ArithmeticError("the root of a negative number")
        root = z3.FreshReal("root")
        _Path.current.facts += [root >= 0, root * root * self.bottom == self.top]
        return Real(root)

    def __neg__(self):
        return self * -1

    def __sub__(self, other):
        return self + -other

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


def assume(condition):
    if not condition:
        raise _Excluded


def prove(claim):
    """Check a claim for all real values of its arguments; return how many paths it has."""
    names = inspect.signature(claim).parameters
    scripts, finished = [[]], 0
    while scripts:
        path = _Path.current = _Path(scripts.pop())
        try:
            claim(*(Real(z3.Real(name)) for name in names))
            finished += 1
        except _Excluded:
            pass
        except Undecided:
            raise
        except (AssertionError, ArithmeticError, ValueError) as error:
            raise Refuted(f"{type(error).__name__} at {path.example()}") from error
        scripts += path.forks
    assert finished, "no real numbers satisfy the assumptions"
    return finished


def theorem(claim):
    """Turn a claim into a test."""

    def test():
        assert prove(claim) > 0

    test.__doc__ = claim.__doc__
    return test
