"""setting.md: the four records stand for every trial, and the prover can say no."""

import pytest

from uplift_ref.errors import weighted_errors

from . import symbolic
from .setting import TRIAL, E, inside, weights_with
from .symbolic import Refuted, Undecided, assume, prove, theorem


@theorem
def test_the_four_records_have_the_errors_they_stand_for(eps_t, eps_c, p_t, scale):
    """Eq. 1 and Eq. 5, at any scale of the weights."""
    assume(scale > 0)
    found = weighted_errors(TRIAL, [scale * w for w in weights_with(inside(eps_t, eps_c, p_t))], E)
    assert (found.eps_t, found.eps_c, found.p_t, found.p_c) == (eps_t, eps_c, p_t, 1 - p_t)
    assert found.eps == p_t * eps_t + (1 - p_t) * eps_c


def test_a_claim_that_fails_at_one_point_is_refuted():
    def claim(x):
        assert (3 * x - 1) ** 2 > 0

    with pytest.raises(Refuted, match="x = 1/3"):
        prove(claim)


@pytest.mark.parametrize("claim", [lambda x: x / x, lambda x: 1 / (x * x - 2), lambda x: x**0.5])
def test_a_hidden_division_by_zero_or_bad_root_is_refuted(claim):
    with pytest.raises(Refuted):
        prove(claim)


def test_contradictory_assumptions_prove_nothing():
    with pytest.raises(AssertionError, match="no real numbers"):
        prove(lambda x: assume(x > 1 and x * x < 1))


def test_every_possible_branch_is_run_and_no_other():
    assert prove(lambda x, y, z: sorted([x, y, z])) == 6


def test_division_by_a_negative_number_turns_the_sign():
    def claim(x):
        assume(x != 0)
        assert (1 / x < 0) == (x < 0)

    assert prove(claim) == 2


def test_unknown_is_a_failure(monkeypatch):
    monkeypatch.setattr(symbolic.z3.Solver, "check", lambda self: symbolic.z3.unknown)
    with pytest.raises(Undecided):
        prove(lambda x: x > 0)
