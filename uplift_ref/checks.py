"""Our addition: input is checked here, once. A reader of the paper can skip this file."""

import math
from collections.abc import Iterable, Mapping, Sequence, Set, Sized
from fractions import Fraction
from numbers import Integral, Rational, Real
from typing import Any

from .arithmetic import SMALLEST, Number


def as_list(name: str, values: Any) -> list[Any]:
    if isinstance(values, str | bytes | Mapping | Set) or not isinstance(values, Iterable):
        raise TypeError(f"{name} must be a sequence, not {type(values).__name__}")
    return list(values)


def same_length(**arguments: Sized) -> None:
    if len({len(values) for values in arguments.values()}) > 1:
        found = ", ".join(f"{name} has {len(values)}" for name, values in arguments.items())
        raise ValueError(f"lengths differ: {found} rows")


def whole_number(name: str, value: Any, least: int) -> None:
    if isinstance(value, bool) or not isinstance(value, Integral):
        raise TypeError(f"{name} must be a whole number, not {value!r}")
    if int(value) < least:
        raise ValueError(f"{name} must be at least {least}, not {value}")


def binary(name: str, values: Any) -> list[int]:
    values = as_list(name, values)
    for i, value in enumerate(values):
        if value.__hash__ is None or value not in {0, 1}:
            found = sorted(set(map(repr, values)))
            raise ValueError(
                f"{name} must be 0 or 1, but row {i} is {value!r} (values found: "
                f"{', '.join(found[:6])}{', ...' * (len(found) > 6)}); recode it to 0 and 1"
            )
    return [1 if value else 0 for value in values]


def both_groups(name: str, treatment: Iterable[int]) -> None:
    for flag in {0, 1} - set(treatment):
        group = "treatment" if flag else "control"
        raise ValueError(f"{name} leaves the {group} group empty: no record with treatment={flag}")


def table(X: Any) -> list[tuple[Any, ...]]:
    rows = [tuple(as_list(f"X row {i}", row)) for i, row in enumerate(as_list("X", X))]
    for i, row in enumerate(rows):
        if len(row) != len(rows[0]):
            raise ValueError(
                f"X is ragged: row {i} has {len(row)} values, row 0 has {len(rows[0])}"
            )
    return rows


def column(name: str, values: Sequence[Any]) -> bool:
    """Check one feature, and say whether it is text."""
    present = [(i, x) for i, x in enumerate(values) if x is not None and x == x]
    text = bool(present) and isinstance(present[0][1], str)
    for i, x in present:
        if not isinstance(x, str if text else (float, int, Real)):
            wanted = f"text, as in row {present[0][0]}" if text else "a number or None"
            raise TypeError(f"X row {i}, column {name!r}: {x!r} is not {wanted}")
        if isinstance(x, int) and x.bit_length() > 1023:
            raise ValueError(f"X row {i}, column {name!r}: the number is too large for a float")
    return text


def sample_weights(
    given: Any, treatment: Sequence[int], name: str = "sample_weight"
) -> list[Number]:
    """Weights scaled to at most 1: all fractions if given as fractions, else all floats."""
    if given is None:
        return [1.0] * len(treatment)
    weights = as_list(name, given)
    same_length(**{name: weights}, treatment=treatment)
    for i, w in enumerate(weights):
        if not isinstance(w, Real):
            raise TypeError(f"{name} row {i} is {w!r}, not a number")
        if w < 0 or not w < math.inf:
            raise ValueError(f"{name} row {i} is {w!r}; it must be finite and not negative")
    both_groups(name, (t for t, w in zip(treatment, weights) if w))
    if exact := any(isinstance(w, Fraction) for w in weights):
        weights = [Fraction(w if isinstance(w, Rational) else float(w)) for w in weights]
        # A fraction keeps NumPy's integers, which overflow.
        weights = [Fraction(*map(int, w.as_integer_ratio())) for w in weights]
    top = max(weights)
    if exact:
        return [w / top for w in weights]
    return [max(float(w / top), SMALLEST) if w else 0.0 for w in weights]


def feature_names(names: Any, categorical: Any, width: int) -> tuple[list[str], set[str]]:
    """The names of all features (x0, x1, ... by default), and of those chosen as categorical."""
    names = [f"x{j}" for j in range(width)] if names is None else as_list("names", names)
    if len(names) != width or len(set(names)) != width:
        raise ValueError(f"names must be {width} distinct names, one per column of X, not {names}")
    lookup = dict(enumerate(names)) | {name: name for name in names}
    keys = [categorical] if isinstance(categorical, str | int) else list(categorical)
    for key in keys:
        if key not in lookup or isinstance(key, bool):
            raise ValueError(f"categorical names {key!r}, but the columns of X are {names}")
    return names, {lookup[key] for key in keys}
