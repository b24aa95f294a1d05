"""models.py SEAM [--draws N] [--first-seed N]: how often each named model is right, and how its time grows."""

import argparse
import json
import subprocess
from concurrent.futures import ThreadPoolExecutor
from statistics import mean
from typing import Any

import numpy as np
import pandas as pd
from model_kinds import KINDS, Kind, Table, four_changes
from tables import figure, print_table

ROWS = 600
MARGIN = 30


def run_seam(program: str, table: Table, options: str) -> Any:
    response = [] if "--response" in options else ["--response", "y"]
    command = [program, "-", "--json", "--stats", *response, *options.split()]
    return json.loads(subprocess.check_output(command, input=pd.DataFrame(table).to_csv(index=False), text=True))


def is_right(program: str, kind: Kind, seed: int, changes: bool) -> bool:
    random = np.random.default_rng(seed)
    place = int(random.integers(ROWS // 3, 2 * ROWS // 3)) if changes else ROWS
    found = run_seam(program, kind.draw(random, (np.arange(ROWS) >= place).astype(float)), kind.options)[
        "change_points"
    ]
    return [abs(change - place) <= MARGIN for change in found] == [True] * changes


def share_right(program: str, kind: Kind, seeds: range, changes: bool) -> float:
    with ThreadPoolExecutor(2) as pool:
        return mean(pool.map(lambda seed: float(is_right(program, kind, seed, changes)), seeds))


def seconds(program: str, kind: Kind, rows: int) -> float:
    """With four changes. It is the mean over three draws, unless one takes long."""
    times: list[float] = []
    while len(times) < 3 and sum(times) < 10:
        table = kind.draw(np.random.default_rng(len(times)), four_changes(rows))
        times.append(run_seam(program, table, kind.options)["search_seconds"])
    return mean(times)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("program")
    parser.add_argument("--draws", type=int, default=400)
    parser.add_argument("--first-seed", type=int, default=0)
    given = parser.parse_args()
    seeds = range(given.first_seed, given.first_seed + given.draws)
    rows = []
    for name, kind in KINDS.items():
        found, calm = (share_right(given.program, kind, seeds, changes) for changes in [True, False])
        short, long = (seconds(given.program, kind, count) for count in [10**4, 10**5])
        rows.append([name, f"{found:.1%}", f"{1 - calm:.1%}", figure(1000 * short), figure(long / short)])
    print_table(["Model", "Found alone", "False alarms", "ms for 10⁴ rows", "10⁵ over 10⁴"], rows)


if __name__ == "__main__":
    main()
