"""§2.4: forgetting, the last member has ε = ½ under the next weights."""

from collections.abc import Sequence

from .bound import Betas
from .errors import Errors
from .support.arithmetic import Number, Weights, total
from .trial import Trial


def forgetting_gap(errors: Errors, betas: Betas) -> Number:
    """Eq. 9, left side less right side: 0 when the update forgets h_m."""
    right_t = errors.p_t * (1 - errors.eps_t) * betas.beta_t
    right_c = errors.p_c * (1 - errors.eps_c) * betas.beta_c
    return right_t + right_c - errors.eps


def forgetting_line(errors: Errors, beta_c: Number) -> Number:
    """Eq. 23: the β^T that forgets h_m in balanced groups, given β^C."""
    eps_t, eps_c = errors.eps_t, errors.eps_c
    return (eps_t + eps_c) / (1 - eps_t) - (1 - eps_c) / (1 - eps_t) * beta_c


def overall_gain(trial: Trial, weights: Weights, h: Sequence[int]) -> Number:
    """Eq. 10's left side, which Theorem 1 says is 0 exactly when ε = ½."""
    (_, t_1, t_0), (_, c_1, c_0) = _probabilities(trial, weights, h)
    p_h = _mean(weights, h)
    return p_h * (t_1 - c_1) + (1 - p_h) * (c_0 - t_0)


def remainder(trial: Trial, weights: Weights, h: Sequence[int]) -> Number:
    """Ours: R in `overall_gain` = 1 − 2ε + R, under balance. Theorem 1 is the case R = 0."""
    (h_t, t_1, t_0), (h_c, c_1, c_0) = _probabilities(trial, weights, h)
    return (h_t - h_c) / 2 * (2 - t_1 - t_0 - c_1 - c_0)


def _probabilities(trial: Trial, weights: Weights, h: Sequence[int]) -> list[list[Number]]:
    """P(h=1), P(y=1|h=1) and P(y=1|h=0), in D^T and then in D^C."""
    result = []
    for w, h_g, y in zip(trial.by_group(weights), trial.by_group(h), trial.by_group(trial.y)):
        chosen = [w_i * h_i for w_i, h_i in zip(w, h_g)]
        others = [w_i * (1 - h_i) for w_i, h_i in zip(w, h_g)]
        result.append([_mean(w, h_g), _mean(chosen, y), _mean(others, y)])
    return result


def _mean(weights: Weights, flags: Sequence[int]) -> Number:
    """The weighted share of ones; 0 in an empty branch."""
    whole = total(weights)
    return total(w * flag for w, flag in zip(weights, flags)) / whole if whole else whole
