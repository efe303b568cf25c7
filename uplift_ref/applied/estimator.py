"""`UpliftBoost`: Algorithm 1 on E-divergence trees, in the manner of scikit-learn."""

import math
import os
import random
from collections.abc import Iterable, Sequence
from statistics import fmean
from typing import Any, Self

from ..boosting import Round
from ..ensemble import Ensemble
from ..experiments.curves import auuc
from ..experiments.methods import Fitted, fit_method
from ..support import advice, checks, containers
from ..support.advice import RestartWarning, warn_caller
from ..support.columns import Rows
from ..tree import Tree
from ..trial import Trial
from . import features, inspection, model_file, randomisation, suspects
from .column_reader import ColumnReader
from .features import Schema
from .habits import Habits
from .params import checked_params, settings_of

_WAYS_OUT = {
    "y": 'for a continuous outcome choose a threshold (y >= 100); for labels, y == "yes"',
    "treatment": 'for labels, treatment == "treated"; of several arms, keep one and the control',
}


class UpliftBoost(Habits):
    """Boosted uplift trees. The defaults are the paper's.

    rule: "adaboost" (§3.1), "balanced" (§3.2) or "balanced_forgetting" (§3.3).
    n_estimators: rounds, M. A round that restarts adds no member.
    max_depth: of each tree; 1 gives stumps.
    restart: "per_group" is step 2e as printed; "combined" (ours) tests ε alone.
    balance_outcomes: ours; start with successes and failures of equal weight.
    random_state: seeds the restarts; None draws a fresh seed.
    min_group_size, penalise: as in `TreeLearner`.
    categorical: names or positions of columns whose numbers are labels.
    method: "base" (one tree) or "bagging" in place of boosting; or a rule, in place of `rule`.
    start_balanced: give each group half of the first weights. None follows Table 1.
    balance_baseline: ours; weigh each record by how much its outcome surprises. It ends a stall.
    date_order: "dmy" or "mdy", where dates such as 01/02/2024 leave that in doubt.
    """

    ensemble_: Fitted
    _schema: Schema
    _fitted_params: dict[str, Any]
    # Estimators pickled by release 0.1 lack these arguments.
    method: str | None = None
    start_balanced: bool | None = None
    balance_baseline: bool = False
    date_order: str | None = None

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
        method: str | None = None,
        start_balanced: bool | None = None,
        balance_baseline: bool = False,
        date_order: str | None = None,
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
        self.method = method
        self.start_balanced = start_balanced
        self.balance_baseline = balance_baseline
        self.date_order = date_order

    def fit(self, X: Any, y: Any, treatment: Any, sample_weight: Any = None) -> Self:
        """y and treatment are 0 or 1. With `Fraction` weights the whole fit is exact."""
        params = checked_params(self._arguments())
        containers.same_index(X=X, y=y, treatment=treatment, sample_weight=sample_weight)
        table = containers.unpack(X)
        y, treatment = _binary("y", y), _binary("treatment", treatment)
        checks.same_length(X=range(table.n_rows), y=y, treatment=treatment)
        if sample_weight is not None:
            given = containers.vector("sample_weight", sample_weight)
            sample_weight = [math.nan if w is None else w for w in given]
        keys = [*params["categorical"], *table.categorical]
        names, chosen = checks.feature_names(table.names, keys, len(table.values))
        reader = ColumnReader(names, table.values, date_order=params["date_order"])
        for key in keys:
            if isinstance(key, int) and str(key) in names and names[key] != str(key):
                reader.warnings.append(
                    f"categorical={key} is read as a position, that of column {names[key]!r}; "
                    f"for the column of that name, write {str(key)!r}"
                )
        trial, schema = features.read_trial(
            reader,
            range(len(names)),
            {names.index(name) for name in chosen},
            y,
            treatment,
            named=table.names is not None,
        )
        found = [*reader.warnings, *suspects.warnings_about(trial, schema.kinds)]
        for message in filter(None, [*found, randomisation.doubt(trial)]):
            warn_caller(message)
        self._fit_trial(trial, schema, sample_weight)
        if stalled := self._stall(fmean(y)):
            warn_caller(stalled, RestartWarning)
        return self

    def predict(self, X: Any, n_rounds: int | None = None) -> list[float]:
        """The score s(x): a ranking of whom to treat first, not an effect size."""
        rows, model = self._rows(X), self.ensemble_
        return model.score(rows) if isinstance(model, Tree) else model.score(rows, n_rounds)

    def decide(self, X: Any, n_rounds: int | None = None) -> list[int]:
        """Eq. 2: 1 to treat, 0 not to. `n_rounds` uses only the first rounds, as in `predict`."""
        rows, model = self._rows(X), self.ensemble_
        return model.decide(rows) if isinstance(model, Tree) else model.decide(rows, n_rounds)

    def score(self, X: Any, y: Any, treatment: Any = None) -> float:
        """The AUUC of `predict` on these records (§4.2): 0 is random, and higher is better."""
        if treatment is None:
            raise TypeError(
                "score needs the treatment; for scikit-learn's searches to pass it on, call "
                "sklearn.set_config(enable_metadata_routing=True)"
            )
        containers.same_index(X=X, y=y, treatment=treatment)
        return auuc(y, self.predict(X), treatment)

    @property
    def rounds_(self) -> list[Round]:
        """One record per iteration of boosting, restarts included."""
        self._require_fitted()
        if not isinstance(self.ensemble_, Ensemble):
            raise AttributeError("only boosting has rounds; see ensemble_")
        return self.ensemble_.rounds

    @property
    def feature_importances_(self) -> list[float]:
        """Each feature's share of the votes that its tests steer. It shows use, not merit."""
        self._require_fitted()
        return inspection.importances(self.ensemble_, len(self._schema.names))

    @property
    def n_features_in_(self) -> int:
        return len(self.feature_names_in_)

    @property
    def feature_names_in_(self) -> list[str]:
        """The columns' names, or x0, x1, ... if they had none."""
        self._require_fitted()
        return list(self._schema.names)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the fitted model as JSON."""
        self._require_fitted()
        model_file.write(path, self._fitted_params, self._schema, self.ensemble_)

    @classmethod
    def load(cls, path: str | os.PathLike[str]) -> Self:
        """Read a file that `save` or `uplift-ref fit` wrote, with any method."""
        params, schema, fitted = model_file.read(path)
        model = cls(**{name: params[name] for name in params if name in cls._defaults()})
        vars(model).update(params, ensemble_=fitted, _schema=schema, _fitted_params=params)
        return model

    # The commands enter below, with a file that is already read.

    def _arguments(self) -> dict[str, Any]:
        """All of this class's, even if a subclass takes fewer."""
        return {name: getattr(self, name) for name in UpliftBoost._defaults()}

    def _fit_trial(self, trial: Trial, schema: Schema, sample_weight: Any = None) -> Self:
        params = checked_params(self._arguments())
        method, uniform = params["method"] or params["rule"], random.Random(params["random_state"])
        fitted = fit_method(method, trial, settings_of(params), uniform.random, sample_weight)
        self.ensemble_, self._schema, self._fitted_params = fitted, schema, params
        return self

    def _stall(self, rate: float | None = None, as_flags: bool = False) -> str | None:
        if not isinstance(self.ensemble_, Ensemble):
            return None
        message, weights_help = advice.stall(self.rounds_, rate) or ("", False)
        if weights_help and not self._fitted_params.get("balance_baseline"):
            message += f". Fit with {advice.what_frees_it(as_flags)}"
        return message and advice.if_empty(self.rounds_) + message

    def _read(self, reader: ColumnReader, used: Sequence[int], n_rows: int) -> Rows:
        tested = inspection.tested_values(self.ensemble_, len(used))
        return features.read_rows(reader, used, self._schema, tested) or [()] * n_rows

    def _rows(self, X: Any) -> Rows:
        self._require_fitted()
        table, names = containers.unpack(X), self._schema.names
        columns = table.values
        if self._schema.named and table.names is not None:
            columns = [columns[j] for j in features.places(names, table.names)]
        elif not table.n_rows:
            return []
        elif len(columns) != len(names):
            raise ValueError(
                f"X row 0 has {len(columns)} features, but the model was fitted on {len(names)}"
            )
        reader = ColumnReader(names, columns, date_order=self.date_order)
        rows = self._read(reader, range(len(names)), table.n_rows)
        for message in reader.warnings:
            warn_caller(message)
        if stalled := self._stall():
            warn_caller(f"this model stalled. {stalled}", RestartWarning)
        return rows


def _binary(name: str, values: Any) -> list[int]:
    values = containers.vector(name, values)
    try:
        return checks.binary(name, values)
    except ValueError as error:
        raise ValueError(f"{error}: {_WAYS_OUT[name]}") from None
