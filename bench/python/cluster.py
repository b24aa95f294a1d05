"""20,000 series on two Dask workers give the answers of one process, also when a worker is killed on the way."""

import os
import signal
import time
from typing import Any

import dask.dataframe as dd
import numpy as np
import pandas as pd
import seamcpd
from dask.distributed import Client, LocalCluster, as_completed

SERIES = 20_000
ROWS = 100


def long_table() -> pd.DataFrame:
    """The series' rows are interleaved, and one series in a thousand has a bad value."""
    random = np.random.default_rng(1)
    values = random.normal(size=(ROWS, SERIES)) + 4 * (np.arange(ROWS)[:, None] >= random.integers(20, 80, SERIES))
    values[50, ::1000] = np.inf
    days = np.repeat(pd.date_range("2024-01-01", periods=ROWS), SERIES)
    return pd.DataFrame({"key": np.tile(np.arange(SERIES), ROWS), "day": days, "value": values.ravel()})


def on_cluster(client: Any, table: pd.DataFrame, kill: bool) -> pd.DataFrame:
    parts = client.compute(seamcpd.detect_many(dd.from_pandas(table, npartitions=20), "key").to_delayed())
    for done, _ in enumerate(as_completed(parts), 1):
        if kill and done == len(parts) // 3:
            os.kill(min(client.run(os.getpid).values()), signal.SIGKILL)
    return pd.concat(client.gather(parts)).sort_values("key", kind="stable", ignore_index=True)


def main() -> None:
    table = long_table()
    start = time.perf_counter()
    alone = seamcpd.detect_many(table, "key", threads=1)
    seconds = time.perf_counter() - start
    print(f"One thread: {len(alone):,} rows, {alone['error'].count()} of them errors, in {seconds:.1f} s")
    for kill in [False, True]:
        with (
            LocalCluster(n_workers=2, threads_per_worker=1, dashboard_address=None) as cluster,
            Client(cluster) as client,
        ):
            start = time.perf_counter()
            pd.testing.assert_frame_equal(on_cluster(client, table, kill), alone, check_exact=True)
            print(f"Two workers{', one killed' if kill else ''}: the same, in {time.perf_counter() - start:.1f} s")


if __name__ == "__main__":
    main()
