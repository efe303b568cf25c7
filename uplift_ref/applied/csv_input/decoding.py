"""From a file's bytes to text, whatever saved it."""

import codecs
import gzip
import io
import os
import zlib
from contextlib import suppress
from pathlib import Path

from ...support.files import read_at_most

MAX_BYTES = 500_000_000
_LEAST_BYTES_PER_CELL = 50  # of memory, in a fit
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",  # before UTF-16, whose mark starts this one
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
_SPREADSHEETS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0", b"<?xml", b"<html", b"<!DOCTYPE", b"<table")


def read_text(path: Path, encoding: str | None = None) -> tuple[str, list[str]]:
    """The text with \\n for every line end, and a warning if the encoding was a guess."""
    content, warnings = _read_bytes(path), list[str]()
    if content.startswith(_SPREADSHEETS):
        raise ValueError(f"{path}: a spreadsheet or archive, not a CSV file; save it as CSV")
    marked = next((name for mark, name in _MARKS.items() if content.startswith(mark)), None)
    encoding = marked or encoding or _unmarked_utf16(content)
    try:
        if encoding:
            text = content.decode(encoding)
        else:
            text, warnings = _utf8_or_windows(content)
    except LookupError:
        raise ValueError(f"--encoding {encoding} is not a known text encoding") from None
    except UnicodeDecodeError as error:
        row = len(content[: error.start + 1].splitlines())
        raise ValueError(
            f"{path}: row {row} is not {encoding or 'UTF-8 or Windows-1252'} text; "
            "save the file as CSV in UTF-8, or name its --encoding"
        ) from None
    if "\0" in text.rstrip("\0"):
        raise ValueError(f"{path}: a binary file, not text; save it as CSV")
    text = text.lstrip("\ufeff").rstrip("\0\x1a").replace("\r\r\n", "\n")
    return text.replace("\r\n", "\n").replace("\r", "\n"), warnings


def check_memory(path: Path, cells: int) -> None:
    """Refuse now what could never fit. The system might kill the process without a word."""
    if hasattr(os, "sysconf") and "SC_PHYS_PAGES" in os.sysconf_names:
        memory = os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE")
        if 0 < memory < cells * _LEAST_BYTES_PER_CELL:
            raise ValueError(
                f"{path}: its {cells:,} cells need more than this machine's {memory / 1e9:.1f} GB "
                "of memory; use a sample of the rows, or fewer columns"
            )


def _read_bytes(path: Path) -> bytes:
    with path.open("rb") as file:
        content = read_at_most(file, MAX_BYTES, path)
    if not content.startswith(b"\x1f\x8b"):
        return content
    try:
        return read_at_most(gzip.GzipFile(fileobj=io.BytesIO(content)), MAX_BYTES, path)
    except (EOFError, OSError, zlib.error) as error:
        raise ValueError(f"{path}: a damaged gzip file ({error})") from None


def _unmarked_utf16(content: bytes) -> str | None:
    """In UTF-16, digits and separators have a zero byte, always on the same side."""
    even, odd = content[:2000:2], content[1:2000:2]
    for name, zeros, others in ("utf-16-le", odd, even), ("utf-16-be", even, odd):
        if 4 * zeros.count(0) > len(zeros) and 10 * others.count(0) < zeros.count(0):
            return name
    return None


def _utf8_or_windows(content: bytes) -> tuple[str, list[str]]:
    """Line by line, since a file may have been added to by two programs."""
    with suppress(UnicodeDecodeError):
        return content.decode(), []
    lines, guessed, start = [], [], 0
    for row, line in enumerate(content.splitlines(keepends=True), 1):
        try:
            lines.append(line.decode())
        except UnicodeDecodeError:
            try:
                lines.append(line.decode("cp1252"))
            except UnicodeDecodeError as error:
                error.start += start
                raise
            guessed.append(row)
        start += len(line)
    return "".join(lines), [
        f"row {row} is not UTF-8, so it was read as Windows-1252: {lines[row - 1].strip()[:60]!r}; "
        "if that looks wrong, name the --encoding"
        for row in guessed[:1]
    ]
