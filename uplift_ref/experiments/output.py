"""The folder that a run writes its report into, and the formats of its tables."""

import csv
import hashlib
import io
import os
from collections.abc import Iterable, Sequence
from pathlib import Path

from ..support.files import set_aside, write_atomically


class Output:
    """It replaces or deletes a file only if it wrote that file, and nobody has changed it."""

    def __init__(self, folder: Path) -> None:
        self.folder, self.ledger = folder, folder / ".written-by-uplift-ref"

    def write(self, name: str, content: str | bytes) -> Path:
        path = self.folder / name
        content = content.encode() if isinstance(content, str) else content
        if os.path.lexists(path) and not (self._ours(path) or _holds(path, content)):
            set_aside(path)
        with self.ledger.open("a", encoding="utf-8") as file:
            file.write(_entry(name, content) + "\n")
        write_atomically(path, content)
        return path

    def withdraw(self, name: str) -> None:
        if self._ours(self.folder / name):
            (self.folder / name).unlink()

    def _ours(self, path: Path) -> bool:
        if path.is_symlink() or not path.is_file() or not self.ledger.exists():
            return False
        return _entry(path.name, path.read_bytes()) in self.ledger.read_text("utf-8").splitlines()


def _holds(path: Path, content: bytes) -> bool:
    return path.is_file() and path.read_bytes() == content


def _entry(name: str, content: bytes) -> str:
    return f"{hashlib.sha256(content).hexdigest()} {name}"


def csv_text(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows([header, *rows])
    return text.getvalue()


def markdown_table(header: list[str], rows: Iterable[list[str]]) -> str:
    return "\n".join(f"| {' | '.join(row)} |" for row in [header, ["---"] * len(header), *rows])
