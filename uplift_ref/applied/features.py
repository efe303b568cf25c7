"""What kind each feature is, and reading new rows as the training rows were read."""

import warnings
from collections.abc import Sequence
from typing import Any, NamedTuple

from ..support.containers import ByColumn
from .csv_input import spelling

KINDS = ("numeric", "text", "code")  # the last two are categories: words, or numbers as labels


class Schema(NamedTuple):
    names: list[str]
    kinds: list[str]
    named: bool  # False where the names are only x0, x1, ...


def infer_kind(name: str, values: Sequence[Any], categorical: bool) -> str:
    present = [x for x in values if x is not None]
    if all(isinstance(x, int | float) for x in present):
        return "code" if categorical else "numeric"
    if categorical:
        return "text"
    for i, x in enumerate(values):
        if not isinstance(x, str | int | float | None):
            raise TypeError(f"X row {i}, column {name!r}: {x!r} is not a number, text or None")
    if not spelling.mostly_numbers(map(str, present)):
        return "text"
    _convert(name, "numeric", values)  # a mistyped cell is an error, and comes before the warning
    warnings.warn(
        f"column {name!r} holds numbers stored as text, which are read as numbers; "
        f"if they are labels, pass categorical=[{name!r}]",
        stacklevel=4,
    )
    return "numeric"


def rows(schema: Schema, X: ByColumn) -> list[tuple[Any, ...]]:
    """X in the schema's order and kinds. Where both have names, columns are matched by name."""
    values = X.values
    if schema.named and X.names is not None:
        by_name = dict(zip(X.names, X.values))
        if absent := [name for name in schema.names if name not in by_name]:
            raise ValueError(f"X lacks the features {absent}; its columns are {X.names}")
        values = [by_name[name] for name in schema.names]
    elif X.n_rows and len(values) != len(schema.names):
        raise ValueError(
            f"X row 0 has {len(values)} features, but the model was fitted on {len(schema.names)}"
        )
    converted = [_convert(*column) for column in zip(schema.names, schema.kinds, values)]
    return list(zip(*converted)) if converted else [()] * X.n_rows


def _convert(name: str, kind: str, values: Sequence[Any]) -> list[Any]:
    if kind == "text":
        return [x if x is None else _label(x) for x in values]
    result = []
    for i, x in enumerate(values):
        if isinstance(x, str):
            text, x = x, spelling.number(x) if "," not in x else None  # 1,234 could be either
            if (
                x is None
                and kind == "numeric"
                and not spelling.is_missing(text, among_numbers=True)
            ):
                raise ValueError(
                    f"X row {i}, column {name!r}: {text!r} is not a plain number, but the column "
                    f"is numeric; correct it, or fit with categorical=[{name!r}]"
                )
        elif not isinstance(x, int | float | None):
            raise TypeError(f"X row {i}, column {name!r}: {x!r} is not a number, text or None")
        result.append(x)
    return result


def _label(x: Any) -> str:
    """3, 3.0 and "3" are one label: a missing value turns a frame's integers into floats."""
    return str(int(x)) if isinstance(x, float) and x.is_integer() else str(x)
