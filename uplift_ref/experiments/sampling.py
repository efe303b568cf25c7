"""§4.2-4.3: the 80/20 split of each group, and bagging.

Both draw on `random()` alone, the one method whose results Python keeps from version to version.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from ..boosting import Model
from ..support import checks
from ..support.arithmetic import Weights
from ..support.columns import Rows
from ..support.display import counted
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

    def score(self, X: Rows, m: int | None = None) -> list[float]:
        """The number of votes for treating, of the first m: a ranking, not an effect size."""
        if m is not None:
            checks.whole_number("m", m, least=0)
        votes = [0.0] * len(X)
        for model in self.models[:m]:
            votes = [v + treat for v, treat in zip(votes, model.decide(X))]
        return votes

    def decide(self, X: Rows, m: int | None = None) -> list[int]:
        """Eq. 2 with equal votes: treat where at least half of the models do."""
        return [int(v > 0 and 2 * v >= len(self.models[:m])) for v in self.score(X, m)]

    def __repr__(self) -> str:
        return f"<Bag of {counted(len(self.models), 'model')}>"


def bagging(
    trial: Trial,
    learner: Callable[[Trial, Weights], Model],
    n_models: int,
    uniform: Callable[[], float],
    sample_weight: Weights | None = None,
) -> Bag:
    """Each model sees a bootstrap sample of each group, as weights that count the draws."""
    checks.whole_number("n_models", n_models, least=1)
    weights = [float(w) for w in checks.sample_weights(sample_weight, trial.treatment)]
    groups = [[i for i in group if weights[i]] for group in trial.by_group(range(len(weights)))]
    models = []
    for _ in range(n_models):
        drawn = [0.0] * len(weights)
        for group in groups:
            for _ in group:
                i = group[int(uniform() * len(group))]
                drawn[i] += weights[i]
        models.append(learner(trial, drawn))
    return Bag(models)
