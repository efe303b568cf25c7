"""The small functions, against numbers worked by hand."""

import math
from fractions import Fraction as F

import pytest

from tests.support import HALF, numbered
from uplift_ref import Betas, Errors, rules
from uplift_ref.bound import log_training_bound, stretch_bound
from uplift_ref.divergence import Cells, e_divergence, gain, gini, penalty
from uplift_ref.errors import indicators, relative_sizes, weighted_errors
from uplift_ref.forgetting import overall_gain, remainder
from uplift_ref.support.arithmetic import TOLERANCE, exceeds, rounded, total


def test_indicators_follow_y_in_treatment_and_its_opposite_in_control():
    trial = numbered(y=[1, 1, 0, 0] * 2, treatment=[1] * 4 + [0] * 4)
    assert indicators(trial, [1, 0] * 4) == [0, 1, 1, 0, 1, 0, 0, 1]


def test_errors_of_a_worked_example():
    trial = numbered(y=[0] * 5, treatment=[1, 0, 1, 0, 0])
    errors = weighted_errors(trial, [F(1), F(2), F(3), F(4), F(6)], e=[1, 0, 0, 1, 0])
    assert errors == Errors(F(1, 4), F(1, 3), F(1, 4))
    assert errors.eps == F(5, 16)


def test_relative_sizes_keep_a_tiny_group():
    assert relative_sizes(F(1), F(3)) == (F(1, 4), F(3, 4))
    assert Errors(0.0, 0.5, *relative_sizes(1.0, 1e-40)).eps == 5e-41


@pytest.mark.parametrize("name", ["eps_t", "eps_c", "p_t"])
@pytest.mark.parametrize("value", [-0.1, 1.5, math.nan])
def test_errors_outside_0_to_1_are_refused(name, value):
    with pytest.raises(ValueError, match=f"^{name} must lie between 0 and 1, not {value}$"):
        Errors(**{"eps_t": 0.2, "eps_c": 0.3, "p_t": 0.5, name: value})


def test_the_rules_at_a_worked_pair_of_errors():
    errors = Errors(eps_t=F(1, 5), eps_c=F(3, 10), p_t=HALF)
    assert rules.adaboost(errors) == (F(1, 3), F(1, 3))
    assert rules.balanced(errors) == (F(1, 2), F(3, 7))
    assert rules.balanced_forgetting(errors) == (F(3, 8), F(2, 7))


def test_gain_and_penalty_of_a_worked_split():
    """Uplifts of 1/2 and −1/3 on 6 and 8 of 14. P^T(yes) = 2/3 and P^C(yes) = 1/4."""
    yes, no = Cells(*map(F, (0, 4, 1, 1))), Cells(*map(F, (2, 0, 4, 2)))
    node = F(4, 6) - F(3, 8)
    assert gain(yes, no) == F(6, 14) * 2 * F(1, 4) + F(8, 14) * 2 * F(1, 9) - 2 * node**2
    mixed = F(24, 49) * 2 * F(5, 12) ** 2
    assert penalty(yes, no) == mixed + F(3, 7) * F(4, 9) + F(4, 7) * F(3, 8) + HALF
    assert e_divergence([1, 0, 0], [0, HALF, HALF]) == F(3, 2)
    assert gini(F(1, 3), F(2, 3)) == F(4, 9)


def test_an_empty_branch_adds_nothing_to_theorem_1():
    trial, weights = numbered([1, 0, 0, 0], [1, 1, 0, 0]), [F(1)] * 4
    assert (overall_gain(trial, weights, [1] * 4), remainder(trial, weights, [1] * 4)) == (HALF, 0)
    assert overall_gain(trial, weights, [0] * 4) == -HALF


def test_the_plain_product_is_refused_across_a_restart():
    errors = Errors(0.2, 0.2, 0.5)
    assert stretch_bound([(errors, Betas(0.25, 0.25))] * 2) == pytest.approx(0.64, abs=1e-15)
    with pytest.raises(ValueError) as caught:
        stretch_bound([(errors, None)])
    assert str(caught.value) == "Eq. 15 does not hold across a restart; use log_training_bound"


def test_the_bound_across_restarts_is_kept_in_logs():
    """One member with β = 1/4 gives 3/4·1/2 + 1/4·2; 2,000 such members pass any float."""
    assert log_training_bound([3, 1, 0], [0.25], [[0, 1, 1]]) == pytest.approx(math.log(7 / 8))
    many = log_training_bound([3, 1], [0.25] * 2000, [[0, 1]] * 2000)
    assert many == pytest.approx(1998 * math.log(2))


def test_numbers_within_the_tolerance_tie():
    assert TOLERANCE == 1e-12
    assert exceeds(1.1e-12, 0) and not exceeds(1e-12, 0) and not exceeds(0, 1)
    assert [rounded(x) for x in (0.1 + 0.2, -1 / 3, 9e-13)] == [0.3, -0.333333333333, 0.0]


def test_sums_are_exact_for_fractions_and_correctly_rounded_for_floats():
    assert total([F(1, 3)] * 3) == 1 and isinstance(total([F(1, 3)]), F)
    assert total([0.1] * 10) == 1.0
    assert total([]) == 0
