"""scikit-learn's and scikit-uplift's tools on `UpliftBoost`."""

import numpy as np
import pandas as pd
import pytest

from tests.support import peer
from uplift_ref import UpliftBoost, load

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
