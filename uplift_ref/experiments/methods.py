"""§4.3: the five methods that the paper compares, behind one function."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from ..boosting import boost
from ..bound import member_beta
from ..ensemble import Ensemble, vote
from ..rules import RULES
from ..support import checks
from ..support.arithmetic import Weights, rounded
from ..support.columns import Rows
from ..tree import Tree, TreeLearner
from ..trial import Trial
from .baseline import baseline_weights
from .sampling import Bag, bagging

LABELS = {
    "base": "base model, score",
    "base_01": "base model, 0-1",
    "bagging": "bagging",
    "adaboost": "uplift AdaBoost",
    "balanced": "balanced boosting",
    "balanced_forgetting": "balanced forgetting",
}
COMPARED = ("base", "bagging", *RULES)
_SIZES = (1, 2, 3, 5, 7, *range(11, 101, 10))
_CURVE_SIZES = (1, 11, 31)
Fitted = Tree | Bag | Ensemble


class Settings(NamedTuple):
    """Everything besides the data and the split's number that a result depends on."""

    depth: int = 1
    rounds: int = 101
    restart: str = "per_group"
    balance_outcomes: bool = False
    seed: int = 0
    start_balanced: bool | None = None
    balance_baseline: bool = False
    min_group_size: int = TreeLearner.min_group_size
    penalise: bool = TreeLearner.penalise

    @property
    def sizes(self) -> list[int]:
        """The numbers of rounds at which AUUC is measured."""
        return [m for m in _SIZES if m < self.rounds] + [self.rounds]

    @property
    def curve_sizes(self) -> list[int]:
        return [m for m in _CURVE_SIZES if m < self.rounds] + [self.rounds]


def fit_method(
    method: str,
    trial: Trial,
    settings: Settings,
    uniform: Callable[[], float],
    sample_weight: Weights | None = None,
) -> Fitted:
    """One of `COMPARED`. It gives no warning if it stalls: see `members`."""
    learner = TreeLearner(settings.depth, settings.min_group_size, settings.penalise)
    if method == "base":
        return learner.fit(trial, sample_weight)
    if method == "bagging":
        return bagging(trial, learner, settings.rounds, uniform, sample_weight)
    if settings.balance_baseline:
        given = checks.sample_weights(sample_weight, trial.treatment)
        sample_weight = baseline_weights(trial, given)
    steps = boost(
        trial,
        learner,
        RULES[method],
        settings.rounds,
        sample_weight=sample_weight,
        start_balanced=settings.start_balanced,
        restart=settings.restart,
        balance_outcomes=settings.balance_outcomes,
        uniform=uniform,
    )
    return Ensemble([step.round for step in steps])


def members(model: Fitted) -> int:
    if isinstance(model, Tree):
        return 1
    return len(model.models if isinstance(model, Bag) else model.members())


def imbalance(ensemble: Ensemble) -> float:
    """§4.3: the largest ratio of the two groups' weights, over all rounds."""
    shares = [(r.errors.p_t, r.errors.p_c) for r in ensemble.rounds]
    return float(max(max(pair) / min(pair) for pair in shares))


def staged_scores(model: Fitted, X: Rows, sizes: Sequence[int]) -> dict[int, list[float]]:
    """The scores after each of these numbers of rounds, in one go. A tree has one round."""
    if isinstance(model, Tree):
        return {1: model.score(X)}
    if isinstance(model, Bag):
        votes = [(h, 1.0) for h in model.models]
    else:
        votes = [(r.model, vote(member_beta(r.betas)) if r.betas else 0.0) for r in model.rounds]
    sums, stages = [0.0] * len(X), {}
    for m, (h, size) in enumerate(votes, 1):
        if size:
            sums = [s + size if treat else s for s, treat in zip(sums, h.decide(X))]
        if m in sizes:
            stages[m] = [rounded(s) for s in sums]
    return stages
