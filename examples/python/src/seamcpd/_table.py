"""Lists, arrays, series and data frames, as the columns that the extension takes."""

from array import array as packed_array
from collections.abc import Mapping
from typing import Any

import narwhals as nw
import numpy as np
from numpy.typing import NDArray

from ._native import core

#: The rows at the foot of a table that may be totals.
LAST_ROWS = 8
#: A double holds every whole number up to this one.
EXACT = 2**53


def _days(instants: NDArray[Any]) -> NDArray[np.float64]:
    days: NDArray[np.float64] = (instants - np.datetime64(0, "us")) / np.timedelta64(1, "D")
    return days


def _are_dates(numbers: NDArray[Any]) -> bool:
    """Evenly spaced years, or numbers larger than any table's length, as times since 1970 are."""
    if len(numbers) < 2:
        return False
    years = numbers.min() > 1500 and numbers.max() < 2200 and len(np.unique(np.diff(numbers))) == 1
    return bool(years or numbers.min() > 3e8)


class Column:
    """Values that are converted once, and handed over whole or in part."""

    def __init__(self, values: Any, is_time: bool = False) -> None:
        self.is_time = is_time
        self.is_levels = False
        self.clock = np.empty(0)
        self.values = self._from_series(values) if isinstance(values, nw.Series) else self._from_array(values)

    def _from_series(self, series: nw.Series[Any]) -> NDArray[Any]:
        dtype = series.dtype
        if isinstance(dtype, nw.Datetime) and dtype.time_zone is not None:
            self.clock = _days(series.dt.replace_time_zone(None).to_numpy())
            return series.dt.convert_time_zone("UTC").dt.replace_time_zone(None).to_numpy()
        self.is_levels = isinstance(dtype, nw.Categorical | nw.Enum)
        if dtype.is_float() or dtype.is_temporal():
            return self._from_array(series.to_numpy())
        absent = series.is_null().to_numpy()
        if dtype.is_integer() and not absent.any():
            return self._from_array(series.to_numpy())
        items = np.fromiter(series.to_list(), object, len(absent))
        items[absent] = None
        return items if self.is_levels else self._from_array(items)

    @staticmethod
    def _from_array(values: Any) -> NDArray[Any]:
        array: NDArray[Any] = np.asanyarray(values)
        if isinstance(array, np.ma.MaskedArray):
            array = np.ma.filled(array.astype(np.float64), np.nan)
        if array.dtype.kind == "m":
            return np.asarray(array / np.timedelta64(1, "s"))
        if array.dtype.kind in "iu" and array.size and max(int(array.max()), -int(array.min())) > EXACT:
            return array.astype(object)
        if array.dtype.kind == "O" and all(item is None or isinstance(item, float | bool) for item in array):
            return array.astype(np.float64)
        return np.ascontiguousarray(array, np.float64) if array.dtype.kind in "biuf" else array

    def first_known(self) -> int | None:
        values = self.values
        texts = values.dtype.kind == "O"
        absent = np.array([item is None or item != item for item in values]) if texts else values != values
        return None if absent.all() else int(absent.argmin())

    def stored(self) -> dict[str, Any]:
        """A copy that a pickle can hold without this class."""
        return {
            "values": self.values.copy(),
            "clock": self.clock.copy(),
            "is_time": self.is_time,
            "is_levels": self.is_levels,
        }

    @classmethod
    def restored(cls, stored: Mapping[str, Any]) -> "Column":
        column = cls(np.empty(0), stored["is_time"])
        column.values, column.clock, column.is_levels = stored["values"], stored["clock"], stored["is_levels"]
        return column

    def cells(self, rows: slice) -> core.Cells:
        values = self.values[rows]
        if values.dtype.kind == "f":
            return core.Cells.numbers(values, self.is_time)
        if values.dtype.kind == "M":
            return core.Cells.dates(_days(values), self.clock[rows])
        return core.Cells.words(["" if item is None else str(item) for item in values.tolist()], self.is_levels)


