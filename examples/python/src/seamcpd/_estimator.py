"""The search as estimators, by the conventions of skchange and scikit-learn."""

import copy
import hashlib
from typing import Any, Self, Unpack

import numpy as np
from numpy.typing import NDArray

from ._options import Options
from ._result import Result
from ._search import result_of
from ._table import Column, Table


def _columns_in(X: Any) -> int:
    return int(np.shape(X)[1]) if np.ndim(X) == 2 else 1


def _fingerprint(X: Any) -> bytes:
    digest = hashlib.sha256()
    for source in Table(X).sources.values():
        values = Column(source).values
        digest.update(repr(values.tolist()).encode() if values.dtype.kind == "O" else values.tobytes())
    return digest.digest()


class _Estimator:
    n_features_in_: int

    def __init__(self, **options: Unpack[Options]) -> None:
        self.set_params(**(dict.fromkeys(Options.__annotations__) | options))

    def get_params(self, deep: bool = True) -> dict[str, Any]:
        return {name: getattr(self, name) for name in Options.__annotations__}

    def set_params(self, **params: Any) -> Self:
        for name, value in params.items():
            if name not in Options.__annotations__:
                raise ValueError(f"there is no parameter named {name!r}")
            setattr(self, name, value)
        return self

    def _require_fitted(self, X: Any) -> int:
        name = type(self).__name__
        if not hasattr(self, "n_features_in_"):
            raise ValueError(f"this {name} is not fitted yet; call fit first")
        if (columns := _columns_in(X)) != self.n_features_in_:
            raise ValueError(f"X has {columns} columns, but the {name} was fitted to {self.n_features_in_}")
        return columns

    def _search(self, X: Any, y: Any, columns: int) -> Result:
        options = self.get_params()
        table = Table(X)
        if options["formula"] is not None:
            if y is not None:
                table.add("y", np.asarray(y))
            return result_of(table, options)
        if y is None:
            if options["response"] is None and options["predictors"] is None and columns > 1:
                options["response"] = table.measurements(columns, options)
            return result_of(table, options)
        if options["response"] is not None:
            raise ValueError("y is the response, so `response` does not apply")
        if options["predictors"] is None:
            options["predictors"] = table.measurements(columns, options, words=True)
        table.add_responses(y)
        return result_of(table, options)

    def __repr__(self) -> str:
        given = ", ".join(f"{name}={value!r}" for name, value in self.get_params().items() if value is not None)
        return f"{type(self).__name__}({given})"


class Detector(_Estimator):
    """Finds the changes in all the columns of X together or, given a y, in its regression on them.

    Its parameters are the options of `detect`.
    """

    def fit(self, X: Any, y: Any = None) -> Self:
        """Notes the number of columns, and keeps any y for this X. All else is estimated by `predict`."""
        self.n_features_in_ = _columns_in(X)
        self._target = None if y is None else (_fingerprint(X), np.array(y))
        return self

    def predict(self, X: Any, y: Any = None) -> NDArray[np.int64]:
        """The first row of each segment but the first, as X has its rows, for the changes that pass the filters."""
        columns = self._require_fitted(X)
        if y is None and self._target is not None:
            fingerprint, y = self._target
            if fingerprint != _fingerprint(X):
                raise ValueError("this Detector was fitted with the y of another X; give predict the y of this one")
        return self._search(X, y, columns)._boundaries()

    def fit_predict(self, X: Any, y: Any = None) -> NDArray[np.int64]:
        return self.fit(X, y).predict(X, y)

    def __sklearn_tags__(self) -> Any:
        from sklearn.utils import InputTags, Tags, TargetTags

        return Tags(None, TargetTags(required=False), input_tags=InputTags(allow_nan=True))


class Regressor(_Estimator):
    """The regression of y on X, as it has been since its last change. `result_` has all that the search found.

    Its parameters are the options of `detect`. A formula calls the response y.
    """

    def fit(self, X: Any, y: Any) -> Self:
        self._rows = copy.deepcopy((X, y))
        self.result_ = self._search(X, y, _columns_in(X))
        self.n_features_in_ = _columns_in(X)
        return self

    def predict(self, X: Any) -> NDArray[np.float64]:
        """The fitted mean: for two words, the chance of the second in sorted order."""
        self._require_fitted(X)
        return self.result_.predict(X)["value"]

    def score(self, X: Any, y: Any) -> float:
        """R squared."""
        values = np.asarray(y, np.float64)
        return float(1 - np.mean((values - self.predict(X)) ** 2) / np.var(values))

    def __setstate__(self, state: dict[str, Any]) -> None:
        """A pickle holds the rows, and the same search gives the same fit."""
        self.__dict__.update(state)
        if "_rows" in state:
            self.fit(*self._rows)

    def __sklearn_tags__(self) -> Any:
        from sklearn.utils import InputTags, RegressorTags, Tags, TargetTags

        inputs = InputTags(allow_nan=True)
        return Tags("regressor", TargetTags(required=True), regressor_tags=RegressorTags(), input_tags=inputs)
