"""From CSV text to a header and rows of cells, and back."""

import csv
import difflib
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import compress, islice
from pathlib import Path

from ...support.display import counted, listed
from .decoding import MAX_BYTES, check_memory, read_text
from .spelling import FORMULA_SIGNS, fold, tidy

_DELIMITERS = ",;\t|"
_TITLE_ROWS = 100  # the header is looked for this far down
_PLAIN_NUMBER = re.compile(r"--?|[+-][$€£¥]?[.,]?\d+([.,]\d+)*([eE][+-]?\d+)?%?")
_LINE = re.compile(r"[^\n]*\n|[^\n]+")
_SHARED_CELLS = 100_000  # so many different cells are kept once, however often they occur


@dataclass
class Table:
    path: Path
    delimiter: str
    names: list[str]
    columns: list[list[str]] = field(default_factory=list)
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

    def error(self, i: int, j: int, cause: str) -> ValueError:
        return ValueError(f"{self.path}: row {self.numbers[i]}, column {self.names[j]!r}: {cause}")

    def leave_out(self, positions: Sequence[int], why: str) -> None:
        if positions:
            self.skipped.append(describe_rows([self.numbers[i] for i in positions], why))
            gone = set(positions)
            kept = [i not in gone for i in range(len(self.numbers))]
            self.numbers = list(compress(self.numbers, kept))
            for column in self.columns:
                column[:] = compress(column, kept)


def read_table(path: Path, wanted: Sequence[str], encoding: str | None = None) -> Table:
    """The header is the first row that names the wanted columns, which settles the delimiter."""
    text, warnings = read_text(path, encoding)
    top = [line[0] for line in islice(_LINE.finditer(text), 2 * _TITLE_ROWS)]
    limit = csv.field_size_limit(MAX_BYTES)
    try:
        start, delimiter, header = _find_header(path, top, wanted)
        check_memory(path, text.count(delimiter) + text.count("\n"))
        table = Table(path, delimiter, [tidy(name) for name in header], warnings=warnings)
        if start:
            table.skipped.append(describe_rows(range(1, start + 1), "above the header"))
        _fill(table, _parse(text[len("".join(top[:start])) :], delimiter), start + 1)
    finally:
        csv.field_size_limit(limit)
    used = [bool(name or any(column)) for name, column in zip(table.names, table.columns)]
    table.names, table.columns = (
        list(compress(table.names, used)),
        list(compress(table.columns, used)),
    )
    return table


def _fill(table: Table, rows: Iterator[list[str]], number: int) -> None:
    """`rows` start with the header, which is row `number`."""
    header, blank, repeated = list(map(fold, table.names)), [], []
    table.columns = [[] for _ in header]
    shared: dict[str, str] = {}
    try:
        for row in islice(rows, 1, None):
            number += 1
            if not "".join(row).strip():
                blank.append(number)
            elif fold(row[0]) == header[0] and list(map(fold, row)) == header:
                repeated.append(number)
            elif "".join(row[len(header) :]).strip() or any(header[len(row) :]):
                raise _ragged(table, number, row)
            else:
                share = shared.setdefault if len(shared) < _SHARED_CELLS else shared.get
                for column, cell in zip(table.columns, row + [""] * (len(header) - len(row))):
                    column.append(share(cell, cell))
                table.numbers.append(number)
    except csv.Error as error:
        advice = "look for a quotation mark that is not closed, or not doubled"
        raise ValueError(f"{table.path}: row {number + 1}: {error}; {advice}") from None
    for numbers, why in (blank, "with nothing in it"), (repeated, "repeating the header"):
        table.skipped += [describe_rows(numbers, why)] if numbers else []


def describe_rows(numbers: Sequence[int], why: str) -> str:
    return f"{counted(len(numbers), 'row')} {why} ({listed(map(str, numbers), 5)})"


def as_text(cell: str) -> str:
    """Text that a spreadsheet would run as a formula gets an apostrophe in front."""
    is_formula = cell.startswith(FORMULA_SIGNS) and not _PLAIN_NUMBER.fullmatch(cell)
    return "'" + cell if is_formula else cell


def _parse(text: str, delimiter: str) -> Iterator[list[str]]:
    """Spaces around a cell are dropped. Whatever is inside quotation marks stays as it is."""
    if any(pair in text for pair in (f" {delimiter}", f"{delimiter} ", " \n", "\n ", '" ', ' "')):
        start, end = f"(?<![^{delimiter}\n])", f"(?![^{delimiter}\n])"
        quoted = '"[^"]*+(?:""[^"]*+)*+"'
        text = re.sub(f"{start} *+({quoted}) *+{end}|{start} +|(?<! ) ++{end}", r"\1", text)
    return csv.reader((line[0] for line in _LINE.finditer(text)), delimiter=delimiter, strict=True)


def _find_header(path: Path, lines: list[str], wanted: Sequence[str]) -> tuple[int, str, list[str]]:
    keys, candidates = set(map(fold, wanted)), []
    for start in range(min(len(lines), _TITLE_ROWS)):
        for delimiter in _DELIMITERS:
            try:
                # A name in quotation marks may run over several lines.
                length = _TITLE_ROWS if lines[start].count('"') % 2 else 1
                row = next(_parse("".join(lines[start : start + length]), delimiter), [])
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
