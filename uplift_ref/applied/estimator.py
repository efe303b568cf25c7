"""`UpliftBoost`: Algorithm 1 on E-divergence trees, in the manner of scikit-learn."""

import inspect
import math
import os
import random
from collections.abc import Iterable
from typing import Any, Self

from ..boosting import Round, boost
from ..ensemble import Ensemble, collect
from ..rules import RULES
from ..support import checks, containers
from ..tree import TreeLearner
from ..trial import Trial
from . import features, model_file
from .features import Schema
from .params import checked_params

_WAYS_OUT = {
    "y": 'for a continuous outcome choose a threshold (y >= 100); for labels, y == "yes"',
    "treatment": 'for labels, treatment == "treated"; of several arms, keep one and the control',
}


class UpliftBoost:
    """Boosted uplift trees. The defaults are the paper's.

    rule: "adaboost" (§3.1), "balanced" (§3.2) or "balanced_forgetting" (§3.3).
    n_estimators: rounds, M. A round that restarts adds no member.
    max_depth: of each tree; 1 gives stumps.
    restart: "per_group" is step 2e as printed; "combined" (ours) tests ε alone.
    balance_outcomes: ours; start with successes and failures of equal weight, for rare outcomes.
    random_state: seeds the restarts; None draws a fresh seed.
    min_group_size, penalise: as in `TreeLearner`.
    categorical: names or positions of columns whose numbers are labels.
    """

    ensemble_: Ensemble
    _schema: Schema
    _fitted_params: dict[str, Any]

    def __init__(
        self,
        rule: str = "adaboost",
        n_estimators: int = 101,
        max_depth: int = 1,
        restart: str = "per_group",
        balance_outcomes: bool = False,
        random_state: int | None = 0,
        *,
        min_group_size: int = 1,
        penalise: bool = True,
        categorical: Iterable[str | int] = (),
    ) -> None:
        self.rule = rule
        self.n_estimators = n_estimators
        self.max_depth = max_depth
        self.restart = restart
        self.balance_outcomes = balance_outcomes
        self.random_state = random_state
        self.min_group_size = min_group_size
        self.penalise = penalise
        self.categorical = categorical

    def fit(self, X: Any, y: Any, treatment: Any, sample_weight: Any = None) -> Self:
        """y and treatment are 0 or 1. With `Fraction` weights the whole fit is exact."""
        params = checked_params(self.get_params())
        containers.same_index(X=X, y=y, treatment=treatment, sample_weight=sample_weight)
        table = containers.unpack(X)
        y, treatment = _binary("y", y), _binary("treatment", treatment)
        checks.same_length(X=range(table.n_rows), y=y, treatment=treatment)
        if sample_weight is not None:
            given = containers.vector("sample_weight", sample_weight)
            sample_weight = [math.nan if w is None else w for w in given]
        named = [*params["categorical"], *table.categorical]
        names, chosen = checks.feature_names(table.names, named, len(table.values))
        kinds = [features.infer_kind(n, x, n in chosen) for n, x in zip(names, table.values)]
        schema = Schema(names, kinds, named=table.names is not None)
        steps = boost(
            Trial(features.rows(schema, table), y, treatment, names, chosen),
            TreeLearner(params["max_depth"], params["min_group_size"], params["penalise"]),
            RULES[params["rule"]],
            params["n_estimators"],
            sample_weight=sample_weight,
            restart=params["restart"],
            balance_outcomes=params["balance_outcomes"],
            uniform=random.Random(params["random_state"]).random,
        )
        self.ensemble_, self._schema, self._fitted_params = collect(steps), schema, params
        return self

    def predict(self, X: Any, n_rounds: int | None = None) -> list[float]:
        """The score s(x): a ranking of whom to treat first, not an effect size."""
        rows = self._rows(X)
        return self.ensemble_.score(rows, n_rounds)

    def decide(self, X: Any, n_rounds: int | None = None) -> list[int]:
        """Eq. 2: 1 to treat, 0 not to. `n_rounds` uses only the first rounds, as in `predict`."""
        rows = self._rows(X)
        return self.ensemble_.decide(rows, n_rounds)

    @property
    def rounds_(self) -> list[Round]:
        """One record per iteration, restarts included."""
        return self.ensemble_.rounds

    @property
    def n_features_in_(self) -> int:
        return len(self._schema.names)

    @property
    def feature_names_in_(self) -> list[str]:
        """The columns' names, or x0, x1, ... if they had none."""
        return list(self._schema.names)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the fitted model as JSON."""
        self._require_fitted()
        model_file.write(path, self._fitted_params, self._schema, self.ensemble_)

    @classmethod
    def load(cls, path: str | os.PathLike[str]) -> Self:
        """Read a file that `save` or `uplift-ref fit` wrote."""
        params, schema, ensemble = model_file.read(path)
        model = cls(**params)
        model.ensemble_, model._schema, model._fitted_params = ensemble, schema, params
        return model

    def _rows(self, X: Any) -> list[tuple[Any, ...]]:
        self._require_fitted()
        return features.rows(self._schema, containers.unpack(X))

    def _require_fitted(self) -> None:
        if not self.__sklearn_is_fitted__():
            raise ValueError("this UpliftBoost is not fitted; call fit(X, y, treatment) first")

    # The rest is scikit-learn's protocol. Only scikit-learn calls the hooks that import it.

    def get_params(self, deep: bool = True) -> dict[str, Any]:
        return {name: getattr(self, name) for name in inspect.signature(type(self)).parameters}

    def set_params(self, **params: Any) -> Self:
        if unknown := sorted(params.keys() - self.get_params().keys()):
            raise ValueError(f"unknown parameters {unknown}; there are {list(self.get_params())}")
        vars(self).update(params)
        return self

    def __repr__(self) -> str:
        defaults = UpliftBoost().get_params()
        changed = [
            f"{k}={v!r}" for k, v in self.get_params().items() if repr(v) != repr(defaults.get(k))
        ]
        return f"{type(self).__name__}({', '.join(changed)})"

    def __sklearn_is_fitted__(self) -> bool:
        return hasattr(self, "ensemble_")

    def __sklearn_tags__(self) -> Any:
        from sklearn.utils import InputTags, Tags, TargetTags

        inputs = InputTags(allow_nan=True, categorical=True, string=True, sparse=True)
        return Tags(estimator_type=None, target_tags=TargetTags(required=True), input_tags=inputs)

    def get_metadata_routing(self) -> Any:
        from sklearn.utils.metadata_routing import MetadataRequest

        request = MetadataRequest(owner=type(self).__name__)
        for name in "treatment", "sample_weight":
            request.fit.add_request(param=name, alias=True)
        return request


def _binary(name: str, values: Any) -> list[int]:
    values = containers.vector(name, values)
    try:
        return checks.binary(name, values)
    except ValueError as error:
        raise ValueError(f"{error}: {_WAYS_OUT[name]}") from None
