"""seamcpd.detect_many."""

import dask.dataframe as dd
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
import seamcpd
from dask.distributed import Client, LocalCluster
from series import long_table

LINEAR = {"model": "linear", "penalty": 30, "predictors": [], "time": "week"}


def with_a_fault(count):
    table = long_table(count)
    table.loc[(table["shop"] == 3) & (table["week"] == 11), "sales"] = float("inf")
    return table


@pytest.mark.parametrize("convert", [lambda frame: frame, pl.from_pandas, pa.Table.from_pandas])
def test_a_series_that_fails_loses_no_other(convert):
    rows = pa.table(seamcpd.detect_many(convert(with_a_fault(6)), "shop", **LINEAR)).to_pylist()
    assert [(row["shop"], row["change_point"], row["time"]) for row in rows] == [
        (k, None, None) if k == 3 else (k, 40 + k, 40 + k) for k in range(6)
    ]
    assert [row["error"] for row in rows if row["error"]] == [
        'row 11 of the series, column "sales": the value is infinite; every value must be finite'
    ]


def test_series_with_no_change_give_an_empty_table():
    changes = seamcpd.detect_many(long_table(3), "shop", **LINEAR | {"penalty": 1e9})
    assert (len(changes), list(changes.columns)[:3]) == (0, ["shop", "change_point", "time"])


def test_a_cluster_gives_the_answers_of_one_process():
    table = with_a_fault(60)
    with LocalCluster(n_workers=2, threads_per_worker=1, dashboard_address=None) as cluster, Client(cluster):
        spread = seamcpd.detect_many(dd.from_pandas(table, npartitions=7), "shop").compute()
    alone = seamcpd.detect_many(table, "shop")
    assert len(alone) >= 60
    pd.testing.assert_frame_equal(spread.sort_values("shop", kind="stable", ignore_index=True), alone)


@pytest.mark.parametrize("options", [LINEAR, {"time": "week", "penalty": 30}, {"time": "day", "penalty": 30}])
def test_the_order_of_the_partitions_changes_nothing(options):
    table = long_table(3).replace({"shop": {0: "NA", 1: "EU", 2: "# 3"}}).rename(columns={"week": options["time"]})
    parts = [dd.from_pandas(table[start : start + 60], npartitions=1) for start in [120, 0, 180, 60]]
    found = seamcpd.detect_many(dd.concat(parts), "shop", **options).compute(scheduler="synchronous")
    assert dict(zip(found["shop"], found["time"])) == {"NA": 40, "EU": 41, "# 3": 42}
    assert (found["difference"] > 0).all()
