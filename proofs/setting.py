"""The symbolic trial that the proofs share. See setting.md for why four records are enough."""

from fractions import Fraction
from types import SimpleNamespace

from uplift_ref import Errors, Trial
from uplift_ref.boosting import update
from uplift_ref.errors import indicators, weighted_errors
from uplift_ref.support.arithmetic import TOLERANCE

from .symbolic import Real, assume

HALF = Fraction(1, 2)
TIE = Fraction(TOLERANCE)
TRIAL = Trial([[0]] * 4, y=[1, 0, 0, 1], treatment=[1, 1, 0, 0])
E = indicators(TRIAL, [1, 1, 1, 1])  # each group has a right record, then a wrong one


def inside(eps_t, eps_c, p_t=HALF):
    """Errors and a group size, assumed to lie strictly between 0 and 1."""
    assume(0 < eps_t < 1 and 0 < eps_c < 1 and 0 < p_t < 1)
    return Errors(Real.of(eps_t), Real.of(eps_c), Real.of(p_t))


def weights_with(errors):
    p_t, p_c, eps_t, eps_c = errors.p_t, errors.p_c, errors.eps_t, errors.eps_c
    return [p_t * (1 - eps_t), p_t * eps_t, p_c * (1 - eps_c), p_c * eps_c]


def updated(errors, betas):
    """The weights after steps 2f and 2g."""
    return update(TRIAL, weights_with(errors), E, betas)


def after(errors, betas):
    """The same model's errors, and the groups' sizes, under the updated weights."""
    return weighted_errors(TRIAL, updated(errors, betas), E)


def deciding(*decisions):
    """A model that makes these decisions."""
    return SimpleNamespace(decide=lambda X: list(decisions))
