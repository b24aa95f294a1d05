"""The table of changes, in the library that the data came in."""

import importlib.util
from collections.abc import Sequence
from typing import Any, cast

import narwhals as nw
import numpy as np

SIZES = ["before", "after", "difference", "low", "high", "ratio"]


def usual_backend() -> nw.Implementation:
    for name in ["pandas", "polars", "pyarrow"]:
        if importlib.util.find_spec(name):
            return nw.Implementation.from_string(name)
    raise ImportError("a table needs pandas, Polars or PyArrow; to_dict() needs none")


class Changes:
    """Collects a row for each reported change, and one for each series that failed."""

    def __init__(self) -> None:
        self.groups: list[str] = []
        self.errors: list[str | None] = []
        self.points: list[int] = []
        #: The data's row after each change.
        self.rows: list[int] = []
        self.labels: list[str | None] = []
        self.kinds: list[str | None] = []
        self.changed: list[str | None] = []
        self.numbers: list[list[float | None]] = []

    def add(self, answer: dict[str, Any], details: dict[str, Any]) -> None:
        rows = details["rows"]
        if "error" in answer:
            self._append(answer | {"error": details["error"]}, 0, 0, None, [None] * (len(SIZES) + 1))
            self.kinds.append(None)
            self.changed.append(None)
            return
        reported = set(answer.get("reported", answer["change_points"]))
        for i, point in enumerate(answer["change_points"]):
            if point in reported:
                numbers = [*(answer["sizes"][i][name] for name in SIZES), answer["p_values"][i]]
                self._append(answer, point, rows[point], answer["labels"][i] if "labels" in answer else None, numbers)
                self.kinds.append(",".join(answer["sizes"][i]["kinds"]))
                self.changed.append(",".join(answer["sizes"][i]["changed"]))

    def _append(self, answer: dict[str, Any], point: int, row: int, label: str | None, numbers: list[Any]) -> None:
        self.groups.append(answer.get("group", ""))
        self.errors.append(answer.get("error"))
        self.points.append(point)
        self.rows.append(int(row))
        self.labels.append(label)
        self.numbers.append(numbers)

    def frame(self, backend: nw.Implementation, time: Any, key: nw.Series[Any] | str | None) -> Any:
        """`time` is the data's column, True for labels alone, or None. `key` is a column, or a name for the groups."""

        def series(values: Any, dtype: Any) -> nw.Series[Any]:
            return nw.new_series("", values, dtype, backend=backend.to_native_namespace())

        def words(values: Sequence[str | None]) -> nw.Series[Any]:
            if backend.is_pandas_like():
                native = backend.to_native_namespace().Series(values, dtype="string")
                return cast("nw.Series[Any]", nw.from_native(native, series_only=True))
            return series(values, nw.String)

        def unless_failed(values: nw.Series[Any]) -> nw.Series[Any]:
            values = nw.maybe_reset_index(values)
            if key is None:
                return values
            if values.dtype.is_integer():
                values = nw.maybe_convert_dtypes(values)
            good = series([error is None for error in self.errors], nw.Boolean)
            both = nw.from_dict({"values": values, "good": good})
            return cast("nw.Series[Any]", both.select(nw.when("good").then("values").alias("values"))["values"])

        columns: dict[str, Any] = {}
        if isinstance(key, str):
            columns[key] = words(self.groups)
        elif key is not None:
            columns[str(key.name)] = nw.maybe_reset_index(key)
        columns["change_point"] = unless_failed(series(self.points, nw.Int64))
        if isinstance(time, nw.Series):
            columns["time"] = unless_failed(time[self.rows])
        elif isinstance(time, np.ndarray):
            columns["time"] = unless_failed(series(time[self.rows], None))
        elif time is not None:
            columns["time"] = words(self.labels)
        numbers = np.array(self.numbers, np.float64).reshape(-1, len(SIZES) + 1)
        columns |= {name: series(values, nw.Float64) for name, values in zip([*SIZES, "p_value"], numbers.T)}
        columns["kinds"] = words(self.kinds)
        columns["changed"] = words(self.changed)
        if key is not None:
            columns["error"] = words(self.errors)
        return nw.from_dict(columns).to_native()
