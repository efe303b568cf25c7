"""§2.1: the final hypothesis h_f (Eq. 2) and the score s(x)."""

import math
from collections.abc import Iterable
from dataclasses import dataclass

from .boosting import Model, Round, Step
from .bound import log_training_bound, member_beta
from .errors import indicators
from .support import checks
from .support.advice import RestartWarning as RestartWarning
from .support.advice import warn_if_stalled
from .support.arithmetic import Number, Weights, exceeds, rounded, total
from .support.columns import Rows
from .trial import Trial


def vote(beta: Number) -> float:
    """log(1/β_m), the size of a member's vote: the smaller its β_m, the more it counts."""
    return -math.log(beta)


@dataclass(frozen=True)
class Ensemble:
    """The rounds of one run. Where a method is given m, it uses the first m rounds only."""

    rounds: list[Round]

    def members(self, m: int | None = None) -> list[tuple[Model, Number]]:
        """Steps 2h and 2i: h_m and β_m of each round that did not restart."""
        if m is not None:
            checks.whole_number("m", m, least=0)
        return [(r.model, member_beta(r.betas)) for r in self.rounds[:m] if r.betas is not None]

    def score(self, X: Rows, m: int | None = None) -> list[float]:
        """s(x) for each row: a ranking, not an effect size. It is rounded to 12 decimals."""
        return [rounded(s) for s in self._votes_for_treating(X, m)]

    def decide(self, X: Rows, m: int | None = None) -> list[int]:
        """Eq. 2: treat where s(x) reaches half of all votes."""
        votes = [vote(beta) for _, beta in self.members(m)]
        if not votes:  # ours: with no member, Eq. 2 would read 0 ≥ 0 and treat everybody
            return [0] * len(X)
        half = total(votes) / 2
        return [0 if exceeds(half, s) else 1 for s in self._votes_for_treating(X, m)]

    def _votes_for_treating(self, X: Rows, m: int | None) -> list[float]:
        """Σ log(1/β_m) h_m(x) for each row."""
        sums = [0.0] * len(X)
        for h, beta in self.members(m):
            size = vote(beta)
            sums = [s + size if treat else s for s, treat in zip(sums, h.decide(X))]
        return sums

    def log_bound(self, trial: Trial, initial: Weights, m: int | None = None) -> float:
        """Ours, after §2.5: the log of a bound on h_f's error, under the weights `initial`."""
        initial = checks.sample_weights(initial, trial.treatment, "initial")
        betas = [beta for _, beta in self.members(m)]
        e = [indicators(trial, checks.decisions(h, trial.X)) for h, _ in self.members(m)]
        return log_training_bound(initial, betas, e)


def collect(steps: Iterable[Step]) -> Ensemble:
    """Run `boost` to its end, keeping the rounds but not their weights."""
    rounds = [step.round for step in steps]
    warn_if_stalled([r.restart for r in rounds])
    return Ensemble(rounds)
