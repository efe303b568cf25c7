"""Saving and loading, and refusing what is not a whole model."""

import json
import math
import os

import pytest

from tests.support import ROOT
from uplift_ref import UpliftBoost, load
from uplift_ref.applied import model_file

VERSION_1 = ROOT / "tests" / "applied" / "model-v1.json"  # users hold such files: never change it


def test_a_version_1_file_scores_as_worked_by_hand_and_saves_unchanged(tmp_path):
    """Its members have β = 1/2, 1/4 and 1/8, so votes of 1, 2 and 3 times log 2."""
    model = UpliftBoost.load(VERSION_1)
    X = {"age": [30, 30, 60, None], "city": ["Łódź", "Bern", "Łódź", None], "shop": [7, 8, 7, 8]}
    assert model.predict(X) == pytest.approx([k * math.log(2) for k in (6, 1, 5, 0)], abs=1e-12)
    assert model.decide(X) == [1, 0, 1, 0]
    assert [r.restart for r in model.rounds_] == [None, "error_half", None, None]
    model.save(tmp_path / "again.json")
    assert UpliftBoost.load(tmp_path / "again.json").rounds_ == model.rounds_
    assert model.get_params()["rule"] == "balanced_forgetting"


@pytest.mark.filterwarnings("ignore::uplift_ref.RestartWarning")
@pytest.mark.parametrize("name", ["veteran", "burn", "colon_death"])
def test_loading_gives_identical_scores_and_rounds(name, tmp_path):
    trial = load(name)
    model = UpliftBoost("balanced", 15, 3, categorical=[0]).fit(trial.X, trial.y, trial.treatment)
    model.save(tmp_path / "m.json")
    loaded = UpliftBoost.load(tmp_path / "m.json")
    assert (loaded.predict(trial.X), loaded.rounds_) == (model.predict(trial.X), model.rounds_)
    assert loaded.get_params() == model.get_params()


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ('"version": 1', '"version": 2', "newer.*upgrade"),
        ('"version": 1', '"version": "1"', "damaged"),
        ("uplift_ref model", "other", "not a model file"),
        (" ]\n}", "", "bad JSON"),
        ('"n_estimators": 4', '"n_estimators": 5', "rounds do not number"),
        ('"max_depth": 2', '"max_depth": 101', "at most 100"),
        ('"beta_t": 0.5', '"beta_t": NaN', "beta_t is nan"),
        ('"beta_t": 0.5, "beta_c": 0.75', '"beta_t": 1.5, "beta_c": 2', "no positive vote"),
        ('"feature": 0', '"feature": -1', "no feature -1"),
        ('"value": 45.5', '"value": "45.5"', "value is '45.5'"),
        ('"value": 45.5', '"value": [1]', "damaged"),
        ('"operator": "<="', '"operator": "<"', "wrong test"),
        ('"kinds"', '"sorts"', "damaged"),
        ('"restart": null', '"again": null', "'restart' is missing"),
    ],
)
def test_a_damaged_or_newer_file_is_refused(old, new, words, tmp_path):
    (tmp_path / "m.json").write_text(VERSION_1.read_text("utf-8").replace(old, new, 1), "utf-8")
    with pytest.raises(ValueError, match=f"m.json: .*{words}"):
        UpliftBoost.load(tmp_path / "m.json")


def test_the_limits_on_depth_rounds_and_size(tmp_path):
    path, document = tmp_path / "m.json", json.loads(VERSION_1.read_bytes())
    first = document["rounds"][0]
    for _ in range(100):
        first["tree"] = first["tree"] | {"yes": first["tree"]}
    for content, words in [
        (json.dumps(document), "deeper than 100"),
        (json.dumps(document | {"rounds": [0] * 100_001}), "over 100,000 rounds"),
        ("[" * 10**6, "bad JSON"),
    ]:
        path.write_text(content)
        with pytest.raises(ValueError, match=words):
            UpliftBoost.load(path)
    os.truncate(path, model_file.MAX_BYTES + 1)
    with pytest.raises(ValueError, match="at most 200,000,000 bytes"):
        UpliftBoost.load(path)


def test_a_failed_save_keeps_the_old_file(tmp_path, monkeypatch):
    def full(descriptor):
        raise OSError(28, "No space left on device")

    (path := tmp_path / "m.json").write_text("old")
    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(OSError, match="No space.*m.json"):
        UpliftBoost.load(VERSION_1).save(path)
    assert path.read_text() == "old" and list(tmp_path.iterdir()) == [path]
