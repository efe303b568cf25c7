"""§4.2: every method on the same random splits."""

import random
from collections.abc import Callable, Iterable, Iterator, Mapping
from concurrent.futures import FIRST_COMPLETED, Executor, Future, wait
from itertools import islice
from statistics import fmean
from typing import NamedTuple, TypedDict, TypeVar

from ..boosting import boost
from ..ensemble import Ensemble
from ..rules import RULES
from ..tree import TreeLearner
from ..trial import Trial
from .curves import auuc, interpolate, uplift_curve
from .sampling import bagging, round_votes, staged_scores, train_test_split

LABELS = {
    "base": "base model, score",
    "base_01": "base model, 0-1",
    "bagging": "bagging",
    "adaboost": "uplift AdaBoost",
    "balanced": "balanced boosting",
    "balanced_forgetting": "balanced forgetting",
}
COMPARED = ("base", "bagging", *RULES)
GRID = [k / 20 for k in range(21)]  # the shares targeted at which curves are kept
_SIZES = (1, 2, 3, 5, 7, *range(11, 101, 10))
_CURVE_SIZES = (1, 11, 31)
Key = TypeVar("Key")


class Settings(NamedTuple):
    """Everything besides the data and the split's number that a result depends on."""

    depth: int = 1
    rounds: int = 101
    restart: str = "per_group"
    balance_outcomes: bool = False
    seed: int = 0

    @property
    def sizes(self) -> list[int]:
        """The numbers of rounds at which AUUC is measured."""
        return [m for m in _SIZES if m < self.rounds] + [self.rounds]

    @property
    def curve_sizes(self) -> list[int]:
        return [m for m in _CURVE_SIZES if m < self.rounds] + [self.rounds]


class Result(TypedDict):
    """One split's measurements, by method."""

    auuc: dict[str, list[float]]  # at each of `sizes`; a base model has one entry
    curves: dict[str, list[list[float]]]  # gains on `GRID`, at each of `curve_sizes`
    members: dict[str, int]
    imbalance: float  # §4.3: uplift AdaBoost's largest ratio of the two groups' weights
    base_treats: float  # the share of the test part that the 0-1 base model treats


Task = tuple[Trial, Settings, int]


def run_split(trial: Trial, settings: Settings, split: int) -> Result:
    """Train every method on one split's 80%, and measure it on the other 20%."""

    def uniform(purpose: str) -> Callable[[], float]:
        return random.Random(f"{settings.seed}/{split}/{purpose}").random

    train, test = train_test_split(trial, uniform("split"))
    learner = TreeLearner(settings.depth)
    base = learner.fit(train)
    bag = bagging(train, learner, settings.rounds, uniform("bagging"))
    boosted = {}
    for name, rule in RULES.items():
        steps = boost(
            train,
            learner,
            rule,
            settings.rounds,
            restart=settings.restart,
            balance_outcomes=settings.balance_outcomes,
            uniform=uniform(name),
        )
        boosted[name] = Ensemble([step.round for step in steps])  # restarts go into `members`

    base_01 = [float(h) for h in base.decide(test.X)]
    scores = {"base": {1: base.score(test.X)}, "base_01": {1: base_01}}
    votes = {"bagging": [(model, 1.0) for model in bag.models]}
    for name, ensemble in boosted.items():
        votes[name] = round_votes(ensemble)
    for name in votes:
        scores[name] = dict(zip(settings.sizes, staged_scores(votes[name], test.X, settings.sizes)))

    def curve(score: list[float]) -> list[float]:
        xs, gains = uplift_curve(test.y, score, test.treatment)
        return [round(interpolate(xs, gains, x), 6) for x in GRID]

    shares = [(r.errors.p_t, r.errors.p_c) for r in boosted["adaboost"].rounds]
    return Result(
        auuc={
            name: [auuc(test.y, score, test.treatment) for score in staged.values()]
            for name, staged in scores.items()
        },
        curves={
            name: [curve(score) for m, score in staged.items() if m in settings.curve_sizes]
            for name, staged in scores.items()
        },
        members={"base": 1, "base_01": 1, "bagging": len(bag.models)}
        | {name: len(ensemble.members()) for name, ensemble in boosted.items()},
        imbalance=float(max(max(pair) / min(pair) for pair in shares)),
        base_treats=base_01.count(1.0) / len(base_01),
    )


def run_tasks(
    tasks: Mapping[Key, Task], executor: Executor | None = None, in_flight: int = 256
) -> Iterator[tuple[Key, Result]]:
    """Results as they finish; with no executor, in this process and in order."""
    if executor is None:
        yield from ((key, run_split(*task)) for key, task in tasks.items())
        return
    waiting = iter(tasks.items())
    running: dict[Future[Result], Key] = {}
    try:
        while True:
            for key, task in islice(waiting, in_flight - len(running)):
                running[executor.submit(run_split, *task)] = key
            if not running:
                return
            for future in wait(running, return_when=FIRST_COMPLETED).done:
                yield running.pop(future), future.result()
    finally:
        for future in running:
            future.cancel()


def final_auuc(results: Iterable[Result], method: str) -> list[float]:
    """A method's AUUC at full size, split by split."""
    return [result["auuc"][method][-1] for result in results]


def mean_curve(results: Iterable[Result], method: str, stage: int = -1) -> list[float]:
    """A method's gains on `GRID`, averaged over the splits; by default at full size."""
    return [fmean(gains) for gains in zip(*(r["curves"][method][stage] for r in results))]
