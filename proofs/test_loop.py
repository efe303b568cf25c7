"""loop.md: a round of `boost`, from any weights, is the step that the other pages assume."""

from unittest import mock

import pytest

from uplift_ref import Betas, boosting, rules
from uplift_ref.boosting import boost, normalise

from .setting import HALF, TIE, TRIAL, deciding, inside, weights_with
from .symbolic import assume, prove, theorem


class _Stop(Exception):
    """The second round has begun."""


def one_round(weights, rule, restart="per_group", draws=(1, 1, 1, 1), balanced=False):
    """The first step, and the weights that the learner gets in the first two rounds."""
    handed = []

    def learner(trial, weights):
        handed.append(list(weights))
        if len(handed) == 2:
            raise _Stop
        return deciding(1, 1, 1, 1)

    with mock.patch.multiple(
        boosting, initial_weights=lambda *_: weights, exponential_draws=lambda *_: draws
    ):
        steps = boost(TRIAL, learner, rule, 2, restart=restart, start_balanced=balanced)
        first = next(steps)
        with pytest.raises(_Stop):
            next(steps)
    return first, handed


@pytest.mark.parametrize("restart", ["per_group", "combined"])
def test_a_round_with_any_rule(restart):
    def claim(eps_t, eps_c, p_t, scale, beta_t, beta_c):
        assume(scale > 0 and beta_t > 0 and beta_c > 0)
        errors, asked = inside(eps_t, eps_c, p_t), []
        w = weights_with(errors)

        def rule(found):
            asked.append(found)
            return Betas(beta_t, beta_c)

        step, handed = one_round([scale * w_i for w_i in w], rule, restart)
        assert handed[0] == step.weights == w  # 2a, 2b
        assert step.round.errors == errors  # 2c
        worst = max(eps_t, eps_c) if restart == "per_group" else errors.eps
        assert step.round.added == (worst < HALF - TIE and min(beta_t, beta_c) < 1 - TIE)  # 2e
        if step.round.added:
            assert asked == [errors] and step.round.betas == (beta_t, beta_c)  # 2d
            assert step.next_weights == [w[0] * beta_t, w[1], w[2] * beta_c, w[3]]  # 2f, 2g
        assert handed[1] == normalise(step.next_weights)

    prove(claim)


@pytest.mark.parametrize("rule", rules.START_BALANCED)
def test_a_balanced_round_is_followed_by_a_balanced_round(rule):
    """Whether it adds a member or restarts, and whatever the restart draws."""

    def claim(eps_t, eps_c, a, b, c, d):
        assume(a > 0 and b > 0 and c > 0 and d > 0)
        weights = weights_with(inside(eps_t, eps_c))
        _, handed = one_round(weights, rule, draws=(a, b, c, d), balanced=True)
        assert handed[1][0] + handed[1][1] == HALF

    prove(claim)


@theorem
def test_a_group_without_a_mistake_restarts(eps, p_t):
    for perfect in 0, 2:
        weights = weights_with(inside(eps, eps, p_t))
        weights[perfect + 1] *= 0
        assert not one_round(weights, rules.adaboost)[0].round.added
