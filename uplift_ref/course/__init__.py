"""What the tutorials use besides the paper: the ten patients, pictures, and checked answers."""

from ..trial import Trial
from . import plots
from .answers import check_answer

__all__ = ["check_answer", "plots", "ten_patients"]


def ten_patients() -> Trial:
    """The course's running example. Records 0 to 4 were treated, and y = 1 is recovery."""
    treated = [(30, "no"), (30, "yes"), (50, "yes"), (70, "yes"), (70, "no")]
    controls = [(30, "no"), (50, "no"), (50, "yes"), (70, "no"), (70, "yes")]
    y = [1, 0, 1, 0, 1] + [1, 0, 0, 0, 1]
    return Trial(treated + controls, y, [1] * 5 + [0] * 5, names=["age", "smoker"])
