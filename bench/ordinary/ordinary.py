"""ordinary.py SEAM [KIND...] [--draws N] [--first-seed N]: how often the command is right on awkward series."""

import argparse
import json
import subprocess
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

Random = np.random.Generator
Series = NDArray[np.float64]


@dataclass
class Case:
    columns: dict[str, Any]
    changes: Sequence[int] = ()
    margin: int = 0
    options: str = ""


KINDS: dict[str, Callable[[Random], Case]] = {}
REGRESSION = "--response y --predictors x"


def kind(draw: Callable[[Random], Case]) -> Callable[[Random], Case]:
    KINDS[draw.__name__] = draw
    return draw


def recursion(shocks: Series, memory: float) -> Series:
    values = shocks.copy()
    for row in range(1, len(values)):
        values[row] += memory * values[row - 1]
    return values


def ar(random: Random, rows: int, memory: float) -> Series:
    """With a variance of 1."""
    return np.array(recursion(random.normal(size=rows + 100), memory)[100:] * (1 - memory**2) ** 0.5)


def months(rows: int) -> list[str]:
    return [f"{2012 + row // 12}-{row % 12 + 1:02}" for row in range(rows)]


def together(columns: Sequence[Series], changes: Sequence[int] = (), margin: int = 0) -> Case:
    named = {f"s{j}": column for j, column in enumerate(columns)}
    return Case(named, changes, margin, "--response " + ",".join(named))


@kind
def strong_season(r: Random) -> Case:
    t, at = np.arange(120), int(r.integers(30, 90))
    y = 100 + 10 * np.sin(t * np.pi / 6 + r.uniform(0, 6)) + 4 * (t >= at) + r.normal(size=120)
    return Case({"month": months(120), "y": y}, [at], 2)


