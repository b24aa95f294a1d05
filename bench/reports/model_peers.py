"""model_peers.py SEAM [--rows N] [--seconds S]: the named models beside each peer's exact search of the same cost."""

import argparse
import importlib
import math
import multiprocessing
import time
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from itertools import pairwise
from typing import Any

import numpy as np
import pandas as pd
from kinds import Series
from model_kinds import KINDS, Table, four_changes
from models import run_seam
from tables import figure, print_table

PEERS = ["ruptures", "skchange", "fastcpd", "fastcpd defaults"]
# A search takes the rows, the penalty in seam's units, and the minimum segment.
Search = Callable[[Series, float, int], list[int]]


def ruptures(model: str, scale: float, rows: Series, penalty: float, shortest: int) -> list[int]:
    module = importlib.import_module("ruptures")
    search = (
        module.KernelCPD("linear", min_size=shortest) if model == "l2" else module.Pelt(model, None, shortest, jump=1)
    )
    return list(search.fit_predict(rows, pen=scale * penalty)[:-1])


def skchange(cost: str, scale: float, rows: Series, penalty: float, shortest: int) -> list[int]:
    scorer = getattr(importlib.import_module("skchange.interval_scorers"), cost)()
    pelt = importlib.import_module("skchange.detectors").PELT(scorer, scale * penalty, min_segment_length=shortest)
    return [int(change) for change in pelt.fit(rows).predict(rows)]


def fastcpd(family: str, rows: Series, penalty: float, _shortest: int, **settings: object) -> list[int]:
    """It has no minimum segment to set."""
    found = importlib.import_module("fastcpd").detect(
        data=rows, family=family, beta=penalty, cost_adjustment="BIC", vanilla_percentage=1.0, cp_only=True, **settings
    )
    return [int(change) for change in found.cp_set]


def fastcpd_defaults(family: str, rows: Series, _penalty: float, _shortest: int) -> list[int]:
    """Its own penalty and its own pruning, which is not exact."""
    found = importlib.import_module("fastcpd").detect(data=rows, family=family, cp_only=True)
    return [int(change) for change in found.cp_set]


def plain(table: Table, _answer: Any) -> Series:
    return np.column_stack(list(table.values()))


def scaled(table: Table, answer: Any) -> Series:
    """In the units of the noise that seam estimated."""
    factor = np.linalg.cholesky(answer.get("covariance", [[answer["dispersion"]]]))
    return np.asarray(np.linalg.solve(factor, plain(table, answer).T).T, dtype=float)


def ranked(table: Table, _answer: Any) -> Series:
    ranks = pd.DataFrame(table).rank()
    return scaled(dict(ranks), {"covariance": ranks.cov(ddof=0), "dispersion": 1})


def centred(table: Table, answer: Any) -> Series:
    return np.asarray(plain(table, answer) - plain(table, answer).mean(axis=0))


def lagged(table: Table, answer: Any) -> Series:
    """The first row has no past, and counts for nothing."""
    y = scaled(table, answer)
    rows = np.column_stack([y, np.ones(len(y)), np.roll(y, 1, axis=0)])
    rows[0] = 0
    return rows


def squares(rows: Series) -> float:
    return float(len(rows) * rows.var(axis=0).sum() / 2)


def log_determinant(rows: Series) -> float:
    return float(len(rows) * np.linalg.slogdet(np.atleast_2d(np.cov(rows.T, ddof=0)))[1] / 2)


def regressed(responses: int, rows: Series) -> float:
    y, x = rows[:, :responses], rows[:, responses:]
    return float(np.sum((y - x @ np.linalg.lstsq(x, y, rcond=None)[0]) ** 2) / 2)


@dataclass
class Case:
    pose: Callable[[Table, Any], Series]
    cost: Callable[[Series], float]
    peers: dict[str, Search]


def of_means(columns: int) -> dict[str, Search]:
    return {
        "ruptures": partial(ruptures, "l2", 2),
        "skchange": partial(skchange, "L2Cost", 2),
        "fastcpd": partial(fastcpd, "mean", variance_estimation=np.eye(columns)),
        "fastcpd defaults": partial(fastcpd_defaults, "mean"),
    }


