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
from typing import Any

import numpy as np
import pandas as pd
from kinds import EVENTS, MEASUREMENTS, REGRESSIONS, Draw, Series, draw_of
from real_kinds import REAL_KINDS, real_draw_of
from scores import f1
from tables import print_table

Search = Callable[[Series], list[int]]
COLLECTIONS = ["labelled", "round_trips", "neuroblastoma", "dense_arrays"]


def run_seam(program: str, draw: Draw, *options: str) -> list[int]:
    responses = {f"y{index}": y for index, y in enumerate([draw.y, *draw.others])}
    predictors = {f"x{index}": x for index, x in enumerate(draw.predictors)}
    table = pd.DataFrame(responses | predictors)
    if draw.dates is not None:
        table["when"] = draw.dates.astype(str)
    columns = ["--response", ",".join(responses), "--predictors", ",".join(predictors)]
    text = table.to_csv(index=False, na_rep="NA")
    output = subprocess.check_output([program, "-", "--json", *columns, *options], input=text, text=True)
    return list(json.loads(output)["change_points"])


def ruptures(y: Series) -> list[int]:
    """It has no default penalty, so this is log(n) times the variance, as its manual has it. Its default PELT is in
    Python and takes minutes on a long series, so those get its compiled one."""
    module = importlib.import_module("ruptures")
    pelt = module.Pelt() if len(y) <= 1000 else module.KernelCPD(kernel="linear")
    return list(pelt.fit_predict(y, pen=math.log(len(y)) * y.var())[:-1])


def skchange(detector: str) -> Search:
    """Its default penalty is for unit noise, so the series is standardised."""

    def search(y: Series) -> list[int]:
        table = ((y - y.mean()) / y.std()).reshape(-1, 1)
        made = getattr(importlib.import_module("skchange.detectors"), detector)()
        return [int(change) for change in made.fit(table).predict(table)]

    return search


def fastcpd(y: Series) -> list[int]:
    found = importlib.import_module("fastcpd").detect(data=y.reshape(-1, 1), family="mean", cp_only=True)
    return [int(change) for change in found.cp_set]


def print_simulated(program: str, seeds: range) -> None:
    for kinds, draw in [(MEASUREMENTS | EVENTS | REGRESSIONS, draw_of), (REAL_KINDS, real_draw_of)]:
        shares = {}
        for kind in kinds:
            draws = [draw(kind, seed) for seed in seeds]
            with ThreadPoolExecutor(2) as pool:
                shares[kind] = mean(pool.map(lambda one: float(one.is_right(run_seam(program, one))), draws))
        shares["all"] = mean(shares.values())
        print_table(["Kind of series", "Right"], [[kind, f"{share:.1%}"] for kind, share in shares.items()])


def read_collection(folder: Path, name: str) -> list[tuple[Series, Any]]:
    """Each series with its marks."""
    if name == "labelled":
        marks = json.loads((folder / name / "marks.json").read_text())
        tables = {key: pd.read_csv(folder / name / f"{key}.csv") for key in marks}
    else:
        marks = json.loads((folder / "marked" / f"{name}.json").read_text())
        tables = dict(list(pd.read_csv(folder / "marked" / f"{name}.csv.gz", dtype={"series": str}).groupby("series")))
    return [(np.array(table["value"], dtype=float), marks[key]) for key, table in tables.items()]


def filled(search: Search) -> Search:
    """The peers take no missing values, so those are interpolated."""
    return lambda y: search(np.array(pd.Series(y).interpolate(limit_direction="both")))


def score(search: Search, name: str, collection: list[tuple[Series, Any]]) -> float:
    """The mean F1, or where regions are marked, the share of them that hold as many changes as they should."""
    found = [(search(y), marks) for y, marks in collection]
    if name in ["labelled", "round_trips"]:
        return mean(f1(marks, changes) for changes, marks in found)
    return mean(
        float(sum(first <= change < end for change in changes) == count)
        for changes, regions in found
        for first, end, count in regions
    )


def print_marked(program: str, folder: Path) -> None:
    collections = {name: read_collection(folder, name) for name in COLLECTIONS}
    searches: dict[str, Search] = {
        "seam": lambda y: run_seam(program, Draw(y)),
        "ruptures": filled(ruptures),
        "skchange PELT": filled(skchange("PELT")),
        "skchange moving window": filled(skchange("MovingWindow")),
        "fastcpd": filled(fastcpd),
        "no change": lambda _: [],
    }

    def cell(search: Search, name: str) -> str:
        try:
            return f"{score(search, name, collections[name]):.3f}"
        except Exception as error:  # noqa: BLE001 - a failure, of whatever kind, is a result
            return type(error).__name__

    rows = ([label, *(cell(search, name) for name in COLLECTIONS)] for label, search in searches.items())
    print_table(["", *(f"`{name}`" for name in COLLECTIONS)], rows)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("program")
    parser.add_argument("data", type=Path, nargs="?")
    parser.add_argument("--draws", type=int, default=200)
    parser.add_argument("--first-seed", type=int, default=0)
    given = parser.parse_args()
    if given.draws > 0:
        print_simulated(given.program, range(given.first_seed, given.first_seed + given.draws))
    if given.data:
        print_marked(given.program, given.data)


if __name__ == "__main__":
    main()
