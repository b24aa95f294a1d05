"""levels.py SEAM [DATA_FOLDER]: changes in the mean, beside skchange's FPOP, at the same penalty."""

import importlib
import json
import math
import subprocess
import sys
import tempfile
import timeit
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd
from kinds import Series
from tables import figure, print_table

REAL = {"elec2": "nswdemand", "bike_hour": "cnt", "occupancy": "CO2", "noaa_weather": "temp", "well_log": "y"}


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
    """FPOP's default penalty is BIC's. It is timed warm, and seam in a new process each time."""
    fpop = importlib.import_module("skchange.detectors").FPOP
    table = y.reshape(-1, 1)
    theirs = [int(change) for change in fpop().fit(table).predict(table)]
    their_seconds = min(timeit.repeat(lambda: fpop().fit(table).predict(table), number=1, repeat=7))
    with tempfile.NamedTemporaryFile(suffix=".csv") as file:
        np.savetxt(file.name, y, header="y", comments="")
        command = [
            program,
            file.name,
            "--model",
            "linear",
            "--response",
            "y",
            "--dispersion",
            "1",
            "--min-segment",
            "1",
        ]
        runs = [json.loads(subprocess.check_output([*command, "--json", "--stats"])) for _ in range(7)]
    seconds = min(run["search_seconds"] for run in runs)
    own = runs[0]["change_points"]
    times = [figure(1e9 * seconds / len(y)), figure(their_seconds / seconds)]
    return [f"{len(y):,}", f"{len(own):,}", *times, f"{objective(y, own) - objective(y, theirs) + 1e-9:.3f}"]


def main() -> None:
    folder = Path(sys.argv[2]) if len(sys.argv) > 2 else None
    rows = [[name, *compare(sys.argv[1], y)] for name, y in series(folder)]
    print_table(["Series", "Rows", "Changes", "ns a row", "FPOP over seam", "Objective less FPOP's"], rows)


if __name__ == "__main__":
    main()