@kind
def short_season(r: Random) -> Case:
    t = np.arange(rows := int(r.integers(36, 60)))
    at = int(r.integers(rows // 3, 2 * rows // 3))
    y = 20 + 0.3 * t + 2 * np.sin(t * np.pi / 6 + r.uniform(0, 6)) + 4 * (t >= at) + 0.5 * r.normal(size=rows)
    return Case({"month": months(rows), "y": y}, [at], 1)


@kind
def frequent_steps(r: Random) -> Case:
    lengths = r.integers(17, 34, 10)
    levels = np.cumsum(r.choice([-2, 2], 10))
    return Case({"y": np.repeat(levels, lengths) + r.normal(size=lengths.sum())}, lengths.cumsum()[:-1].tolist(), 5)


@kind
def steady_share(r: Random) -> Case:
    t = np.arange(120)
    x = 1500 + sum(r.uniform(3e4, 15e4) * np.exp(-(((t - peak) / 10) ** 2)) for peak in [20, 55, 98])
    return Case({"x": np.round(x), "y": r.poisson(0.02 * x * np.exp(0.07 * r.normal(size=120)))}, options=REGRESSION)


@kind
def sampling_weights(r: Random) -> Case:
    x = r.normal(size=30000)
    y = r.random(30000) < 1 / (1 + np.exp(3 - x))
    kept = y | (r.random(30000) < 0.05)
    return Case({"x": x[kept], "y": 1 * y[kept], "w": np.where(y, 1, 20)[kept]}, options=REGRESSION + " --weights w")


@kind
def louder_with_memory(r: Random) -> Case:
    at = int(r.integers(300, 700))
    return Case({"y": recursion(r.normal(size=1000) * np.where(np.arange(1000) < at, 1, 10), 0.75)}, [at], 10)


@kind
def filtered_steps(r: Random) -> Case:
    lengths = r.integers(150, 350, 5)
    target = np.repeat([0, -40, 0, -30, 0], lengths)
    y = 100 + recursion(0.2 * target + 0.7 * r.normal(size=len(target)), 0.8)
    return Case({"y": y}, lengths.cumsum()[:-1].tolist(), 8)


@kind
def early_stop(r: Random) -> Case:
    at = int(r.integers(2, 5))
    return Case({"y": r.poisson(20, 12) * (np.arange(12) < at)}, [at], 0, "--min-segment 2")


@kind
def running_total(r: Random) -> Case:
    return Case({"day": np.datetime64("2023-01-01") + np.arange(300), "total": r.poisson(20, 300).cumsum()})


@kind
def correlation_flip(r: Random) -> Case:
    at = int(r.integers(200, 400))
    first, other = r.normal(size=(2, 600))
    second = np.where(np.arange(600) < at, 0.9, -0.9) * first + 0.44 * other
    return together([recursion(first, 0.9), recursion(second, 0.9)], [at], 15)


@kind
def heating_and_cooling(r: Random) -> Case:
    degrees = 58 - 24 * np.cos(np.arange(365) * 2 * np.pi / 365) + 6 * r.normal(size=365)
    y = 20 + 1.2 * np.maximum(53 - degrees, 0) + 1.7 * np.maximum(degrees - 68, 0)
    bends = [int((degrees < bend).sum()) for bend in [53, 68]]
    return Case(
        {"temperature": degrees, "y": y + 3 * r.normal(size=365)}, bends, 15, "--response y --order-by temperature"
    )


@kind
def correlated_columns(r: Random) -> Case:
    return together([ar(r, 100, 0.5) for _ in range(50)])


@kind
def skewed_columns(r: Random) -> Case:
    return together(
        list(np.exp(0.25 * r.normal(size=(12, 2)) @ r.normal(size=(2, 500)) + 0.01 * r.normal(size=(12, 500))))
    )


@kind
def arma_errors(r: Random) -> Case:
    x = ar(r, 500, 0.7)
    return Case({"x": x, "y": 1 + x + 0.85 * ar(r, 500, 0.9) + 0.75 * r.normal(size=500)}, options=REGRESSION)


@kind
def calm_returns(r: Random) -> Case:
    y, variance = r.normal(size=2000), 1.0
    for row in range(2000):
        y[row] *= variance**0.5
        variance = 0.02 + 0.08 * y[row] ** 2 + 0.9 * variance
    return Case({"y": y})


@kind
def run_to_run(r: Random) -> Case:
    y = 100 + np.repeat(2 * r.normal(size=60), 10) + 0.5 * r.normal(size=600)
    return Case({"run": np.arange(600) // 10, "ns": y}, options="--response ns --order-by run")


@kind
def survival(r: Random) -> Case:
    x, at = r.normal(size=1500), int(r.integers(500, 1000))
    life = r.exponential(np.exp(-0.5 * x) * np.where(np.arange(1500) < at, 1.5, 0.7))
    years = np.minimum(life, r.exponential(1.6, 1500))
    return Case({"x": x, "y": 1 * (life == years), "years": years}, [at], 60, REGRESSION + " --exposure years")


@kind
def claims(r: Random) -> Case:
    x, at = r.normal(size=4000), int(r.integers(1500, 2500))
    counts = r.poisson(np.exp(0.3 * x) * np.where(np.arange(4000) < at, 0.11, 0.25))
    return Case({"x": x, "y": r.gamma(1.5 * counts, 750)}, [at], 150, REGRESSION)


@kind
def noise_with_a_predictor(r: Random) -> Case:
    x = 2 * ar(r, 800, 0.95)
    return Case({"x": x, "y": x + np.exp(0.4 * x) * r.normal(size=800)}, options=REGRESSION)


@kind
def rates_with_uneven_exposure(r: Random) -> Case:
    hours = np.exp(5 + 1.5 * r.normal(size=400))
    return Case(
        {"y": r.poisson(0.2 * hours * r.gamma(10, 0.1, 400)), "hours": hours}, options="--response y --exposure hours"
    )


@kind
def a_walk_turns(r: Random) -> Case:
    at = int(r.integers(200, 400))
    return Case({"y": np.cumsum(np.where(np.arange(600) < at, 0.5, -0.5) + r.normal(size=600))}, [at], 20)


@kind
def a_walk_gets_wilder(r: Random) -> Case:
    at = int(r.integers(200, 400))
    return Case({"y": np.cumsum(np.where(np.arange(600) < at, 1, 4) * r.normal(size=600))}, [at], 10)


@kind
def impossible_cells(r: Random) -> Case:
    x = r.normal(20, 4, 600)
    y = 2 * x + r.normal(size=600)
    x[r.choice(600, 4)] = r.choice([0, 850], 4)
    return Case({"x": x, "y": y}, options=REGRESSION)


@kind
def two_years_of_days(r: Random) -> Case:
    t = np.arange(760)
    y = 50 + 8 * np.sin(t * 2 * np.pi / 365.25 + r.uniform(0, 6)) + 2 * r.normal(size=760)
    return Case({"day": np.datetime64("2021-01-01") + t, "y": y})


def many(r: Random, columns: int, moved: float) -> Case:
    x, at = r.normal(size=(3000, columns)), int(r.integers(1000, 2000))
    eta = 0.3 * x[:, :6].sum(axis=1) + moved * x[:, 0] * (np.arange(3000) >= at)
    named = {f"x{j}": column.round(2) for j, column in enumerate(x.T)}
    y = 1 * (r.random(3000) < 1 / (1 + np.exp(-eta)))
    return Case(named | {"y": y}, [at] if moved else [], 150, "--response y --predictors " + ",".join(named))


@kind
def one_of_many(r: Random) -> Case:
    return many(r, 30, 0.8)


@kind
def none_of_30(r: Random) -> Case:
    return many(r, 30, 0)


@kind
def none_of_100(r: Random) -> Case:
    return many(r, 100, 0)


def words(r: Random, names: Sequence[str], odds: Series) -> Any:
    return np.array(names)[(odds + r.gumbel(size=odds.shape)).argmax(axis=1)]


@kind
def good_or_bad(r: Random) -> Case:
    at = int(r.integers(200, 400))
    odds = np.log(np.where(np.arange(600)[:, None] < at, [0.85, 0.15], [0.5, 0.5]))
    return Case({"outcome": words(r, ["good", "bad"], odds)}, [at], 30)


@kind
def sky(r: Random) -> Case:
    at = int(r.integers(300, 600))
    odds = np.log(np.where(np.arange(900)[:, None] < at, [4, 4, 1, 1], [1.5, 1.5, 3.5, 3.5]))
    days = np.datetime64("2022-01-01") + np.arange(900)
    return Case({"day": days, "sky": words(r, ["clear", "overcast", "few", "broken"], odds)}, [at], 25)


@kind
def three_classes(r: Random) -> Case:
    x, at = r.normal(size=1200), int(r.integers(400, 800))
    odds = x[:, None] * np.where(np.arange(1200)[:, None] < at, [0, 1.5, 0.7], [0, -1.2, 0.2])
    return Case({"x": x, "y": words(r, ["bus", "car", "train"], odds)}, [at], 25, REGRESSION)


@kind
def event_log(r: Random) -> Case:
    at = int(r.integers(70, 130))
    seconds = r.exponential(np.where(np.arange(200) < at, 7200, 28800)).cumsum().astype(int)
    return Case({"time": np.datetime64("2024-01-01T00:00:00") + seconds}, [at], 12)


@kind
def below_the_limit(r: Random) -> Case:
    at = int(r.integers(40, 80))
    y = np.where(np.arange(120) < at, 2.3, 0.7) * np.exp(0.5 * r.normal(size=120))
    return Case({"month": months(120), "lead": [f"{one:.2f}" if one >= 0.5 else "<0.5" for one in y]}, [at], 4)


@kind
def a_new_limit(r: Random) -> Case:
    pairs = zip(np.exp(0.7 * r.normal(size=200)), np.repeat([1, 0.2], 100))
    return Case({"y": [f"{one:.2f}" if one >= limit else f"<{limit}" for one, limit in pairs]})


def regions(r: Random, shift: float) -> Case:
    at = int(r.integers(20, 40))
    common = 0.3 * r.normal(size=160) + shift * (np.arange(160) >= 100 + at)
    y = [recursion(0.6 * r.normal() + common + r.normal(size=160), 0.7)[100:] for _ in range(30)]
    columns = {"region": np.repeat([f"r{j}" for j in range(30)], 60), "year": np.tile(1960 + np.arange(60), 30)}
    options = "--response y --unit region --order-by year --lags 1"
    return Case(columns | {"y": np.concatenate(y)}, [30 * at] if shift else [], 30, options)


@kind
def panel(r: Random) -> Case:
    return regions(r, 0)


@kind
def panel_shift(r: Random) -> Case:
    return regions(r, 2)


def answer(program: str, case: Case) -> dict[str, Any]:
    lines = [",".join(case.columns), *(",".join(map(str, row)) for row in zip(*case.columns.values()))]
    output = subprocess.check_output([program, "-", "--json", *case.options.split()], input="\n".join(lines), text=True)
    return dict(json.loads(output))


def is_right(case: Case, found: Sequence[int]) -> bool:
    return len(found) == len(case.changes) and all(abs(a - b) <= case.margin for a, b in zip(found, case.changes))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("program")
    parser.add_argument("kinds", nargs="*", default=list(KINDS))
    parser.add_argument("--draws", type=int, default=100)
    parser.add_argument("--first-seed", type=int, default=0)
    given = parser.parse_intermixed_args()
    print("| Kind of series | Right |\n| --- | --- |")
    for name in given.kinds:
        cases = [KINDS[name](np.random.default_rng(given.first_seed + draw)) for draw in range(given.draws)]
        with ThreadPoolExecutor(2) as pool:
            rights = list(pool.map(lambda case: is_right(case, answer(given.program, case)["change_points"]), cases))
        print(f"| {name.replace('_', ' ')} | {np.mean(rights):.0%} |")


if __name__ == "__main__":
    main()
