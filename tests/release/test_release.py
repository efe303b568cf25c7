"""Programs written for release ec88918, and files stored by it, keep working.

`record.py`, run in a checkout of that commit, wrote everything in `stored/`.
"""

import inspect
import json
import pickle
from pathlib import Path

import pytest

from uplift_ref import UpliftBoost

from . import record

STORED = Path(__file__).parent / "stored"
NAMES, FLAGS, RUNS, SCORES = (
    json.loads((STORED / f"{name}.json").read_text())
    for name in ("names", "flags", "runs", "scores")
)
TRIAL = record.mixed_trial()


@pytest.fixture
def pickled():
    return pickle.loads((STORED / "models.pickle").read_bytes())


@pytest.mark.parametrize("path", NAMES)
def test_a_promised_name_imports_and_takes_the_same_arguments(path):
    released, now = NAMES[path] or [], record.arguments(path) or []
    assert now[: len(released)] == released
    for name, _, default in now[len(released) :]:
        assert default != repr(inspect.Parameter.empty), f"{name} is new, so it needs a default"


@pytest.mark.parametrize("command", FLAGS)
def test_a_command_keeps_its_flags(command):
    assert set(FLAGS[command]) <= set(record.flags(command))


@pytest.mark.parametrize("run", RUNS)
def test_a_whole_run_gives_the_released_scores(run):
    name, rule, depth = run.split()
    assert record.whole_run(name, rule, int(depth)) == RUNS[run]


def test_a_released_model_file_gives_the_same_scores(tmp_path):
    model = UpliftBoost.load(STORED / "model.json")
    assert model.predict(TRIAL.X) == SCORES["estimator"]
    model.save(tmp_path / "again.json")
    assert UpliftBoost.load(tmp_path / "again.json").predict(TRIAL.X) == SCORES["estimator"]


@pytest.mark.parametrize("name", SCORES)
def test_a_released_pickle_gives_the_same_scores(name, pickled):
    assert record.scores(pickled[name], TRIAL.X) == SCORES[name]


def test_a_pickled_estimator_can_be_shown_saved_and_fitted_again(pickled, tmp_path):
    model = pickled["estimator"]
    assert "rule='balanced'" in repr(model)
    model.save(tmp_path / "model.json")
    assert UpliftBoost.load(tmp_path / "model.json").predict(TRIAL.X) == SCORES["estimator"]
    model.fit(dict(zip(TRIAL.names, zip(*TRIAL.X))), TRIAL.y, TRIAL.treatment)
    assert model.predict(TRIAL.X) == SCORES["estimator"]
    assert len(pickled["unfitted"].fit(TRIAL.X, TRIAL.y, TRIAL.treatment).rounds_) == 3


def test_a_pickled_learner_grows_the_same_tree_on_a_pickled_trial(pickled):
    assert pickled["learner"].fit(pickled["trial"]).score(TRIAL.X) == SCORES["tree"]
