"""§1.2: E-divergence trees, the paper's base models."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import compress

from . import checks
from .arithmetic import Number, Weights, exceeds, rounded
from .splits import Four, Split, best_split
from .trial import Rows, Trial


@dataclass(frozen=True)
class Tree:
    """A leaf, or a test with a subtree for "yes" and one for "no"."""

    uplift: Number  # P^T(y=1) − P^C(y=1), under the weights that the tree was grown on
    split: Split | None = None
    branches: tuple["Tree", ...] = ()

    def score(self, X: Rows) -> list[float]:
        """Score mode: the uplift of each row's leaf."""
        scores = [0.0] * len(X)
        for uplift, records in self._leaves(X, range(len(X))):
            score = rounded(uplift)
            for i in records:
                scores[i] = score
        return scores

    def decide(self, X: Rows) -> list[int]:
        """0-1 mode: h(x) = 1 where the score is positive."""
        return [1 if score > 0.0 else 0 for score in self.score(X)]

    def _leaves(self, X: Rows, records: Sequence[int]) -> Iterator[tuple[Number, Sequence[int]]]:
        if self.split is None:
            yield self.uplift, records
        else:
            for branch, part in zip(self.branches, self.split.partition(X, records)):
                yield from branch._leaves(X, part)

    def text(self, names: Sequence[str] | None = None) -> str:
        if self.split is None:
            return f"h = {int(exceeds(self.uplift, 0))}  (uplift {rounded(self.uplift):+.3f})"
        j, operator, value = self.split
        yes, no = (branch.text(names).replace("\n", "\n    ") for branch in self.branches)
        return (
            f"if {names[j] if names else f'x{j}'} {operator} {value!r}:\n    {yes}\nelse:\n    {no}"
        )

    __str__ = text


@dataclass(frozen=True)
class TreeLearner:
    """The base algorithm of §4.3: unpruned trees. Depth 1 gives stumps."""

    max_depth: int = 1
    min_group_size: int = 1  # records of each group that a split needs on each side
    penalise: bool = True  # divide the gain by J(A)

    def __post_init__(self) -> None:
        checks.whole_number("max_depth", self.max_depth, least=0)
        checks.whole_number("min_group_size", self.min_group_size, least=1)

    def fit(self, trial: Trial, sample_weight: Weights | None = None) -> Tree:
        """One tree, from weights that are checked first; by default all are 1."""
        return self(trial, checks.sample_weights(sample_weight, trial.treatment))

    def __call__(self, trial: Trial, weights: Weights) -> Tree:
        """One tree, as step 2b asks for it. A record of weight 0 is absent."""
        root = [0 * weights[0]] * 4
        for cell, w in zip(trial.cells, weights):
            root[cell] += w
        present = list(compress(range(len(weights)), weights))
        return self._grow(trial, weights, present, tuple(root), self.max_depth)

    def _grow(self, trial: Trial, w: Weights, records: list[int], node: Four, depth: int) -> Tree:
        t0, t1, c0, c1 = node
        uplift = t1 / (t0 + t1) - c1 / (c0 + c1)
        best = depth and best_split(trial, records, w, node, self.penalise, self.min_group_size)
        if not best:
            return Tree(uplift)
        split, yes, no = best
        passed, failed = split.partition(trial.X, records if depth > 1 else [])  # leaves need none
        if_yes = self._grow(trial, w, passed, yes, depth - 1)
        return Tree(uplift, split, (if_yes, self._grow(trial, w, failed, no, depth - 1)))
