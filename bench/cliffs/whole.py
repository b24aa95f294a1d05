"""whole.py SEAM SAMPLE_PROGRAM: whole runs of the command, each in a new process, beside Polars and fastcpd."""

import importlib
import json
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
from cliffs import LINEAR, ROWS, awkward_series, measure, steps, table

sys.path.append(str(Path(__file__).parents[1] / "reports"))
from peers import fastcpd_modes, time_peer
from tables import print_table, spread

LOGISTIC = ["--model", "logistic", "--response", "y"]
TURNS = 5


def design(folder: Path, rows: int, changes: int, seed: int) -> pd.DataFrame:
    command = [sys.argv[2], "logistic", rows, 5, changes, seed, folder / "raw"]
    subprocess.check_call(list(map(str, command)))
    numbers = pd.DataFrame(np.fromfile(folder / "raw").reshape(6, -1).T, columns=list("yabcde"))
    return numbers.round(5).astype({"y": int})


def in_library(file: Path, options: list[str]) -> float:
    return float(
        json.loads(subprocess.check_output([sys.argv[1], file, "--json", "--stats", *options]))["search_seconds"]
    )


def seconds_of(work: Callable[[], object]) -> float:
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def long_file(folder: Path) -> list[list[str]]:
    rows = design(folder, 10**6, 5, 1)
    rows.to_csv(folder / "long.csv", index=False)
    rows.to_json(folder / "long.jsonl", orient="records", lines=True)
    text, lines = (
        ["time", "-f%M", sys.argv[1], str(folder / name), "--json", *LOGISTIC] for name in ["long.csv", "long.jsonl"]
    )
    read = partial(importlib.import_module("polars").read_csv, folder / "long.csv")
    return [
        [
            "The command over Polars' reading: logistic, n = 10⁶, d = 5",
            spread(measure(text)[0] / seconds_of(read) for _ in range(TURNS)),
        ],
        ["JSON Lines over CSV: peak memory", spread(measure(lines)[1] / measure(text)[1] for _ in range(2))],
    ]


def short_files(folder: Path) -> list[list[str]]:
    ratios: dict[str, list[float]] = {}
    for seed, changes in enumerate([0, 1, 3, 5] * 3, start=1):
        rows = design(folder, 1500, changes, seed)
        rows.to_csv(folder / "short.csv", index=False)
        own = np.median([in_library(folder / "short.csv", [*LOGISTIC, "--no-intercept"]) for _ in range(TURNS)])
        for name, search in fastcpd_modes("binomial").items():
            ratios.setdefault(name, []).append(float(time_peer(search, np.ascontiguousarray(rows, float))[0] / own))
    return [[f"{name}, over `--stats`: n = 1,500", spread(some)] for name, some in ratios.items()]


def noises(folder: Path) -> list[list[str]]:
    table(steps(ROWS)).to_csv(folder / "plain.csv", index=False)
    rows = []
    for name, series in awkward_series():
        series.to_csv(folder / "awkward.csv", index=False)
        ratios = (
            in_library(folder / "awkward.csv", []) / in_library(folder / "plain.csv", LINEAR) for _ in range(TURNS)
        )
        rows.append([f"No option over `linear`, by `--stats`: {name}", spread(ratios)])
    return rows


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        print_table(
            ["Comparison", "Ratio"], [row for part in (long_file, short_files, noises) for row in part(Path(scratch))]
        )
