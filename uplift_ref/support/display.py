"""How things print."""

import re
from collections.abc import Iterable, Sequence
from itertools import islice
from textwrap import indent
from typing import Any

from .arithmetic import rounded

_CONTROLS = re.compile("[\0-\x08\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069]")


def listed(texts: Iterable[str], most: int = 8) -> str:
    """The first few texts with commas between them, each cut short if it is long."""
    first = [text if len(text) < 60 else text[:57] + "..." for text in islice(texts, most + 1)]
    if len(first) > most:
        first[most] = "..."
    return ", ".join(first)


def counted(n: int, noun: str) -> str:
    return f"1 {noun}" if n == 1 else f"{n:,} {noun}s"


def aligned(rows: Sequence[Sequence[object]], left: int = 1) -> str:
    """Aligned columns; the first `left` of them are set to the left."""
    texts = [[printable(str(cell)) for cell in row] for row in rows]
    widths = [max(map(len, column)) for column in zip(*texts)]
    return "\n".join(
        "  ".join(
            cell.ljust(width) if k < left else cell.rjust(width)
            for k, (cell, width) in enumerate(zip(row, widths))
        ).rstrip()
        for row in texts
    )


def printable(text: str) -> str:
    """Characters that a terminal would obey are spelled out, since users' files may hold any."""
    return _CONTROLS.sub(lambda found: ascii(found[0])[1:-1], text)


def tree_text(tree: Any, names: Sequence[str] | None) -> str:
    if tree.split is None:
        score = rounded(tree.uplift)
        return f"h = {int(score > 0)}  (uplift {score:+.3f})"
    j, operator, value = tree.split
    name = names[j] if names else f"x{j}"
    if_yes, if_no = (indent(tree_text(branch, names), "    ") for branch in tree.branches)
    return f"if {name} {operator} {value!r}:\n{if_yes}\nelse:\n{if_no}"


def tree_summary(tree: Any) -> str:
    def leaves(node: Any) -> int:
        return sum(map(leaves, node.branches)) or 1

    if tree.split is None:
        return f"<Tree: one leaf, uplift {float(tree.uplift):+.3f}>"
    j, operator, value = tree.split
    return f"<Tree: {leaves(tree)} leaves, first test x{j} {operator} {value!r}>"


def trial_summary(trial: Any) -> str:
    treated, control = (f"{sum(y):,} of {len(y):,}" for y in trial.by_group(trial.y))
    features = listed(map(str, trial.names), 5) or "none"
    return f"<Trial: {treated} treated and {control} controls succeed; features {features}>"


def ensemble_summary(ensemble: Any) -> str:
    members, rounds = len(ensemble.members()), len(ensemble.rounds)
    return f"<Ensemble: {counted(members, 'member')} from {counted(rounds, 'round')}>"
