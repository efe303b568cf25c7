import math
import sys
from fractions import Fraction as F

import pytest

from uplift_ref import TreeLearner, Trial, load
from uplift_ref.splits import Split
from uplift_ref.support.arithmetic import midpoint
from uplift_ref.tree import Tree


def pairs(values, helped, **options):
    """For each value, a treated and a control record that show that treatment helps or harms."""
    X = [[value] for value in values for _ in (1, 0)]
    y = [int(h == t) for h in helped for t in (1, 0)]
    return Trial(X, y, [1, 0] * len(values), **options)


def test_a_stump_splits_midway_and_has_both_modes():
    stump = TreeLearner().fit(pairs([1, 2, 6], [1, 1, 0]))
    assert stump == Tree(pytest.approx(1 / 3), Split(0, "<=", 4.0), (Tree(1.0), Tree(-1.0)))
    assert stump.score([[4], [4.1]]) == [1.0, -1.0]
    assert stump.decide([[4], [4.1]]) == [1, 0]


@pytest.mark.parametrize("missing", [None, math.nan])
def test_a_missing_value_fails_every_test(missing):
    stump = TreeLearner().fit(pairs([1, 3, missing], [1, 0, 0]))
    assert stump.split == (0, "<=", 2.0)
    assert stump.decide([[missing], [0]]) == [0, 1]


def test_categories_are_tested_for_equality_and_an_unseen_one_fails():
    stump = TreeLearner().fit(pairs("abc", [0, 1, 0]))
    assert stump.decide([["a"], ["b"], ["z"], [None]]) == [0, 1, 0, 0]
    for key in [0], ["dose"], "dose":
        coded = pairs([1, 2, 3], [0, 1, 0], names=["dose"], categorical=key)
        assert TreeLearner().fit(coded).split == (0, "==", 2)


def test_a_tree_prints_with_feature_names():
    tree = TreeLearner(2).fit(pairs([1, 2, 3, 4], [1, 1, 0, 1]))
    assert tree.text(["age"]).splitlines() == [
        "if age <= 2.5:",
        "    h = 1  (uplift +1.000)",
        "else:",
        "    if age <= 3.5:",
        "        h = 0  (uplift -1.000)",
        "    else:",
        "        h = 1  (uplift +1.000)",
    ]
    assert str(tree) == tree.text(["x0"])
    assert str(Tree(1e-13)) == "h = 0  (uplift +0.000)"


def test_an_uplift_that_ties_with_0_means_do_not_treat():
    assert [Tree(u).decide([[]])[0] for u in (-0.5, 0, 1e-13, 2e-12)] == [0, 0, 0, 1]


def test_a_node_with_nothing_to_gain_or_no_depth_left_is_a_leaf():
    assert TreeLearner(3).fit(pairs([1, 2], [1, 1])) == Tree(1.0)
    assert TreeLearner(0).fit(pairs([1, 2], [1, 0])) == Tree(0.0)
    assert TreeLearner().fit(pairs([1, 2], [1, 0]), [1, 1, 1e-14, 1e-14]).split is None


def test_a_later_test_must_win_by_more_than_the_tolerance():
    """Parting off either end scores the same, until the last pair weighs a little more."""
    trial = pairs([1, 2, 3], [1, 0, 1])
    for extra, threshold in (F(1, 10**14), 1.5), (F(1, 10**9), 2.5):
        assert TreeLearner().fit(trial, [F(1)] * 4 + [1 + extra] * 2).split.value == threshold


def test_the_midpoint_neither_overflows_nor_reaches_the_upper_value():
    top, odd = sys.float_info.max, math.nextafter(1, 2)
    assert midpoint(top / 2, top) == 0.75 * top
    assert midpoint(odd, math.nextafter(odd, 2)) == odd
    assert midpoint(3, math.inf) == 3
    assert midpoint(-math.inf, math.inf) == -math.inf


def test_a_side_that_is_1e20_times_lighter_still_counts():
    """The light controls are all that the no side has of their group."""
    stump = TreeLearner().fit(pairs([1, 2], [1, 0]), [1, 1, 1, 1e-20])
    assert stump.score([[1], [2]]) == [1.0, -1.0]


def test_depth_is_not_limited_to_the_papers():
    values = range(40)
    trial = pairs(values, [v % 2 for v in values])
    assert TreeLearner(50).fit(trial).decide([[v] for v in values]) == [v % 2 for v in values]


@pytest.mark.parametrize("name", ["veteran", "hodg", "colon_death"])
def test_floats_and_fractions_grow_the_same_tree(name):
    trial = load(name)
    exact = TreeLearner(3).fit(trial, [F(1)] * len(trial.y))
    assert isinstance(exact.uplift, F)
    assert str(exact) == str(TreeLearner(3).fit(trial))


@pytest.mark.parametrize("depth", [1, 2, 3, 4])
def test_max_depth_binds_on_both_sides(depth):
    def height(tree):
        return max((1 + height(branch) for branch in tree.branches), default=0)

    assert height(TreeLearner(depth).fit(load("colon_death"))) == depth


def test_without_the_penalty_the_gain_itself_must_exceed_the_tolerance():
    """Two sides with uplifts of ±u have a gain of 2u²: 0.72e-12, and then 1.28e-12."""
    trial = Trial([[0]] * 4 + [[1]] * 4, [1, 0] * 4, [1, 1, 0, 0] * 2)
    for u, splits in (F(6, 10**7), False), (F(8, 10**7), True):
        weights = [1 + 2 * u, 1 - 2 * u, 1, 1, 1 - 2 * u, 1 + 2 * u, 1, 1]
        assert (TreeLearner(penalise=False).fit(trial, weights).split is not None) == splits


def test_features_keep_their_names():
    assert [f.name for f in Trial([[1, 2]] * 2, [1, 0], [1, 0], ["a", "b"]).features] == ["a", "b"]
