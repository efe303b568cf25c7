"""setting.md: the prover says no to every way that we know of to pass off a falsehood."""

import contextlib
import functools
import math
from fractions import Fraction
from itertools import count

import pytest
import z3

from uplift_ref import Betas, Errors
from uplift_ref.bound import factor

from .symbolic import Refused, Refuted, Undecided, assume, prove, theorem

ROOT_2, RUNS, KEPT = 2**0.5, count(), []
QUARTERS = Errors(Fraction(1, 4), Fraction(1, 4), Fraction(1, 2))
FALSE, UNFIT = [], []


def false(claim):
    FALSE.append(claim)
    return claim


def unfit(words):
    return lambda claim: UNFIT.append(pytest.param(claim, words, id=claim.__name__))


@theorem
def test_a_lemma(x):
    assume(x > 1)
    assert x * x > x


@false
def at_one_point(x):
    assert (3 * x - 1) ** 2 > 0


@false
def divides_by_zero(x):
    assert 1 / (x * x - 2) != 0


@false
def takes_a_negative_root(x):
    assert x**0.5 >= 0


@false
def true_of_floats_only(x):
    assert 0.1 + 0.2 != 0.3


@false
def true_of_rounded_quotients_only(x):
    assert 1 / 49 * 49 != 1


@false
def true_of_a_rounded_root_only(x):
    assume(x == 2**0.5)
    assert x * x != 2


@false
def true_of_a_root_rounded_in_the_package_only(x):
    assume(x == factor(QUARTERS, Betas(Fraction(1, 3), Fraction(1, 3))))
    assert x * x != Fraction(3, 4)


@false
def forks_after_a_lemma(x):
    test_a_lemma(x * x + 2)
    assert x > 0


@false
def lets_a_lemma_assume_the_conclusion(x):
    test_a_lemma(x)
    assert x > 1


@false
def catches_its_own_failure(x):
    with contextlib.suppress(BaseException):
        assert x > 0


@false
def assumes_after_it_has_failed(x):
    try:
        assert x > 0
    finally:
        assume(x > 0)


@unfit("cannot start another")
def starts_another_proof(x):
    test_a_lemma()
    assert x > 0


@unfit("not return it")
def returns_its_condition(x):
    assert x == x
    return x > 0


@unfit("generator")
def is_a_generator(x):
    assert x > 0
    yield


@unfit("coroutine")
async def is_a_coroutine(x):
    assert x > 0


@unfit("with `assert`")
def asserts_nothing(x):
    assume(x > 0)


@unfit("no path reaches")
def never_reaches_one_assert(x):
    assert x == x
    if x > 1 and x * x < 1:
        assert x < 0


@unfit("no path reaches")
def loops_over_nothing(x):
    for y in []:
        assert x < y


@unfit("no path reaches")
def reaches_the_assert_only_where_it_is_excluded(x):
    if x > 0:
        assert x > 0
    assume(x <= 0)


@unfit("no real numbers")
def assumes_a_contradiction(x):
    assume(x > 1 and x * x < 1)
    assert x < 0


@unfit("True or False")
def asserts_a_generator(x):
    assert (y > 0 for y in [x])


@unfit("not exact")
def takes_a_float_root(x):
    assert math.sqrt(2) * math.sqrt(2) != 2


@unfit("not exact")
def reads_a_float(x):
    assert ROOT_2 * ROOT_2 != 2


@unfit("not exact")
def meets_a_float_in_a_helper(x):
    assert times_root_2(times_root_2(x * x + 1)) != 2 * (x * x + 1)


@unfit("other questions")
def changes_between_runs(x):
    assert x > 0 if next(RUNS) == 0 else x != x + 1 or True


@unfit("another run")
def keeps_a_symbol(x):
    KEPT.append(abs(x))
    assert KEPT[0] >= 0


@unfit("one real number")
def takes_any_number_of_arguments(*xs):
    assert len(xs) == 1


def times_root_2(x):
    return ROOT_2 * x


@pytest.mark.parametrize("claim", FALSE)
def test_a_false_claim_is_refuted(claim):
    with pytest.raises(Refuted):
        prove(claim)


@pytest.mark.parametrize(("claim", "words"), UNFIT)
def test_a_claim_that_would_prove_nothing_is_refused(claim, words):
    with pytest.raises(Refused, match=words):
        prove(claim)


@pytest.mark.parametrize(
    "claim", [lambda x: x > 0, lambda x: None, functools.partial(at_one_point)]
)
def test_a_claim_must_be_a_def(claim):
    with pytest.raises(Refused):
        prove(claim)


def test_a_refutation_gives_the_numbers():
    with pytest.raises(Refuted, match="x = 1/3"):
        prove(at_one_point)


def test_every_possible_branch_is_run_and_no_other_even_with_a_lemma():
    def claim(x, y, z):
        low, middle, high = sorted([x, y, z])
        test_a_lemma(high - low + 2)
        assert low <= middle <= high

    assert prove(claim) == 6


def test_division_by_a_negative_number_turns_the_sign():
    def claim(x):
        assume(x != 0)
        assert (1 / x < 0) == (x < 0)

    assert prove(claim) == 2


def test_unknown_is_a_failure_even_if_the_claim_catches_it(monkeypatch):
    def claim(x):
        with contextlib.suppress(Undecided):
            assume(x > 0)
        assert True

    monkeypatch.setattr(z3.Solver, "check", lambda self: z3.unknown)
    with pytest.raises(Undecided):
        prove(claim)
