"""§4.2: every method on the same random splits."""

import random
from collections.abc import Callable, Iterable, Mapping
from concurrent.futures import Executor
from pathlib import Path
from statistics import fmean
from typing import TypedDict

from ..ensemble import Ensemble
from ..trial import Trial
from .curves import auuc, interpolate, uplift_curve
from .intervals import auuc_noise
from .methods import COMPARED as COMPARED
from .methods import LABELS as LABELS
from .methods import Settings as Settings
from .methods import fit_method, imbalance, members, staged_scores
from .sampling import train_test_split
from .store import Progress, Series, quietly, run_series

GRID = [k / 20 for k in range(21)]  # the shares targeted at which curves are kept
Study = tuple[str, Settings]


class Result(TypedDict):
    """One split's measurements, by method."""

    auuc: dict[str, list[float]]  # at each of `sizes`; a base model has one entry
    curves: dict[str, list[list[float]]]  # gains on `GRID`, at each of `curve_sizes`
    members: dict[str, int]
    noise: dict[str, float]  # the standard error of the last AUUC, were there no effect at all
    imbalance: float  # §4.3: uplift AdaBoost's largest ratio of the two groups' weights
    base_treats: float  # the share of the test part that the 0-1 base model treats


def run_split(trial: Trial, settings: Settings, split: int) -> Result:
    """Train every method on one split's 80%, and measure it on the other 20%."""

    def uniform(purpose: str) -> Callable[[], float]:
        return random.Random(f"{settings.seed}/{split}/{purpose}").random

    train, test = train_test_split(trial, uniform("split"))
    models = {name: fit_method(name, train, settings, uniform(name)) for name in COMPARED}
    scores = {name: staged_scores(model, test.X, settings.sizes) for name, model in models.items()}
    base_01 = [float(h) for h in models["base"].decide(test.X)]
    scores["base_01"] = {1: base_01}
    assert isinstance(models["adaboost"], Ensemble)

    def curve(score: list[float]) -> list[float]:
        xs, gains = uplift_curve(test.y, score, test.treatment)
        return [round(interpolate(xs, gains, x), 6) for x in GRID]

    return Result(
        auuc={
            name: [auuc(test.y, score, test.treatment) for score in staged.values()]
            for name, staged in scores.items()
        },
        curves={
            name: [curve(score) for m, score in staged.items() if m in settings.curve_sizes]
            for name, staged in scores.items()
        },
        members={name: members(model) for name, model in models.items()} | {"base_01": 1},
        noise={name: auuc_noise(test, staged[max(staged)]) for name, staged in scores.items()},
        imbalance=imbalance(models["adaboost"]),
        base_treats=base_01.count(1.0) / len(base_01),
    )


def run_studies(
    studies: Mapping[Study, tuple[Trial, int]],
    folder: Path | None = None,
    executor: Executor | None = None,
    progress: Progress = quietly,
) -> dict[Study, list[Result]]:
    """The given number of splits of each study. `folder` keeps them as they finish."""
    series = {}
    for (name, settings), (trial, splits) in studies.items():
        cost = (len(trial.y) + 100) * (1 + settings.depth)
        file = f"{name}-depth{settings.depth}"
        series[name, settings] = Series(file, run_split, (trial, settings), splits, cost)
    return run_series(series, folder, executor, progress)


def final_auuc(results: Iterable[Result], method: str) -> list[float]:
    """A method's AUUC at full size, split by split."""
    return [result["auuc"][method][-1] for result in results]


def mean_curve(results: Iterable[Result], method: str, stage: int = -1) -> list[float]:
    """A method's gains on `GRID`, averaged over the splits; by default at full size."""
    return [fmean(gains) for gains in zip(*(r["curves"][method][stage] for r in results))]
