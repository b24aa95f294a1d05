"""peers.py SAMPLE_PROGRAM OUT.csv: times other packages beside seam, on the same data."""

import importlib
import json
import math
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path

import numpy as np
import pandas as pd

Table = np.typing.NDArray[np.float64]
Search = Callable[[Table], list[int]]
Row = dict[str, object]


def fastcpd(family: str, **settings: object) -> Search:
    def search(table: Table) -> list[int]:
        found = importlib.import_module("fastcpd").detect(data=table, family=family, cp_only=True, **settings)
        return [int(change) for change in found.cp_set]

    return search


def rss_penalty(table: Table) -> float:
    """BIC on the scale of the residual sum of squares, for the design's unit noise."""
    return float(table.shape[1] * math.log(table.shape[0]))


def ruptures(jump: int) -> Search:
    """It has no default penalty. Its default grid is every fifth row."""

    def search(table: Table) -> list[int]:
        pelt = importlib.import_module("ruptures").Pelt(model="linear", min_size=10, jump=jump)
        return list(pelt.fit_predict(table, pen=rss_penalty(table))[:-1])

    return search


def skchange(posed: bool) -> Search:
    def search(table: Table) -> list[int]:
        cost = importlib.import_module("skchange.interval_scorers").LinearRegressionCost()
        settings = {"penalty": rss_penalty(table), "min_segment_length": 10} if posed else {}
        pelt = importlib.import_module("skchange.detectors").PELT(cost, **settings)
        return [int(change) for change in pelt.fit(table).predict(table)]

    return search


def fastcpd_modes(family: str, exact: bool = False, **settings: object) -> dict[str, Search]:
    bic = {"beta": "BIC", "cost_adjustment": "BIC", **settings}
    modes = {"fastcpd defaults": fastcpd(family), "fastcpd sequential, BIC": fastcpd(family, **bic)}
    return modes | ({"fastcpd exact, BIC": fastcpd(family, vanilla_percentage=1.0, **bic)} if exact else {})


LINEAR = {
    "ruptures, every fifth row": ruptures(5),
    "ruptures exact": ruptures(1),
    "skchange defaults": skchange(False),
    "skchange exact, BIC": skchange(True),
}


@dataclass(frozen=True)
class Trial:
    """One data set for each number of changes, searched by seam's `methods` and by each of `peers`."""

    model: str
    rows: int
    columns: int
    changes: list[int]
    methods: list[str]
    peers: dict[str, Search]


TRIALS = [
    Trial("logistic", 375, 5, [3], ["Fast", "Exact", "Pelt"], fastcpd_modes("binomial", exact=True)),
    Trial("logistic", 750, 5, [3], ["Fast", "Exact", "Pelt"], fastcpd_modes("binomial", exact=True)),
    Trial("logistic", 1500, 5, [0, 1, 3, 5] * 3, ["Fast"], fastcpd_modes("binomial")),
    Trial("logistic", 15000, 5, [3], ["Fast"], fastcpd_modes("binomial")),
    Trial("lasso", 1500, 50, [1, 3, 5], ["Fast"], fastcpd_modes("lasso", pruning_coef=0)),
    Trial("linear", 1000, 5, [3], ["Fast", "Exact"], LINEAR | fastcpd_modes("gaussian", exact=True)),
    Trial("linear", 3000, 5, [5], ["Fast", "Exact"], LINEAR | fastcpd_modes("gaussian", exact=True)),
]


def rand_index(first: list[int], second: list[int], rows: int) -> float:
    def pairs(changes: list[int]) -> int:
        return sum(math.comb(end - begin, 2) for begin, end in pairwise(sorted({0, *changes, rows})))

    return 1 - (pairs(first) + pairs(second) - 2 * pairs(first + second)) / math.comb(rows, 2)


def time_peer(search: Search, table: Table) -> tuple[float, list[int]]:
    """A short first run pays for imports and just-in-time compilation."""
    try:
        search(table[:120].copy())
    except Exception as error:  # noqa: BLE001
        print(f"the warm-up failed: {error}", file=sys.stderr)
    start = time.perf_counter()
    changes = search(table)
    return time.perf_counter() - start, changes


def measure(program: str, trial: Trial, changes: int, seed: int) -> Iterator[Row]:
    truth = [trial.rows * (index + 1) // (changes + 1) for index in range(changes)]
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder) / "data"
        command = [program, trial.model, trial.rows, trial.columns, changes, seed, file, *trial.methods]
        lines = subprocess.check_output(list(map(str, command)), text=True).splitlines()
        table = np.ascontiguousarray(np.fromfile(file).reshape(-1, trial.rows).T)
    for own in map(json.loads, lines):
        yield {
            "method": own["method"],
            "seconds": own["seconds"],
            "found": len(own["changes"]),
            "rand": rand_index(own["changes"], truth, trial.rows),
        }
    for name, search in trial.peers.items():
        try:
            seconds, found = time_peer(search, table)
        except Exception as error:  # noqa: BLE001 - a peer's failure, of whatever kind, is a result
            yield {"method": name, "failure": repr(error)}
        else:
            yield {
                "method": name,
                "seconds": seconds,
                "found": len(found),
                "rand": rand_index(found, truth, trial.rows),
            }


def main() -> None:
    program, output = sys.argv[1:]
    rows: list[Row] = []
    for number, trial in enumerate(TRIALS):
        print(f"peers {number + 1} of {len(TRIALS)}: {trial.model}, {trial.rows} rows", file=sys.stderr)
        for seed, changes in enumerate(trial.changes, start=1):
            labels: Row = {"trial": number, "model": trial.model, "rows": trial.rows, "seed": seed, "failure": None}
            labels["changes"] = changes
            rows += [labels | row for row in measure(program, trial, changes, seed)]
    pd.DataFrame(rows).to_csv(output, index=False)


if __name__ == "__main__":
    main()
