"""One schema for every table: the kind of each feature, and new rows read as the first were."""

from collections import Counter
from collections.abc import Collection, Sequence
from datetime import datetime, timedelta
from typing import Any, NamedTuple

from ..support.columns import distinct
from ..support.display import listed
from ..trial import Trial
from .column_reader import ColumnReader, label
from .csv_input.dates import days, is_date
from .csv_input.spelling import fold, looks_numeric, number, truth

KINDS = ("numeric", "date", "text", "code")  # the last two are labels: words, or numbers
MOST_LABELS = 1000  # a model does not remember more: such a column is mostly names or ids


class Schema(NamedTuple):
    names: list[str]
    kinds: list[str]
    named: bool  # False where the names are only x0, x1, ...
    labels: list[list[Any] | None] | None = None  # None in a model of format version 1
    formats: list[str | None] | None = None  # "dmy" or "mdy" for dates, "," for decimal commas


def read_trial(
    reader: ColumnReader,
    used: Sequence[int],
    as_labels: Collection[int],
    y: Sequence[int],
    treatment: Sequence[int],
    named: bool = True,
) -> tuple[Trial, Schema]:
    """A trial whose features are these columns, and what a model must know to read more rows."""
    kinds = [_kind(reader, j, j in as_labels) for j in used]
    names, columns, formats = [reader.names[j] for j in used], [], []
    for j, name, kind in zip(used, names, kinds):
        spelled = None
        if kind == "date":
            column, spelled = reader.dates(j)
        elif kind == "text":
            column = reader.labels(j)
        else:
            column = reader.numbers(j, f", or use {reader.option('categorical', [name])}")
            spelled = "," if reader.has_decimal_commas(j) else None
        columns.append(column)
        formats.append(spelled)
    categorical = [k for k, kind in enumerate(kinds) if kind in ("text", "code")]
    trial = Trial(list(zip(*columns)) or [()] * len(y), y, treatment, names, categorical)
    labels = [
        f.values if f.categorical and len(f.values) <= MOST_LABELS else None for f in trial.features
    ]
    return trial, Schema(names, kinds, named, labels, formats)


def _kind(reader: ColumnReader, j: int, as_labels: bool) -> str:
    cells, name = reader.filled(j), reader.names[j]
    if all(not isinstance(x, str) or truth(x) is not None for x in cells):
        numbers = [x for x in cells if isinstance(x, str | int | float)]  # true is 1, false is 0
    else:
        numbers = [x for x in cells if isinstance(x, int | float) or looks_numeric(str(x))]
    if as_labels:
        # Where 01 and 1 both occur, they are two labels.
        codes = {x for x in numbers if isinstance(x, str) and x.strip().isdigit()}
        differ = len({x.strip() for x in codes}) == len({x.strip().lstrip("0") for x in codes})
        every = len(numbers) == len(reader.filled(j, among_numbers=False))
        in_doubt = any(
            len({number(str(x), m) for m in ".,"} - {None}) > 1
            for x in numbers
            if isinstance(x, str)
        )
        return "code" if every and differ and not in_doubt else "text"
    reader.refuse_other_types(j)
    counts = Counter(reader.columns[j])
    n_cells = sum(counts[x] for x in cells)
    if 2 * sum(counts[x] for x in numbers) >= n_cells:
        if not reader.file and any(isinstance(x, str) and truth(x) is None for x in numbers):
            reader.warnings.append(
                f"column {name!r} holds numbers stored as text, which are read as numbers; "
                f"if they are labels, pass categorical=[{name!r}]"
            )
        return "numeric" if cells or not reader.filled(j, among_numbers=False) else "text"
    others = [x for x in cells if not is_date(x)]
    if others and 2 * sum(counts[x] for x in others) <= n_cells:
        reader.warnings.append(
            f"column {name!r} mostly holds dates, but {str(others[0])[:40]!r} is none, so it is "
            "read as labels with no order; correct that cell, or leave it empty"
        )
    return "text" if others else "date"


def places(names: Sequence[str], columns: Sequence[str]) -> list[int]:
    """Where each feature is. As in a file, case and spaces count only between two that match."""
    folded = Counter(map(fold, columns))
    place = {fold(name): j for j, name in enumerate(columns) if folded[fold(name)] == 1}
    exact = {name: j for j, name in enumerate(columns)}
    if absent := [name for name in names if name not in exact and fold(name) not in place]:
        raise ValueError(f"X lacks the features {absent}; its columns are {columns}")
    return [exact[name] if name in exact else place[fold(name)] for name in names]


