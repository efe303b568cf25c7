"""§1.2: E-divergence, the gain of a test, and its penalty, as they are defined."""

from collections.abc import Sequence
from typing import NamedTuple

from .arithmetic import HALF, Number, total


class Cells(NamedTuple):
    """The weights in a node or a branch: treatment and control, by outcome."""

    t0: Number
    t1: Number
    c0: Number
    c1: Number


def distribution(*weights: Number) -> list[Number]:
    return [w / total(weights) for w in weights]


def e_divergence(p: Sequence[Number], q: Sequence[Number]) -> Number:
    """E(P : Q), the squared Euclidean distance."""
    return total((p_i - q_i) ** 2 for p_i, q_i in zip(p, q))


def gain(yes: Cells, no: Cells) -> Number:
    """E_gain(A) of a binary test A: the mean divergence after it, less that before it."""

    def divergence(t0: Number, t1: Number, c0: Number, c1: Number) -> Number:
        return e_divergence(distribution(t0, t1), distribution(c0, c1))

    p_yes, p_no = distribution(total(yes), total(no))
    node = [a + b for a, b in zip(yes, no)]
    return p_yes * divergence(*yes) + p_no * divergence(*no) - divergence(*node)


def gini(p: Sequence[Number]) -> Number:
    return 1 - total(p_i**2 for p_i in p)


def penalty(yes: Cells, no: Cells) -> Number:
    """J(A), by which the gain is divided. The paper cites it: Rzepakowski and Jaroszewicz, 2012."""
    treated, control = (yes.t0 + yes.t1, no.t0 + no.t1), (yes.c0 + yes.c1, no.c0 + no.c1)
    q_t, q_c = distribution(total(treated), total(control))
    a_t, a_c = distribution(*treated), distribution(*control)  # P^T(A), P^C(A)
    return gini([q_t, q_c]) * e_divergence(a_t, a_c) + q_t * gini(a_t) + q_c * gini(a_c) + HALF
