"""What a search found."""

import copy
import html
from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import narwhals as nw
import numpy as np
from numpy.typing import NDArray

from ._formula import Formula
from ._frames import Changes, usual_backend
from ._native import core
from ._table import Table

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@dataclass(frozen=True)
class Origin:
    """What a result keeps of the data that it came from."""

    rows: int
    backend: nw.Implementation | None
    #: The column of times, True if there are only labels, or None.
    time: Any
    formula: Formula | None = None


class Result:
    """The changes in one series or, with `group_by` or `each`, in each of its `groups`."""

    def __init__(
        self, answer: dict[str, Any], details: list[dict[str, Any]], origin: Origin, notes: Sequence[str] = ()
    ) -> None:
        self._answer = answer
        self._details = details
        self._origin = origin
        self._notes = notes

    def _own(self, key: str) -> Any:
        if "groups" in self._answer:
            raise ValueError("this result holds several series; take one from .groups, or use to_frame()")
        if "error" in self._answer:
            raise ValueError(self._details[0]["error"])
        return self._answer[key]

    @property
    def groups(self) -> dict[str, "Result"]:
        """The result of each group or column, by its name. It is empty for a single series."""
        pairs = zip(self._answer.get("groups", []), self._details)
        return {answer["group"]: Result(answer, [details], self._origin) for answer, details in pairs}

    @property
    def change_points(self) -> list[int]:
        """The number of rows before each change, once they are in order of time. No filter applies."""
        return list(self._own("change_points"))

    @property
    def segments(self) -> list[dict[str, Any]]:
        """Each has `begin`, `end`, `cost`, and its `coefficients` and `standard_errors` by name."""
        return list(copy.deepcopy(self._own("segments")))

    @property
    def fitted(self) -> NDArray[np.float64]:
        """The fit of each row in the data's own order, or NaN if it was left out. Several responses give columns."""
        self._own("rows")
        details = self._details[0]
        fitted = np.full((self._origin.rows, len(details["values"])), np.nan)
        fitted[details["rows"]] = details["fitted"].reshape(-1, len(details["rows"])).T
        return fitted[:, 0] if fitted.shape[1] == 1 else fitted

    def predict(self, rows: Any) -> dict[str, NDArray[np.float64]]:
        """The last segment's fit for new rows, as `value`, with its interval from `low` to `high`.

        Under least squares, `row_low` and `row_high` are the interval for a row's own value. Otherwise they are NaN.
        """
        self._own("rows")
        if (predictor := self._details[0].get("predictor")) is None:
            raise ValueError("a result that was pickled cannot predict; keep a Regressor instead")
        table = Table(rows)
        if self._origin.formula:
            self._origin.formula.extend(table)
        layout = core.Layout(table.names, table.first(), predictor.settings)
        numbers = predictor.predict(layout, table.whole([table.names[place] for place in layout.wanted()]))
        return dict(zip(["value", "low", "high", "row_low", "row_high"], numbers.T))

    def __getstate__(self) -> dict[str, Any]:
        return self.__dict__ | {"_details": [details | {"predictor": None} for details in self._details]}

    def _boundaries(self) -> NDArray[np.int64]:
        """The data's own row that follows each reported change. Where the newest come first, that is the older row."""
        points = np.array(self._answer.get("reported", self.change_points), np.int64)
        rows: NDArray[np.int64] = self._details[0]["rows"]
        backwards = bool((np.diff(rows) < 0).all())
        return np.sort(rows[points - backwards]).astype(np.int64)

    def to_dict(self) -> dict[str, Any]:
        """What the command prints with --json."""
        return copy.deepcopy(self._answer)

    def to_frame(self) -> Any:
        """A row for each reported change, with its time, its size and its p-value, in the data's own kind of table."""
        changes = Changes()
        for answer, details in zip(self._answer.get("groups", [self._answer]), self._details):
            changes.add(answer, details)
        key = "group" if "groups" in self._answer or "error" in self._answer else None
        return changes.frame(self._origin.backend or usual_backend(), self._origin.time, key)

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draws the values, their fit and the changes, on new matplotlib axes unless some are given."""
        points = self.change_points
        if ax is None:
            import matplotlib.pyplot as plt

            ax = plt.subplots(figsize=(10, 3.5), layout="constrained")[1]
        details = self._details[0]
        rows = details["rows"]
        times = np.arange(len(rows)) if details["times"] is None else details["times"][rows]
        if details["dated"]:
            times = np.datetime64(0, "ms") + np.round(times * 86_400_000).astype("timedelta64[ms]")
        for (name, values), fitted in zip(details["values"].items(), details["fitted"].reshape(-1, len(rows))):
            (line,) = ax.plot(times, values[rows], linewidth=0.6, alpha=0.5, label=name)
            # A gap at each change keeps a step from looking like a slope.
            ax.plot(np.insert(times, points, times[points]), np.insert(fitted, points, np.nan), color=line.get_color())
        for point in self._answer.get("reported", points):
            ax.axvline(times[point], color="firebrick", linewidth=1, linestyle="--")
        if len(details["values"]) > 1:
            ax.legend()
        else:
            ax.set_ylabel(next(iter(details["values"])))
        return ax

    def _summary(self) -> tuple[str, list[str]]:
        answer = self._answer
        notes = [f"Note: {note}." for note in self._notes]
        if "groups" in answer:
            lines = []
            for name, result in self.groups.items():
                lines += [f"{name}, {line}" for line in result._details[0]["sentences"]]
                lines += [f"{name}: {result._summary()[0]}"] if "error" in result._answer else []
            return f"{len(answer['groups'])} series", lines + notes
        if "error" in answer:
            return f"Failed: {self._details[0]['error']}", []
        sentences = self._details[0]["sentences"]
        count = {0: "No change", 1: "1 change"}.get(len(sentences), f"{len(sentences)} changes")
        model = f"read as {answer['reason']}" if "reason" in answer else f"model {answer['model']}"
        return f"{count} in {answer['rows']:,} rows, {model}", sentences + notes

    def _shortened(self) -> tuple[str, list[str]]:
        most = 40
        title, lines = self._summary()
        return title, lines if len(lines) <= most else [*lines[: most - 5], "...", *lines[-4:]]

    def __repr__(self) -> str:
        title, lines = self._shortened()
        return "\n  ".join([title, *lines])

    def _repr_html_(self) -> str:
        title, lines = self._shortened()
        items = "".join(f"<li>{html.escape(line)}</li>" for line in lines)
        return f"<p><b>{html.escape(title)}</b></p><ul>{items}</ul>"
