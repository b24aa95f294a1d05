"""services.py SEAM DATA_FOLDER: the command's --watch on real service metrics, with the first 15% as history."""

import json
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

sys.path.append(str(Path(__file__).parents[1] / "reports"))
from tables import figure, print_table

PLACES = [0.2, 0.35, 0.5, 0.65, 0.8]
PATIENCE = 100


def alarm_rows(history: Path, rows: pd.DataFrame) -> list[int]:
    command = [sys.argv[1], "--watch", "--json", "--history", str(history)]
    done = subprocess.run(command, input=rows.to_csv(index=False), capture_output=True, text=True, check=True)
    return [json.loads(line)["alarm"] for line in done.stdout.splitlines()]


def is_caught(history: Path, rows: pd.DataFrame, place: float, factor: float, step: float) -> bool:
    change = int(place * len(rows))
    altered = rows[: change + PATIENCE].copy()
    altered.loc[change:, "value"] = factor * altered.value[change:] + step
    return any(row > change for row in alarm_rows(history, altered))


def main(history: Path) -> None:
    alarms, counts, steps, falls = [], [], [], []
    for _, series in pd.read_csv(Path(sys.argv[2]) / "signals" / "services.csv.gz").groupby("series"):
        known = int(0.15 * len(series))
        series[["time", "value"]][:known].to_csv(history, index=False)
        rows = series[["time", "value"]][known:].reset_index(drop=True)
        alarms.append(len(alarm_rows(history, rows)))
        counts.append(len(rows))
        steps += [is_caught(history, rows, place, 1, 3 * series.value.std()) for place in PLACES]
        falls += [is_caught(history, rows, place, 0, 0) for place in PLACES if series.value.min() > 0]
    rates = 1000 * np.array(alarms) / counts
    print_table(
        ["On real services", ""],
        [
            ["Alarms in 1,000 rows", figure(1000 * sum(alarms) / sum(counts))],
            ["… in the median series, and in the worst", f"{figure(np.median(rates))} and {figure(rates.max())}"],
            ["Steps of three deviations that are caught", f"{sum(steps)} of {len(steps)}"],
            ["Falls to zero that are caught", f"{sum(falls)} of {len(falls)}"],
        ],
    )


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(scratch) / "history.csv")
