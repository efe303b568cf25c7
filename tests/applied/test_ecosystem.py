"""scikit-learn's and scikit-uplift's tools on `UpliftBoost`."""

import numpy as np
import pandas as pd
import pytest

from tests.support import ROOT, peer
from uplift_ref import UpliftBoost, auuc, load

pytestmark = pytest.mark.filterwarnings("ignore::uplift_ref.RestartWarning")
TRIAL = load("colon_death")
FRAME, Y, T = (
    pd.DataFrame(TRIAL.X, columns=TRIAL.names),
    np.array(TRIAL.y),
    np.array(TRIAL.treatment),
)


def test_clone_copies_the_arguments_and_not_the_fit():
    model = UpliftBoost("balanced", 5, categorical=["sex"]).fit(FRAME, Y, T)
    copy = peer("sklearn.base").clone(model)
    assert copy.get_params() == model.get_params() and not hasattr(copy, "rounds_")
    assert copy.fit(FRAME, Y, T).predict(FRAME) == model.predict(FRAME)


@pytest.mark.parametrize("routing", [False, True])
def test_a_pipeline_passes_the_treatment_on(routing):
    sklearn, imputer = peer("sklearn"), peer("sklearn.impute").SimpleImputer
    pipeline = peer("sklearn.pipeline").Pipeline([("fill", imputer()), ("model", UpliftBoost())])
    with sklearn.config_context(enable_metadata_routing=routing):
        pipeline.set_params(model__n_estimators=5)
        pipeline.fit(FRAME, Y, **{"treatment" if routing else "model__treatment": T})
        scores = pipeline.predict(FRAME)
    filled = imputer().fit_transform(FRAME)
    assert scores == UpliftBoost(n_estimators=5).fit(filled, Y, T).predict(filled)


@pytest.mark.filterwarnings("ignore::FutureWarning")
def test_scikit_uplifts_metrics_take_the_scores():
    """On its training data, the ranking must beat chance, and its reverse must not."""
    metrics = peer("sklift.metrics")
    scores = UpliftBoost(n_estimators=20, max_depth=3).fit(FRAME, Y, T).predict(FRAME)
    for metric in metrics.uplift_auc_score, metrics.qini_auc_score:
        assert metric(Y, scores, T) > 0 > metric(Y, [-s for s in scores], T)
    assert metrics.uplift_at_k(Y, scores, T, "overall") > Y[T == 1].mean() - Y[T == 0].mean()


def test_searches_score_by_auuc_with_no_scorer():
    sklearn, selection = peer("sklearn"), peer("sklearn.model_selection")
    folds = list(selection.KFold(2, shuffle=True, random_state=0).split(FRAME))
    model, by_hand = UpliftBoost(n_estimators=5), []
    for train, test in folds:
        scores = model.fit(FRAME.iloc[train], Y[train], T[train]).predict(FRAME.iloc[test])
        by_hand.append(auuc(Y[test], scores, T[test]))
    pipeline = peer("sklearn.pipeline").Pipeline([("model", model)])
    with sklearn.config_context(enable_metadata_routing=True):
        for each in model, pipeline:
            found = selection.cross_val_score(each, FRAME, Y, cv=folds, params={"treatment": T})
            assert list(found) == by_hand
        renamed = model.set_fit_request(treatment="arm").set_score_request(treatment="arm")
        search = selection.GridSearchCV(renamed, {"max_depth": [1, 2]}, cv=folds)
        search.fit(FRAME, Y, arm=T)
    assert search.cv_results_["mean_test_score"][0] == pytest.approx(np.mean(by_hand))
    with pytest.raises(TypeError, match="enable_metadata_routing"):
        model.score(FRAME, Y)


def test_an_unfitted_model_raises_what_scikit_learn_catches():
    for use in (lambda m: m.predict(FRAME), lambda m: m.feature_importances_, lambda m: m.save("")):
        with pytest.raises(peer("sklearn.exceptions").NotFittedError):
            use(UpliftBoost())


def test_a_subclass_with_its_own_arguments_fits_clones_and_loads(tmp_path):
    class Stumps(UpliftBoost):
        def __init__(self, n_estimators=2, note="mine"):
            super().__init__(n_estimators=n_estimators)
            self.note = note

    model = peer("sklearn.base").clone(Stumps(3)).fit(FRAME, Y, T)
    model.save(tmp_path / "m.json")
    assert repr(model) == "Stumps(n_estimators=3)"
    expected = UpliftBoost(n_estimators=3).fit(FRAME, Y, T).predict(FRAME)
    assert Stumps.load(tmp_path / "m.json").predict(FRAME) == expected


def test_importances_worked_by_hand():
    """A root has the member's vote, and a test beneath it half of that."""
    model = UpliftBoost.load(ROOT / "tests" / "applied" / "model-v1.json")
    assert model.feature_importances_ == pytest.approx([(1 + 1.5) / 7.5, 2 / 7.5, 3 / 7.5])
