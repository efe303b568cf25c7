"""§2.3: balance, the two groups weigh the same."""

from .errors import Errors
from .support.arithmetic import Number, Weights, total
from .trial import Trial


def balance_gap(trial: Trial, weights: Weights) -> Number:
    """Eq. 6, left side less right side: 0 when the groups are balanced."""
    w_t, w_c = trial.by_group(weights)
    return total(w_t) - total(w_c)


def rebalance(trial: Trial, weights: Weights) -> list[Number]:
    """Scale each group to ½, so that Eq. 6 holds: Table 1's 1/N^T and 1/N^C, normalised."""
    twice_t, twice_c = (2 * total(group) for group in trial.by_group(weights))
    return [w / (twice_t if t else twice_c) for w, t in zip(weights, trial.treatment)]


def balance_line(errors: Errors, beta_c: Number) -> Number:
    """Eq. 7, or Eq. 19: the β^T that keeps balanced groups balanced, given β^C."""
    a = (1 - errors.eps_c) / (1 - errors.eps_t)
    b = (errors.eps_c - errors.eps_t) / (1 - errors.eps_t)
    return a * beta_c + b
