"""Plain lists from arrays, data frames and series, without importing the package of any."""

from collections import Counter
from collections.abc import Mapping
from decimal import Decimal
from fractions import Fraction
from typing import Any, NamedTuple

from . import checks


class ByColumn(NamedTuple):
    """X, column by column."""

    values: list[list[Any]]
    n_rows: int
    names: list[str] | None  # None for bare rows or an array
    categorical: list[str]  # the names of those whose own type says so


def same_index(**arguments: Any) -> None:
    """Rows are paired by position, so pandas objects must agree on their labels."""
    indexed = [(n, a.index) for n, a in arguments.items() if hasattr(a, "iloc")]
    for name, index in indexed[1:]:
        first, labels = indexed[0]
        if len(index) == len(labels) and not index.equals(labels):
            row = next((i for i, (a, b) in enumerate(zip(labels, index)) if str(a) != str(b)), 0)
            raise ValueError(
                f"the indexes of {first} and {name} differ: row {row} is labelled {labels[row]!r} "
                f"in one and {index[row]!r} in the other; align them ({name}.loc[{first}.index]), "
                "or pass .to_numpy() to pair the rows by position"
            )


def scalar(value: Any) -> Any:
    """A built-in value, with None for every kind of missing."""
    if type(value) in (int, str):
        return value
    if type(value).__name__ in ("NAType", "NaTType", "MaskedConstant"):
        return None
    if getattr(value, "shape", None) == ():
        value = _in_microseconds(value).item()
    if isinstance(value, bytes):
        value = value.decode()
    if isinstance(value, Decimal):
        value = float(value)
    if isinstance(value, float) and value != value:
        return None
    return int(value) if isinstance(value, bool) else value


def vector(name: str, values: Any) -> list[Any]:
    """A list from a sequence, a series, or an array or frame with one column."""
    if getattr(values, "shape", ())[1:] == (1,):
        return unpack(values).values[0]
    return [scalar(value) for value in checks.as_list(name, _plain(values))]


def _plain(values: Any) -> Any:
    for method in "tolist", "to_list", "to_pylist":  # NumPy and pandas, polars, Arrow
        if hasattr(values, method):
            return getattr(_in_microseconds(values), method)()
    return values


def _in_microseconds(values: Any) -> Any:
    """NumPy hands out dates in nanoseconds as integers, and those in microseconds as dates."""
    is_numpy = type(values).__module__.startswith("numpy")
    return values.astype("datetime64[us]") if is_numpy and values.dtype.kind == "M" else values


def _column_names(X: Any) -> list[Any] | None:
    if isinstance(X, Mapping):
        return list(X)
    if hasattr(type(X), "column_names"):  # Arrow, whose `columns` are the values
        return list(X.column_names)
    names = (
        X.columns if hasattr(X, "columns") else getattr(getattr(X, "dtype", None), "names", None)
    )
    return None if names is None else list(names)


def _is_categorical(column: Any) -> bool:
    kind = column.dtype if hasattr(column, "dtype") else getattr(column, "type", "")
    return str(kind).lower().startswith(("categor", "enum", "dictionary"))


def unpack(X: Any) -> ByColumn:
    """From rows, an array, a sparse matrix, a record array, a data frame or a dict of columns."""
    keys = _column_names(X)
    if keys is None:
        X = X.toarray() if hasattr(X, "toarray") else X
        rows = checks.rows(_plain(X))
        return ByColumn([_features("X", column) for column in zip(*rows)], len(rows), None, [])
    names = [str(key) for key in keys]
    for name, count in Counter(names).items():
        if count > 1:
            raise ValueError(f"X has {count} columns named {name!r}; rename or drop one")
    labelled = {f"X[{name!r}]": X[key] for name, key in zip(names, keys)}
    same_index(**labelled)
    values = {label: _features(label, column) for label, column in labelled.items()}
    checks.same_length(**values)
    typed = [n for n, key in zip(names, keys) if _is_categorical(X[key])]
    n_rows = max(map(len, values.values()), default=len(X))
    return ByColumn(list(values.values()), n_rows, names, typed)


def _features(name: str, column: Any) -> list[Any]:
    """Feature values are only compared, so a float serves for a fraction, and can be saved."""
    return [float(x) if type(x) is Fraction else x for x in vector(name, column)]
