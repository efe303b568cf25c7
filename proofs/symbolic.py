"""Run ordinary Python on symbolic real numbers, down every branch, with Z3 as the judge.

A claim is a function of real numbers. It states its assumptions with `assume`, calls the
functions of uplift_ref, and states its conclusion with `assert`. At each comparison Z3 is asked
which outcomes are possible, and the claim is run again for each. If no possible path fails, the
claim holds for all real numbers that satisfy the assumptions.
"""

import inspect
from decimal import Decimal
from unittest import mock

from uplift_ref import bound, rules

from .reals import Path, Real, Refused, Refuted, Undecided, path
from .statement import watched

__all__ = ["Real", "Refused", "Refuted", "Undecided", "assume", "prove", "theorem"]


class _Excluded(BaseException):
    """This path contradicts an assumption."""


def assume(condition):
    if not _truth(condition):
        # Were a lemma's assumption to exclude paths, it would narrow the claim that uses it.
        path().end(AssertionError("a lemma's assumption") if path().lemmas else _Excluded())


def prove(claim):
    """Check a claim for all real values of its arguments; return how many paths it has."""
    if Path.current is not None:
        path().end(Refused("a proof cannot start another; call the lemma with its arguments"))
    function, asserts = _prepared(claim)
    scripts, finished, reached = [[]], 0, set()
    with mock.patch.object(bound, "sqrt", _root), mock.patch.object(rules, "sqrt", _root):
        while scripts:
            this = Path(scripts.pop())
            if _finishes(function, this):
                finished += 1
                reached |= this.asserts
            scripts += this.forks
    if not finished:
        raise Refused("no real numbers satisfy the assumptions")
    if not asserts:
        raise Refused("a claim is a `def` that states its conclusion with `assert`")
    if missed := asserts - reached:
        raise Refused(f"no path reaches the assert on line {min(missed)[0]}")
    return finished


def theorem(claim):
    """Turn a claim into a test. Another proof may call it with arguments, as a lemma."""

    def test(*arguments):
        if not arguments:
            prove(claim)
            return
        path().lemmas += 1
        try:
            _prepared(claim)[0](*map(Real.of, arguments))
        finally:
            path().lemmas -= 1

    test.__doc__, test.claim = claim.__doc__, claim
    return test


def _prepared(claim):
    claim = getattr(claim, "claim", claim)
    if not inspect.isfunction(claim):
        raise Refused(f"a claim must be a plain function, not {claim!r}")
    never_runs = inspect.CO_GENERATOR | inspect.CO_COROUTINE | inspect.CO_ASYNC_GENERATOR
    if claim.__code__.co_flags & never_runs:
        raise Refused("a claim cannot be a generator or a coroutine: calling it runs nothing")
    for argument in inspect.signature(claim, follow_wrapped=False).parameters.values():
        if argument.kind != argument.POSITIONAL_OR_KEYWORD or argument.default != argument.empty:
            raise Refused(f"each argument is one real number, so {argument} cannot be one")
    if claim.__name__ == "<lambda>":
        return claim, set()
    try:
        return watched(claim, _check, _exact, _power)
    except OSError:
        raise Refused("the claim's source must be in a file") from None


def _finishes(function, this):
    """Run one path. It finishes, or an assumption excludes it, or the proof fails."""
    Path.current, result = this, None
    try:
        try:
            result = function(*map(Real.symbol, inspect.signature(function).parameters))
        except (_Excluded, AssertionError, ArithmeticError, ValueError) as reason:
            this.ended = this.ended or reason
        if isinstance(this.ended, Refused | Undecided):
            raise this.ended
        if len(this.taken) < len(this.script):
            raise Refused("the claim asks other questions when it is run again")
        if isinstance(this.ended, Exception):
            raise Refuted(f"{this.ended!r} at {this.example()}") from this.ended
        if result is not None:
            raise Refused("a claim must assert its conclusion, not return it")
        return this.ended is None
    finally:
        Path.current = None


def _check(place, condition):
    if not _truth(condition):
        path().end(AssertionError(f"line {place[0]}"))
    if not path().lemmas:
        path().asserts.add(place)


def _truth(condition):
    """A tuple, a generator or a function would count as true, whatever it holds."""
    if not isinstance(condition, bool):
        path().end(Refused(f"a condition must be True or False, not {type(condition).__name__}"))
    return condition


def _exact(value):
    if isinstance(value, float | complex | Decimal):
        path().end(Refused(f"{value!r} is not exact: use whole numbers and fractions"))
    return value


def _power(base, exponent):
    return Real.of(base) ** exponent


def _root(value):
    return Real.of(value) ** 0.5
