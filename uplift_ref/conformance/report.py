"""What a verification found, for people and for scripts."""

from collections import Counter
from dataclasses import dataclass, field

from .judge import DEFAULT_TOLERANCE, Fault
from .port import LEVELS, Json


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
        if self.passed + self.unsupported < self.cases or not self.cases:
            return "not checked"
        return "unsupported" if self.unsupported else "passed"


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
    replayed: bool = False
    seed: int | None = None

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
        return passed and not (self.error or self.replayed or self.tolerance > DEFAULT_TOLERANCE)

    @property
    def verdict(self) -> str:
        passed = [name for name, level in self.levels.items() if level.status == "passed"]
        if self.failure:
            return "The port does not conform."
        if self.error:
            return "The port could not be checked."
        if self.conforms_in_full:
            return "The port conforms in full."
        if self.replayed and not self.exit_status:
            return "The replayed cases pass. Run all cases for a verdict."
        scope = "every level" if len(passed) == len(LEVELS) else ", ".join(passed) or "no level"
        partial = "" if len(passed) == len(LEVELS) else " It is incomplete, or only partly checked."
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
            ]
        if self.error:
            lines += ["", f"Error: {self.error}."]
        if self.saved:
            lines.append(f"The case is saved in {self.saved}. To replay it:\n  {self.replay}")
        if self.stderr and self.exit_status:
            lines += ["The end of its standard error:"]
            lines += [f"  | {line}" for line in self.stderr.splitlines()[-12:]]
        return "\n".join([*lines, "", self.verdict])


def _place(fault: Fault) -> str:
    step = fault.blame.step
    named = f"step {step}" if step[0].isdigit() else f"the {step}"
    return f"round {fault.round}, {named}" if fault.round else named


def _fault_json(case: Json, fault: Fault) -> Json:
    where = {"case": case["id"], "level": case["level"], "round": fault.round}
    found = {"what": fault.what, "expected": fault.expected, "actual": fault.actual}
    return where | fault.blame._asdict() | found