class Table:
    """Named columns. Only those that are asked for are converted whole."""

    def __init__(self, data: Any) -> None:
        #: What the kind of data says of the options.
        self.implied: dict[str, object] = {}
        self.backend: nw.Implementation | None = None
        self.sources: dict[str, Any] = {}
        self._index: str | None = None
        self._whole: dict[str, Column] = {}
        if isinstance(data, Mapping):
            self.sources = {str(name): np.atleast_1d(values) for name, values in data.items()}
        elif isinstance(data, list | tuple) and data and isinstance(data[0], Mapping):
            self.sources = {str(name): np.array([row.get(name) for row in data]) for name in data[0]}
        elif isinstance(data, np.ndarray | list | tuple | range | float | int | np.number) or data is None:
            self._add_array(np.atleast_1d(np.asanyarray(data)))
        else:
            self._add_native(data)
        self.names = list(self.sources)
        lengths = {len(values) for values in self.sources.values()}
        if len(lengths) != 1:
            raise ValueError("the columns differ in length" if lengths else "there are no columns")
        self.rows = lengths.pop()

    def _add_array(self, array: NDArray[Any]) -> None:
        if array.ndim > 2 or array.dtype.kind == "c":
            raise ValueError("an array must hold real numbers, in one column or in several")
        columns = array[None] if array.ndim == 1 else array.T
        self.sources = {"y" if len(columns) == 1 else f"y{j}": column for j, column in enumerate(columns)}
        self.implied["response"] = list(self.sources)

    def _add_native(self, data: Any) -> None:
        found = nw.from_native(data, eager_only=True, allow_series=True, pass_through=True)
        if isinstance(found, nw.Series):
            name = str(found.name) if found.name not in (None, "") else "y"
            self.sources = {name: found}
            self.implied["response"] = name
        elif isinstance(found, nw.DataFrame):
            self.sources = {str(series.name): series for series in found.iter_columns()}
        elif hasattr(data, "__arrow_c_stream__"):
            return self._add_native(nw.from_arrow(data, backend="pyarrow").to_native())
        elif hasattr(data, "__array__") or isinstance(data, packed_array):
            return self._add_array(np.asarray(data))
        else:
            raise TypeError(f"{type(data).__name__} is no list, array, series or table in memory")
        self.backend = found.implementation
        if self.backend.is_pandas_like():
            self._add_index(data.index, is_time=isinstance(found, nw.Series))

    def _add_index(self, index: Any, is_time: bool) -> None:
        """Whole numbers with no name are what sorting has left of the rows' numbers, unless they date a series."""
        for level in range(index.nlevels):
            values = index.get_level_values(level) if index.nlevels > 1 else index
            numbered = values.name is None and values.dtype.kind in "iu"
            if numbered and not (is_time and _are_dates(values.to_numpy())):
                continue
            name = str(values.name) if values.name is not None else "index" if level == 0 else f"level_{level}"
            if name not in self.sources:
                plain = isinstance(values.dtype, np.dtype) and values.dtype.kind in "iufM"
                self.sources[name] = (
                    values.to_numpy() if plain else nw.from_native(values.to_series(), series_only=True)
                )
                if is_time and index.nlevels == 1:
                    self._index = self.implied["time"] = name

    def _column(self, name: str, rows: slice) -> core.Cells:
        if self.rows > core.rows_surveyed and rows != slice(None):
            return Column(self.sources[name][rows], name == self._index).cells(slice(None))
        return self._converted(name).cells(rows)

    def _converted(self, name: str) -> Column:
        if name not in self._whole:
            self._whole[name] = Column(self.sources[name], name == self._index)
        return self._whole[name]

    def first(self) -> list[core.Cells]:
        return [head.cells(slice(None)) for head in self.heads()]

    def heads(self) -> list[Column]:
        """The first cells of each column, from where it starts."""
        return [self._head(name) for name in self.names]

    def _head(self, name: str) -> Column:
        if self.rows <= core.rows_surveyed:
            return self._converted(name)
        head = Column(self.sources[name][: core.rows_surveyed], name == self._index)
        if head.first_known() is not None:
            return head
        start = Column(self.sources[name]).first_known() or 0
        return Column(self.sources[name][start : start + core.rows_surveyed], name == self._index)

    def last(self) -> list[core.Cells]:
        """An array or a series has no row of totals."""
        return [] if self.implied else [self._column(name, slice(-LAST_ROWS, None)) for name in self.names]

    def whole(self, names: list[str]) -> list[core.Cells]:
        if absent := [name for name in names if name not in self.sources]:
            raise ValueError(f'there is no column named "{absent[0]}"')
        return [self._column(name, slice(None)) for name in names]

    def measurements(self, count: int, options: Mapping[str, object], words: bool = False) -> list[str]:
        """The first so many columns, but for dates and those that an option names. Text counts only with `words`."""
        roles = ["time", "order_by", "group_by", "unit", "weights", "offset", "exposure", "trials", "shared"]
        named = {str(name) for role in roles for name in np.atleast_1d(np.array(options.get(role), object))}
        kinds = {
            name: Column(self.sources[name][: core.rows_surveyed]).values.dtype.kind for name in self.names[:count]
        }
        chosen = [
            name for name, kind in kinds.items() if name not in named and (kind == "f" or (words and kind != "M"))
        ]
        return chosen or self.names[:count]

    def add(self, name: str, values: NDArray[Any]) -> None:
        """Adds a column, or replaces the one of that name."""
        self.sources[name] = values
        self.names = list(self.sources)

    def add_responses(self, y: Any) -> None:
        """Makes the columns of an array the responses, under names that no other column has."""
        values = np.asarray(y)
        if len(values) != self.rows:
            raise ValueError(f"X has {self.rows} rows, but y has {len(values)}")
        stem = "y"
        while any(name.startswith(stem) for name in self.names):
            stem += "_"
        responses = {stem + (str(j) if j else ""): column for j, column in enumerate(values.reshape(self.rows, -1).T)}
        self.sources |= responses
        self.names += responses
        self.implied["response"] = list(responses)

    def with_implied(self, options: Mapping[str, object]) -> dict[str, object]:
        given = {name: value for name, value in options.items() if value is not None and value is not False}
        implied = dict(self.implied)
        if "each" in given:
            implied.pop("response", None)
        if "order_by" in given:
            implied.pop("time", None)
        return implied | given
