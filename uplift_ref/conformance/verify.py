"""Put cases to a port, audit its answers, and narrow down its first fault."""

import json
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from typing import Any

from ..support import checks
from .audit import audit
from .cases import fixed_cases, random_cases
from .judge import DEFAULT_TOLERANCE, FLOAT32_FROM, Fault, Judge, brief
from .port import LEVELS, Json
from .process import PortError
from .report import Report
from .shrink import shrink

MAX_TOLERANCE = 0.01
Port = Callable[[Sequence[Json]], Iterable[object]]


def check(
    answer: Callable[[Json], Json],
    *,
    levels: Iterable[str] = LEVELS,
    random: int = 0,
    seed: int = 0,
    tolerance: float = DEFAULT_TOLERANCE,
) -> Json:
    """Verify a port in Python: `answer` takes one case and returns its answer.

    Raises an AssertionError that holds the report unless all of `levels` pass.
    Returns what `uplift-ref verify --json` prints.
    """

    def port(cases: Sequence[Json]) -> Iterator[object]:
        for case in cases:  # through JSON, as for any other port
            yield json.loads(json.dumps(answer(json.loads(json.dumps(case))), default=_plain))

    report = verify(port, all_cases(levels, random, seed), tolerance)
    report.seed = seed if random else None
    narrow_down(port, report)
    if report.exit_status:
        case = f"\nThe case: {json.dumps(report.failure[0])}" if report.failure else ""
        raise AssertionError(f"\n{report}{case}")
    return report.as_json()


def all_cases(levels: Iterable[str], n_random: int, seed: int) -> list[Json]:
    chosen = [levels] if isinstance(levels, str) else list(levels)
    if not chosen or not set(chosen) <= set(LEVELS):
        raise ValueError(f"levels must be among {', '.join(LEVELS)}, not {chosen}")
    checks.whole_number("random", n_random, least=0)
    ordered = [level for level in LEVELS if level in chosen]
    return [
        c for level in ordered for c in fixed_cases(level) + random_cases(level, n_random, seed)
    ]


def verify(port: Port, cases: Sequence[Json], tolerance: float = DEFAULT_TOLERANCE) -> Report:
    if not 0 < tolerance <= MAX_TOLERANCE:
        raise ValueError(f"tolerance must be above 0 and at most {MAX_TOLERANCE}, not {tolerance}")
    kept = [c for c in cases if not (tolerance >= FLOAT32_FROM and c.get("needs_float64"))]
    if not kept:
        raise ValueError(f"these cases need float64, and so a tolerance under {FLOAT32_FROM}")
    report = Report(tolerance, left_out=len(cases) - len(kept))
    for case in kept:
        report.levels[case["level"]].cases += 1
    replies, report.error = _ask(port, kept)
    for case, reply in zip(kept, replies):
        level, judge = report.levels[case["level"]], Judge(tolerance)
        if reply.get("unsupported"):
            level.unsupported += 1
        elif not level.failure:
            try:
                audit(judge, case, reply)
                level.passed += 1
                report.remarks.update(judge.remarks)
            except Fault as fault:
                level.failure = case, fault
    return report


def narrow_down(port: Port, report: Report) -> None:
    """Replace the first fault by one of the same kind in a smaller case."""
    if report.failure is None:
        return
    case, fault = report.failure

    def first_fault(cases: Sequence[Json]) -> tuple[Json, Fault] | None:
        with suppress(Exception):  # a port that breaks down here keeps the fault that it has
            for smaller, reply in zip(cases, _ask(port, cases)[0]):
                try:
                    audit(Judge(report.tolerance), smaller, reply)
                except Fault as found:
                    if found.blame == fault.blame and _is_value(found) == _is_value(fault):
                        return smaller, found
        return None

    report.levels[case["level"]].failure = shrink(case, fault, first_fault)


def _ask(port: Port, cases: Sequence[Json]) -> tuple[list[Json], str | None]:
    """The answers up to the first breakdown, and its cause."""
    replies: list[Json] = []
    try:
        for reply in port(cases):
            wanted = cases[len(replies)]["id"]
            if not isinstance(reply, dict) or reply.get("id") != wanted:
                return replies, f'expected an object with "id": "{wanted}", not {brief(reply)}'
            replies.append(reply)
    except PortError as error:
        return replies, str(error)
    return replies, None


def _is_value(fault: Fault) -> bool:
    """Whether a number is wrong, and not missing or NaN: a smaller case must not swap the two."""
    return not isinstance(fault.expected, str)


def _plain(value: Any) -> Any:
    """NumPy arrays and scalars, and fractions."""
    return value.tolist() if hasattr(value, "tolist") else float(value)
