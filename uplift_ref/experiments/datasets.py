"""§4.1: the six medical trials, and the conversion of survival times to successes."""

import csv
import statistics
from collections.abc import Callable, Sequence
from importlib import resources
from typing import NamedTuple

from ..trial import Trial

_Record = dict[str, str]


class _Recipe(NamedTuple):
    file: str
    treated: Callable[[_Record], bool]
    time: str
    features: str  # only what was known before treatment
    keep: Callable[[_Record], bool] = lambda record: True
    categorical: tuple[str, ...] = ()


def _colon(event_type: str) -> _Recipe:
    features = "sex age obstruct perfor adhere nodes differ extent surg node4"
    return _Recipe(
        "colon", lambda r: r["rx"] != "Obs", "time", features, lambda r: r["etype"] == event_type
    )


_RECIPES = {
    "veteran": _Recipe(
        "veteran", lambda r: r["trt"] == "2", "time", "celltype karno diagtime age prior"
    ),
    "hodg": _Recipe("hodg", lambda r: r["gtype"] == "1", "time", "dtype score wtime"),
    "burn": _Recipe(
        "burn",
        lambda r: r["Z1"] == "1",
        "T3",
        "Z2 Z3 Z4 Z5 Z6 Z7 Z8 Z9 Z10 Z11",
        categorical=("Z11",),
    ),
    "bladder": _Recipe(
        "bladder", lambda r: r["rx"] == "2", "stop", "number size", lambda r: r["enum"] == "1"
    ),
    "colon_death": _colon("2"),
    "colon_recurrence": _colon("1"),
}
MEDICAL = tuple(_RECIPES)


def survival_to_binary(times: Sequence[float], threshold: float | None = None) -> list[int]:
    """§4.1: success is an observed time of at least θ, by default the median observed time."""
    for i, time in enumerate(times):
        if time is None or not time >= 0:
            raise ValueError(f"times row {i} is {time!r}; a survival time is a number, 0 or more")
    theta = statistics.median(times) if threshold is None else threshold
    return [int(time >= theta) for time in times]


def load(name: str, *, levamisole_only: bool = False) -> Trial:
    """One of `MEDICAL`, from the files in the package.

    The colon sets treat both drug arms as one, as Table 2 counts them. `levamisole_only` follows
    the text of §4.1 instead, and drops the arm that also got 5-FU.
    """
    if name not in _RECIPES:
        hint = "; for Hillstrom's data use load_hillstrom(path)" if name == "hillstrom" else ""
        raise ValueError(f"name must be one of {', '.join(MEDICAL)}, not {name!r}{hint}")
    recipe = _RECIPES[name]
    if levamisole_only and recipe.file != "colon":
        raise ValueError(f"levamisole_only applies to the colon sets, not to {name!r}")
    text = (resources.files(__package__) / "data" / f"{recipe.file}.csv").read_text("utf-8")
    records = [r for r in csv.DictReader(text.splitlines()) if recipe.keep(r)]
    if levamisole_only:
        records = [r for r in records if r["rx"] != "Lev+5FU"]
    names = recipe.features.split()
    return Trial(
        X=[[_value(r[feature]) for feature in names] for r in records],
        y=survival_to_binary([float(r[recipe.time]) for r in records]),
        treatment=[int(recipe.treated(r)) for r in records],
        names=names,
        categorical=recipe.categorical,
    )


def _value(text: str) -> int | str | None:
    return None if text == "NA" else int(text) if text.isdigit() else text
