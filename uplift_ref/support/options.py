"""Our options for Algorithm 1. All are off by default."""

from collections.abc import Sequence

from .arithmetic import Number, Weights, keep_in_range, total

RESTART_TESTS = ("per_group", "combined")  # step 2e as printed, and ours


def weigh_up_successes(y: Sequence[int], weights: Weights) -> list[Number]:
    """`balance_outcomes`: give the successes as much weight in all as the failures."""
    successes = total(w for w, y_i in zip(weights, y) if y_i == 1)
    failures = total(w for w, y_i in zip(weights, y) if y_i == 0)
    if not successes or not failures:
        raise ValueError("balance_outcomes needs y to hold a success and a failure of weight > 0")
    scaled = [w / successes * failures if y_i else w for w, y_i in zip(weights, y)]
    return keep_in_range(scaled, weights)
