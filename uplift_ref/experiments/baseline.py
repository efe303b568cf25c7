"""Ours: first weights that take the baseline out of the uplift error. See proofs/stalling.md."""

import random
from statistics import fmean

from ..support.arithmetic import Weights, total
from ..tree import TreeLearner
from ..trial import Trial

_TREES, _DEPTH, _STEP = 10, 2, 0.4  # a small gradient boosting: a rough m(x) is enough
_SMALLEST_LEAF = 0.05  # of the records
_MOST_RECORDS = 5000  # a larger trial is sampled


def baseline_weights(trial: Trial, weights: Weights) -> list[float]:
    """Each weight times |y − m(x)|, where m(x) estimates the mean of the two groups' rates.

    A record then counts as much as its outcome surprises. Any m between 0 and 1 leaves the
    uplift as the target, so a poor estimate can only fail to help.
    """
    m = baseline(trial, weights)
    return [float(w) * abs(y - m_i) for w, y, m_i in zip(weights, trial.y, m)]


def baseline(trial: Trial, weights: Weights) -> list[float]:
    """m(x) for each record: trees are fitted to y − m(x), one after another.

    An uplift tree can do that. Put the records in the treatment group, and in the control group
    put a copy of each whose chance of success is m(x). A leaf's uplift is then its mean y − m(x).
    """
    records = [i for i, w in enumerate(weights) if w]
    sum_t, sum_c = map(total, trial.by_group(weights))
    even = [float(w / (sum_t if t else sum_c)) for w, t in zip(weights, trial.treatment)]
    rate = fmean(trial.y, even)
    if len({trial.y[i] for i in records}) < 2:
        raise ValueError("balance_baseline needs y to hold a success and a failure of weight > 0")
    if len(records) > _MOST_RECORDS:
        uniform = random.Random(0).random
        records = sorted(records, key=lambda _: uniform())[:_MOST_RECORDS]

    n, X, w = len(records), [trial.X[i] for i in records], [even[i] for i in records]
    outcomes = [trial.y[i] for i in records] + [1] * n + [0] * n  # real, then each copy's two
    categorical = [feature.name for feature in trial.features if feature.categorical]
    copies = Trial(X * 3, outcomes, [1] * n + [0] * (2 * n), trial.names, categorical)
    learner = TreeLearner(_DEPTH, max(10, round(_SMALLEST_LEAF * n)), penalise=False)
    low, high = rate / 10, 1 - (1 - rate) / 10  # so that no record's weight comes near 0
    m = [rate] * len(trial.y)
    for _ in range(_TREES):
        succeed = [w_i * m[i] for w_i, i in zip(w, records)]
        fail = [w_i * (1 - m[i]) for w_i, i in zip(w, records)]
        residuals = learner(copies, w + succeed + fail).score(trial.X)
        m = [min(max(m_i + _STEP * r, low), high) for m_i, r in zip(m, residuals)]
    return m
