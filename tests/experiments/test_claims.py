"""Intervals, and verdicts on made-up results whose truth is known."""

import math

import pytest

from uplift_ref.experiments.intervals import Estimate, estimate, t_quantile
from uplift_ref.experiments.protocol import GRID, LABELS, Settings
from uplift_ref.experiments.scorecard.claims import CELLS, Scoreboard
from uplift_ref.experiments.scorecard.verdicts import AtLeast, Fact, Sign


@pytest.mark.parametrize(
    ("confidence", "df", "tabled"),
    [(0.95, 1, 12.706), (0.95, 2, 4.303), (0.95, 15, 2.131), (0.99, 10, 3.169), (0.95, 120, 1.980)],
)
def test_students_t_matches_the_tables(confidence, df, tabled):
    assert t_quantile(confidence, df) == pytest.approx(tabled, abs=5e-4)


def test_both_intervals_of_a_worked_example():
    """1, 2, 3 have mean 2 and standard deviation 1; an 80/20 split adds 1/4 to 1/3."""
    expected = 2, 4.303 * math.sqrt(1 / 3), 4.303 * math.sqrt(7 / 12)
    assert estimate([1, 2, 3]) == pytest.approx(expected, abs=5e-4)


def test_a_sign_is_open_while_its_interval_holds_0():
    for mean, plain, corrected in (3, True, True), (1.5, True, None), (-1.5, False, None):
        sign = Sign("", Estimate(mean, 1, 2))
        assert (sign.truth("plain"), sign.truth("corrected")) == (plain, corrected)
    assert Sign("", Estimate(0, 0, 0), above=False).truth("plain") is True


@pytest.mark.parametrize(
    ("parts", "truth"),
    [((True, True, False), True), ((True, None, False), None), ((None, False, False), False)],
)
def test_two_of_three(parts, truth):
    assert AtLeast(2, [Fact("", part) for part in parts]).truth("plain") is truth


def results(heights, imbalance=(1, 1), gain=0.0, cells=CELLS):
    """Every split shifts all methods by much more than they differ, so only pairing sees it."""
    sizes = Settings().sizes

    def split(k):
        return {
            "auuc": {m: [k + heights.get(m, lambda n: 0)(n) for n in sizes] for m in LABELS},
            "curves": {m: [[gain * (x == 0.35) for x in GRID]] for m in LABELS},
            "imbalance": imbalance[k % 2],
            "base_treats": 1.0,
        }

    return {cell: [split(k) for k in range(8)] for cell in cells}


def verdict(found, words):
    (claim,) = (c for c in Scoreboard(found).claims() if words in c.wording)
    return claim.verdict


AS_PRINTED = {
    "adaboost": lambda n: 0.5,
    "balanced": lambda n: 0.125,
    "balanced_forgetting": lambda n: 0.375 if n <= 21 else 0.25,
}
REVERSED = {m: lambda n, height=height: -height(n) for m, height in AS_PRINTED.items()}


@pytest.mark.parametrize(
    "words",
    [
        "usually beats the base",
        "usually beats bagging",
        "AdaBoost usually beats the balanced",
        "forgetting usually beats the balanced",
        "usually the best",
        "often gets worse",
        "often loses more",
        "Figures 1 and 2",
        "beat the 0-1 stump",
    ],
)
def test_a_verdict_follows_the_numbers(words):
    assert verdict(results(AS_PRINTED), words) == "holds"
    assert verdict(results(REVERSED), words) == "does not hold"
    assert verdict(results(AS_PRINTED, cells=CELLS[:2]), words) == "cannot be told"


@pytest.mark.parametrize(
    "words", ["bagging beats all three", "do not beat the stump's", "three unbalanced"]
)
def test_the_papers_exceptions_point_the_other_way(words):
    assert verdict(results(AS_PRINTED), words) == "does not hold"
    assert verdict(results(REVERSED), words) == "holds"


def test_the_gain_is_read_at_35_percent():
    assert verdict(results({}, gain=0.11), "over 10 points") == "holds"
    assert verdict(results({}, gain=0.09), "over 10 points") == "does not hold"


@pytest.mark.parametrize(
    ("imbalance", "figure", "limit"),
    [
        ((1, 2), "does not hold", "holds"),
        ((1, 3), "does not hold", "cannot be told"),
        ((2, 24), "holds", "does not hold"),
        ((2, 90), "cannot be told", "does not hold"),
    ],
)
def test_imbalance_is_judged_by_mean_and_maximum(imbalance, figure, limit):
    found = results({}, imbalance)
    assert (verdict(found, "is 24.50"), verdict(found, "under 2.3")) == (figure, limit)
