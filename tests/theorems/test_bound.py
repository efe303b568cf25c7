"""§2.5: the bound on the training error."""

import math
from itertools import groupby

import pytest
from hypothesis import given

from tests.support import exact, shares
from uplift_ref import Betas, TreeLearner, boost, rules
from uplift_ref.bound import ensemble_errors, log_margin, stretch_bound, weight_ratio
from uplift_ref.ensemble import Ensemble
from uplift_ref.errors import indicators

from .strategies import FLOAT_TOLERANCE, betas, hit, must_hit, trials, weights_and_a_model

RULES = list(rules.RULES.values())


@given(weights_and_a_model(balanced=False), betas, betas)
def test_one_update_multiplies_the_weight_sum_by_the_bracket(case, beta_t, beta_c):
    """Eq. 12 for one round is an equality, and the code's form is the printed one."""
    errors, pair = case.errors, Betas(beta_t, beta_c)
    printed = (
        1
        - errors.p_t * (1 - errors.eps_t) * (1 - beta_t)
        - errors.p_c * (1 - errors.eps_c) * (1 - beta_c)
    )
    assert sum(case.updated(pair)) / sum(case.weights) == weight_ratio(errors, pair) == printed


@pytest.mark.parametrize("rule", RULES)
@must_hit(members=150)
@given(trial=trials())
def test_the_weight_sum_is_the_product_of_the_brackets(rule, trial):
    """Eq. 12 up to the first restart, against weights that are never normalised."""
    steps = list(boost(trial, TreeLearner(), rule, 3, sample_weight=exact(trial)))
    weights, product = steps[0].weights, 1
    for r in (step.round for step in steps):
        if not r.added:
            break
        hit("members")
        records = zip(weights, r.model.decide(trial.X), trial.y, trial.treatment)
        weights = [
            w * (r.betas.beta_t ** (h == y) if t else r.betas.beta_c ** (h != y))
            for w, h, y, t in records
        ]
        product *= weight_ratio(r.errors, r.betas)
        assert sum(weights) == product


@pytest.mark.parametrize("rule", RULES)
@must_hit(mistakes=100)
@given(trial=trials())
def test_the_ensemble_errs_only_where_half_the_votes_err(rule, trial):
    """Eq. 14, in exact arithmetic and as `log_margin`."""
    steps = boost(trial, TreeLearner(), rule, 3, sample_weight=exact(trial))
    ensemble = Ensemble([step.round for step in steps])
    member_betas = [beta for _, beta in ensemble.members()]
    e = [indicators(trial, h.decide(trial.X)) for h, _ in ensemble.members()]
    for wrong, e_i in zip(indicators(trial, ensemble.decide(trial.X)), zip(*e)):
        hit("mistakes", wrong)
        squared = math.prod(beta ** (1 - 2 * e_m) for beta, e_m in zip(member_betas, e_i))
        assert squared >= 1 if wrong else squared <= 1
        assert abs(log_margin(member_betas, e_i) - math.log(squared) / 2) <= FLOAT_TOLERANCE


@pytest.mark.parametrize("rule", RULES)
@must_hit(bounds_that_bite=60, after_a_restart=20)
@given(trial=trials())
def test_the_product_of_factors_bounds_each_restart_free_stretch(rule, trial):
    """Eq. 15, against the weights that the stretch started from."""
    steps = list(boost(trial, TreeLearner(), rule, 15))
    for added, run in groupby(steps, key=lambda step: step.round.added):
        if added:
            stretch = list(run)
            h_f = Ensemble([step.round for step in stretch]).decide(trial.X)
            eps_f = shares(trial, stretch[0].weights, h_f)[3]
            bound = stretch_bound((step.round.errors, step.round.betas) for step in stretch)
            hit("bounds_that_bite", eps_f > 0 and bound < 1)
            hit("after_a_restart", stretch[0] is not steps[0])
            assert eps_f <= bound + FLOAT_TOLERANCE
            eq_11 = ensemble_errors(trial, stretch[0].weights, h_f)
            assert abs(eq_11.eps - eps_f) <= FLOAT_TOLERANCE


@pytest.mark.parametrize("rule", RULES)
@must_hit(under_1_across_a_restart=20)
@given(trial=trials())
def test_our_bound_holds_across_restarts(rule, trial):
    """ε_f ≤ Σ_i w_{1,i} Π_m β_m^(½ − e_{m,i}), at several sizes of one run."""
    steps = list(boost(trial, TreeLearner(), rule, 15))
    ensemble, initial = Ensemble([step.round for step in steps]), steps[0].weights
    for m in 5, 10, 15:
        eps_f = shares(trial, initial, ensemble.decide(trial.X, m))[3]
        bound = math.exp(ensemble.log_bound(trial, initial, m))
        pattern = "".join("a" if r.added else "r" for r in ensemble.rounds[:m])
        hit("under_1_across_a_restart", "ra" in pattern and eps_f > 0 and bound < 1)
        assert eps_f <= bound + FLOAT_TOLERANCE


@must_hit(members=150)
@given(trials())
def test_our_bound_is_eq_15_for_uplift_adaboost_without_restarts(trial):
    """With β^T = β^C nothing is lost in Eq. 13, so the two bounds agree."""
    steps = list(boost(trial, TreeLearner(), rules.adaboost, 5))
    ensemble = Ensemble([step.round for step in steps])
    m = [r.added for r in ensemble.rounds].index(False) if len(ensemble.members()) < 5 else 5
    for _ in range(m):
        hit("members")
    product = stretch_bound((r.errors, r.betas) for r in ensemble.rounds[:m])
    ours = math.exp(ensemble.log_bound(trial, [3.0] * len(trial.y), m))
    assert abs(ours - product) <= FLOAT_TOLERANCE
