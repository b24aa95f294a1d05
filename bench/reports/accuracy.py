"""accuracy.py SEAM [DATA_FOLDER] [--draws N] [--first-seed N]: how often the command is right with no option."""

import argparse
import importlib
import json
import math
import subprocess
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from statistics import mean

import numpy as np
import pandas as pd
from kinds import EVENTS, MEASUREMENTS, REGRESSIONS, Draw, Series, draw_of
from scores import covering, f1
from tables import print_table

Search = Callable[[Series], list[int]]


def run_seam(program: str, draw: Draw, *options: str) -> list[int]:
    columns = {"y": draw.y} | {f"x{index}": x for index, x in enumerate(draw.predictors)}
    predictors = ["--response", "y", "--predictors", ",".join(list(columns)[1:])] if draw.predictors else []
    text = pd.DataFrame(columns).to_csv(index=False)
    output = subprocess.check_output([program, "-", "--json", *predictors, *options], input=text, text=True)
    return list(json.loads(output)["change_points"])


def ruptures(y: Series) -> list[int]:
    """It has no default penalty, so this is BIC with the series' variance, as its manual has it."""
    return list(importlib.import_module("ruptures").Pelt().fit_predict(y, pen=2 * math.log(len(y)) * y.var())[:-1])


def skchange(y: Series) -> list[int]:
    """Its default penalty is for unit noise, so the series is standardised."""
    table = ((y - y.mean()) / y.std()).reshape(-1, 1)
    return [int(change) for change in importlib.import_module("skchange.detectors").PELT().fit(table).predict(table)]


def fastcpd(y: Series) -> list[int]:
    found = importlib.import_module("fastcpd").detect(data=y.reshape(-1, 1), family="mean", cp_only=True)
    return [int(change) for change in found.cp_set]


def print_simulated(program: str, seeds: range) -> None:
    def share_right(kind: str, *options: str) -> float:
        draws = [draw_of(kind, seed) for seed in seeds]
        with ThreadPoolExecutor(2) as pool:
            return mean(pool.map(lambda draw: float(draw.is_right(run_seam(program, draw, *options))), draws))

    shares = {}
    for kind in MEASUREMENTS | EVENTS | REGRESSIONS:
        model = "logistic" if "0 or 1" in kind else "poisson" if "counts" in kind or "Poisson" in kind else "linear"
        shares[kind] = (share_right(kind), share_right(kind, "--model", model))
    shares["all"] = (mean(own for own, _ in shares.values()), mean(named for _, named in shares.values()))
    rows = [[kind, f"{own:.1%}", f"{named:.1%}"] for kind, (own, named) in shares.items()]
    print_table(["Kind of series", "No option", "The named model"], rows)


def print_labelled(program: str, folder: Path) -> None:
    marks = json.loads((folder / "marks.json").read_text())
    series = {name: pd.read_csv(folder / f"{name}.csv")["value"].interpolate().to_numpy(float) for name in marks}
    searches: dict[str, Search] = {
        "seam": lambda y: run_seam(program, Draw(y)),
        "seam --model linear": lambda y: run_seam(program, Draw(y), "--model", "linear"),
        "ruptures": ruptures,
        "skchange": skchange,
        "fastcpd": fastcpd,
        "no change": lambda _: [],
    }
    rows = []
    for label, search in searches.items():
        found = {name: search(np.ascontiguousarray(y)) for name, y in series.items()}
        score = mean(f1(marks[name], found[name]) for name in series)
        cover = mean(covering(marks[name], found[name], len(y)) for name, y in series.items())
        rows.append([label, f"{score:.3f}", f"{cover:.3f}"])
    print_table([f"{len(series)} labelled series", "F1", "Covering"], rows)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("program")
    parser.add_argument("data", type=Path, nargs="?")
    parser.add_argument("--draws", type=int, default=200)
    parser.add_argument("--first-seed", type=int, default=0)
    given = parser.parse_args()
    print_simulated(given.program, range(given.first_seed, given.first_seed + given.draws))
    if given.data:
        print_labelled(given.program, given.data / "labelled")


if __name__ == "__main__":
    main()
