"""Which features a fitted model tests, and how much."""

from collections.abc import Iterator
from typing import Any

from ..ensemble import Ensemble, vote
from ..experiments.methods import Fitted
from ..support.arithmetic import rounded
from ..tree import Tree


def voters(model: Fitted) -> list[tuple[Any, float]]:
    """Each member's tree, with its vote."""
    if isinstance(model, Ensemble):
        return [(tree, vote(beta)) for tree, beta in model.members()]
    return [(tree, 1.0) for tree in ([model] if isinstance(model, Tree) else model.models)]


def nodes(tree: Tree, depth: int = 0) -> Iterator[tuple[Tree, int]]:
    yield tree, depth
    for branch in tree.branches:
        yield from nodes(branch, depth + 1)


def tested_values(model: Fitted, width: int) -> list[set[Any]]:
    found: list[set[Any]] = [set() for _ in range(width)]
    for tree, _ in voters(model):
        for node, _ in nodes(tree):
            if node.split:
                found[node.split.feature].add(node.split.value)
    return found


def importances(model: Fitted, width: int) -> list[float]:
    """A test counts its member's vote, halved for each level below the root.

    A member only says 0 or 1, so a test counts nothing if all leaves beneath it say the same.
    """
    sums = [0.0] * width
    for tree, size in voters(model):
        for node, depth in nodes(tree):
            decisions = {rounded(leaf.uplift) > 0 for leaf, _ in nodes(node) if not leaf.split}
            if node.split and (len(decisions) == 2 or isinstance(model, Tree)):
                sums[node.split.feature] += size / 2**depth
    whole = sum(sums)
    return [each / whole for each in sums] if whole else sums
