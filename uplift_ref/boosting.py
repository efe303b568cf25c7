"""§2.1: Algorithm 1."""

import math
import random
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple, Protocol

from . import checks
from .arithmetic import HALF, SMALLEST, Number, Weights, exceeds
from .balance import rebalance
from .bound import Betas, factor, member_beta
from .errors import Errors, indicators, weighted_errors
from .rules import START_BALANCED, Rule
from .trial import Rows, Trial, keep_in_range, normalise, weigh_up_successes

RESTART_TESTS = ("per_group", "combined")  # step 2e as printed, and ours


class Model(Protocol):
    """An uplift model h: anything that gives 0 or 1 for each row."""

    def decide(self, X: Rows) -> Sequence[int]: ...


class Round(NamedTuple):
    """What one iteration leaves behind."""

    model: Model
    errors: Errors
    betas: Betas | None  # None on a restart
    restart: str | None  # why it restarted: "error_half", "error_zero" or "no_beta"

    @property
    def added(self) -> bool:
        return self.betas is not None

    @property
    def factor(self) -> float | None:
        return None if self.betas is None else factor(self.errors, self.betas)


class Step(NamedTuple):
    """A round with its weights in view."""

    round: Round
    weights: list[Number]  # w_m, normalised
    next_weights: list[Number]  # w_{m+1}, before the next step 2a


def boost(
    trial: Trial,
    learner: Callable[[Trial, Weights], Model],
    rule: Rule,
    n_rounds: int = 101,
    *,
    sample_weight: Weights | None = None,
    start_balanced: bool | None = None,
    restart: str = "per_group",
    balance_outcomes: bool = False,
    uniform: Callable[[], float] | None = None,
) -> Iterator[Step]:
    """Algorithm 1, one round at a time. `ensemble.collect` turns the rounds into h_f.

    `start_balanced` follows Table 1 by default, and is False for a rule of your own.
    `uniform` feeds the restarts with numbers in [0, 1); by default, random.Random(0).random.
    """
    checks.whole_number("n_rounds", n_rounds, least=1)
    if not callable(rule):
        raise TypeError(f"rule must be a function such as rules.adaboost, not {rule!r}")
    uniform = uniform or random.Random(0).random
    balanced = rule in START_BALANCED if start_balanced is None else start_balanced

    weights = initial = initial_weights(trial, sample_weight, balanced, balance_outcomes)  # 1
    for _ in range(n_rounds):  # 2
        weights = keep_in_range(normalise(weights), initial)  # 2a
        h = learner(trial, weights)  # 2b
        e = indicators(trial, decisions(h, trial.X))
        errors = weighted_errors(trial, weights, e)  # 2c
        betas, reason = betas_or_restart(errors, rule, restart)  # 2d, 2e
        if betas is None:
            updated = random_weights(trial, initial, balanced, uniform)  # 2e(i)
        else:
            updated = update(trial, weights, e, betas)  # 2f, 2g
        yield Step(Round(h, errors, betas, reason), weights, updated)  # 2h, 2i: see Ensemble
        weights = updated


def initial_weights(
    trial: Trial, sample_weight: Weights | None, balanced: bool, balance_outcomes: bool
) -> list[Number]:
    """Step 1: Table 1's last column, with our sample weights and outcome balancing."""
    weights = checks.sample_weights(sample_weight, trial.treatment)
    if balance_outcomes:
        weights = keep_in_range(weigh_up_successes(trial, weights), weights)
    return rebalance(trial, weights) if balanced else weights


def decisions(h: Model, X: Rows) -> Sequence[int]:
    """h(x) for each row, checked because any learner may have built h."""
    h_x = h.decide(X)
    checks.same_length(X=X, decisions=h_x)
    return h_x if set(h_x) <= {0, 1} else checks.binary("the base model's decision", h_x)


def betas_or_restart(errors: Errors, rule: Rule, restart: str) -> tuple[Betas | None, str | None]:
    """Steps 2d and 2e. The errors are tested first: the rule could divide by zero on them."""
    if restart not in RESTART_TESTS:
        raise ValueError(f"restart must be one of {RESTART_TESTS}, not {restart!r}")
    tested = [errors.eps_t, errors.eps_c] if restart == "per_group" else [errors.eps]
    if not exceeds(HALF, max(tested)):
        return None, "error_half"
    if min(tested) == 0:
        return None, "error_zero"
    try:
        betas = Betas(*rule(errors))
    except ZeroDivisionError:  # the combined test lets one group's error be 0 or 1
        return None, "no_beta"
    usable = all(0 < beta < math.inf for beta in betas) and exceeds(1, member_beta(betas))
    return (betas, None) if usable else (None, "no_beta")


def random_weights(
    trial: Trial, initial: Weights, balanced: bool, uniform: Callable[[], float]
) -> list[Number]:
    """Step 2e(i): each initial weight times an Exp(1) draw. Ours: balance is then restored."""
    kind = type(initial[0])  # fractions stay fractions
    weights = [w * kind(-math.log(1.0 - uniform()) or SMALLEST) if w else w for w in initial]
    return rebalance(trial, weights) if balanced else weights


def update(trial: Trial, weights: Weights, e: Sequence[int], betas: Betas) -> list[Number]:
    """Steps 2f and 2g: records that h_m got right are scaled by their group's β."""
    beta_t, beta_c = betas
    return [
        w if e_i else w * (beta_t if t else beta_c)
        for w, e_i, t in zip(weights, e, trial.treatment)
    ]
