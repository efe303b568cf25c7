"""How large a case is."""

from collections.abc import Iterator
from typing import Any

from .port import Json

DIMENSIONS = "rows columns distinct_values categories depth nodes rounds members predicted points"


def is_large(case: Json) -> bool:
    return "/large-" in str(case["id"])


def work(case: Json) -> int:
    """About how many values a port must look at."""
    width, depth = len(case.get("categorical", ())), min(case.get("max_depth", 0), 10)
    rows = len(case.get("y", ())) * (1 + width * depth) + len(case.get("X_new", ()))
    return int(rows * case.get("n_rounds", 1))


def measured(case: Json, reply: Json) -> dict[str, int]:
    """The sizes that a case reached, given an answer that has passed the audit."""
    columns = list(zip(case.get("categorical", ()), zip(*case.get("X", ()))))
    counts = [(kind, len(set(column) - {None})) for kind, column in columns]
    rounds = reply["rounds"] if case["level"] == "run" else []
    trees = [reply["tree"]] if case["level"] == "tree" else [r["tree"] for r in rounds]
    depths = [list(_depths(tree)) for tree in trees]
    found = (
        len(case.get("y", ())),
        len(columns),
        max((n for kind, n in counts if not kind), default=0),
        max((n for kind, n in counts if kind), default=0),
        max(map(max, depths), default=0),
        max(map(len, depths), default=0),
        len(rounds),
        sum(not r["restart"] for r in rounds),
        len(case.get("X_new", ())),
        len(set(case.get("score", ()))),
    )
    return dict(zip(DIMENSIONS.split(), found))


def _depths(node: dict[str, Any], depth: int = 0) -> Iterator[int]:
    yield depth
    if node.get("feature") is not None:
        yield from _depths(node["yes"], depth + 1)
        yield from _depths(node["no"], depth + 1)
