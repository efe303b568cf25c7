"""Making a failing case small enough to debug by hand."""

import time
from collections.abc import Callable, Iterator, Sequence
from itertools import islice

from .judge import Fault
from .port import CASE_ERRORS, Json, answer

_PER_RECORD = ("X", "y", "treatment", "weights", "h", "score")
_SECONDS = 15  # for a slow port; a quick one is done long before
_BATCH = 2000  # records times rounds, in one start of the port
FirstFault = Callable[[Sequence[Json]], tuple[Json, Fault] | None]


def shrink(case: Json, fault: Fault, first_fault: FirstFault) -> tuple[Json, Fault]:
    """Take the first smaller case that still fails, until none does or time is up."""
    deadline = time.monotonic() + _SECONDS
    candidates = filter(_valid, _smaller(case, fault))
    while time.monotonic() < deadline:
        size = len(case.get("y", ())) * case.get("n_rounds", 1)
        batch = list(islice(candidates, 1 + _BATCH // (size + 1)))
        if not batch:
            break
        if found := first_fault(batch):
            case, fault = found
            candidates = filter(_valid, _smaller(case, fault))
    return case, fault


def _smaller(case: Json, fault: Fault) -> Iterator[Json]:
    if case.get("n_rounds", 1) > 1:
        for rounds in sorted({1, fault.round or case["n_rounds"] - 1} - {case["n_rounds"]}):
            yield _trimmed(case | {"n_rounds": rounds})
    n = len(case.get("y", ()))
    for cut in _cuts(n):
        kept = {k: case[k][: cut.start] + case[k][cut.stop :] for k in _PER_RECORD if k in case}
        yield _trimmed(case | kept)
    for cut in _cuts(len(case.get("X_new", ()))):
        yield case | {"X_new": case["X_new"][: cut.start] + case["X_new"][cut.stop :]}
    width = len(case.get("categorical", ()))
    for j in range(width if width > 1 else 0):
        narrower = {k: [row[:j] + row[j + 1 :] for row in case[k]] for k in ("X", "X_new")}
        yield (
            case
            | narrower
            | {"categorical": case["categorical"][:j] + case["categorical"][j + 1 :]}
        )


def _cuts(n: int) -> Iterator[range]:
    """Halves, then quarters, and so on; single rows once few are left."""
    size = n // 2
    while size >= max(1, n // 16):
        yield from (range(start, start + size) for start in range(0, n, size))
        size //= 2


def _trimmed(case: Json) -> Json:
    if "uniforms" not in case:
        return case
    return case | {"uniforms": case["uniforms"][: case["n_rounds"] * len(case["y"])]}


def _valid(case: Json) -> bool:
    try:
        answer(case | {"n_rounds": 1})
    except CASE_ERRORS:
        return False
    return True