def of_spreads(cost: str) -> dict[str, Search]:
    return {
        "ruptures": partial(ruptures, "normal", 2),
        "skchange": partial(skchange, cost, 2),
        # With no minimum segment, its exact search cuts the rows into pieces that have no variance.
        "fastcpd defaults": partial(fastcpd_defaults, "meanvariance"),
    }


CASES = {
    "three means": Case(scaled, squares, of_means(3)),
    # Their searches of means, on whitened ranks, are far quicker than their own rank costs.
    "three ranks": Case(ranked, squares, of_means(3)),
    "variance": Case(
        centred,
        lambda y: len(y) * math.log(np.mean(y**2)) / 2,
        {"fastcpd": partial(fastcpd, "variance"), "fastcpd defaults": partial(fastcpd_defaults, "variance")},
    ),
    "mean and variance": Case(plain, log_determinant, of_spreads("GaussianCost")),
    "three covariances": Case(plain, log_determinant, of_spreads("MultivariateGaussianCost")),
    "median, level": Case(
        scaled,
        lambda y: float(np.abs(y - np.median(y)).sum() / 2),
        {
            "ruptures": partial(ruptures, "l1", 2),
            "skchange": partial(skchange, "L1Cost", 2),
            "fastcpd": lambda y, *rest: fastcpd("quantile", np.column_stack([y, y * 0 + 1]), *rest, order=(0.5,)),
        },
    ),
    "autoregression": Case(
        lagged,
        partial(regressed, 1),
        {
            "ruptures": partial(ruptures, "linear", 2),
            "skchange": partial(skchange, "LinearRegressionCost", 2),
            "fastcpd": partial(fastcpd, "lm", variance_estimation=np.eye(1)),
        },
    ),
    "vector autoregression": Case(
        lagged,
        partial(regressed, 2),
        {"fastcpd": partial(fastcpd, "mgaussian", p_response=2, variance_estimation=np.eye(2))},
    ),
}


def timed(name: str, peer: str, rows: Series, penalty: float, shortest: int) -> tuple[float, list[int]]:
    start = time.perf_counter()
    changes = CASES[name].peers[peer](np.ascontiguousarray(rows), penalty, shortest)
    return time.perf_counter() - start, changes


def run_peer(name: str, peer: str, rows: Series, answer: Any, limit: float) -> tuple[float, list[int] | None]:
    """The best of three runs, after a short one that pays for imports and compilation. A slow peer is stopped."""
    rules = answer["penalty"], answer["min_segment"]
    with multiprocessing.Pool(1) as pool:
        pool.apply(timed, (name, peer, rows[:120], *rules))
        try:
            runs = [pool.apply_async(timed, (name, peer, rows, *rules)).get(limit)]
        except multiprocessing.TimeoutError:
            return limit, None
        return min(runs + [pool.apply(timed, (name, peer, rows, *rules)) for _ in range(2 * (runs[0][0] < 2))])


def compare(program: str, name: str, count: int, limit: float) -> list[str]:
    kind, case = KINDS[name], CASES[name]
    table = kind.draw(np.random.default_rng(count), four_changes(count))
    answer = min((run_seam(program, table, kind.options) for _ in range(5)), key=lambda run: run["search_seconds"])
    rows = case.pose(table, answer)

    def objective(changes: list[int]) -> float:
        return sum(map(case.cost, np.split(rows, changes))) + float(answer["penalty"]) * len(changes)

    ratios = dict.fromkeys(PEERS, "")
    gaps = []
    for peer in case.peers:
        seconds, changes = run_peer(name, peer, rows, answer, limit)
        ratios[peer] = ("over " if changes is None else "") + figure(seconds / answer["search_seconds"])
        if changes is None:
            continue
        shortest = min(answer["min_segment"], *(end - begin for begin, end in pairwise([0, *changes, count])))
        own = run_seam(program, table, f"{kind.options} --min-segment {shortest}")["change_points"]
        gaps.append(objective(own) - objective(changes))
    gap = f"{max(gaps) + 1e-9:.3f}" if gaps else ""
    return [name, figure(1000 * answer["search_seconds"]), *ratios.values(), gap]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("program")
    parser.add_argument("--rows", type=int, default=10**4)
    parser.add_argument("--seconds", type=float, default=30)
    given = parser.parse_args()
    rows = [compare(given.program, name, given.rows, given.seconds) for name in CASES]
    print_table(["Model", "seam, ms", *PEERS, "Objective less the peers' best"], rows)


if __name__ == "__main__":
    main()
