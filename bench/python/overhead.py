"""overhead.py PROGRAM: what a call from Python costs beside the same search in C++, and how soon Ctrl-C ends it."""

import os
import signal
import subprocess
import sys
import tempfile
import threading
import time
import timeit
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import polars as pl
import seamcpd

sys.path.append(str(Path(__file__).parents[1] / "reports"))
from tables import figure, print_table


def steps(rows: int) -> Any:
    return np.random.default_rng(1).normal(size=rows) + 3 * (np.arange(rows) * 4 // rows % 2)


def library_seconds(values: Any, dated: bool, model: str, runs: int) -> float:
    with tempfile.NamedTemporaryFile() as file:
        values.tofile(file.name)
        return float(subprocess.check_output([sys.argv[1], file.name, str(int(dated)), model, str(runs)]))


def compare(rows: int, model: str) -> list[list[str]]:
    """The two take turns, and each counts its quickest run."""
    values = steps(rows)
    series = pd.Series(values, pd.date_range("2020-01-01", periods=rows, freq="min"), name="y")
    forms = {"array": values, "dated series": series, "Polars table": pl.from_pandas(series.reset_index())}
    runs = 1 if rows > 1000 else 100
    table = []
    for name, data in forms.items():
        call = partial(seamcpd.detect, data, model=model)
        turns = [
            (library_seconds(values, name != "array", model, runs), min(timeit.repeat(call, number=1, repeat=runs)))
            for _ in range(5)
        ]
        own, called = np.min(turns, axis=0)
        table.append([f"{rows:,}", model, name, figure(1e3 * own), figure(1e3 * (called - own)), f"{called / own:.2f}"])
    return table


def seconds_to_stop() -> float:
    values = steps(10_000_000)
    sent = time.perf_counter() + 1
    threading.Timer(1, os.kill, [os.getpid(), signal.SIGINT]).start()
    try:
        seamcpd.detect(values)
    except KeyboardInterrupt:
        return time.perf_counter() - sent
    raise RuntimeError("the search ended before the signal")


if __name__ == "__main__":
    print_table(
        ["Rows", "Model", "Data", "C++, ms", "Python adds, ms", "Ratio"],
        [row for rows in [100, 1_000_000] for model in ["auto", "linear"] for row in compare(rows, model)],
    )
    print(f"Ctrl-C ends a search of 10,000,000 rows in {seconds_to_stop():.2f} s.")
