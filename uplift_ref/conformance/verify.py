"""Put cases to a port, audit its answers, and time it."""

import json
import os
import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from pathlib import Path
from typing import Any

from ..support import checks
from . import sizes, vectors
from .audit import audit
from .cases import fixed_cases, large_cases, random_cases
from .diagnosis import narrow_down
from .judge import DEFAULT_TOLERANCE, FLOAT32_FROM, Fault, Judge
from .port import LEVELS, Json, serve
from .process import Port, ask
from .report import Report, Speed

MAX_TOLERANCE = 0.01


def check(
    answer: Callable[[Json], Json],
    *,
    levels: Iterable[str] = LEVELS,
    random: int = 0,
    seed: int = 0,
    tolerance: float = DEFAULT_TOLERANCE,
    quick: bool = False,
    cases: Iterable[Json] | str | os.PathLike[str] | None = None,
) -> Json:
    """Verify a port in Python: `answer` takes one case and returns its answer.

    `quick` leaves the large cases out. `cases`, a list or a vectors file, replaces ours.
    Raises an AssertionError that holds the report unless all of `levels` pass.
    Returns what `uplift-ref verify --json` prints.
    """
    port = _Function(answer)
    if cases is None:
        report = verify(port, all_cases(levels, random, seed, quick), tolerance)
        report.seed, report.quick = seed if random else None, quick
        narrow_down(port, report)
        compare_speed(port, report)
    elif random or quick:
        raise ValueError("cases replaces the built-in cases, so it takes no random and no quick")
    else:  # not narrowed down: `answer` may be a look-up in a dump
        is_file = isinstance(cases, str | os.PathLike)
        own = vectors.read_cases(Path(str(cases))) if is_file else vectors.checked(cases)
        report = verify(port, at_levels(own, levels), tolerance, together=True)
        report.replayed = True
    if report.exit_status:
        text = json.dumps(report.failure[0]) if report.failure else ""
        case = f"\nThe case: {text}" if 0 < len(text) < 20_000 else ""
        raise AssertionError(f"\n{report}{case}")
    return report.as_json()


def all_cases(
    levels: Iterable[str] = LEVELS, random: int = 0, seed: int = 0, quick: bool = False
) -> list[Json]:
    """The cases that `verify` sends, with `random` fresh ones for each level."""
    checks.whole_number("random", random, least=0)
    cases = []
    for level in _chosen(levels):
        cases += fixed_cases(level) + ([] if quick else large_cases(level))
        cases += random_cases(level, random, seed, quick)
    return cases


def at_levels(cases: Iterable[Json], levels: Iterable[str]) -> list[Json]:
    chosen = _chosen(levels)
    if not (kept := [case for case in cases if case["level"] in chosen]):
        raise ValueError(f"none of the cases is at the levels {', '.join(chosen)}")
    return kept


def _chosen(levels: Iterable[str]) -> list[str]:
    chosen = [levels] if isinstance(levels, str) else list(levels)
    if not chosen or not set(chosen) <= set(LEVELS):
        raise ValueError(f"levels must be among {', '.join(LEVELS)}, not {chosen}")
    return [level for level in LEVELS if level in chosen]


def verify(
    port: Port, cases: Sequence[Json], tolerance: float = DEFAULT_TOLERANCE, together: bool = False
) -> Report:
    """The small cases go first. The large ones follow in a new start, unless `together`."""
    if not 0 < tolerance <= MAX_TOLERANCE:
        raise ValueError(f"tolerance must be above 0 and at most {MAX_TOLERANCE}, not {tolerance}")
    kept = [c for c in cases if not (tolerance >= FLOAT32_FROM and c.get("needs_float64"))]
    if not kept:
        raise ValueError(f"these cases need float64, and so a tolerance under {FLOAT32_FROM}")
    report = Report(tolerance, left_out=len(cases) - len(kept))
    for case in kept:
        report.levels[case["level"]].cases += 1
    _put(port, [case for case in kept if together or not sizes.is_large(case)], report)
    if not (together or report.error):
        still_open = [
            name for name, level in report.levels.items() if level.status == "not checked"
        ]
        _put(port, [c for c in kept if sizes.is_large(c) and c["level"] in still_open], report)
    return report


def _put(port: Port, cases: list[Json], report: Report) -> None:
    if not cases:
        return
    replies, report.error = ask(port, cases)
    report.batches.append(cases)
    if report.error and len(replies) < len(cases) and (replies or len(report.batches) > 1):
        report.broke_at = cases[len(replies)]
    for case, reply in zip(cases, replies):
        level, judge = report.levels[case["level"]], Judge(report.tolerance)
        if reply.get("unsupported"):
            level.unsupported += 1
        elif not level.failure:
            try:
                audit(judge, case, reply)
            except Fault as fault:
                level.failure = case, fault
                continue
            level.passed += 1
            report.remarks.update(judge.remarks)
            report.covered |= sizes.measured(case, reply)  # a Counter keeps the larger


def compare_speed(port: Any, report: Report, own_data: bool = False) -> None:
    """If the port has just passed its large cases, time the reference on the same."""
    cases = report.batches[-1]
    if not report.exit_status and (own_data or sizes.is_large(cases[0])):
        lines = [json.dumps(case) for case in cases]
        start = time.perf_counter()
        for _ in serve(lines):
            pass
        report.speed = Speed(len(cases), port.seconds, time.perf_counter() - start, port.TIMED)


class _Function:
    """A port in this process. Its cases and answers go through JSON, as any other port's do."""

    TIMED = "Both times include reading and writing JSON."

    def __init__(self, answer: Callable[[Json], Json]) -> None:
        self.answer, self.seconds = answer, 0.0

    def __call__(self, cases: Sequence[Json]) -> Iterator[object]:
        self.seconds = 0.0
        for line in map(json.dumps, cases):
            start = time.perf_counter()
            reply = json.dumps(self.answer(json.loads(line)), default=_plain)
            self.seconds += time.perf_counter() - start
            yield json.loads(reply)


def _plain(value: Any) -> Any:
    """NumPy arrays and scalars, and fractions."""
    return value.tolist() if hasattr(value, "tolist") else float(value)
