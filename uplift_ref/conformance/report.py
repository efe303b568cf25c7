"""What a verification found, for people and for scripts."""

import json
from collections import Counter
from dataclasses import dataclass, field
from typing import NamedTuple

from ..support.display import aligned
from .cases import purpose
from .judge import DEFAULT_TOLERANCE, Fault, brief
from .port import LEVELS, Json
from .sizes import DIMENSIONS

_SHOWN_ROWS, _SHOWN_COLUMNS = 30, 8  # a case up to this size is printed
_PER_RECORD = "y", "treatment", "weights", "h", "score"
_COVERED = (
    "Covered: up to {rows:,} rows, {columns:,} columns, {distinct_values:,} distinct values, "
    "{categories:,} categories,\n  depth {depth}, {nodes:,} nodes, {rounds:,} rounds, {members:,} "
    "members, {predicted:,} rows to predict, {points:,} scores on a curve."
)


class Speed(NamedTuple):
    cases: int
    port_seconds: float
    reference_seconds: float
    includes: str

    @property
    def times_as_fast(self) -> float:
        return self.reference_seconds / self.port_seconds

    def __str__(self) -> str:
        return (
            f"Speed: {self.times_as_fast:.2f} times as fast as the reference, on {self.cases} "
            f"large cases ({self.port_seconds:.2f} s against {self.reference_seconds:.2f} s).\n"
            f"  {self.includes}"
        )


@dataclass
class Level:
    cases: int = 0
    passed: int = 0
    unsupported: int = 0
    failure: tuple[Json, Fault] | None = None  # a level stops at its first

    @property
    def status(self) -> str:
        if self.failure:
            return "failed"
        if self.unsupported:
            return "unsupported"
        return "passed" if self.passed == self.cases > 0 else "not checked"


