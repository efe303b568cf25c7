"""§1.1: the treatment and control records, and their weights."""

from collections.abc import Iterable, Sequence
from fractions import Fraction
from itertools import compress
from typing import Any, NamedTuple, TypeVar

from . import checks
from .arithmetic import MAX_DIGITS, SMALLEST, Number, Weights, total

Rows = Sequence[Sequence[Any]]
T = TypeVar("T")


class Feature(NamedTuple):
    """One column of X, ranked once for all the trees that are grown on it."""

    name: str
    categorical: bool
    values: list[Any]  # distinct and sorted
    slots: list[int]  # per record, 4 × its value's rank + its cell; missing values rank last


class Trial:
    """D = D^T ∪ D^C: record i is (X[i], y[i]), and is in D^T where treatment[i] is 1.

    Text columns are categorical; `categorical` names others, by name or by position.
    """

    def __init__(
        self,
        X: Rows,
        y: Sequence[int],
        treatment: Sequence[int],
        names: Sequence[str] | None = None,
        categorical: Iterable[str | int] = (),
    ) -> None:
        self.X, self.y = checks.table(X), checks.binary("y", y)
        self.treatment = checks.binary("treatment", treatment)
        self.control = [1 - t for t in self.treatment]
        checks.same_length(X=self.X, y=self.y, treatment=self.treatment)
        checks.both_groups("treatment", self.treatment)
        self.names, chosen = checks.feature_names(names, categorical, len(self.X[0]))
        self.cells = [2 * c + y for c, y in zip(self.control, self.y)]  # t0, t1, c0, c1 as 0 to 3
        self.features = []
        for name, column in zip(self.names, zip(*self.X)):
            is_categorical = checks.column(name, column) or name in chosen
            values = sorted({x for x in column if x is not None and x == x})  # NaN != NaN
            rank = {x: r for r, x in enumerate(values)}
            slots = [4 * rank.get(x, len(values)) + cell for x, cell in zip(column, self.cells)]
            self.features.append(Feature(name, is_categorical, values, slots))

    def by_group(self, values: Sequence[T]) -> tuple[list[T], list[T]]:
        """Part a list with one entry per record into its D^T and D^C entries."""
        return list(compress(values, self.treatment)), list(compress(values, self.control))


def normalise(weights: Weights) -> list[Number]:
    """Step 2a: divide every weight by the sum over both groups."""
    whole = total(weights)
    return [w / whole for w in weights]


def keep_in_range(weights: list[Number], initial: Weights) -> list[Number]:
    """Ours: lift float weights that would underflow, and refuse fractions that outgrow use."""
    if isinstance(weights[0], Fraction):
        limit = 10**MAX_DIGITS
        if any(Fraction(w).denominator > limit or 0 < w < SMALLEST for w in weights):
            raise ValueError(
                f"an exact weight passed {MAX_DIGITS} digits or fell below {SMALLEST}; "
                "run fewer rounds (about 8 members in a row fit), or give float weights"
            )
    elif min(weights) < SMALLEST:
        return [max(w, SMALLEST) if w_1 else w for w, w_1 in zip(weights, initial)]
    return weights


def weigh_up_successes(trial: Trial, weights: Weights) -> list[Number]:
    """Ours (`balance_outcomes`): give the successes as much weight in all as the failures."""
    successes = total(w for w, y in zip(weights, trial.y) if y == 1)
    failures = total(w for w, y in zip(weights, trial.y) if y == 0)
    if not successes or not failures:
        raise ValueError("balance_outcomes needs y to hold a success and a failure of weight > 0")
    return [w / successes * failures if y else w for w, y in zip(weights, trial.y)]
