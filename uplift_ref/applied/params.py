"""The arguments of `UpliftBoost`, checked, whether a caller gave them or a model file."""

from collections.abc import Iterator
from typing import Any

from ..experiments.methods import COMPARED, Settings
from ..rules import RULES
from ..support import checks
from ..support.containers import scalar, vector
from ..support.options import RESTART_TESTS
from .csv_input.dates import ORDERS

MAX_DEPTH = 100
MAX_ROUNDS = 100_000
_CHOICES = {"rule": tuple(RULES), "restart": RESTART_TESTS}
_OPTIONAL_CHOICES = {"method": COMPARED, "date_order": tuple(ORDERS)}
# What a model of format version 1 did, which had none of these arguments.
SINCE_VERSION_2 = {
    "method": None,
    "start_balanced": None,
    "balance_baseline": False,
    "date_order": None,
}
_RANGES = {
    "n_estimators": (1, MAX_ROUNDS),
    "max_depth": (0, MAX_DEPTH),
    "min_group_size": (1, None),
}


def checked_params(given: dict[str, Any]) -> dict[str, Any]:
    """The same arguments as built-in values, or an error that names the wrong one."""
    params: dict[str, Any] = {}
    for name, choices in _CHOICES.items():
        checks.one_of(name, given[name], choices)
        params[name] = str(given[name])
    for name, choices in _OPTIONAL_CHOICES.items():
        if given[name] is not None:
            checks.one_of(name, given[name], choices)
        params[name] = None if given[name] is None else str(given[name])
    for name, (least, most) in _RANGES.items():
        checks.whole_number(name, given[name], least)
        if most is not None and given[name] > most:
            raise ValueError(f"{name} must be at most {most}, not {given[name]}")
        params[name] = int(given[name])
    params["start_balanced"] = None
    for name in "balance_outcomes", "penalise", "balance_baseline", "start_balanced":
        if name == "start_balanced" and given[name] is None:
            continue
        if scalar(given[name]) not in (0, 1):
            raise TypeError(f"{name} must be True or False, not {given[name]!r}")
        params[name] = bool(given[name])
    if given["random_state"] is not None:
        checks.whole_number("random_state", given["random_state"], least=0)
    params["random_state"] = scalar(given["random_state"])
    named = given["categorical"]
    if isinstance(named, Iterator):
        raise TypeError("categorical must be a list: one fit would use an iterator up")
    keys = [] if named is None else [named] if isinstance(named, str | int) else list(named)
    if any(type(key).__name__.startswith("bool") for key in keys):
        raise TypeError("categorical takes names or positions of columns, not a mask of booleans")
    params["categorical"] = vector("categorical", keys)
    return params


def settings_of(params: dict[str, Any]) -> Settings:
    renamed = {"depth": "max_depth", "rounds": "n_estimators", "seed": "random_state"}
    return Settings(*(params[renamed.get(name, name)] for name in Settings._fields))
