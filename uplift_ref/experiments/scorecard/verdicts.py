"""Ours: statements about measurements that are true, false, or open (None)."""

from collections.abc import Sequence
from typing import NamedTuple

from ..intervals import Estimate

WORDS = {True: "holds", False: "does not hold", None: "cannot be told"}
MORE_SPLITS = "needs more splits"  # a plain interval narrows without end; a corrected one does not
NOT_RUN = "not run"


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
        if mean - width > 0:  # the whole interval is above the limit
            return self.above
        if mean + width <= 0:  # none of it is
            return not self.above
        return None

    def text(self, interval: str) -> str:
        return f"{self.label}: {self.estimate.text() if self.estimate else NOT_RUN}"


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
        if truths.count(True) + truths.count(None) < self.need:  # even if all open parts hold
            return False
        return None

    def text(self, interval: str) -> str:
        """A few simple parts are shown one by one; others are counted."""
        nested = any(isinstance(part, AtLeast) for part in self.parts)
        if len(self.parts) <= 6 and not nested:
            return "; ".join(part.text(interval) for part in self.parts)
        needs = f"needs {self.need} of {len(self.parts)}"
        if interval == "none":
            return f"{needs}; {self._count('none')}"
        return f"{needs}; plain: {self._count('plain')}; corrected: {self._count('corrected')}"

    def _count(self, interval: str) -> str:
        truths = [part.truth(interval) for part in self.parts]
        return f"{truths.count(True)} yes, {truths.count(False)} no, {truths.count(None)} open"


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
        truth = self.statement.truth(self.interval)
        was_run = NOT_RUN not in self.statement.text(self.interval)
        if truth is None and self.interval == "plain" and was_run:
            return MORE_SPLITS
        return WORDS[truth]
