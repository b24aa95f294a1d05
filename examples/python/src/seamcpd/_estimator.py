"""The search as an estimator, by the conventions of skchange and scikit-learn."""

from typing import Any, Self, Unpack

import numpy as np
from numpy.typing import NDArray

from ._options import Options
from ._search import detect
from ._table import Table


def _columns_in(X: Any) -> int:
    return int(np.shape(X)[1]) if np.ndim(X) == 2 else 1


class Detector:
    """Finds the changes in all the columns of X together. Its parameters are the options of `detect`."""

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

    def fit(self, X: Any, y: object = None) -> Self:
        """Notes the number of columns. All else is estimated from the data that `predict` is given."""
        self.n_features_in_ = _columns_in(X)
        return self

    def predict(self, X: Any) -> NDArray[np.int64]:
        """The first row of each segment but the first."""
        if not hasattr(self, "n_features_in_"):
            raise ValueError("this Detector is not fitted yet; call fit first")
        if (columns := _columns_in(X)) != self.n_features_in_:
            raise ValueError(f"X has {columns} columns, but the Detector was fitted to {self.n_features_in_}")
        options = self.get_params()
        if options["response"] is None and options["predictors"] is None and columns > 1:
            options["response"] = Table(X).names[:columns]
        return np.array(detect(X, **options).change_points, np.int64)

    def fit_predict(self, X: Any, y: object = None) -> NDArray[np.int64]:
        return self.fit(X, y).predict(X)

    def __sklearn_tags__(self) -> Any:
        from sklearn.utils import InputTags, Tags, TargetTags

        return Tags(None, TargetTags(required=False), input_tags=InputTags(allow_nan=True))

    def __repr__(self) -> str:
        given = ", ".join(f"{name}={value!r}" for name, value in self.get_params().items() if value is not None)
        return f"Detector({given})"
