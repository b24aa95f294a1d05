"""levels.py MEAN_PROGRAM [DATA_FOLDER]: changes in the mean, beside skchange's FPOP, at the same penalty."""

import importlib
import math
import os
import subprocess
import sys
import tempfile
import timeit
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd

sys.path.append(str(Path(__file__).parents[1] / "reports"))
from kinds import Series
from tables import figure, print_table, spread

REAL = {"elec2": "nswdemand", "bike_hour": "cnt", "occupancy": "CO2", "noaa_weather": "temp", "well_log": "y"}
KEEP_MEMORY = {"MALLOC_TRIM_THRESHOLD_": str(2**30), "MALLOC_MMAP_THRESHOLD_": str(2**25)}


def series(folder: Path | None) -> Iterator[tuple[str, Series]]:
    """Each in units of its noise, as the steps between rows show it."""
    for name, column in REAL.items() if folder else []:
        y = pd.read_csv(f"{folder}/{name}.csv")[column].to_numpy(float)
        yield f"`{name}`, {column}", y / (np.diff(y).std() / math.sqrt(2))
    rows = 10**6
    for changes in [5, 1000]:
        yield (
            f"simulated, {changes:,} changes",
            np.random.default_rng(changes).normal(np.arange(rows) * (changes + 1) // rows % 2),
        )


def objective(y: Series, changes: list[int]) -> float:
    return float(sum(len(part) * part.var() / 2 for part in np.split(y, changes)) + len(changes) * math.log(len(y)))


def compare(program: str, y: Series) -> list[str]:
    """FPOP's default penalty is BIC's. The two take five turns, each the quickest of seven calls.

    seam's first call in each turn is in a new process, whose memory and code have yet to be paged in. In
    such a process glibc may also hand memory back after every call, so seam is timed again with that turned off.
    """
    fpop = importlib.import_module("skchange.detectors").FPOP
    table = y.reshape(-1, 1)
    theirs = [int(change) for change in fpop().fit(table).predict(table)]
    turns = []
    with tempfile.NamedTemporaryFile() as file:
        y.tofile(file.name)
        for _ in range(5):
            their_seconds = min(timeit.repeat(lambda: fpop().fit(table).predict(table), number=1, repeat=7))
            lines = subprocess.check_output([program, file.name, "7"], text=True).split("\n")
            seconds = [float(word) for word in lines[0].split()]
            kept = subprocess.check_output([program, file.name, "7"], text=True, env=os.environ | KEEP_MEMORY)
            own_seconds = np.array([min(seconds), min(map(float, kept.split("\n")[0].split())), seconds[0]])
            turns.append([min(seconds), *(their_seconds / own_seconds)])
    own = [int(word) for word in lines[1].split()]
    quickest, *ratios = np.transpose(turns)
    times = [figure(1e9 * np.median(quickest) / len(y)), *map(spread, ratios)]
    return [f"{len(y):,}", f"{len(own):,}", *times, f"{objective(y, own) - objective(y, theirs) + 1e-9:.3f}"]


def main() -> None:
    folder = Path(sys.argv[2]) if len(sys.argv) > 2 else None
    rows = [[name, *compare(sys.argv[1], y)] for name, y in series(folder)]
    ratios = ["FPOP over seam", "With freed memory kept", "Over seam's first call"]
    print_table(["Series", "Rows", "Changes", "ns a row", *ratios, "Objective less FPOP's"], rows)


if __name__ == "__main__":
    main()
