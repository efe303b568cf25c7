"""Ours: intervals for a mean over random splits of one data set."""

import math
import statistics
from collections import Counter
from collections.abc import Sequence
from functools import cache
from typing import NamedTuple

from ..trial import Trial
from .sampling import TEST_SHARE


class Estimate(NamedTuple):
    """A mean, and the half-widths of its two intervals."""

    mean: float
    plain: float  # for what endless splits of this data set would average
    corrected: float  # for the method on other samples: Nadeau and Bengio (2003)

    def text(self) -> str:
        """Three decimals, or four where the intervals are narrow."""
        places = 4 if self.corrected < 0.005 else 3
        return f"{self.mean:z.{places}f} ± {self.plain:.{places}f} ({self.corrected:.{places}f})"


def estimate(values: Sequence[float], confidence: float = 0.95) -> Estimate:
    """Splits share records, so the correction adds test size / training size to 1/n."""
    n, mean = len(values), statistics.fmean(values)
    if n < 2:
        return Estimate(mean, math.inf, math.inf)
    width = t_quantile(confidence, n - 1) * statistics.stdev(values)
    overlap = TEST_SHARE / (1 - TEST_SHARE)
    return Estimate(mean, width * math.sqrt(1 / n), width * math.sqrt(1 / n + overlap))


def auuc_noise(trial: Trial, score: Sequence[float]) -> float:
    """The standard error of a fixed ranking's AUUC, if all records have one chance of success.

    In each group the area is the covariance of y and the rank, which runs from 0 to 1.
    """
    rate, variance = statistics.fmean(trial.y), 0.0
    for group in trial.by_group(score):
        tied = sum((count / len(group)) ** 3 for count in Counter(group).values())
        variance += rate * (1 - rate) * max(1 - tied, 0) / 12 / len(group)
    return math.sqrt(variance)


@cache
def t_quantile(confidence: float, df: int) -> float:
    """The t with P(|T| <= t) = confidence, for Student's T, by bisection on atan(t/√df)."""
    low, high = 0.0, math.pi / 2
    for _ in range(60):
        angle = (low + high) / 2
        low, high = (angle, high) if _central_mass(angle, df) < confidence else (low, angle)
    return math.sqrt(df) * math.tan(low)


def _central_mass(angle: float, df: int) -> float:
    """P(|T| <= √df·tan(angle)): the integral of cos^(df−1), normalised, by its recurrence."""
    sin, cos = math.sin(angle), math.cos(angle)
    mass, term = (2 * angle / math.pi, 2 * sin * cos / math.pi) if df % 2 else (0.0, sin)
    for k in range(df % 2, df, 2):
        mass += term
        term *= cos * cos * (k + 1) / (k + 2)
    return mass
