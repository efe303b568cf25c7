"""What to tell the user when most rounds of a run restart, and how to tell it."""

import sys
import warnings
from collections import Counter
from collections.abc import Sequence
from statistics import median
from typing import Any

_FAR_APART = 0.04  # two errors that differ by more do not just straddle ½ by chance
_RARE = 0.3
_NOT_THE_CALLER = __name__.partition(".")[0], "sklearn", "joblib"


class RestartWarning(UserWarning):
    """Most rounds of a fit restarted, or all of them."""


def warn_caller(message: str, category: type[Warning] = UserWarning) -> None:
    """The warning points at the nearest line outside this package and scikit-learn."""
    frame, level = sys._getframe(), 1
    while frame.f_back and frame.f_globals.get("__name__", "").partition(".")[0] in _NOT_THE_CALLER:
        frame, level = frame.f_back, level + 1
    warnings.warn(message, category, stacklevel=level)


def option(name: str, value: Any, as_flag: bool) -> str:
    """An argument as Python spells it, or as the commands do."""
    if not as_flag:
        return f"{name}={value!r}"
    flag = "--" + name.replace("_", "-")
    if value is True:
        return flag
    return f"{flag} {value[0]!r}" if isinstance(value, list) else f"{flag} {value}"


def stall(rounds: Sequence[Any], rate: float | None = None) -> tuple[str, bool] | None:
    """If most rounds restarted: the cause, and whether other first weights would remove it.

    `rate` is the trial's success rate, where that is known. See proofs/stalling.md.
    """
    reasons = Counter(r.restart for r in rounds if r.restart)
    if 2 * reasons.total() <= len(rounds):
        return None
    ((reason, count),) = reasons.most_common(1)
    start = f"{reasons.total()} of {len(rounds)} rounds restarted: {count} for"
    errors = [r.errors for r in rounds if r.restart == reason]
    gap = float(median(abs(e.eps_t - e.eps_c) for e in errors))
    if reason == "error_zero":
        advice = "if the base model is perfect, use it alone; or try less depth"
        return f"{start} an error of 0 ({advice})", False
    cause = "an error of 1/2 or more" if reason == "error_half" else "no usable beta"
    if gap <= _FAR_APART:
        return f"{start} {cause}, as the trees find no more uplift", False
    why = "one outcome is the commoner, overall or in a part of the data"
    if rate is not None and min(rate, 1 - rate) < _RARE:
        why = f"{'success' if rate < 0.5 else 'failure'} is rare ({min(rate, 1 - rate):.1%})"
    return (
        f"{start} {cause}, because {why}. Even a good tree is then mostly right in one group and "
        f"mostly wrong in the other (here the errors are {gap:.2f} apart)"
    ), True


def if_empty(rounds: Sequence[Any]) -> str:
    if any(r.added for r in rounds):
        return ""
    return "The ensemble is empty: it scores 0 and treats nobody. "


def what_frees_it(as_flags: bool) -> str:
    baseline, start, outcomes = (
        option(name, True, as_flags)
        for name in ("balance_baseline", "start_balanced", "balance_outcomes")
    )
    return f"{baseline} and {start}; {outcomes} is enough if all have about the same rate"


def warn_if_stalled(rounds: Sequence[Any]) -> None:
    if found := stall(rounds):
        message, weights_help = found
        if weights_help:
            message += (
                ". Try balance_outcomes=True. If the success rate m(x) varies with x, give each "
                "record the sample_weight |y - m(x)|, as UpliftBoost's balance_baseline does"
            )
        warn_caller(if_empty(rounds) + message, RestartWarning)
