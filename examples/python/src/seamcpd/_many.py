"""Many series in one long table, on threads or on Dask."""

import os
from collections.abc import Mapping
from typing import Any, Unpack

import narwhals as nw
import numpy as np

from ._frames import Changes, usual_backend
from ._native import core
from ._options import Options, warn
from ._search import Progress, search
from ._table import Table

#: A shuffle keeps no order, so each row carries its place under this name.
PLACE = "_seam_place"


def _changes_in(data: Any, sample: Any, key: str, options: Mapping[str, object], progress: Progress = False) -> Any:
    table = Table(data)
    found = search(table, {**options, "group_by": key}, progress, table if sample is None else Table(sample))
    warn(found.notes if sample is None else [], depth=2)
    changes = Changes()
    for answer, details in zip(found.answer["groups"], found.details):
        changes.add(answer, details)
    backend = table.backend or usual_backend()
    keys = table.sources[key]
    own = keys[[found.first_rows[name] for name in changes.groups]]
    if not isinstance(own, nw.Series):
        own = nw.new_series(key, own, backend=backend.to_native_namespace())
    return changes.frame(backend, found.origin.time, own.alias(key))


def _numbered(part: Any, partition_info: dict[str, int] | None = None) -> Any:
    number = partition_info["number"] if partition_info else 0
    return part.assign(**{PLACE: (number << 36) + np.arange(len(part))})


def _search_partition(part: Any, sample: Any, key: str, options: Mapping[str, object], empty: Any) -> Any:
    part = part[part[key].notna()].sort_values(PLACE).drop(columns=PLACE)
    return _changes_in(part, sample, key, options) if len(part) else empty


def _on_dask(frame: Any, key: str, options: Mapping[str, object]) -> Any:
    if frame.index.name is not None or frame.index.dtype.kind == "M":
        frame = frame.reset_index()
    # Every partition takes its columns' roles from the same rows, as one process would.
    heads = frame.map_partitions(lambda part: part.head(core.rows_surveyed))
    sample = heads.partitions[0].compute()
    if len(sample) < core.rows_surveyed:
        sample = heads.compute().head(core.rows_surveyed)
    empty = _changes_in(sample, sample, key, options).iloc[:0]
    numbered = frame.map_partitions(_numbered, meta=_numbered(sample.iloc[:0]))
    # As an argument of its own, the sample would be aligned with each partition.
    return numbered.shuffle(key).map_partitions(
        lambda part: _search_partition(part, sample, key, options, empty), meta=empty
    )


def detect_many(table: Any, key: str, *, progress: Progress = False, **options: Unpack[Options]) -> Any:
    """Searches each series of a long table, and returns a table of the same kind with a row for each change.

    `key` names the column that tells the series apart. A series that fails gives one row, with its `error`, and loses
    no other. The options are those of `detect`, and `threads` defaults to the number of cores.

    A Dask frame gives a lazy Dask frame. Its series may be spread over any partitions, each of which takes one thread.
    """
    if options.get("each") or options.get("group_by"):
        raise ValueError("`key` names the series here, so `each` and `group_by` do not apply")
    if nw.dependencies.is_dask_dataframe(table):
        return _on_dask(table, key, options)
    return _changes_in(table, None, key, {"threads": os.cpu_count() or 1, **options}, progress)
