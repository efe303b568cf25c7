"""Reading a port's numbers, and comparing them within a tolerance."""

import json
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from ..support.arithmetic import TOLERANCE, Number

DEFAULT_TOLERANCE = 1e-9
FLOAT32_FROM = 1e-6  # from this tolerance on, cases that need float64 are left out


class Blame(NamedTuple):
    step: str  # of Algorithm 1: "1", "2b" to "2h", "2e(i)", "output"; or "curve"
    equation: str


@dataclass
class Fault(Exception):
    """The first thing that is wrong with an answer."""

    blame: Blame
    what: str
    expected: Any
    actual: Any
    round: int | None = None


@dataclass
class Judge:
    """Each method raises a `Fault` unless the answer's value is acceptable."""

    tolerance: float = DEFAULT_TOLERANCE
    remarks: set[str] = field(default_factory=set)
    records: int = 0  # of the case; a plain sum of many loses more digits

    @property
    def slack(self) -> float:
        """How near to its threshold a number must be for either decision to pass."""
        return max(1e-13, 1e-16 * self.records) + max(0.0, self.tolerance - DEFAULT_TOLERANCE)

    def near(self, expected: Number, actual: Number, scale: Number | None = None) -> bool:
        """Relative to the expected value, unless a scale is given."""
        unit = max(expected, -expected) if scale is None else scale
        return max(actual - expected, expected - actual) <= self.tolerance * unit

    def close(
        self, blame: Blame, what: str, expected: Number, actual: Any, scale: Number | None = None
    ) -> None:
        if type(actual) is float and actual == expected:
            return
        if not self.near(expected, number(blame, what, actual), scale):
            raise Fault(blame, what, float(expected), actual)
        if abs(actual - expected) > 1e-14 * max(expected, -expected, scale or 0):
            self.remarks.add("some numbers differ within the tolerance, as other rounding does")

    def score(self, blame: Blame, what: str, expected: Number, actual: Any, scale: Number) -> None:
        """A score may be rounded to 12 decimals or not, however tight the tolerance."""
        self.close(blame, what, expected, actual, max(scale, TOLERANCE / self.tolerance))

    def decision(self, blame: Blame, what: str, margin: Number, actual: Any) -> bool:
        """A yes or no that must be yes where the margin is positive."""
        if type(actual) not in (bool, int, float) or actual not in (0, 1):
            raise Fault(blame, what, "0 or 1", brief(actual))
        if bool(actual) != (margin > 0):
            if max(margin, -margin) > self.slack:
                raise Fault(blame, what, int(margin > 0), actual)
            self.remarks.add("a decision on its very threshold went the other way")
        return bool(actual)


def number(blame: Blame, what: str, value: Any) -> float:
    if type(value) not in (int, float) or not abs(value) <= 1.7976931348623157e308:
        raise Fault(blame, what, "a finite number", brief(value))
    return float(value)


def items(blame: Blame, what: str, value: Any, n: int) -> list[Any]:
    if not isinstance(value, list) or len(value) != n:
        actual = f"a list of {len(value)}" if isinstance(value, list) else brief(value)
        raise Fault(blame, what, f"a list of {n}", actual)
    return value


def fields(blame: Blame, what: str, value: Any) -> dict[str, Any]:
    if not isinstance(value, dict):
        raise Fault(blame, what, "an object", brief(value))
    return value


def brief(value: Any) -> str:
    text = "null or nothing" if value is None else json.dumps(value)
    return text if len(text) <= 80 else text[:77] + "..."