def read_rows(
    reader: ColumnReader, used: Sequence[int], schema: Schema, tested: Sequence[set[Any]]
) -> list[tuple[Any, ...]]:
    """New rows for a model. Of each feature, `used` has the place and `tested` the values."""
    columns = []
    for k, (j, kind) in enumerate(zip(used, schema.kinds)):
        spelled = schema.formats[k] if schema.formats else None
        if kind == "numeric":
            if schema.labels is None:
                _dates_to_nanoseconds(reader, j)
            way_out = ", since the model reads this column as numbers"
            columns.append(reader.numbers(j, way_out, had_commas=spelled == ","))
        elif kind == "date":
            columns.append(reader.dates(j, spelled)[0])
        elif schema.labels and (known := schema.labels[k]) is not None:
            columns.append(_known_labels(reader, j, kind, known))
        else:
            columns.append(_tested_labels(reader, j, kind, tested[k], schema.labels is None))
    return list(zip(*columns))


def _dates_to_nanoseconds(reader: ColumnReader, j: int) -> None:
    """That is how a model of format version 1 saw NumPy's datetime64[ns]."""
    start, tick = datetime(1970, 1, 1), timedelta(microseconds=1)
    cells = [
        (x - start) // tick * 1000 if type(x) is datetime and not x.tzinfo else x
        for x in reader.columns[j]
    ]
    reader.columns = [cells if k == j else column for k, column in enumerate(reader.columns)]


def _known_labels(reader: ColumnReader, j: int, kind: str, known: Collection[Any]) -> list[Any]:
    found, name = _match(reader, j, kind, known), reader.names[j]
    if strange := [repr(x) for x in reader.filled(j, kind == "code") if found.get(x) is None]:
        reader.warnings.append(
            f"column {name!r} has labels that the model has not seen ({listed(strange, 4)}), and "
            f"they fail every test; it knows {listed(map(repr, known), 4)}"
        )
    meanings = Counter(map(_meaning, known))
    if blurred := [repr(x) for x in found if not isinstance(x, str) and meanings[_meaning(x)] > 1]:
        reader.warnings.append(
            f"in column {name!r}, {listed(blurred, 3)} could be any of several labels, "
            "as 7 could be '07' or '007'; read that column as text"
        )
    if "None" in known and "None" not in found.values() and None in reader.columns[j]:
        reader.warnings.append(
            f"column {name!r} has missing values, and lacks the model's label 'None'; pandas reads "
            "that word as missing unless it is given keep_default_na=False"
        )
    return list(map(found.get, reader.columns[j]))


def _tested_labels(
    reader: ColumnReader, j: int, kind: str, tested: set[Any], version_1: bool
) -> list[Any]:
    """The model knows only the labels that it tests, so it cannot tell a new one from an old."""
    found, name = _match(reader, j, kind, tested), reader.names[j]
    if version_1 and kind == "text" and not reader.file:  # it may have had "a" and "A" apart
        near = [x for x, match in found.items() if isinstance(x, str) and match not in (x, None)]
        found |= dict.fromkeys(near)
        if near:
            reader.warnings.append(
                f"in column {name!r}, {near[0]!r} is spelled unlike the model's label, and a model "
                "of format version 1 takes it for another; correct it, or fit the model again"
            )
    if tested and not distinct(found.values()) and len(reader.filled(j)) > 1:
        asked = listed(map(repr, sorted(tested)), 3)
        reader.warnings.append(
            f"column {name!r} has none of the labels that the model tests ({asked})"
        )
    return list(map(found.get, reader.columns[j]))


def _match(reader: ColumnReader, j: int, kind: str, known: Collection[Any]) -> dict[Any, Any]:
    """The known label of each cell: by its exact spelling, or else by what it means."""
    exact = {label(x): x for x in known}
    cells = reader.filled(j, among_numbers=False)
    meant = {x: x for x in cells}
    if kind == "code" and all(looks_numeric(str(x)) for x in reader.filled(j)):
        meant = dict(zip(reader.columns[j], reader.numbers(j)))  # with the column's decimal mark
    by_text = {fold(label(x)): x for x in sorted(known, reverse=True)}
    meanings = Counter(map(_meaning, known))
    by_meaning = {_meaning(x): x for x in known if meanings[_meaning(x)] == 1}
    found = {x: x for x in reader.columns[j] if kind == "text" and x in exact}
    for x in cells:
        if meant[x] is not None:
            text = label(meant[x])
            options = [exact.get(text), by_text.get(fold(text)), by_meaning.get(_meaning(meant[x]))]
            found[x] = next((each for each in options if each is not None), None)
    return found


def _meaning(x: Any) -> Any:
    """What is left of a label once a data frame has made a number, a boolean or a date of it."""
    if is_date(x):
        return "date", days(x, "dmy"), days(x, "mdy")
    if not isinstance(x, str):
        return x
    return next((each for each in (number(x), truth(x)) if each is not None), fold(x))
