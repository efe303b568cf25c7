"""A table's column as numbers or as categories."""

from collections import Counter
from collections.abc import Iterable
from functools import cached_property

from .spelling import fold, is_missing, mostly_numbers, number, tidy
from .table import Table

_MARKS = {".": "a decimal point", ",": "a decimal comma"}


class ColumnReader:
    def __init__(self, table: Table, decimal: str | None = None) -> None:
        self.table, self.decimal = table, decimal

    def numbers(self, j: int, way_out: str = "") -> list[float | None]:
        """Every cell must be a number or missing."""
        texts = self.table.column(j)
        filled = [text for text in dict.fromkeys(texts) if not is_missing(text, among_numbers=True)]
        mark = self.decimal or _evident_mark(texts) or self._mark_in_doubt(j, filled)
        values = {text: number(text, mark) for text in filled}
        for text, value in values.items():
            if value is None:
                cause = f"{text[:40]!r} is not a number"
                if number(text, "." if mark == "," else ",") is not None:
                    cause += f" with {_MARKS[mark]}"
                raise self.table.error(texts.index(text), j, f"{cause}; correct it{way_out}")
        return [values.get(text) for text in texts]

    def categories(self, j: int, known: Iterable[str] = ()) -> list[str | None]:
        """Spellings that differ in case or spaces become one: a known one, or the commonest."""
        texts, known = self.table.column(j), sorted(known)
        counts = Counter(map(tidy, texts))
        spellings = [
            text for text in sorted(counts, key=lambda t: (-counts[t], t)) if not is_missing(text)
        ]
        chosen = {fold(text): text for text in reversed(known + spellings)}
        labels = {text: text if text in known else chosen.get(fold(text)) for text in set(texts)}
        return [labels[text] for text in texts]

    def _mark_in_doubt(self, j: int, filled: list[str]) -> str:
        """For a column such as 1,234, which says nothing of its own decimal mark."""
        doubtful = next((text for text in filled if number(text, ".") != number(text, ",")), None)
        if doubtful is None:
            return "."
        if self._file_mark:
            return self._file_mark
        if self.table.delimiter == "," and not any("," in text for text in filled):
            return "."
        either = f"{doubtful!r} could be {number(doubtful, '.')} or {number(doubtful, ',')}"
        advice = "say which with --decimal point or --decimal comma"
        raise self.table.error(self.table.column(j).index(doubtful), j, f"{either}; {advice}")

    @cached_property
    def _file_mark(self) -> str | None:
        """The decimal mark on which all columns that show one agree."""
        columns = map(self.table.column, range(len(self.table.names)))
        marks = {_evident_mark(texts) for texts in columns if mostly_numbers(texts)} - {None}
        return marks.pop() if len(marks) == 1 else None


def _evident_mark(texts: list[str]) -> str | None:
    """The mark under which more of the cells are numbers."""
    marked = Counter(text for text in texts if "." in text or "," in text)
    point, comma = (
        sum(n for text, n in marked.items() if number(text, m) is not None) for m in ".,"
    )
    if point == comma and all(
        number(t, ".") is not None and number(t, ",") is not None for t in marked
    ):
        return None
    return "," if comma > point else "."
