"""The few tests of a node that could win. `splits.best_split` then chooses among them.

The shortlist is exact: the tree is the one that trying every test gives. It saves work twice.

1. It adds up the weight of each value once (`blocks.py`). Running sums then give both sides of
   every test on a column, with no further look at the records.
2. On a column of many numbers it starts with blocks of values. `Scores.ceiling` limits the score
   of all thresholds in a run of blocks. The run with the highest ceiling is halved, until it is
   one block, whose thresholds are scored. The search ends when no ceiling reaches the best score.

Weights are only ever added. A side found by subtraction would lose a record that is 1e17 times
lighter than the others, and that record may be all that the side has of its group.
"""

from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property
from heapq import heappop, heappush
from typing import Any, cast

from .arithmetic import Number, Weights, midpoint
from .blocks import Records, passes, tally
from .scores import MARGIN, Four, Scores

Proposal = tuple[tuple[int, str, Any], Four, Four]  # a test, its yes side and its no side
# The labels of the bins that hold weight, then the weight before each cut, and after it.
# Cut k lies before bin k, and the last cut after all bins. Missing values count as after.
Cuts = tuple[list[Any], list[Four], list[Four]]
# The value of each test (and one more, for the last threshold), the yes sides, the no sides.
Tests = tuple[list[Any], list[Four], list[Four]]
_TINY = 30  # records; a node this small often has no test at all, and that is quick to see


def propose(
    trial: Records, weights: Weights, records: list[int], min_group_size: int, penalise: bool
) -> list[Proposal]:
    """The tests that could win or tie, in the order of `splits.every_test`."""
    if not trial.features or len(records) <= _TINY and _nothing_to_gain(trial, records):
        return []
    return _Search(trial, weights, records, min_group_size, penalise).finalists()


def _nothing_to_gain(trial: Records, records: list[int]) -> bool:
    """A group has a single record, or each group has a single outcome."""
    t0, t1, c0, c1 = map([trial.cells[i] for i in records].count, range(4))
    return t0 + t1 < 2 or c0 + c1 < 2 or t0 * t1 == c0 * c1 == 0


class _Search:
    def __init__(
        self, trial: Records, weights: Weights, records: list[int], least: int, penalise: bool
    ) -> None:
        self.sums, self.least = _Sums(trial, weights, records), least
        # With weights of 1 the same sums count records, which `min_group_size` asks about.
        self.counts = _Sums(trial, [1] * len(weights), records) if least > 1 else self.sums
        self.scores = Scores(self.sums.node, penalise)
        self.bar: Number = self.sums.zero  # a test must score more than this to matter
        self.found: list[tuple[int, Any, Any, Number, Four, Four]] = []
        self.runs: list[tuple[Number, int, int, int]] = []  # a heap: −ceiling, column, cut, cut

    def finalists(self) -> list[Proposal]:
        for j, tests in self.sums.tests.items():
            self._try(j, tests, self.counts.tests[j])
        for j, (blocks, _, _) in self.sums.blocks.items():
            if blocks:
                self._queue(j, 0, len(blocks))
        while self.runs and -self.runs[0][0] > self.bar:
            _, j, first, last = heappop(self.runs)
            if last - first > 1:
                middle = (first + last) // 2
                self._queue(j, first, middle)
                self._queue(j, middle, last)
            else:
                tests = self.sums.within_block(j, first)
                self._try(j, tests, self.counts.within_block(j, first) if self.least > 1 else tests)
        return self._leaders()

    def _queue(self, j: int, first: int, last: int) -> None:
        """Keep the blocks between two cuts for later, unless they cannot hold a winner."""
        _, below, above = self.sums.blocks[j]
        ceiling = self.scores.ceiling(below[first], below[last], above[last], above[first])
        if ceiling > self.bar:
            heappush(self.runs, (-ceiling, j, first, last))

    def _try(self, j: int, tests: Tests, counts: Tests) -> None:
        values, yes, no = tests
        if self.least > 1:  # a test that is not allowed gets an empty side, and so no score
            allowed = [self._large(a) and self._large(b) for a, b in zip(counts[1], counts[2])]
            yes = [side if ok else (0, 0, 0, 0) for side, ok in zip(yes, allowed)]
        for k, score in self.scores.above(self.bar, zip(yes, no)):
            upper = values[k + 1] if len(values) > len(yes) else None
            self.found.append((j, values[k], upper, score, yes[k], no[k]))
            if score - MARGIN > self.bar:
                self.bar = score - MARGIN

    def _large(self, side: Four) -> bool:
        return side[0] + side[1] >= self.least and side[2] + side[3] >= self.least

    def _leaders(self) -> list[Proposal]:
        """The first wins a tie, so a test matters only if it beats all that come before it."""
        leaders, to_beat = [], self.bar
        for j, value, upper, score, yes, no in sorted([f for f in self.found if f[3] > to_beat]):
            if score > to_beat:
                to_beat = score
                test = (j, "==", value) if upper is None else (j, "<=", midpoint(value, upper))
                leaders.append((test, yes, no))
        return leaders


