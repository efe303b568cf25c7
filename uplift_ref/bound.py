"""§2.5: the bound on the ensemble's training error."""

import math
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from .errors import Errors, indicators, weighted_errors
from .support.arithmetic import Number, Weights, log_sum_exp, sqrt, total
from .trial import Trial


class Betas(NamedTuple):
    """β^T and β^C: what the weights of correctly classified records are multiplied by."""

    beta_t: Number
    beta_c: Number


def ensemble_errors(trial: Trial, initial: Weights, h_f: Sequence[int]) -> Errors:
    """Eq. 11: the errors of the final decisions under the initial weights."""
    return weighted_errors(trial, initial, indicators(trial, h_f))


def weight_ratio(errors: Errors, betas: Betas) -> Number:
    """Eq. 12's bracket: the sum of the weights after an update, over the sum before it.

    It is 1 − p^T(1−ε^T)(1−β^T) − p^C(1−ε^C)(1−β^C), multiplied out so that floats cannot cancel.
    """
    kept_t = errors.eps_t + (1 - errors.eps_t) * betas.beta_t
    kept_c = errors.eps_c + (1 - errors.eps_c) * betas.beta_c
    return errors.p_t * kept_t + errors.p_c * kept_c


def member_beta(betas: Betas) -> Number:
    """Step 2h: the largest β_m that Eq. 13 allows."""
    return min(betas.beta_t, betas.beta_c)


def log_margin(member_betas: Sequence[Number], e: Sequence[int]) -> float:
    """Eq. 14 for one record, as log(left side / right side): at least 0 if h_f errs on it."""
    return math.fsum((0.5 - e_m) * math.log(beta) for beta, e_m in zip(member_betas, e))


def factor(errors: Errors, betas: Betas) -> float:
    """Eq. 16: what one round multiplies the bound by."""
    return weight_ratio(errors, betas) / sqrt(member_beta(betas))


def stretch_bound(rounds: Iterable[tuple[Errors, Betas | None]]) -> float:
    """Eq. 15: a bound for consecutive rounds, against the weights that the first started from."""
    bound = 1.0
    for errors, betas in rounds:
        if betas is None:
            raise ValueError("Eq. 15 does not hold across a restart; use log_training_bound")
        bound *= factor(errors, betas)
    return bound


def log_training_bound(
    initial: Weights, member_betas: Sequence[Number], e: Sequence[Sequence[int]]
) -> float:
    """Ours: log Σ_i w_{1,i} Π_m β_m^(½ − e[m][i]), a bound on log ε_f that survives restarts.

    It is kept in logs because a few restarts take it above 1, and many take it past a float.
    """
    whole = total(initial)
    logs = []
    for i, w in enumerate(initial):
        if w != 0:
            e_i = [e_m[i] for e_m in e]  # which members err on record i
            logs.append(math.log(w / whole) + log_margin(member_betas, e_i))
    return log_sum_exp(logs)
