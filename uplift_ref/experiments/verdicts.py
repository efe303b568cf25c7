"""Ours: statements about measurements that are true, false, or open (None)."""

from collections.abc import Sequence
from typing import NamedTuple

from .intervals import Estimate

WORDS = {True: "holds", False: "does not hold", None: "cannot be told"}


class Sign(NamedTuple):
    """A mean is above a limit; or, if `above` is False, it is not."""

    label: str
    estimate: Estimate | None  # None if its data set was not run
    above: bool = True
    limit: float = 0.0

    def truth(self, interval: str) -> bool | None:
        if self.estimate is None:
            return None
        mean, width = self.estimate.mean - self.limit, getattr(self.estimate, interval)
        return self.above if mean - width > 0 else not self.above if mean + width <= 0 else None

    def text(self, interval: str) -> str:
        return f"{self.label}: {self.estimate.text() if self.estimate else 'not run'}"


class Fact(NamedTuple):
    """A statement that needs no interval."""

    measured: str
    value: bool | None

    def truth(self, interval: str) -> bool | None:
        return self.value

    def text(self, interval: str) -> str:
        return self.measured


class AtLeast(NamedTuple):
    """At least `need` of the parts are true."""

    need: int
    parts: Sequence["Statement"]

    def truth(self, interval: str) -> bool | None:
        truths = [part.truth(interval) for part in self.parts]
        if truths.count(True) >= self.need:
            return True
        return False if len(truths) - truths.count(False) < self.need else None

    def text(self, interval: str) -> str:
        if len(self.parts) <= 6 and not any(isinstance(p, AtLeast) for p in self.parts):
            return "; ".join(part.text(interval) for part in self.parts)
        counts = []
        for each in ("plain", "corrected") if interval != "none" else ("none",):
            truths = [part.truth(each) for part in self.parts]
            yes, no, unknown = map(truths.count, (True, False, None))
            counts.append(f"{each}: " * (each != "none") + f"{yes} yes, {no} no, {unknown} open")
        return f"needs {self.need} of {len(self.parts)}; " + "; ".join(counts)


Statement = Sign | Fact | AtLeast


def every(parts: Sequence[Statement]) -> AtLeast:
    return AtLeast(len(parts), parts)


def usually(parts: Sequence[Statement]) -> AtLeast:
    return AtLeast(len(parts) // 2 + 1, parts)


def often(parts: Sequence[Statement]) -> AtLeast:
    return AtLeast(len(parts) // 3 + 1, parts)


class Claim(NamedTuple):
    place: str
    wording: str  # ours, with the reading that is tested
    interval: str  # what the verdict rests on: "corrected", "plain" or "none"
    statement: Statement

    @property
    def verdict(self) -> str:
        return WORDS[self.statement.truth(self.interval)]
