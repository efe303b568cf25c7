import random
from collections import Counter

import pytest

from tests.support import Fixed, numbered, scripted
from uplift_ref import load
from uplift_ref.experiments.sampling import bagging, train_test_split

TRIAL = numbered([0, 1] * 10, [1] * 2 + [0] * 18)


def test_each_group_is_split_on_its_own_and_no_record_is_lost():
    train, test = train_test_split(TRIAL, random.Random(1).random)
    assert (sum(test.treatment), sum(test.control)) == (1, 4)
    assert sorted(zip(train.X + test.X, train.y + test.y)) == list(zip(TRIAL.X, TRIAL.y))


def test_every_record_is_equally_likely_to_be_held_out():
    """4 of 18 in 900 splits is 200 times, with a standard deviation of 12.5."""
    uniform = random.Random(0).random
    held = Counter(x for _ in range(900) for (x,) in train_test_split(TRIAL, uniform)[1].X)
    assert all(150 < held[i] < 250 for i in range(2, 20))


def test_a_split_keeps_the_kinds_of_features():
    train, _ = train_test_split(load("burn"), random.random)
    assert [f.name for f in train.features if f.categorical] == ["Z11"]


def test_a_group_of_one_cannot_be_split():
    with pytest.raises(ValueError, match="the treatment group has one record"):
        train_test_split(numbered([0, 1, 0], [1, 0, 0]), random.random)


def test_bagging_resamples_each_group_at_its_own_size():
    seen = []
    bagging(
        TRIAL, lambda trial, weights: seen.append(weights) or Fixed([]), 30, random.Random(0).random
    )
    assert {(sum(w[:2]), sum(w[2:])) for w in seen} == {(2, 18)}
    assert len(set(map(tuple, seen))) == 30
    assert all(map(any, zip(*seen)))


def test_baggings_score_counts_votes():
    bag = bagging(TRIAL, scripted([1, 0, 1], [1, 0, 0]), 2, random.random)
    assert bag.score([[0], [1], [2]]) == [2, 0, 1]
