"""What scikit-learn expects of an estimator. It is imported only where it is already in use."""

import copy
import inspect
from typing import Any, Self


class NotFittedError(ValueError, AttributeError):
    """Stands in for scikit-learn's own, where that is not installed."""


class Habits:
    # Of each method, the metadata that routing passes: under its own name, another, or not at all.
    _requests: dict[str, dict[str, bool | str | None]] = {
        "fit": {"treatment": True, "sample_weight": True},
        "score": {"treatment": True, "sample_weight": None},  # a Pipeline must find the name
    }

    def get_params(self, deep: bool = True) -> dict[str, Any]:
        return {name: getattr(self, name) for name in self._defaults()}

    def set_params(self, **params: Any) -> Self:
        if unknown := sorted(params.keys() - self.get_params().keys()):
            raise ValueError(f"unknown parameters {unknown}; there are {list(self.get_params())}")
        vars(self).update(params)
        return self

    def set_fit_request(self, **metadata: bool | str | None) -> Self:
        """With metadata routing on, `treatment` and `sample_weight` are asked for by default."""
        return self._request("fit", metadata)

    def set_score_request(self, **metadata: bool | str | None) -> Self:
        """With metadata routing on, `treatment` is asked for by default."""
        return self._request("score", metadata)

    def _request(self, method: str, metadata: dict[str, bool | str | None]) -> Self:
        if unknown := sorted(metadata.keys() - self._requests[method].keys()):
            raise TypeError(f"{method} takes {list(self._requests[method])}, not {unknown}")
        self._requests = self._requests | {method: self._requests[method] | metadata}
        return self

    def get_metadata_routing(self) -> Any:
        from sklearn.utils.metadata_routing import MetadataRequest

        request = MetadataRequest(owner=type(self).__name__)
        for method, metadata in self._requests.items():
            for name, alias in metadata.items():
                getattr(request, method).add_request(param=name, alias=alias)
        return request

    def __sklearn_clone__(self) -> Self:
        clone = type(self)(**copy.deepcopy(self.get_params()))
        clone._requests = self._requests
        return clone

    def __sklearn_is_fitted__(self) -> bool:
        return "ensemble_" in vars(self)

    def __sklearn_tags__(self) -> Any:
        from sklearn.utils import InputTags, Tags, TargetTags

        inputs = InputTags(allow_nan=True, categorical=True, string=True, sparse=True)
        return Tags(estimator_type=None, target_tags=TargetTags(required=True), input_tags=inputs)

    def _require_fitted(self) -> None:
        if not self.__sklearn_is_fitted__():
            try:
                from sklearn.exceptions import NotFittedError as error
            except ImportError:
                error = NotFittedError
            raise error(
                f"this {type(self).__name__} is not fitted; call fit(X, y, treatment) first"
            )

    @classmethod
    def _defaults(cls) -> dict[str, Any]:
        arguments = inspect.signature(cls).parameters.values()
        return {
            a.name: a.default for a in arguments if a.kind not in (a.VAR_KEYWORD, a.VAR_POSITIONAL)
        }

    def __repr__(self) -> str:
        defaults = self._defaults()
        changed = [
            f"{k}={v!r}" for k, v in self.get_params().items() if repr(v) != repr(defaults[k])
        ]
        return f"{type(self).__name__}({', '.join(changed)})"
