"""How things print."""

from collections.abc import Iterable, Sequence
from itertools import islice
from textwrap import indent
from typing import Any

from .arithmetic import rounded


def listed(texts: Iterable[str], most: int = 8) -> str:
    """The first few texts with commas between them, each cut short if it is long."""
    first = [text if len(text) < 60 else text[:57] + "..." for text in islice(texts, most + 1)]
    if len(first) > most:
        first[most] = "..."
    return ", ".join(first)


def counted(n: int, noun: str) -> str:
    return f"1 {noun}" if n == 1 else f"{n:,} {noun}s"


def tree_text(tree: Any, names: Sequence[str] | None) -> str:
    if tree.split is None:
        score = rounded(tree.uplift)
        return f"h = {int(score > 0)}  (uplift {score:+.3f})"
    j, operator, value = tree.split
    name = names[j] if names else f"x{j}"
    if_yes, if_no = (indent(tree_text(branch, names), "    ") for branch in tree.branches)
    return f"if {name} {operator} {value!r}:\n{if_yes}\nelse:\n{if_no}"
