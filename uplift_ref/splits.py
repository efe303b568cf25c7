"""§1.2: the search for a node's best test, in one sweep over each ranked feature."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import compress
from operator import add
from typing import Any, NamedTuple

from .arithmetic import Number, Weights, exceeds
from .trial import Feature, Rows, Trial

Four = tuple[Number, ...]  # weights in the order of `divergence.Cells`: t0, t1, c0, c1
Candidate = tuple[Any, Any, Four, Four]  # a value, the next one up, the yes side, the no side


class Split(NamedTuple):
    """The test x[feature] <= value, or x[feature] == value. A missing value fails both."""

    feature: int
    operator: str
    value: Any

    def partition(self, X: Rows, records: Iterable[int]) -> tuple[list[int], list[int]]:
        """The records that pass, and those that fail."""
        j, value, ordered = self.feature, self.value, self.operator == "<="
        yes, no = [], []
        for i in records:
            x = X[i][j]
            if x is not None and (x <= value if ordered else x == value):
                yes.append(i)
            else:
                no.append(i)
        return yes, no


def midpoint(low: Number, high: Number) -> Number:
    """Halving first avoids overflow; between neighbouring floats only `low` separates."""
    middle = low / 2 + high / 2
    return middle if low <= middle < high else low


def sweep(feature: Feature, records: Sequence[int], weights: Weights) -> Iterator[Candidate]:
    """Every test on one feature of a node, from the lowest value up."""
    slots, zero = feature.slots, 0 * weights[0]
    sums = [zero] * (4 * len(feature.values) + 4)
    for i in records:
        sums[slots[i]] += weights[i]
    # Down the values first: the no side, as the total less the yes side, could cancel to 0.
    backwards = reversed(sums)
    bins = zip(backwards, backwards, backwards, backwards)
    no_c1, no_c0, no_t1, no_t0 = next(bins)  # the missing values
    stack = []
    for value, (c1, c0, t1, t0) in zip(reversed(feature.values), bins):
        if t0 or t1 or c0 or c1:
            stack.append((value, t0, t1, c0, c1, no_t0, no_t1, no_c0, no_c1))
            no_t0, no_t1, no_c0, no_c1 = no_t0 + t0, no_t1 + t1, no_c0 + c0, no_c1 + c1
    low_t0 = low_t1 = low_c0 = low_c1 = zero  # the values passed so far
    while stack:
        value, t0, t1, c0, c1, no_t0, no_t1, no_c0, no_c1 = stack.pop()
        if feature.categorical:
            others = low_t0 + no_t0, low_t1 + no_t1, low_c0 + no_c0, low_c1 + no_c1
            yield value, None, (t0, t1, c0, c1), others
        low_t0, low_t1, low_c0, low_c1 = low_t0 + t0, low_t1 + t1, low_c0 + c0, low_c1 + c1
        if stack and not feature.categorical:
            yield (
                value,
                stack[-1][0],
                (low_t0, low_t1, low_c0, low_c1),
                (no_t0, no_t1, no_c0, no_c1),
            )


def best_split(
    trial: Trial, records: list[int], weights: Weights, node: Four, penalise: bool, least: int
) -> tuple[Split, Four, Four] | None:
    """The first test that ties with the best score, and its sides; None if none is positive.

    The score is `divergence.gain / penalty`, written out for two classes: E = 2·uplift².
    """
    t, c = node[0] + node[1], node[2] + node[3]
    whole, before = t + c, (node[1] / t - node[3] / c) ** 2
    q_t, q_c, quarter = t / whole, c / whole, whole / whole / 4  # ¼ in the weights' type
    best, leaders = 0 * whole, []  # each leader beat all the tests before it
    for j, feature in enumerate(trial.features):
        tests = sweep(feature, records, weights)
        if least > 1:  # with weights of 1, the sides count records
            counts = (yes + no for _, _, yes, no in sweep(feature, records, [1] * len(weights)))
            tests = compress(tests, (min(map(add, n[::2], n[1::2])) >= least for n in counts))
        for test in tests:
            _, _, (yes_t0, yes_t1, yes_c0, yes_c1), (no_t0, no_t1, no_c0, no_c1) = test
            yes_t, yes_c = yes_t0 + yes_t1, yes_c0 + yes_c1
            no_t, no_c = no_t0 + no_t1, no_c0 + no_c1
            if not (yes_t and yes_c and no_t and no_c):
                continue
            u, v = yes_t1 / yes_t - yes_c1 / yes_c, no_t1 / no_t - no_c1 / no_c  # the uplifts
            half_gain = ((yes_t + yes_c) * u * u + (no_t + no_c) * v * v) / whole - before
            if half_gain <= best * quarter:  # J is at least ½, so this test cannot lead
                continue
            a, b = yes_t / t, yes_c / c  # P^T(yes), P^C(yes)
            half_j = 2 * q_t * q_c * (a - b) ** 2 + q_t * a * (1 - a) + q_c * b * (1 - b) + quarter
            score = half_gain / half_j if penalise else 2 * half_gain
            if score > best:
                best = score
                leaders.append((score, j, test))
    if not exceeds(best, 0):
        return None
    _, j, (value, upper, yes, no) = next(each for each in leaders if not exceeds(best, each[0]))
    split = Split(j, "==", value) if upper is None else Split(j, "<=", midpoint(value, upper))
    return split, yes, no
