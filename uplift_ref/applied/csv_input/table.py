"""From CSV text to a header and rows of cells, and back."""

import csv
import difflib
import io
import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import islice
from pathlib import Path

from ...support.display import counted, listed
from .decoding import read_text
from .spelling import fold, tidy

_DELIMITERS = ",;\t|"
_TITLE_ROWS = 100  # the header is looked for this far down
_PLAIN_NUMBER = re.compile(r"[+-][.,]?\d+([.,]\d+)*([eE][+-]?\d+)?%?")


@dataclass
class Table:
    path: Path
    delimiter: str
    names: list[str]
    rows: list[list[str]] = field(default_factory=list)
    numbers: list[int] = field(default_factory=list)  # of each row, as a spreadsheet shows it
    skipped: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    def find(self, name: str) -> int:
        """A column's position. Letter case and spaces count only between two that match."""
        exact = [j for j, each in enumerate(self.names) if each == name]
        found = exact or [j for j, each in enumerate(self.names) if fold(each) == fold(name)]
        if len(found) > 1:
            places = " and ".join(str(j + 1) for j in found)
            raise ValueError(f"{self.path}: columns {places} are each named {name!r}; rename one")
        if not found:
            raise _no_column(self.path, name, self.names)
        return found[0]

    def column(self, j: int) -> list[str]:
        return [row[j] for row in self.rows]

    def error(self, i: int, j: int, cause: str) -> ValueError:
        return ValueError(f"{self.path}: row {self.numbers[i]}, column {self.names[j]!r}: {cause}")

    def leave_out(self, positions: Sequence[int], why: str) -> None:
        if positions:
            self.skipped.append(describe_rows([self.numbers[i] for i in positions], why))
            gone = set(positions)
            self.rows = [row for i, row in enumerate(self.rows) if i not in gone]
            self.numbers = [number for i, number in enumerate(self.numbers) if i not in gone]


def read_table(path: Path, wanted: Sequence[str], encoding: str | None = None) -> Table:
    """The header is the first row that names the wanted columns, which settles the delimiter."""
    text, warnings = read_text(path, encoding)
    lines = io.StringIO(text).readlines()
    start, delimiter, header = _find_header(path, lines, wanted)
    table = Table(path, delimiter, [tidy(name) for name in header], warnings=warnings)
    if start:
        table.skipped.append(describe_rows(range(1, start + 1), "above the header"))
    blank, repeated, width, number = [], [], len(header), start + 1
    try:
        for number, row in enumerate(islice(_parse(lines[start:], delimiter), 1, None), start + 2):
            row = [cell.strip() for cell in row]
            if not any(row):
                blank.append(number)
            elif fold(row[0]) == fold(header[0]) and list(map(fold, row)) == list(
                map(fold, header)
            ):
                repeated.append(number)
            elif any(row[width:]) or any(table.names[len(row) :]):
                raise _ragged(table, number, row)
            else:
                table.rows.append((row + [""] * width)[:width])
                table.numbers.append(number)
    except csv.Error as error:
        advice = "look for a quotation mark that is not closed, or not doubled"
        raise ValueError(f"{path}: row {number + 1}: {error}; {advice}") from None
    for numbers, why in (blank, "with nothing in it"), (repeated, "repeating the header"):
        table.skipped += [describe_rows(numbers, why)] if numbers else []
    used = [j for j, name in enumerate(table.names) if name or any(table.column(j))]
    if len(used) < width:
        table.names = [table.names[j] for j in used]
        table.rows = [[row[j] for j in used] for row in table.rows]
    return table


def describe_rows(numbers: Sequence[int], why: str) -> str:
    return f"{counted(len(numbers), 'row')} {why} ({listed(map(str, numbers), 5)})"


def as_text(cell: str) -> str:
    """Text that a spreadsheet would run as a formula gets an apostrophe in front."""
    is_formula = cell.startswith(tuple("=+-@＝＋－＠\t\r")) and not _PLAIN_NUMBER.fullmatch(cell)
    return "'" + cell if is_formula else cell


def _parse(lines: Iterable[str], delimiter: str) -> Iterator[list[str]]:
    padding = re.compile(f'(?<=[^ {delimiter}])" +(?=[{delimiter}\n]|$)')  # after a closing quote
    unpadded = (padding.sub('"', line) if '" ' in line else line for line in lines)
    return csv.reader(unpadded, delimiter=delimiter, skipinitialspace=True, strict=True)


def _find_header(path: Path, lines: list[str], wanted: Sequence[str]) -> tuple[int, str, list[str]]:
    keys, candidates = set(map(fold, wanted)), []
    for start in range(min(len(lines), _TITLE_ROWS)):
        for delimiter in _DELIMITERS:
            try:
                row = next(_parse(lines[start : start + _TITLE_ROWS], delimiter))
            except csv.Error:
                continue
            if filled := sum(bool(tidy(cell)) for cell in row):
                matches = len(keys & set(map(fold, row)))
                rank = matches, bool(matches) or filled > 1, -start, filled
                candidates.append((rank, start, delimiter, row))
    if not candidates:
        raise ValueError(f"{path}: the file is empty, or its first rows are")
    _, start, delimiter, header = max(candidates, key=lambda candidate: candidate[0])
    for name in wanted:
        if fold(name) not in map(fold, header):
            raise _no_column(path, name, [tidy(cell) for cell in header])
    return start, delimiter, header


def _no_column(path: Path, name: str, names: Sequence[str]) -> ValueError:
    near = "".join(f" (did you mean {n!r}?)" for n in difflib.get_close_matches(name, names, 1))
    return ValueError(
        f"{path}: no column {name!r}{near}; the header has {listed(map(repr, names), 20)}"
    )


def _ragged(table: Table, number: int, row: list[str]) -> ValueError:
    width = len(table.names)
    if len(row) > width:
        column, advice = width + 1, f"a cell that holds {table.delimiter!r} needs quotation marks"
    else:
        column, advice = len(row) + 1, "complete the row, or delete it if it is a note"
    return ValueError(
        f"{table.path}: row {number}, column {column}: the row has {len(row)} cells and the header "
        f"has {width}; {advice}"
    )
