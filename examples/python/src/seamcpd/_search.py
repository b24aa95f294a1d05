"""One search, of one series or of each group in a table."""

import sys
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import Any, Unpack

from ._formula import Formula
from ._native import core
from ._options import Options, settings_of, warn
from ._result import Origin, Result
from ._table import Table

Progress = bool | Callable[[float], object]


def _draw_bar(share: float) -> None:
    width = 30
    bar = "#" * round(share * width)
    print(f"\r[{bar:<{width}}] {share:4.0%}", end="\n" if share == 1 else "", file=sys.stderr, flush=True)


@dataclass(frozen=True)
class Search:
    answer: dict[str, Any]
    details: list[dict[str, Any]]
    notes: list[str]
    origin: Origin
    #: Where each of many series begins, by its name.
    first_rows: dict[str, int]


def search(table: Table, options: Mapping[str, object], progress: Progress, sample: Table | None = None) -> Search:
    """With a `sample`, the table is part of one with many series, and the sample decides what its columns are."""
    report = _draw_bar if progress is True else progress or None
    layout = core.Layout(table.names, (sample or table).first(), settings_of(table.with_implied(options)))
    columns = table.whole([table.names[place] for place in layout.wanted()])
    answer, details, notes, first_rows = layout.detect(
        columns, [] if sample else table.last(), sample is not None, report
    )
    if report:
        report(1.0)
    timing = [table.sources[table.names[place]] for place in layout.timing()]
    time = timing[0] if len(timing) == 1 and (table.backend or timing[0].dtype.kind in "iufM") else bool(timing) or None
    return Search(answer, details, notes, Origin(table.rows, table.backend, time), first_rows)


def detect(data: Any, *, progress: Progress = False, **options: Unpack[Options]) -> Result:
    """Finds where a series, or the coefficients of a regression, change.

    `data` is a list, a NumPy array, a series, a dict of columns, or a pandas, Polars or Arrow table. The index of a
    pandas series is its time, and the columns of an array change together. The options are the command's, as in
    `model="poisson"`, `predictors=["price"]` or `min_size="5%"`. With none, the model is chosen from the data.

    `progress` is True for a bar on standard error, or a function of the share that is done.

    Bad input raises `ValueError`, which names the row, counted from 0, and the column. A doubt is a `SeamWarning`.
    """
    return result_of(Table(data), options, progress)


def result_of(table: Table, options: Mapping[str, object], progress: Progress = False) -> Result:
    formula = None if options.get("formula") is None else Formula(str(options["formula"]), table, options)
    found = search(table, formula.options if formula else options, progress)
    for answer, details in zip(found.answer.get("groups", [found.answer]), found.details):
        place = f"{answer['group']}: " if "group" in answer else ""
        warn((place + warning for warning in details["warnings"]), depth=2)
        warn([place + details["error"]] if "error" in answer else [], depth=2)
    return Result(found.answer, found.details, replace(found.origin, formula=formula), found.notes)
