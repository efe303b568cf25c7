"""A trial's columns, laid out once so that every node of every tree can add up weights fast.

A node needs the weight in each *bin* of each column, by cell. A bin is one value, or for a column
of many numbers a *block* of neighbouring values. Each record has a *slot* in a flat table of
sums, four to a bin, so one pass over the records fills the table. Columns of few values share a
pass: it fills a table of their combinations, which is then added up for each column in turn.
"""

from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Sequence
from itertools import repeat
from math import isqrt
from typing import Any, NamedTuple, Protocol
from weakref import WeakKeyDictionary

from .arithmetic import Number, Weights
from .columns import Feature

FEW_VALUES = 64  # up to here, trying every threshold is quicker than skipping blocks
WIDTH = 2  # a block k records from the nearer end has about WIDTH × √k records
RECORDS_PER_SLOT = 12  # a shared table must be this much smaller than the trial, to save time


class Records(Protocol):
    """What this layer needs of a `Trial`."""

    X: list[tuple[Any, ...]]
    cells: list[int]
    features: list[Feature]


class Binned(NamedTuple):
    """One column. Its last bin, which has no label, holds the missing values."""

    j: int
    categorical: bool
    labels: Sequence[Any]  # of each bin: its value, or its block's records in order of value
    in_blocks: bool
    slots: list[int]  # 4 × bin + cell, for each record, or for each slot of a shared table


class Pass(NamedTuple):
    """The columns that one pass over the records serves."""

    slots: list[int]  # of each record
    size: int
    members: list[Binned]


_LAID_OUT: WeakKeyDictionary[Records, list[Pass]] = WeakKeyDictionary()


def passes(trial: Records) -> list[Pass]:
    found = _LAID_OUT.get(trial)
    if found is None:
        found = _LAID_OUT[trial] = _lay_out(trial)
    return found


def tally(
    slots: list[int], size: int, weights: Weights, records: Iterable[int], zero: Number
) -> list[Number]:
    """The table of sums that these records fill."""
    sums = [zero] * size
    for i in records:
        sums[slots[i]] += weights[i]
    return sums


def _lay_out(trial: Records) -> list[Pass]:
    found: list[Pass] = []
    most_slots = len(trial.X) // RECORDS_PER_SLOT
    for j, feature in sorted(enumerate(trial.features), key=lambda pair: len(pair[1].values)):
        column = _bin(trial, j, feature)
        alone = Pass(column.slots, 4 * len(column.labels) + 4, [column])
        shared = None
        if found and max(alone.size, found[-1].size) < most_slots and not column.in_blocks:
            shared = _share(found[-1], column)
        if shared and shared.size <= most_slots:
            found[-1] = shared
        else:
            found.append(alone)
    return found


def _bin(trial: Records, j: int, feature: Feature) -> Binned:
    column = [x[j] for x in trial.X]
    in_blocks = not feature.categorical and len(feature.values) > FEW_VALUES
    if in_blocks:
        labels = _blocks(column)
        bins = [len(labels)] * len(column)
        for b, block in enumerate(labels):
            for i in block:
                bins[i] = b
    else:
        labels = feature.values
        bin_of = {value: b for b, value in enumerate(labels)}
        bins = list(map(bin_of.get, column, repeat(len(labels))))
    # Looked up, not computed: equal slots then share one object, which saves memory.
    slot_of = [(k, k + 1, k + 2, k + 3) for k in range(0, 4 * len(labels) + 4, 4)]
    slots = [slot_of[b][cell] for b, cell in zip(bins, trial.cells)]
    return Binned(j, feature.categorical, labels, in_blocks, slots)


def _blocks(column: list[Any]) -> list[list[int]]:
    """Blocks narrow towards both ends, where a few records can move a side's uplift far."""
    order = [i for i, x in enumerate(column) if x is not None and x == x]
    value = column.__getitem__
    order.sort(key=value)
    blocks, start = [], 0
    while start < len(order):
        from_an_end = min(start, len(order) - start)
        end = min(start + WIDTH * isqrt(from_an_end) + 4, len(order))
        # Equal values stay together: stop before the run that holds `end`, or else after it.
        if end < len(order):
            end = bisect_left(order, value(order[end]), start, end, key=value)
        if end == start:
            end = bisect_right(order, value(order[start]), start, key=value)
        blocks.append(order[start:end])
        start = end
    return blocks


def _share(old: Pass, column: Binned) -> Pass:
    """A table with a slot for each pair that occurs: a slot of `old`, and one of `column`."""
    size = 4 * len(column.labels) + 4
    pairs = [a * size + b for a, b in zip(old.slots, column.slots)]
    slot_of = {pair: k for k, pair in enumerate(set(pairs))}
    old_slots = [pair // size for pair in slot_of]
    if len(old.members) == 1:
        members = [old.members[0]._replace(slots=old_slots)]
    else:
        members = [m._replace(slots=[m.slots[a] for a in old_slots]) for m in old.members]
    members.append(column._replace(slots=[pair % size for pair in slot_of]))
    return Pass([slot_of[pair] for pair in pairs], len(slot_of), members)
