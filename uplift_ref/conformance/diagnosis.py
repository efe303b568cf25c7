"""After a fault: does the case fail alone, and how small can it be made?"""

from collections.abc import Sequence
from contextlib import suppress

from .audit import audit
from .judge import Fault, Judge
from .port import Json
from .process import Port, ask
from .report import Report
from .shrink import shrink


def look_for_a_leak(port: Port, report: Report) -> None:
    """If the failing case passes in a fresh process, find the earlier cases that it needs."""
    if report.failure is None:
        return
    case = report.failure[0]
    batch = next(each for each in report.batches if any(c is case for c in each))
    earlier = batch[: next(k for k, c in enumerate(batch) if c is case)]
    if _last_passes(port, [case], report.tolerance):
        count = 1
        while count < len(earlier) and _last_passes(
            port, [*earlier[-count:], case], report.tolerance
        ):
            count *= 2
        report.leaks_from = earlier[-count:]


def narrow_down(port: Port, report: Report) -> None:
    """Replace the first fault by one of the same kind in a smaller case."""
    if report.failure is None or report.leaks_from is not None:
        return
    case, fault = report.failure

    def first_fault(cases: Sequence[Json]) -> tuple[Json, Fault] | None:
        with suppress(Exception):  # a port that breaks down here keeps the fault that it has
            for smaller, reply in zip(cases, ask(port, cases)[0]):
                found = _fault(smaller, reply, report.tolerance)
                if found and found.blame == fault.blame and _is_value(found) == _is_value(fault):
                    return smaller, found
        return None

    smallest = shrink(case, fault, first_fault)
    if smallest[0] is not case and first_fault([smallest[0]]):  # alone, as a replay will run it
        report.levels[case["level"]].failure = smallest


def _last_passes(port: Port, cases: Sequence[Json], tolerance: float) -> bool:
    replies, _ = ask(port, cases)
    return len(replies) == len(cases) and not _fault(cases[-1], replies[-1], tolerance)


def _fault(case: Json, reply: Json, tolerance: float) -> Fault | None:
    try:
        audit(Judge(tolerance), case, reply)
    except Fault as fault:
        return fault
    return None


def _is_value(fault: Fault) -> bool:
    """Whether a number is wrong, and not missing or NaN: a smaller case must not swap the two."""
    return not isinstance(fault.expected, str)
