"""Ours: does any of five models beat random targeting on this trial?"""

from collections.abc import Mapping, Sequence
from statistics import fmean
from typing import NamedTuple

from ..experiments.intervals import estimate
from ..experiments.protocol import COMPARED, LABELS, Result, final_auuc
from ..trial import Trial

CONFIDENCE = 1 - 0.05 / len(COMPARED)  # each; so that all five hold together with 95%
LEAST_RECORDS = 10  # in each group
_ROUNDS = (101, 51, 31, 21, 11)  # the most that the budget allows is taken
_FEWEST_SPLITS, _MOST_SPLITS = 10, 64
_RARE = 0.3  # an outcome under this share counts as rare

# Work is counted in steps of adding one record's weight to one sum.
_BUDGET = 1_000_000_000  # roughly a minute on two cores
_ENSEMBLES = 4  # bagging and the three rules
_STEPS_PER_RECORD = 8  # in a round outside its tree: errors, update, scores
_STEPS_PER_THRESHOLD = 16
_THRESHOLDS_SCORED = 300  # at most, in a column; the shortlist skips the others


class Finding(NamedTuple):
    auuc: float
    low: float
    high: float
    members: float


def plan(trial: Trial, depth: int, rounds: int | None, splits: int | None) -> tuple[int, int]:
    """Rounds and splits that fit a budget of work, which depends on the data alone."""
    n, width = len(trial.y), len(trial.features)
    thresholds = sum(
        len(f.values) if f.categorical else min(len(f.values), _THRESHOLDS_SCORED)
        for f in trial.features
    )
    per_level = n * (width + 2) + _STEPS_PER_THRESHOLD * thresholds  # 2: parting the records
    per_round = _ENSEMBLES * (depth * per_level + _STEPS_PER_RECORD * n)
    affordable = _BUDGET // per_round  # rounds times splits
    if rounds is None:
        rounds = next((m for m in _ROUNDS if m * _FEWEST_SPLITS <= affordable), _ROUNDS[-1])
    if splits is None:
        splits = min(max(affordable // rounds, _FEWEST_SPLITS), _MOST_SPLITS)
    return rounds, splits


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
