"""Our addition: the few helpers that let one code run on floats and on exact fractions."""

import math
from collections.abc import Iterable, Sequence
from fractions import Fraction

Number = float | Fraction
Weights = Sequence[Number]

HALF = Fraction(1, 2)
DECIMALS = 12
TOLERANCE = 10.0**-DECIMALS  # numbers this close tie
SMALLEST = 1e-300  # no float weight sinks below this share, so none underflows to 0
MAX_DIGITS = 4000  # of an exact weight; by default Python prints integers of up to 4,300


def exceeds(a: Number, b: Number) -> bool:
    """a > b, and not by rounding noise alone."""
    return a - b > TOLERANCE


def rounded(score: Number) -> float:
    """A score as models hand it out, so that noise does not rank two equal scores."""
    return round(float(score), DECIMALS) if exceeds(max(score, -score), 0) else 0.0


def total(values: Iterable[Number]) -> Number:
    """A sum that keeps fractions exact, and is the same for floats on every Python."""
    terms = list(values)
    return math.fsum(terms) if terms and isinstance(terms[0], float) else sum(terms)


def sqrt(value: Number) -> float:
    """Written as a power, which the symbolic numbers of the proofs can take too."""
    root: float = value**0.5
    return root