class _Sums:
    """A node's weights, added up: `blocks` for columns of many numbers, `tests` for the rest."""

    def __init__(self, trial: Records, weights: Weights, records: list[int]) -> None:
        self.trial, self.weights, self.records = trial, weights, records
        self.zero = zero = 0 * weights[0]
        self.tests: dict[int, Tests] = {}
        self.blocks: dict[int, Cuts] = {}
        for record_slots, size, columns in passes(trial):
            sums = table = tally(record_slots, size, weights, records, zero)
            filled = [k for k, w in enumerate(table) if w] if len(columns) > 1 else []
            for j, categorical, labels, in_blocks, slots in columns:
                if filled:
                    sums = tally(slots, 4 * len(labels) + 4, table, filled, zero)
                labels, bins, below, above = _running_sums(labels, sums, zero)
                if in_blocks:
                    self.blocks[j] = labels, below, above
                elif categorical:
                    self.tests[j] = labels, bins, list(map(_add, below, above[1:]))
                elif len(labels) > 1:
                    self.tests[j] = labels, below[1:-1], above[1:-1]
        self.node = above[0]

    def within_block(self, j: int, k: int) -> Tests:
        """The threshold above each value in block k of column j."""
        X, cells, weights = self.trial.X, self.trial.cells, self.weights
        blocks, below, above = self.blocks[j]
        if X[blocks[k][0]][j] == X[blocks[k][-1]][j]:  # one value, which may have many records
            values, yes, no = [X[blocks[k][0]][j]], [below[k + 1]], [above[k + 1]]
        else:
            present = list(self._present(blocks[k]))
            values, yes = _walk(X, j, cells, weights, present, below[k])
            _, no = _walk(X, j, cells, weights, reversed(present), above[k + 1])
            yes, no = yes[1:] + [below[k + 1]], no[::-1]
        if k + 1 == len(blocks):  # the highest value has no threshold above it
            return values, yes[:-1], no[:-1]
        return [*values, X[next(self._present(blocks[k + 1]))][j]], yes, no

    def _present(self, block: list[int]) -> Iterator[int]:
        if len(self.records) == len(self.weights):
            return iter(block)
        return filter(self._record_set.__contains__, block)

    @cached_property
    def _record_set(self) -> set[int]:
        return set(self.records)


def _running_sums(
    labels: Sequence[Any], sums: list[Number], zero: Number
) -> tuple[list[Any], list[Four], list[Four], list[Four]]:
    """The labels and the weights of the bins that hold any, and the sums on each side of a cut."""
    t0 = t1 = c0 = c1 = zero
    kept, bins, below = [], [], [(t0, t1, c0, c1)]
    each = iter(sums)  # named four times, it hands out a bin's four slots in turn
    for label, a, b, c, d in zip(labels, each, each, each, each):
        if a or b or c or d:
            t0, t1, c0, c1 = t0 + a, t1 + b, c0 + c, c1 + d
            kept.append(label)
            bins.append((a, b, c, d))
            below.append((t0, t1, c0, c1))
    t0, t1, c0, c1 = each  # what is left: the missing values
    above = [(t0, t1, c0, c1)]
    for a, b, c, d in reversed(bins):
        t0, t1, c0, c1 = t0 + a, t1 + b, c0 + c, c1 + d
        above.append((t0, t1, c0, c1))
    above.reverse()
    return kept, bins, below, above


def _walk(
    X: Sequence[Any], j: int, cells: list[int], weights: Weights, order: Iterable[int], start: Four
) -> tuple[list[Any], list[Four]]:
    """Each value on the way through sorted records, and the running sums on reaching it."""
    values, sums, running, last = [], [], list(start), None
    for i in order:
        if X[i][j] != last:
            last = X[i][j]
            values.append(last)
            sums.append(tuple(running))
        running[cells[i]] += weights[i]
    return values, cast("list[Four]", sums)


def _add(a: Four, b: Four) -> Four:
    return a[0] + b[0], a[1] + b[1], a[2] + b[2], a[3] + b[3]
