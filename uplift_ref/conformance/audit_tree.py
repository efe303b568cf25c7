"""Step 2b: is a port's tree one that the definition allows?"""

from typing import Any

from ..divergence import Cells, gain, penalty
from ..splits import Split, best_split, shortlisted_tests
from ..support.arithmetic import TOLERANCE, Number, Weights, midpoint, total
from ..tree import Tree
from ..trial import Trial
from .judge import Blame, Fault, Judge, brief, fields, number

SPLIT = Blame("2b", "§1.2, the choice of the test")
LEAF = Blame("2b", "§1.2, the leaf's uplift")


class TreeAudit:
    """Follows the port's own tests down, so that a tie broken another way does no harm."""

    def __init__(self, judge: Judge, trial: Trial, weights: Weights) -> None:
        self.judge, self.trial, self.weights = judge, trial, weights

    def tree(self, node: Any, max_depth: int) -> Tree:
        """The port's tree, once it has passed."""
        return self._node(node, [i for i, w in enumerate(self.weights) if w], max_depth, "tree")

    def _node(self, node: Any, records: list[int], depth: int, path: str) -> Tree:
        node, cells = fields(SPLIT, path, node), self._cells(records)
        tests = shortlisted_tests(self.trial, self.weights, records, 1, True) if depth else []
        found = best_split(tests)
        best = self._score(found[0], records) if found else 0
        expected = f"{_text(found[0])} (score {float(best):.6g})" if found else "a leaf"
        if node.get("feature") is None:
            uplift = cells.t1 / (cells.t0 + cells.t1) - cells.c1 / (cells.c0 + cells.c1)
            if best > TOLERANCE + self.judge.slack:
                raise Fault(SPLIT, path, expected, "a leaf")
            self.judge.close(LEAF, f"{path}.uplift", uplift, node.get("uplift"), scale=1)
            return Tree(node["uplift"])
        split = self._read_split(node, path)
        if not depth:
            raise Fault(SPLIT, path, "a leaf, at max_depth", _text(split))
        yes, no = split.partition(self.trial.X, records)
        if any(len({self.trial.treatment[i] for i in side}) < 2 for side in (yes, no)):
            raise Fault(
                SPLIT, path, expected, f"{_text(split)}, which leaves a side without a group"
            )
        score = self._score(split, records)
        if score + self.judge.slack < max(best - TOLERANCE, TOLERANCE):
            raise Fault(SPLIT, path, expected, f"{_text(split)} (score {float(score):.6g})")
        if split.operator == "<=":
            self._threshold(split, yes, no, path)
        if not found or (found[0].feature, found[0].partition(self.trial.X, records)[0]) != (
            split.feature,
            yes,
        ):
            self.judge.remarks.add("a tie between tests was broken another way")
        branches = (
            self._node(node.get(side), part, depth - 1, f"{path}.{side}")
            for side, part in (("yes", yes), ("no", no))
        )
        return Tree(0, split, tuple(branches))

    def _read_split(self, node: dict[str, Any], path: str) -> Split:
        j, features = node["feature"], self.trial.features
        if number(SPLIT, f"{path}.feature", j) not in range(len(features)):
            raise Fault(SPLIT, f"{path}.feature", f"0 to {len(features) - 1}", brief(j))
        value = number(SPLIT, f"{path}.value", node.get("value"))
        return Split(int(j), "==" if features[int(j)].categorical else "<=", value)

    def _threshold(self, split: Split, yes: list[int], no: list[int], path: str) -> None:
        below, above = ([self.trial.X[i][split.feature] for i in side] for side in (yes, no))
        low, high = max(below), min((x for x in above if x is not None), default=None)
        if high is None:
            raise Fault(SPLIT, path, "a threshold between two values", f"{_text(split)}, above all")
        scale = max(abs(low), abs(high))
        self.judge.close(SPLIT, f"{path}.value", midpoint(low, high), split.value, scale)

    def _score(self, split: Split, records: list[int]) -> Number:
        yes, no = map(self._cells, split.partition(self.trial.X, records))
        return gain(yes, no) / penalty(yes, no)

    def _cells(self, records: list[int]) -> Cells:
        parts: list[list[Number]] = [[0 * self.weights[0]] for _ in Cells._fields]
        for i in records:
            parts[self.trial.cells[i]].append(self.weights[i])
        return Cells(*map(total, parts))


def _text(split: Split) -> str:
    return f"x{split.feature} {split.operator} {split.value:.17g}"
