import pytest

from uplift_ref import load
from uplift_ref.experiments.datasets import MEDICAL, survival_to_binary

# Successes and records of each group, then the number of features, counted from the R files.
COUNTS = {
    "veteran": (31, 68, 38, 69, 5),
    "hodg": (7, 16, 15, 27, 3),
    "burn": (47, 84, 35, 70, 10),
    "bladder": (22, 38, 21, 47, 2),
    "colon_death": (322, 614, 144, 315, 10),
    "colon_recurrence": (328, 614, 137, 315, 10),
}


@pytest.mark.parametrize("name", MEDICAL)
def test_counts_of_each_trial(name):
    trial = load(name)
    treated, control = trial.by_group(trial.y)
    assert (sum(treated), len(treated), sum(control), len(control), len(trial.names)) == COUNTS[
        name
    ]


def test_kinds_of_features():
    found = {f.name for name in MEDICAL for f in load(name).features if f.categorical}
    assert found == {"celltype", "Z11"}
    assert any(None in row for row in load("colon_death").X)


def test_the_texts_reading_of_colon_keeps_levamisole_alone():
    trial = load("colon_death", levamisole_only=True)
    assert (sum(trial.treatment), sum(trial.control)) == (310, 315)
    with pytest.raises(ValueError, match="colon sets"):
        load("veteran", levamisole_only=True)


def test_an_unknown_name_lists_the_known_ones():
    with pytest.raises(ValueError, match="veteran, hodg.*load_hillstrom"):
        load("hillstrom")


def test_success_is_a_time_of_at_least_the_median():
    assert survival_to_binary([5, 1, 9, 5, 2]) == [1, 0, 1, 1, 0]
    assert survival_to_binary([1, 2, 3, 4]) == [0, 0, 1, 1]
    assert survival_to_binary([1, 2, 3, 4], threshold=2) == [0, 1, 1, 1]
    with pytest.raises(ValueError, match="times row 1 is nan"):
        survival_to_binary([1, float("nan")])
