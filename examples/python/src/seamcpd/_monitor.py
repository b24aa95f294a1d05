"""Changes as the rows arrive."""

import threading
from dataclasses import dataclass
from typing import Any, Unpack

from ._native import core
from ._options import Options, settings_of, warn
from ._table import Column, Table


@dataclass(frozen=True)
class Alarm:
    """A change that a monitor has found. Rows are counted within the group, from the first that was pushed."""

    #: The rows so far.
    alarm: int
    #: The number of rows before the change.
    change_point: int
    #: The fitted level on each side.
    before: float
    after: float
    label: str | None = None
    group: str | None = None
    coefficients_before: dict[str, float] | None = None
    coefficients_after: dict[str, float] | None = None


class Monitor:
    """Watches rows as they come, as the command's --watch does, with the same options.

    With no change there is about one alarm in `false_alarm_every` rows. A `history` is earlier data, from which it
    takes the model, the seasons and the noise. Without one, it learns from the first 32 rows.
    """

    def __init__(self, history: Any = None, *, false_alarm_every: int = 100_000, **options: Unpack[Options]) -> None:
        self._lock = threading.Lock()
        self._options = options
        self._watch = {"watch": True, "false_alarm_every": false_alarm_every}
        self._watching: core.Watching | None = None
        self._names: list[str] = []
        self._timing: set[str] = set()
        self._sample: dict[str, Any] = {}
        settings_of(options, **self._watch)
        if history is not None:
            table = Table(history)
            layout = self._lay_out(table)
            self._watching = layout.watch_after(table.whole(self._names))
            warn(self._watching.notes())

    def _lay_out(self, table: Table) -> core.Layout:
        self._sample = {
            "names": table.names,
            "heads": [head.stored() for head in table.heads()],
            "options": table.with_implied(self._options),
        }
        return self._read_sample()

    def _read_sample(self) -> core.Layout:
        names, heads = (
            self._sample["names"],
            [Column.restored(head).cells(slice(None)) for head in self._sample["heads"]],
        )
        layout = core.Layout(names, heads, settings_of(self._sample["options"], **self._watch))
        self._names = [names[place] for place in layout.wanted()]
        self._timing = {names[place] for place in layout.timing()}
        return layout

    def push(self, data: Any) -> list[Alarm]:
        """Takes a number, a dict that holds one row, or a batch of any kind that `detect` takes.

        A missing value is skipped. A bad one raises `ValueError`, and none of the batch is then taken. Batches
        from several threads are taken one after another.
        """
        with self._lock:
            table = Table(data)
            if table.rows == 0:
                return []
            watching = self._watching or self._lay_out(table).watch()
            alarms = watching.push(self._columns_of(table))
            self._watching = watching
        return [Alarm(**alarm) for alarm in alarms]

    def _columns_of(self, table: Table) -> list[core.Cells]:
        """A lone column of values stands for the response under any name, and rows may come without their times."""
        own = table.implied.get("response")
        response = own[0] if isinstance(own, list) and len(own) == 1 else own
        columns = []
        for place, name in enumerate(self._names):
            if name not in table.sources and name in self._timing:
                time = table.implied.get("time")
                columns += table.whole([str(time)]) if time else [core.Cells.words([""] * table.rows, False)]
            else:
                columns += table.whole([response if place == 0 and isinstance(response, str) else name])
        return columns

    @property
    def rows(self) -> int:
        """How many rows were pushed."""
        with self._lock:
            return self._watching.rows if self._watching else 0

    @property
    def skipped(self) -> int:
        """How many of those had a missing value."""
        with self._lock:
            return self._watching.skipped() if self._watching else 0

    def __getstate__(self) -> dict[str, Any]:
        """A pickle and a copy hold the options, the first rows' layout and the library's own state."""
        with self._lock:
            watching = self._watching
            saved = {"sample": self._sample, "state": watching.save(), "rows": watching.rows} if watching else {}
        return {"options": self._options, "false_alarm_every": self._watch["false_alarm_every"], **saved}

    def __setstate__(self, saved: dict[str, Any]) -> None:
        Monitor.__init__(self, false_alarm_every=saved["false_alarm_every"], **saved["options"])
        if "state" in saved:
            self._sample = saved["sample"]
            self._watching = self._read_sample().restore(saved["state"], saved["rows"])
