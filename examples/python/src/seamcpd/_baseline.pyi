from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

version: str
rows_surveyed: int
options: list[str]

def has_avx2() -> bool: ...

class Cells:
    """One column. The call that it is passed to takes its contents."""

    @staticmethod
    def numbers(values: NDArray[np.float64], times: bool, /) -> Cells: ...
    @staticmethod
    def dates(days: NDArray[np.float64], clock: NDArray[np.float64], /) -> Cells: ...
    @staticmethod
    def words(words: Sequence[str], levels: bool, /) -> Cells: ...

class Settings:
    def __init__(self, options: Sequence[tuple[str, Sequence[float | str] | None]], /) -> None:
        """Each option's name, and its numbers and words, or None for True."""

class Layout:
    """The columns that the settings call for, judged by a table's first rows."""

    def __init__(self, names: Sequence[str], first: Sequence[Cells], settings: Settings, /) -> None: ...
    def wanted(self) -> list[int]: ...
    def timing(self) -> list[int]: ...
    def detect(
        self, columns: Sequence[Cells], last: Sequence[Cells], many: bool, progress: Callable[[float], object] | None
    ) -> tuple[dict[str, Any], list[dict[str, Any]], list[str], dict[str, int]]:
        """The command's JSON, each group's arrays and words, the notes, and with `many` each group's first row."""
    def watch(self) -> Watching: ...
    def watch_after(self, history: Sequence[Cells], /) -> Watching: ...
    def restore(self, state: bytes, rows: int, /) -> Watching: ...

class Predictor:
    settings: Settings
    def predict(self, layout: Layout, columns: Sequence[Cells], /) -> NDArray[np.float64]:
        """For each row: the fit, the ends of its interval, and those of the row's own."""

class Watching:
    rows: int
    def push(self, columns: Sequence[Cells], /) -> list[dict[str, Any]]: ...
    def skipped(self) -> int: ...
    def save(self) -> bytes: ...
    def notes(self) -> list[str]: ...
