"""Ours: does any of five models beat random targeting on this trial?"""

from collections.abc import Mapping, Sequence
from statistics import fmean
from typing import NamedTuple

from ..experiments.intervals import estimate
from ..experiments.protocol import COMPARED, LABELS, Result, final_auuc
from ..trial import Trial

CONFIDENCE = 1 - 0.05 / len(COMPARED)  # each; so that all five hold together with 95%
LEAST_RECORDS = 10  # in each group
_BUDGET = 1_600_000_000  # visits of a cell: roughly a minute on two cores
_ROUNDS = (101, 51, 31, 21, 11)
_SPLITS = range(10, 65)
_RARE = 0.3


class Finding(NamedTuple):
    auuc: float
    low: float
    high: float
    members: float


def plan(trial: Trial, depth: int, rounds: int | None, splits: int | None) -> tuple[int, int]:
    """Rounds and splits that fit a budget of work, which depends on the data alone."""
    n, distinct = len(trial.y), sum(len(feature.values) for feature in trial.features)
    per_round = depth * (n * (len(trial.features) + 4) + 16 * distinct) + 8 * n + 1000
    affordable = _BUDGET // (4 * per_round)
    rounds = rounds or next((m for m in _ROUNDS if m * _SPLITS[0] <= affordable), _ROUNDS[-1])
    return rounds, splits or min(max(affordable // rounds, _SPLITS[0]), _SPLITS[-1])


def findings(results: Sequence[Result]) -> dict[str, Finding]:
    found = {}
    for method in COMPARED:
        mean, _, width = estimate(final_auuc(results, method), CONFIDENCE)
        members = fmean(result["members"][method] for result in results)
        found[method] = Finding(mean, mean - width, mean + width, members)
    return found


def winners(found: Mapping[str, Finding]) -> list[str]:
    """The methods whose whole interval is above 0, the highest AUUC first."""
    return sorted((m for m in found if found[m].low > 0), key=lambda m: -found[m].auuc)


def verdict(found: Mapping[str, Finding]) -> str:
    names = [LABELS[method].removesuffix(", score") for method in winners(found)]
    if not names:
        return "No model beats random targeting by more than chance could explain."
    return f"At least one model beats random targeting: {', '.join(names)}."


def stall_advice(
    trial: Trial, members: Mapping[str, float], rounds: int, balance_outcomes: bool
) -> list[str]:
    """Why rules added a member in under half of their rounds, and what helps; or nothing."""
    stalled = ", ".join(LABELS[rule] for rule, n in members.items() if 2 * n < rounds)
    if not stalled:
        return []
    rate = fmean(trial.y)
    if not balance_outcomes and min(rate, 1 - rate) < _RARE:
        rare = f"{'success' if rate < 0.5 else 'failure'} is rare ({min(rate, 1 - rate):.1%})"
        why = f"{rare}, so most trees are wrong on over half of one group; try --balance-outcomes"
    else:
        why = (
            "their trees are wrong on half of a group or more, as when little uplift is left to "
            "find, or on none of it, as when a tree is perfect; try another --depth"
        )
    return [f"most rounds added no member ({stalled}): {why}"]
