"""The few helpers that let one code run on floats and on exact fractions."""

import math
from collections.abc import Callable, Iterable, Sequence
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


def reaches(a: Number, b: Number) -> bool:
    """a >= b, or short of it by rounding noise alone."""
    return not b - a > TOLERANCE


def rounded(score: Number) -> float:
    """A score as models hand it out, so that noise does not rank two equal scores."""
    return round(float(score), DECIMALS) if abs(float(score)) > TOLERANCE else 0.0


def total(values: Iterable[Number]) -> Number:
    """A sum that keeps fractions exact, and is the same for floats on every Python."""
    terms = values if type(values) is list else list(values)
    return math.fsum(terms) if terms and isinstance(terms[0], float) else sum(terms)


def sqrt(value: Number) -> float:
    """Written as a power, which the symbolic numbers of the proofs can take too."""
    root: float = value**0.5
    return root


def midpoint(low: Number, high: Number) -> Number:
    """Halving first avoids overflow; between neighbouring floats only `low` separates."""
    middle = low / 2 + high / 2
    return middle if low <= middle < high else low


def log_sum_exp(logs: Sequence[float]) -> float:
    """log Σ exp(x), with the largest term taken out so that nothing overflows."""
    top = max(logs)
    return top + math.log(math.fsum(math.exp(x - top) for x in logs))


def exponential_draws(weights: Weights, uniform: Callable[[], float]) -> Weights:
    """An Exp(1) draw for each weight but those of 0: never 0 itself, and exact for fractions."""
    log = math.log
    draws = [-log(1.0 - uniform()) if w else 1.0 for w in weights]
    if not all(draws):
        draws = [max(draw, SMALLEST) for draw in draws]
    return [Fraction(draw) for draw in draws] if isinstance(weights[0], Fraction) else draws


def keep_in_range(weights: list[Number], initial: Weights) -> list[Number]:
    """Lift float weights that would underflow, and refuse fractions that outgrow use."""
    if isinstance(weights[0], Fraction):
        limit = 10**MAX_DIGITS
        if any(Fraction(w).denominator > limit or 0 < w < SMALLEST for w in weights):
            raise ValueError(
                f"an exact weight passed {MAX_DIGITS} digits or fell below {SMALLEST}; "
                "run fewer rounds (about 8 members in a row fit), or give float weights"
            )
    elif isinstance(weights[0], float) and min(weights) < SMALLEST:
        return [max(w, SMALLEST) if w_1 else w for w, w_1 in zip(weights, initial)]
    return weights
