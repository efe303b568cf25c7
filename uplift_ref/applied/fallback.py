"""Ours: what the commands do when the printed algorithm stalls."""

from statistics import fmean
from typing import Any

from ..ensemble import Ensemble
from ..experiments.methods import members
from ..support import advice
from ..trial import Trial
from .estimator import UpliftBoost
from .features import Schema

# The simulated trials support these; see tutorials/reference/results.md.
FALLBACK: dict[str, Any] = {"start_balanced": True, "balance_baseline": True}


def usable_model(
    trial: Trial, schema: Schema, params: dict[str, Any], as_printed: bool
) -> tuple[UpliftBoost, list[str]]:
    """The model, and what to tell the user. Whoever chose one of our options gets just that."""
    model, rate, told = UpliftBoost(**params)._fit_trial(trial, schema), fmean(trial.y), []
    chosen = model.balance_outcomes or model.balance_baseline or model.restart != "per_group"
    if isinstance(model.ensemble_, Ensemble) and not (as_printed or chosen):
        cause, weights_help = advice.stall(model.rounds_, rate) or ("", False)
        if weights_help:
            other = UpliftBoost(**params | FALLBACK)._fit_trial(trial, schema)
            if members(other.ensemble_) > members(model.ensemble_):
                flags = " ".join(advice.option(*pair, as_flag=True) for pair in FALLBACK.items())
                model = other
                told.append(
                    f"as printed, the algorithm stalls here. {cause}. "
                    f"So this run uses our {flags}; --as-printed turns that off"
                )
    if stalled := model._stall(rate, as_flags=True):
        told.append(stalled)
    return model, told
