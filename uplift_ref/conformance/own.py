"""Cases from a trial of one's own."""

import sys
from collections.abc import Iterator
from itertools import product
from typing import Any

from ..rules import RULES
from ..tree import TreeLearner
from ..trial import Trial
from .generate import Generator, new_case
from .port import Json

_WORK = 100_000  # records times rounds, in one run
_LARGEST = sys.float_info.max


def encoded(trial: Trial) -> Json:
    """Categories are numbered in sorted order, and infinite values become the largest floats."""
    codes = [
        {x: k for k, x in enumerate(f.values)} if f.categorical else None for f in trial.features
    ]

    def cell(x: Any, code: dict[Any, int] | None) -> Any:
        if x is None:
            return None
        if code is not None:
            return code[x]
        return x if abs(x) < 2**53 else max(-_LARGEST, min(float(x), _LARGEST))

    return {
        "X": [list(map(cell, row, codes)) for row in trial.X],
        "categorical": [feature.categorical for feature in trial.features],
        "y": trial.y,
        "treatment": trial.treatment,
    }


def cases_from(trial: Trial) -> Iterator[Json]:
    """Every level that takes data. The runs differ in their options, so that some do not stall."""
    data, g = encoded(trial), Generator("data")
    records = {"y": trial.y, "treatment": trial.treatment}
    tree, weights = TreeLearner(3).fit(trial), [g.pick([1, 2, 3]) / 4 for _ in trial.y]
    step = {"weights": weights, "h": tree.decide(trial.X), "beta_t": 0.375, "beta_c": 0.75}
    yield new_case("update", "data", records | step)
    for depth, given in product((1, 3, 6), ({}, {"weights": weights})):
        name = f"data-depth-{depth}" + ("-weighted" if given else "")
        yield new_case("tree", name, g.tree(**data, **given, max_depth=depth))
    rounds = max(3, min(21, _WORK // len(trial.y)))
    options = ("per_group", False, 1), ("per_group", True, 3), ("combined", False, 2)
    for rule, (restart, outcomes, depth) in zip(RULES, options):
        settings = {"rule": rule, "restart": restart, "balance_outcomes": outcomes}
        content = g.run(**data, **settings, max_depth=depth, n_rounds=rounds)
        yield new_case("run", f"data-{rule}", content)
    yield new_case("curve", "data", records | {"score": tree.score(trial.X)})
