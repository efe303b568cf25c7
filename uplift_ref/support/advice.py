"""What to tell the user when most rounds of a run restart."""

import warnings
from collections import Counter
from collections.abc import Sequence

_ADVICE = {
    "error_half": "an error of 1/2 or more (if one outcome is rare, try balance_outcomes=True)",
    "error_zero": "an error of 0 (if the base model is perfect, use it alone; or try less depth)",
    "no_beta": "no usable beta (try another rule)",
}


class RestartWarning(UserWarning):
    """Most rounds of a fit restarted, or all of them."""


def warn_if_stalled(restarts: Sequence[str | None]) -> None:
    """`restarts` has each round's reason for a restart, or None where it added a member."""
    reasons = Counter(reason for reason in restarts if reason)
    if 2 * reasons.total() <= len(restarts):
        return
    why = "; ".join(f"{n} for {_ADVICE[reason]}" for reason, n in reasons.most_common())
    message = f"{reasons.total()} of {len(restarts)} rounds restarted: {why}"
    if reasons.total() == len(restarts):
        message = "The ensemble is empty: it scores 0 and treats nobody. " + message
    warnings.warn(message, RestartWarning, stacklevel=3)
