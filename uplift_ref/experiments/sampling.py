"""§4.2-4.3: the 80/20 split of each group, and bagging.

Both draw on `random()` alone, the one method whose results Python keeps from version to version.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import pairwise

from ..boosting import Model
from ..bound import member_beta
from ..ensemble import Ensemble, vote
from ..support import checks
from ..support.arithmetic import Weights, rounded
from ..support.columns import Rows
from ..trial import Trial

TEST_SHARE = 0.2


def held_out_size(n: int) -> int:
    """How many of a group's n records go to the test part."""
    return max(1, round(TEST_SHARE * n))


def train_test_split(trial: Trial, uniform: Callable[[], float]) -> tuple[Trial, Trial]:
    """A random 80% of each group to train on, and the rest to test on."""
    everyone = range(len(trial.y))
    test: set[int] = set()
    for name, group in zip(("treatment", "control"), trial.by_group(everyone)):
        if len(group) < 2:
            raise ValueError(f"the {name} group has one record; a split needs at least two")
        test.update(sorted(group, key=lambda _: uniform())[: held_out_size(len(group))])
    return _subset(trial, [i for i in everyone if i not in test]), _subset(trial, sorted(test))


def _subset(trial: Trial, records: Sequence[int]) -> Trial:
    return Trial(
        [trial.X[i] for i in records],
        [trial.y[i] for i in records],
        [trial.treatment[i] for i in records],
        trial.names,
        [feature.name for feature in trial.features if feature.categorical],
    )


@dataclass(frozen=True)
class Bag:
    """Models that each cast one 0-1 vote."""

    models: list[Model]

    def score(self, X: Rows) -> list[float]:
        """The number of votes for treating: a ranking, not an effect size."""
        votes = [(model, 1.0) for model in self.models]
        return staged_scores(votes, X, [len(votes)])[0]


def round_votes(ensemble: Ensemble) -> list[tuple[Model, float]]:
    """Each round's model with its vote, which is 0 for a restart."""
    return [(r.model, vote(member_beta(r.betas)) if r.betas else 0.0) for r in ensemble.rounds]


def staged_scores(
    votes: Sequence[tuple[Model, float]], X: Rows, sizes: Sequence[int]
) -> list[list[float]]:
    """The scores that the first m models give, for each m of the rising `sizes`, in one go."""
    sums, stages = [0.0] * len(X), []
    for start, stop in pairwise([0, *sizes]):
        for model, size in votes[start:stop]:
            if size:
                sums = [s + size if treat else s for s, treat in zip(sums, model.decide(X))]
        stages.append([rounded(s) for s in sums])
    return stages


def bagging(
    trial: Trial,
    learner: Callable[[Trial, Weights], Model],
    n_models: int,
    uniform: Callable[[], float],
) -> Bag:
    """Each model sees a bootstrap sample of each group, as weights that count the draws."""
    checks.whole_number("n_models", n_models, least=1)
    groups = trial.by_group(range(len(trial.y)))
    models = []
    for _ in range(n_models):
        counts = [0.0] * len(trial.y)
        for group in groups:
            for _ in group:
                counts[group[int(uniform() * len(group))]] += 1.0
        models.append(learner(trial, counts))
    return Bag(models)