@dataclass
class Report:
    tolerance: float
    levels: dict[str, Level] = field(default_factory=lambda: {name: Level() for name in LEVELS})
    remarks: Counter[str] = field(default_factory=Counter)
    left_out: int = 0  # cases that need float64
    error: str | None = None  # why the port could not be run to the end
    stderr: str = ""
    saved: str | None = None
    replay: str | None = None  # the command that runs the saved case
    replayed: bool = False  # the cases were not the built-in ones
    data: str | None = None  # the file that they were made from
    quick: bool = False
    seed: int | None = None
    batches: list[list[Json]] = field(default_factory=list)  # the cases of each start of the port
    covered: Counter[str] = field(default_factory=Counter)  # the largest sizes that passed
    speed: Speed | None = None
    broke_at: Json | None = None  # the case that got no proper answer
    leaks_from: list[Json] | None = None  # the earlier cases without which the fault does not show

    @property
    def failure(self) -> tuple[Json, Fault] | None:
        return next((level.failure for level in self.levels.values() if level.failure), None)

    @property
    def exit_status(self) -> int:
        if self.error and not self.failure:
            return 2
        return int(any(level.cases and level.status != "passed" for level in self.levels.values()))

    @property
    def conforms_in_full(self) -> bool:
        passed = all(level.status == "passed" for level in self.levels.values())
        partly = self.replayed or self.quick or self.tolerance > DEFAULT_TOLERANCE
        return passed and not (self.error or partly)

    @property
    def verdict(self) -> str:
        passed = [name for name, level in self.levels.items() if level.status == "passed"]
        if self.failure:
            return "The port does not conform."
        if self.error:
            return "The port could not be checked."
        if self.conforms_in_full:
            return "The port conforms in full."
        if self.data and not self.exit_status:
            return f"The port passes the cases made from {self.data}. Run all cases for a verdict."
        if self.replayed and not self.exit_status:
            return "The replayed cases pass. Run all cases for a verdict."
        scope = "every level" if len(passed) == len(LEVELS) else ", ".join(passed) or "no level"
        partial = "" if len(passed) == len(LEVELS) else " It is incomplete, or only partly checked."
        if self.quick:
            partial += " Only the small cases ran: leave out --quick for a verdict."
        return f"The port passes {scope} at a tolerance of {self.tolerance:g}.{partial}"

    def as_json(self) -> Json:
        levels = {
            name: {"status": level.status, "cases": level.cases, "passed": level.passed}
            for name, level in self.levels.items()
        }
        return {
            "version": 1,
            "exit_status": self.exit_status,
            "conforms": self.conforms_in_full,
            "verdict": self.verdict,
            "tolerance": self.tolerance,
            "seed": self.seed,
            "levels": levels,
            "left_out": self.left_out,
            "remarks": dict(self.remarks),
            "fault": self.failure and _fault_json(*self.failure),
            "state_leaks": self.leaks_from is not None,
            "quick": self.quick,
            "covered": {name: self.covered[name] for name in DIMENSIONS.split()},
            "speed": self.speed
            and self.speed._asdict() | {"times_as_fast": self.speed.times_as_fast},
            "saved": self.saved,
            "replay": self.replay,
            "error": self.error,
            "stderr": self.stderr,
        }

    def __str__(self) -> str:
        lines = []
        for name, level in self.levels.items():
            detail = f"{level.passed} of {level.cases} cases" if level.cases else ""
            if level.failure:
                detail = f"{_place(level.failure[1])}, in {level.failure[0]['id']}"
            lines.append(f"{name:7} {level.status:12} {detail}".rstrip())
        if self.seed is not None:
            lines.append(f"The random cases have the seed {self.seed}.")
        if self.left_out:
            lines.append(f"Left out: {self.left_out} cases that need float64.")
        lines += [f"Remark: {text} (cases: {n})." for text, n in sorted(self.remarks.items())]
        if self.covered["rows"] and (self.data or not self.replayed):
            lines.append(_COVERED.format_map(self.covered))
        if self.speed:
            lines.append(str(self.speed))
        if self.failure:
            case, fault = self.failure
            lines += [
                "",
                f"First fault: case {case['id']}, {_place(fault)} ({fault.blame.equation})",
            ]
            lines += [
                f"  {fault.what}",
                f"  expected: {fault.expected}",
                f"  actual:   {fault.actual}",
                *_purpose(case),
                *_rows(case),
            ]
        if self.leaks_from is not None:
            lines.append(
                "Alone, in a fresh process, this case passes: state leaks between cases,\n"
                "or the port is not deterministic. "
                f"It fails after the {len(self.leaks_from)} before it."
            )
        if self.error:
            lines += [
                "",
                f"Error: {self.error}.",
                *(_purpose(self.broke_at) if self.broke_at else []),
            ]
        if self.saved:
            lines.append(f"The case is saved in {self.saved}. To replay it:\n  {self.replay}")
        if self.stderr and self.exit_status:
            lines += ["The end of its standard error:"]
            lines += [f"  | {line}" for line in self.stderr.splitlines()[-12:]]
        return "\n".join([*lines, "", self.verdict])


def _purpose(case: Json) -> list[str]:
    catches = purpose(case)
    return [f"  This case is there to catch: {catches}."] if catches else []


def _rows(case: Json) -> list[str]:
    n, kinds = len(case.get("y", ())), case.get("categorical", ())
    if not 0 < n <= _SHOWN_ROWS or len(kinds) > _SHOWN_COLUMNS:
        return []
    names = [f"x{j} (category)" if kind else f"x{j}" for j, kind in enumerate(kinds)]
    columns = {"record": range(n)} | dict(zip(names, zip(*case.get("X", ()))))
    columns |= {key: case[key] for key in _PER_RECORD if key in case}
    rows = [list(columns), *(list(map(json.dumps, row)) for row in zip(*columns.values()))]
    lines = aligned(rows, left=0).splitlines()
    keys = (
        "rule",
        "restart",
        "balance_outcomes",
        "n_rounds",
        "max_depth",
        "beta_t",
        "beta_c",
        "X_new",
    )
    if settings := [f"{key} = {brief(case[key])}" for key in keys if key in case]:
        lines.append(", ".join(settings))
    return [f"  {line}" for line in lines]


def _place(fault: Fault) -> str:
    step = fault.blame.step
    named = f"step {step}" if step[0].isdigit() else f"the {step}"
    return f"round {fault.round}, {named}" if fault.round else named


def _fault_json(case: Json, fault: Fault) -> Json:
    where = {"case": case["id"], "level": case["level"], "round": fault.round}
    found = {"what": fault.what, "expected": fault.expected, "actual": fault.actual}
    return where | fault.blame._asdict() | found | {"catches": purpose(case)}
