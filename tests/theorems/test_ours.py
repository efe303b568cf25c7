"""Ours: what the score means, when step 2e stalls, all three properties, and rates."""

import math
from fractions import Fraction as F
from itertools import takewhile

import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.support import HALF, Fixed, shares
from uplift_ref import Errors, TreeLearner, Trial, boost, rules
from uplift_ref.bound import factor, stretch_bound
from uplift_ref.ensemble import Ensemble

from .strategies import FLOAT_TOLERANCE, case_with, errors_in, hit, must_hit, shares_inside, trials

_RATES = st.integers(2, 18).map(lambda k: F(k, 20))
SEGMENTS = st.lists(st.tuples(_RATES, _RATES), min_size=2, max_size=4)  # each has (μ^T, μ^C)
THREE = [(0.9, 0.5), (0.2, 0.1), (0.3, 0.6)]


def population(segments, p_t=HALF):
    """Four records for each of some equally large segments, weighted by how common they are."""
    records = [
        ([x], y, t, share * (mu if y else 1 - mu) / len(segments))
        for x, rates in enumerate(segments)
        for t, mu, share in zip((1, 0), rates, (p_t, 1 - p_t))
        for y in (0, 1)
    ]
    X, y, treatment, weights = map(list, zip(*records))
    return Trial(X, y, treatment), weights


def least_error(trial, weights):
    """The learner that gives each segment the decision with the smaller ε."""
    lead = [0] * (len(weights) // 4)
    for (x,), y, t, w in zip(trial.X, trial.y, trial.treatment, weights):
        lead[x] += w if y == t else -w
    return Fixed([int(each > 0) for each in lead])


def tanh_of_the_lead(segments, p_t, learner, rule):
    """tanh(s − V/2) in each segment, at the first restart of the combined test."""
    trial, weights = population(segments, p_t)
    floats = [float(w) for w in weights]
    steps = boost(trial, learner, rule, 3000, sample_weight=floats, restart="combined")
    ensemble = Ensemble(list(takewhile(lambda r: r.added, (step.round for step in steps))))
    votes = sum(-math.log(beta) for _, beta in ensemble.members())
    return [math.tanh(s - votes / 2) for s in ensemble.score([[x] for x in range(len(segments))])]


@must_hit(aims_at_the_response=50)
@given(SEGMENTS, _RATES)
def test_with_the_best_learner_uplift_adaboost_ends_where_tanh_is_u(segments, p_t):
    targets = [mu_t - mu_c + (2 * p_t - 1) * (mu_t + mu_c - 1) for mu_t, mu_c in segments]
    found = tanh_of_the_lead(segments, p_t, least_error, rules.adaboost)
    assert found == pytest.approx(targets, abs=1e-9)  # the run ends when its edge is under 1e-12
    hit("aims_at_the_response", targets != [mu_t - mu_c for mu_t, mu_c in segments])


def test_the_papers_trees_and_balanced_forgetting_can_end_elsewhere():
    """The uplifts are 0.4, 0.1 and −0.3. A tree of depth 2 can tell all three segments apart."""
    with_trees = tanh_of_the_lead(THREE, HALF, TreeLearner(2), rules.adaboost)
    forgetting = tanh_of_the_lead(THREE, HALF, least_error, rules.balanced_forgetting)
    assert with_trees == pytest.approx([0.39, 0.17, -0.36], abs=0.005)
    assert forgetting == pytest.approx([0.50, -0.02, -0.35], abs=0.005)


@must_hit(added=10, stalled_though_useful=10)
@given(SEGMENTS, _RATES)
def test_step_2e_passes_a_model_exactly_when_d_is_smaller_than_g(segments, p_t):
    trial, weights = population(segments, p_t)
    h = [int(mu_t > mu_c) for mu_t, mu_c in segments]
    G = sum((2 * h_x - 1) * (t - c) for h_x, (t, c) in zip(h, segments)) / len(h)
    D = sum((2 * h_x - 1) * (t + c - 1) for h_x, (t, c) in zip(h, segments)) / len(h)
    r = next(boost(trial, lambda *_: Fixed(h), rules.adaboost, sample_weight=weights)).round
    assert (1 - 2 * r.errors.eps_t, 1 - 2 * r.errors.eps_c) == (G + D, G - D)
    assert r.added == (abs(D) < G)
    hit("added", r.added)
    hit("stalled_though_useful", G > 0 and not r.added)


@pytest.mark.parametrize("rule", rules.RULES.values())
@must_hit(useful=80)
@given(segments=SEGMENTS)
def test_the_weights_y_less_m_let_the_best_model_pass(rule, segments):
    trial, weights = population(segments)
    m = [sum(segments[x]) / 2 for (x,) in trial.X]
    weights = [w * abs(y - m_i) for w, y, m_i in zip(weights, trial.y, m)]
    best = Fixed([int(mu_t > mu_c) for mu_t, mu_c in segments])
    useful = any(mu_t != mu_c for mu_t, mu_c in segments)
    assert next(boost(trial, lambda *_: best, rule, sample_weight=weights)).round.added == useful
    hit("useful", useful)


@must_hit(all_three=10, only_two=10)
@given(errors_in("C<T<half", "T<C<half", "T=C<half"))
def test_all_three_properties_hold_exactly_when_the_errors_are_close(errors):
    """The factor is at most 1 when the squared sum of the new weights is at most β."""
    case, (S, L) = case_with(errors.eps_t, errors.eps_c), sorted([errors.eps_t, errors.eps_c])
    pair = rules.balanced_forgetting(errors)
    assert case.p_t_after(pair) == case.eps_after(pair) == HALF
    keeps_the_bound = (sum(case.updated(pair)) / sum(case.weights)) ** 2 <= min(pair)
    assert keeps_the_bound == (L * L <= S * (1 - L))
    hit("all_three" if keeps_the_bound else "only_two")


@pytest.mark.parametrize("rule", [rules.adaboost, rules.balanced])
@must_hit(runs=50)
@given(trial=trials())
def test_an_edge_makes_the_training_error_fall_at_a_rate(rule, trial):
    steps = list(takewhile(lambda step: step.round.added, boost(trial, TreeLearner(2), rule, 8)))
    hit("runs", len(steps) > 1)
    rounds = [step.round for step in steps]
    if rounds:
        errors = [r.errors for r in rounds]
        worst = max(e.eps if rule is rules.adaboost else max(e.eps_t, e.eps_c) for e in errors)
        promised = (1 - 4 * (0.5 - worst) ** 2) ** (len(rounds) / 2)
        assert stretch_bound((r.errors, r.betas) for r in rounds) <= promised + FLOAT_TOLERANCE
        eps_f = shares(trial, steps[0].weights, Ensemble(rounds).decide(trial.X))[3]
        assert eps_f <= promised + FLOAT_TOLERANCE


@given(shares_inside, st.integers(1, 1000))
def test_no_edge_limits_the_factor_of_balanced_forgetting(twice_L, K):
    L = twice_L / 2
    errors = Errors((L / K) ** 2 * (1 - L), L, HALF)
    assert factor(errors, rules.balanced_forgetting(errors)) > K
