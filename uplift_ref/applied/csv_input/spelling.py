"""What a piece of text means: a missing value, a number, or a label."""

import re
import unicodedata
from collections import Counter
from collections.abc import Iterable

# "None" is often a real category, so it counts as missing only among numbers.
_MISSING = {"", "na", "n/a", "n.a.", "#n/a", "#na", "<na>", "nan", "null", "\\n", "missing"}
_MISSING |= {"-nan", "1.#ind", "-1.#ind", "1.#qnan", "-1.#qnan", "#n/a n/a"}  # as pandas has them
_MISSING |= {"?", ".", "-", "--", "–", "—"}
# What keyboards and word processors put for plain characters: curly quotes, full-width forms.
_TYPED = str.maketrans("‘’“”", "''\"\"") | {0xFEE0 + code: code for code in range(33, 127)}
FORMULA_SIGNS = tuple("=+-@＝＋－＠\t\r")
_PLAIN = re.compile(r"-?\d{1,15}\.\d+", re.ASCII)
_SIGNS = str.maketrans({"−": "-", "–": "-", "$": "", "€": "", "£": "", "¥": ""})


def _pattern(decimal: str, group: str) -> re.Pattern[str]:
    grouped = rf"[1-9]\d{{0,2}}(?:[{group} ']\d{{3}})+|[1-9]\d?(?:[{group}]\d\d)+[{group}]\d{{3}}"
    digits = rf"(?:{grouped}|\d+)(?:[{decimal}]\d*)?|[{decimal}]\d+"
    return re.compile(rf"[+-]?(?:(?:{digits})(?:e[+-]?\d+)?|inf|infinity)", re.ASCII)


_NUMBER = {".": _pattern(".", ","), ",": _pattern(",", ".")}


def tidy(text: str) -> str:
    """Without invisible characters, stray spaces, and the apostrophe that disarms a formula."""
    if text.startswith("'") and text[1:2] in FORMULA_SIGNS:
        text = text[1:]
    if not text.isascii():
        text = re.sub("[\u200b\u200e\u200f\ufeff]", "", unicodedata.normalize("NFC", text))
    return " ".join(text.split())


def fold(text: str) -> str:
    """The form in which names and labels are compared: letter case and spaces do not count."""
    text = tidy(text)
    return text.lower() if text.isascii() else text.translate(_TYPED).casefold()


def is_missing(text: str, among_numbers: bool = False) -> bool:
    text = fold(text)
    return text in _MISSING or (among_numbers and text == "none")


def number(text: str, decimal: str = ".") -> int | float | None:
    """The number that text spells with this decimal mark, or None."""
    if decimal == "." and _PLAIN.fullmatch(text):  # the usual case, quickly
        value = float(text)
        return int(value) if value.is_integer() else value
    text = fold(text)
    if text.isascii() and text.isdigit() and len(text) < 300:
        return int(text)
    text = re.sub(r"^([+-]) ", r"\1", text.translate(_SIGNS).strip())
    text = re.sub(r"^\((.*)\)$|^(.*\d)-$", r"-\1\2", text)  # as accountants write negatives
    percent, text = text.endswith("%"), text.removesuffix("%").strip()
    if not _NUMBER[decimal].fullmatch(text):
        return None
    text = re.sub("[, ']" if decimal == "." else "[. ']", "", text).replace(",", ".")
    value = float(text + "e-2") if percent and "e" not in text and "i" not in text else float(text)
    return int(value) if value.is_integer() and abs(value) < 2**53 else value


def truth(text: str) -> int | None:
    """Data frames read these words as booleans, so they are 1 and 0 here too."""
    return {"true": 1, "false": 0}.get(fold(text))


def looks_numeric(text: str) -> bool:
    return number(text, ".") is not None or number(text, ",") is not None


def mostly_numbers(texts: Iterable[str]) -> bool:
    """Whether a column is meant as numbers: at least half of its filled cells are."""
    filled = {
        text: n for text, n in Counter(texts).items() if not is_missing(text, among_numbers=True)
    }
    numeric = sum(n for text, n in filled.items() if looks_numeric(text))
    return bool(filled) and 2 * numeric >= sum(filled.values())
