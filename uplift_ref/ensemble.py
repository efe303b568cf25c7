"""§2.1: the final hypothesis h_f (Eq. 2) and the score s(x)."""

import math
import warnings
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import islice

from . import checks
from .arithmetic import Number, Weights, exceeds, rounded
from .boosting import Model, Round, Step, decisions
from .bound import log_training_bound, member_beta
from .errors import indicators
from .trial import Rows, Trial

_ADVICE = {
    "error_half": "an error of 1/2 or more (if one outcome is rare, try balance_outcomes=True)",
    "error_zero": "an error of 0 (if the base model is perfect, use it alone; or try less depth)",
    "no_beta": "no usable beta (try another rule)",
}


class RestartWarning(UserWarning):
    """Most rounds of a fit restarted, or all of them."""


@dataclass(frozen=True)
class Ensemble:
    """The rounds of one run. Where a method takes m, it uses the first m rounds only."""

    rounds: list[Round]

    def members(self, m: int | None = None) -> list[tuple[Model, Number]]:
        """Steps 2h and 2i: h_m and β_m of each round that did not restart."""
        return [(r.model, member_beta(r.betas)) for r in self._first(m) if r.betas]

    def running_sums(self, X: Rows) -> Iterator[list[float]]:
        """Σ log(1/β_m) h_m(x) for each row, over the first 0, 1, 2, ... rounds."""
        sums = [0.0] * len(X)
        yield sums
        for r in self.rounds:
            if r.betas:
                vote = -math.log(member_beta(r.betas))
                sums = [s + vote if h else s for s, h in zip(sums, r.model.decide(X))]
            yield sums

    def score(self, X: Rows, m: int | None = None) -> list[float]:
        """s(x): a ranking, not an effect size."""
        return [rounded(s) for s in self._sums(X, m)]

    def decide(self, X: Rows, m: int | None = None) -> list[int]:
        """Eq. 2: treat where s(x) reaches half of all votes. Ours: with no member, nobody."""
        votes = [-math.log(beta) for _, beta in self.members(m)]
        half = math.fsum(votes) / 2
        return [1 if votes and not exceeds(half, s) else 0 for s in self._sums(X, m)]

    def log_bound(self, trial: Trial, initial: Weights, m: int | None = None) -> float:
        """Ours: the log of a bound on ε_f (Eq. 11) that holds across restarts."""
        initial = checks.sample_weights(initial, trial.treatment, "initial")
        e = [indicators(trial, decisions(h, trial.X)) for h, _ in self.members(m)]
        return log_training_bound(initial, [beta for _, beta in self.members(m)], e)

    def _sums(self, X: Rows, m: int | None) -> list[float]:
        return next(islice(self.running_sums(X), len(self._first(m)), None))

    def _first(self, m: int | None) -> list[Round]:
        checks.whole_number("m", 0 if m is None else m, least=0)
        return self.rounds[:m]


def collect(steps: Iterable[Step]) -> Ensemble:
    """Run `boost` to its end, keeping the rounds but not their weights."""
    rounds = [step.round for step in steps]
    reasons = Counter(r.restart for r in rounds if r.restart)
    if 2 * reasons.total() > len(rounds):
        why = "; ".join(f"{n} for {_ADVICE[reason]}" for reason, n in reasons.most_common())
        empty = "The ensemble is empty: it scores 0 and treats nobody. "
        message = f"{reasons.total()} of {len(rounds)} rounds restarted: {why}"
        warnings.warn(empty * (reasons.total() == len(rounds)) + message, RestartWarning, 2)
    return Ensemble(rounds)
