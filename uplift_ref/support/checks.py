"""Input is checked here, once, so that the formulas need not."""

import math
from collections.abc import Iterable, Mapping, Sequence, Set, Sized
from fractions import Fraction
from numbers import Integral, Rational, Real
from typing import Any

from .arithmetic import SMALLEST, Number
from .display import listed

_BINARY = {0, 1}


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


def one_of(name: str, value: Any, choices: tuple[str, ...]) -> None:
    if not isinstance(value, str) or value not in choices:
        raise ValueError(f"{name} must be one of {choices}, not {value!r}")


def rule(given: Any) -> None:
    if not callable(given):
        raise TypeError(f"rule must be a function such as rules.adaboost, not {given!r}")


def binary(name: str, values: Any) -> list[int]:
    values = as_list(name, values)
    for i, value in enumerate(values):
        if value.__hash__ is None or value not in _BINARY:
            found = listed(sorted(set(map(repr, values))), 6)
            raise ValueError(
                f"{name} must be 0 or 1, but row {i} is {value!r} (values found: {found}); "
                "recode it to 0 and 1"
            )
    return [1 if value else 0 for value in values]


def both_groups(name: str, treatment: Iterable[int]) -> None:
    for flag in {0, 1} - set(treatment):
        group = "treatment" if flag else "control"
        raise ValueError(f"{name} leaves the {group} group empty: no record with treatment={flag}")


def rows(X: Any) -> list[tuple[Any, ...]]:
    rows = [
        tuple(row if type(row) in (list, tuple) else as_list(f"X row {i}", row))
        for i, row in enumerate(as_list("X", X))
    ]
    for i, row in enumerate(rows):
        if len(row) != len(rows[0]):
            raise ValueError(
                f"X is ragged: row {i} has {len(row)} values, row 0 has {len(rows[0])}"
            )
    return rows


def records(X: Any, y: Any, treatment: Any) -> tuple[list[tuple[Any, ...]], list[int], list[int]]:
    """The three parts of a trial, as plain lists."""
    X, y, treatment = rows(X), binary("y", y), binary("treatment", treatment)
    same_length(X=X, y=y, treatment=treatment)
    both_groups("treatment", treatment)
    return X, y, treatment


def decisions(h: Sequence[int], X: Sequence[Any]) -> Sequence[int]:
    """h(x) for each row, checked because any learner may have built h."""
    same_length(X=X, decisions=h)
    return h if set(h) <= _BINARY else binary("the base model's decision", h)


def column(name: str, values: Sequence[Any]) -> bool:
    """Check one feature, and say whether it is text."""
    kinds = set(map(type, values)) - {type(None)}
    if kinds <= {float} or kinds == {str}:  # the usual cases, without a look at each value
        return kinds == {str}
    if kinds <= {float, int} and all(abs(x) < 2**64 for x in set(values) - {None}):
        return False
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
