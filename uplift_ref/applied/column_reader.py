"""A column as numbers, dates or labels: the same way, whether a file or Python gave it."""

import re
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from datetime import date
from functools import cached_property
from typing import Any

from ..support.advice import option
from ..support.display import listed
from .csv_input import dates
from .csv_input.spelling import fold, is_missing, mostly_numbers, number, tidy, truth
from .csv_input.table import Table

_SHORT = re.compile(r"\d\d-\d\d-\d\d")
_MARKS = {".": "a decimal point", ",": "a decimal comma"}


@dataclass
class ColumnReader:
    """A cell is text, a number, a date or None. In a file, all are text."""

    names: Sequence[str]
    columns: Sequence[Sequence[Any]]
    file: Table | None = None
    decimal: str | None = None
    date_order: str | None = None
    warnings: list[str] = field(default_factory=list)

    def error(self, j: int, cell: Any, cause: str) -> ValueError:
        i = self.columns[j].index(cell)
        if self.file:
            return self.file.error(i, j, cause)
        return ValueError(f"X row {i}, column {self.names[j]!r}: {cause}")

    def option(self, name: str, value: Any) -> str:
        return option(name, value, as_flag=self.file is not None)

    def filled(self, j: int, among_numbers: bool = True) -> list[Any]:
        """The different cells that are not missing, in the order in which they first occur."""
        try:
            cells = dict.fromkeys(self.columns[j])
        except TypeError:  # a list in a cell, for instance
            self.refuse_other_types(j)
            raise
        cells.pop(None, None)
        return [x for x in cells if not (isinstance(x, str) and is_missing(x, among_numbers))]

    def refuse_other_types(self, j: int) -> None:
        """Only a column that is declared categorical may hold them."""
        for i, x in enumerate(self.columns[j]):
            if not isinstance(x, str | int | float | date | None):
                cause = f"{x!r} is not a number, text, a date or None"
                raise TypeError(f"X row {i}, column {self.names[j]!r}: {cause}")

    def has_decimal_commas(self, j: int) -> bool:
        return (self.decimal or _evident_mark(self.columns[j])) == ","

    def numbers(self, j: int, way_out: str = "", had_commas: bool = False) -> list[Any]:
        """Every cell must be a number, true or false, or missing."""
        values = {x: x for x in self.filled(j)}
        texts = [x for x in values if isinstance(x, str)]
        mark = (
            self.decimal
            or _evident_mark(self.columns[j])
            or self._mark_in_doubt(j, texts, had_commas)
        )
        for x in values:
            if isinstance(x, str):
                value = number(x, mark)
                values[x] = truth(x) if value is None else value
            if not isinstance(values[x], int | float):
                cause = f"{str(x)[:40]!r} is not a number"
                if number(str(x), "." if mark == "," else ",") is not None:
                    cause += f" with {_MARKS[mark]}"
                raise self.error(j, x, f"{cause}; correct it{way_out}")
        return list(map(values.get, self.columns[j]))

    def dates(self, j: int, known: str | None = None) -> tuple[list[Any], str | None]:
        """Days since 1970, and the order of day and month if it mattered."""
        cells = self.filled(j)
        read = {order: {x: dates.days(x, order) for x in cells} for order in dates.ORDERS}
        misses = {order: [x for x in cells if read[order][x] is None] for order in read}
        doubtful = next((x for x in cells if read["dmy"][x] != read["mdy"][x]), None)
        order = self.date_order or known or ("mdy" if "/" in str(doubtful) else "dmy")
        other = "mdy" if order == "dmy" else "dmy"
        about = f"column {self.names[j]!r}"
        if len(misses[other]) < len(misses[order]) and not self.date_order:
            order = other
            if known:
                self.warnings.append(f"{about} has the {dates.ORDERS[order]}, unlike at the fit")
        elif doubtful and not (misses[other] or self.date_order or known):
            self.warnings.append(
                f"in {about}, day and month are in doubt: {doubtful!r} was read with the "
                f"{dates.ORDERS[order]}; if that is wrong, use {self.option('date_order', other)}"
            )
        if (
            not (self.date_order or known)
            and cells
            and all(_SHORT.fullmatch(str(x)) for x in cells)
        ):
            self.warnings.append(
                f"in {about}, {cells[0]!r} was read with the year last; "
                "if it is first, give it four digits"
            )
        for x in misses[order]:
            how = f" with the {dates.ORDERS[order]}" if dates.is_date(x) else ""
            raise self.error(j, x, f"{str(x)[:40]!r} is not a date{how}; correct it")
        return list(map(read[order].get, self.columns[j])), order if doubtful else None

    def labels(self, j: int) -> list[str | None]:
        """Spellings that differ only in case or spaces become the commonest of them."""
        texts = {x: tidy(label(x)) for x in self.filled(j, among_numbers=False)}
        counts = Counter(texts[x] for x in self.columns[j] if x in texts)
        chosen: dict[str, str] = {}
        for text in sorted(counts, key=lambda text: (-counts[text], text)):
            chosen.setdefault(fold(text), text)
        if merged := [f"{t!r} as {chosen[fold(t)]!r}" for t in counts if chosen[fold(t)] != t]:
            self.warnings.append(f"in column {self.names[j]!r}, we read {listed(merged, 3)}")
        words = {x for x in self.columns[j] if isinstance(x, str) and x.strip() and x not in texts}
        if words and not self.file:  # a file has no other way to say "missing"; Python has
            self.warnings.append(
                f"in column {self.names[j]!r}, we read {listed(map(repr, sorted(words)), 3)} as "
                "missing, as in a file; if that is a real label, spell it another way"
            )
        found = {x: chosen[fold(text)] for x, text in texts.items()}
        return list(map(found.get, self.columns[j]))

    def _mark_in_doubt(self, j: int, texts: list[str], had_commas: bool) -> str:
        """For a column such as 1,234, which says nothing of its own decimal mark."""
        doubtful = next((text for text in texts if number(text, ".") != number(text, ",")), None)
        if doubtful is None:
            return "."
        if self._shared_mark:
            return self._shared_mark
        commas = had_commas or any("," in text for text in texts)
        if not commas and (not self.file or self.file.delimiter == ","):
            return "."
        either = f"{doubtful!r} could be {number(doubtful, '.')} or {number(doubtful, ',')}"
        advice = "say which with --decimal point or --decimal comma" if self.file else "convert it"
        raise self.error(j, doubtful, f"{either}; {advice}")

    @cached_property
    def _shared_mark(self) -> str | None:
        """The decimal mark on which all columns that show one agree."""
        texts = ([str(x) for x in cells if x is not None] for cells in self.columns)
        marks = {_evident_mark(each) for each in texts if mostly_numbers(each)} - {None}
        return marks.pop() if len(marks) == 1 else None


def label(x: Any) -> str:
    """3, 3.0 and "3" are one label: a missing value turns a frame's integers into floats."""
    return str(int(x)) if isinstance(x, float) and x.is_integer() else str(x)


def _evident_mark(cells: Iterable[Any]) -> str | None:
    """The mark under which more of the cells are numbers."""
    marked = Counter(x for x in cells if isinstance(x, str) and ("." in x or "," in x))
    point = comma = 0
    for text, n in marked.items():
        point += n if number(text, ".") is not None else 0
        comma += n if number(text, ",") is not None else 0
    if point == comma == marked.total():
        return None
    return "," if comma > point else "."
