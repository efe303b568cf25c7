"""Steps 1, 2c, 2e(i), 2f and 2g: a port's errors and weights, at any scale."""

from collections.abc import Sequence
from fractions import Fraction
from typing import Any

from ..errors import Errors
from ..support.arithmetic import Number, Weights, total
from ..trial import Trial
from .judge import Blame, Fault, Judge, items, number
from .port import Json, Kind

UPDATE_T = Blame("2f", "the update of the treatment group's weights")
UPDATE_C = Blame("2g", "the update of the control group's weights")
ERRORS = {
    "eps_t": Blame("2c", "Eq. 3 and 5"),
    "eps_c": Blame("2c", "Eq. 4 and 5"),
    "p_t": Blame("2c", "Eq. 1"),
}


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
        label = f"{what}[{i}], as a share of their sum"
        judge.close(blame, label, want / sum_expected, float(got / sum_actual))


def audit_update(
    judge: Judge, trial: Trial, e: Sequence[int], expected: Weights, actual: Weights
) -> None:
    """Scaled by one treated record, so that a fault in one group does not show in the other."""
    treated, control = trial.by_group(range(len(e)))
    anchor = max((i for i in treated if expected[i]), key=lambda i: (e[i], expected[i]))
    if not actual[anchor]:
        raise Fault(UPDATE_T, f"next_weights[{anchor}]", "a positive weight", 0)
    scale = Fraction(expected[anchor]) / Fraction(actual[anchor])
    for blame, group in (UPDATE_T, treated), (UPDATE_C, control):
        for i in group:
            label = f"next_weights[{i}], a {'wrong' if e[i] else 'right'} record, in our scale"
            judge.close(
                blame, label, expected[i], float(min(Fraction(actual[i]) * scale, Fraction(1e308)))
            )
