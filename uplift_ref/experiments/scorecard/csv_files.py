"""The numbers of §4 as CSV files."""

from collections.abc import Iterator, Sequence
from statistics import fmean

from ..intervals import Estimate, estimate
from ..output import csv_text
from ..protocol import GRID, LABELS, Result, Settings, mean_curve
from .claims import ADA, BALANCED, FORGETTING, Results, value
from .verdicts import Claim

PAIRS = [
    ("boosting", "base"),
    ("boosting", "bagging"),
    (ADA, BALANCED),
    (FORGETTING, BALANCED),
    (f"{FORGETTING}@21", FORGETTING),
]
_MORE_PAIRS = [(a, b) for a in (ADA, BALANCED, FORGETTING) for b in ("base", "bagging")]
_INTERVALS = "mean plain_95_half_width corrected_95_half_width"
Rows = Iterator[Sequence[object]]


def difference(splits: Sequence[Result], a: str, b: str) -> Estimate:
    return estimate([value(result, a) - value(result, b) for result in splits])


def tables(results: Results, claims: Sequence[Claim]) -> dict[str, str]:
    """The name and the text of each file."""
    files = {
        "auuc": (f"method rounds {_INTERVALS}", _auuc),
        "differences": (f"method less {_INTERVALS}", _differences),
        "curves": ("method rounds share_treated mean_gain", _curves),
        "imbalance": ("mean maximum", _imbalance),
        "splits": ("split method auuc members", _splits),
    }
    texts = {}
    for name, (header, rows) in files.items():
        lines = ([*cell, *row] for cell, splits in results.items() for row in rows(splits))
        texts[f"{name}.csv"] = csv_text(f"dataset depth {header}".split(), lines)
    verdicts = (
        [c.place, c.wording, c.verdict, c.interval, c.statement.text(c.interval)] for c in claims
    )
    texts["claims.csv"] = csv_text("place claim verdict interval measured".split(), verdicts)
    return texts


def _auuc(splits: Sequence[Result]) -> Rows:
    for method in LABELS:
        for rounds, values in zip(Settings().sizes, zip(*(r["auuc"][method] for r in splits))):
            yield method, rounds, *estimate(values)


def _differences(splits: Sequence[Result]) -> Rows:
    return ((a, b, *difference(splits, a, b)) for a, b in PAIRS + _MORE_PAIRS)


def _curves(splits: Sequence[Result]) -> Rows:
    for method in LABELS:
        for stage in range(len(splits[0]["curves"][method])):
            for x, gain in zip(GRID, mean_curve(splits, method, stage)):
                yield method, Settings().curve_sizes[stage], x, round(gain, 6)


def _imbalance(splits: Sequence[Result]) -> Rows:
    values = [result["imbalance"] for result in splits]
    yield fmean(values), max(values)


def _splits(splits: Sequence[Result]) -> Rows:
    for k, result in enumerate(splits):
        yield from ((k, m, value(result, m), result["members"][m]) for m in LABELS)
