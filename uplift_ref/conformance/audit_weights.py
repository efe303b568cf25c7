"""Steps 1, 2c, 2e(i), 2f and 2g: a port's errors and weights, at any scale."""

from collections.abc import Callable, Sequence
from typing import Any, TypeVar

from ..errors import Errors
from ..support.arithmetic import SMALLEST, Number, Weights, total
from ..trial import Trial
from .judge import Blame, Fault, Judge, items, number
from .port import Json, Kind

T = TypeVar("T")
FREE = 1e-290  # any two shares under this count as equal, since the floor may have acted
UPDATE_T = Blame("2f", "the update of the treatment group's weights")
UPDATE_C = Blame("2g", "the update of the control group's weights")
ERRORS = {
    "eps_t": Blame("2c", "Eq. 3 and 5"),
    "eps_c": Blame("2c", "Eq. 4 and 5"),
    "p_t": Blame("2c", "Eq. 1"),
}


def with_or_without_floor(
    judge: Judge, audit: Callable[[Weights], T], weights: Weights, initial: Weights
) -> T:
    """The floor is free: a port may lift weights as the reference does, or leave them."""
    floor = type(weights[0])(SMALLEST)
    lifted = [max(w, floor) if w_1 else w for w, w_1 in zip(weights, initial)]
    try:
        return audit(lifted)
    except Fault as fault:
        if lifted == weights:
            raise
        try:
            result = audit(weights)
        except (Fault, ZeroDivisionError):
            raise fault from None
        judge.remarks.add("weights under 1e-300 were not lifted")
        return result


def audit_errors(judge: Judge, expected: Errors, reply: Json) -> None:
    for name, blame in ERRORS.items():
        judge.close(blame, name, getattr(expected, name), reply.get(name))


def read_weights(blame: Blame, what: str, values: Any, n: int, kind: Kind) -> list[Number]:
    """The port's weights, scaled so that the largest is 1."""
    weights = [
        number(blame, f"{what}[{i}]", w) for i, w in enumerate(items(blame, what, values, n))
    ]
    if min(weights) < 0 or not max(weights):
        raise Fault(blame, what, "weights of 0 or more, not all 0", min(weights))
    top = kind(max(weights))
    return [kind(w) / top for w in weights]


def audit_shares(judge: Judge, blame: Blame, what: str, expected: Weights, actual: Weights) -> None:
    sum_expected, sum_actual = total(expected), total(actual)
    for i, (want, got) in enumerate(zip(expected, actual)):
        share, found = want / sum_expected, float(got / sum_actual)
        if not (want and share < FREE and found < FREE):
            judge.close(blame, f"{what}[{i}], as a share of their sum", share, found)


def audit_update(
    judge: Judge, trial: Trial, e: Sequence[int], expected: Weights, actual: Weights, alive: Weights
) -> None:
    """Scaled by one treated record, so that a fault in one group does not show in the other.

    A record that is not `alive` was given the weight 0, and must keep it.
    """
    treated, control = trial.by_group(range(len(e)))
    free = FREE * total(expected)
    solid = [i for i in treated if expected[i] >= free] or [
        i for i in control if expected[i] >= free
    ]
    anchor = max(solid, key=lambda i: (e[i], expected[i]))
    if not actual[anchor]:
        raise Fault(UPDATE_T, f"next_weights[{anchor}]", "a positive weight", 0)
    scale = expected[anchor] / actual[anchor]
    for blame, group in (UPDATE_T, treated), (UPDATE_C, control):
        for i in group:
            found = float(min(actual[i] * scale, 1e308))
            if not (alive[i] and expected[i] < free and found < free):
                label = f"next_weights[{i}], a {'wrong' if e[i] else 'right'} record, in our scale"
                judge.close(blame, label, expected[i], found)
