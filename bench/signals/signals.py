"""signals.py SEAM DATA_FOLDER: `pattern` and `distribution`, beside ruptures, claspy and changeforest."""

import importlib
import json
import math
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from functools import partial
from itertools import pairwise
from pathlib import Path

import numpy as np
import pandas as pd
from numpy.typing import NDArray

sys.path += [str(Path(__file__).parents[1] / folder) for folder in ["reports", "cliffs"]]
from cliffs import measure
from tables import figure, print_table, spread

Table = NDArray[np.float64]
Timed = Callable[[Table], tuple[list[int], float]]
COLLECTIONS = ["waveforms", "pump", "movement", "classes", "classes_unchanged"]
MODELS = ["pattern", "distribution"]


def load(name: str) -> list[tuple[Table, list[int]]]:
    folder = Path(sys.argv[2]) / "signals"
    marks = json.loads((folder / f"{name}.json").read_text())
    return [
        (rows.drop(columns="series").dropna(axis=1, how="all").to_numpy(float), marks[key])
        for key, rows in pd.read_csv(folder / f"{name}.csv.gz").groupby("series", sort=False)
    ]


def covering(marked: list[int], found: list[int], rows: int) -> float:
    """Each marked segment's best Jaccard index, weighted by its length (van den Burg and Williams 2020)."""
    own = list(pairwise([0, *found, rows]))
    return (
        sum(
            (end - begin) * max((min(end, b) - max(begin, a)) / (max(end, b) - min(begin, a)) for a, b in own)
            for begin, end in pairwise([0, *marked, rows])
        )
        / rows
    )


def seam(model: str, y: Table) -> tuple[list[int], float]:
    table = pd.DataFrame(y).add_prefix("s")
    command = [sys.argv[1], "-", "--json", "--stats", "--model", model, "--response", ",".join(table)]
    answer = json.loads(subprocess.check_output(command, input=table.to_csv(index=False), text=True))
    return answer["change_points"], answer["search_seconds"]


def kernel(y: Table) -> list[int]:
    """It has no default penalty, and gets log n."""
    search = importlib.import_module("ruptures").KernelCPD(kernel="rbf")
    return list(search.fit_predict((y - y.mean(0)) / (y.std(0) + 1e-300), pen=math.log(len(y)))[:-1])


def clasp(y: Table) -> list[int]:
    search = importlib.import_module("claspy.segmentation").BinaryClaSPSegmentation(n_jobs=1)
    return list(search.fit_predict(y[:, 0]))


def forest(y: Table) -> list[int]:
    module = importlib.import_module("changeforest")
    return list(module.changeforest(y, "random_forest", "bs", module.Control(random_forest_n_jobs=1)).split_points())


def timed(search: Callable[[Table], list[int]], y: Table) -> tuple[list[int], float]:
    start = time.perf_counter()
    return search(y), time.perf_counter() - start


def cell(search: Timed, name: str) -> str:
    series = load(name)
    answers = [search(y) for y, _ in series]
    seconds = figure(sum(seconds for _, seconds in answers))
    if name.endswith("unchanged"):
        return f"{sum(bool(found) for found, _ in answers)} of {len(series)} cut"
    scores = [covering(marks, found, len(y)) for (y, marks), (found, _) in zip(series, answers)]
    return f"{np.mean(scores):.3f} in {seconds} s"


def beside_peers() -> None:
    # claspy compiles at its first call.
    clasp(load("waveforms")[0][0])
    searches: dict[str, tuple[Timed, list[str]]] = {
        **{f"`{model}`": (partial(seam, model), COLLECTIONS) for model in [*MODELS, "auto"]},
        "ruptures' `KernelCPD`": (partial(timed, kernel), COLLECTIONS),
        "claspy": (partial(timed, clasp), ["waveforms"]),
        "changeforest": (partial(timed, forest), ["pump", "classes", "classes_unchanged"]),
    }
    print_table(
        ["", *(f"`{name}`" for name in COLLECTIONS)],
        (
            [title, *(cell(search, name) if name in names else "" for name in COLLECTIONS)]
            for title, (search, names) in searches.items()
        ),
    )


def unchanged(kind: str, rows: int, random: np.random.Generator) -> Table:
    y: NDArray[np.floating] = random.normal(size=rows + 200)
    if kind == "AR(0.95)":
        y = np.convolve(y, 0.95 ** np.arange(200))[: len(y)]
    if kind == "a noisy sine":
        y = random.uniform(0.1, 0.6) * y + np.sin(2 * np.pi * np.arange(len(y)) / random.uniform(15, 90))
    return y[200:, None].astype(float)


def without_changes(folder: Path) -> None:
    random = np.random.default_rng(1)
    kinds = ["white noise", "AR(0.95)", "a noisy sine"]
    sizes = [300, 1000, 3000, 10000] * 50
    files = [folder / f"{rows}.csv" for rows in [10**4, 10**5, 10**6]]
    for file in files:
        pd.DataFrame(unchanged(kinds[-1], int(file.stem), random), columns=["y"]).round(4).to_csv(file, index=False)
    rows = []
    for model in MODELS:
        rates = [np.mean([bool(seam(model, unchanged(kind, n, random))[0]) for n in sizes]) for kind in kinds]
        commands = [["time", "-f%M", sys.argv[1], str(file), "--json", "--model", model] for file in files]
        runs = np.array([[measure(command) for command in commands] for _ in range(3)])
        growth = runs[:, 1:] / runs[:, :-1]
        times, memory = map(spread, growth[:, :, 0].T), figure(growth[:, :, 1].max())
        rows.append([f"`{model}`", *(f"{rate:.1%}" for rate in rates), *times, memory])
    print_table(
        ["", *(f"Cut: {kind}" for kind in kinds), "Time, 10⁵ rows over 10⁴", "10⁶ over 10⁵", "Memory, at most"], rows
    )


if __name__ == "__main__":
    beside_peers()
    with tempfile.TemporaryDirectory() as scratch:
        without_changes(Path(scratch))
