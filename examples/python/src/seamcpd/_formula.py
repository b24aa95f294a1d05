"""A formula, as the columns and the options that it stands for."""

import warnings
from collections.abc import Mapping
from typing import Any

import narwhals as nw

from ._table import Table


def _frame_of(table: Table) -> Any:
    import pandas as pd

    def plain(values: Any) -> Any:
        return values.to_pandas().array if isinstance(values, nw.Series) else values

    return pd.DataFrame({name: plain(values) for name, values in table.sources.items()})


def _add(table: Table, matrix: Any) -> list[str]:
    """A row that has a missing cell was left out of the matrix, and is missing in each of its columns."""
    names = [str(name) for name in matrix.columns if name != "Intercept"]
    whole = matrix.reindex(range(table.rows))
    for name in names:
        table.add(name, whole[name].to_numpy(float))
    return names


class Formula:
    """It remembers the levels and the knots of the rows that it was made for."""

    def __init__(self, text: str, table: Table, options: Mapping[str, object]) -> None:
        """Adds the formula's columns to the table."""
        import formulaic

        for name in ["response", "predictors", "no_intercept"]:
            if options.get(name) is not None:
                raise ValueError(f"the formula says what `{name}` would")
        frame = _frame_of(table)
        try:
            sides = formulaic.Formula(text)
            if not hasattr(sides, "lhs"):
                raise ValueError(f"the formula {text!r} has no response; write one before ~")
            matrix = sides.rhs.get_model_matrix(frame)
            # A plain column stays as it is, since it may hold words.
            name = str(sides.lhs).strip("`")
            response = [name] if name in table.sources else _add(table, sides.lhs.get_model_matrix(frame))
        except formulaic.errors.FormulaicError as error:
            raise ValueError(f"the formula {text!r}: {error}") from error
        self._spec = matrix.model_spec
        implied = {"response": response, "predictors": _add(table, matrix), "no_intercept": "Intercept" not in matrix}
        self.options = {**options, **implied, "formula": None}

    def extend(self, table: Table) -> None:
        """Adds the predictors' columns to new rows."""
        import formulaic

        try:
            with warnings.catch_warnings():
                # Formulaic would take a level that it has not seen for the first one.
                warnings.simplefilter("error", formulaic.errors.DataMismatchWarning)
                _add(table, self._spec.get_model_matrix(_frame_of(table)))
        except (formulaic.errors.FormulaicError, formulaic.errors.DataMismatchWarning) as error:
            raise ValueError(f"the formula, on the new rows: {error}") from error
