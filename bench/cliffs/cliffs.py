"""cliffs.py SEAM [WORD]: the command's time on awkward data and requests, over its time on easy ones.

Each time is the whole run's, with reading. The two take five turns. WORD picks the rows whose names hold it.
"""

import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

sys.path.append(str(Path(__file__).parents[1] / "reports"))
from tables import figure, print_table, spread

ROWS = 300_000
LINEAR = ["--model", "linear", "--response", "y"]
Run = tuple[pd.DataFrame, list[str]]
random = np.random.default_rng(1)


def table(y: Any, **columns: Any) -> pd.DataFrame:
    return pd.DataFrame({**columns, "y": np.round(y, 4)})


def levels(rows: int, changes: int = 4) -> Any:
    return np.arange(rows) * (changes + 1) // rows % 2


def steps(rows: int) -> Any:
    return 2 * levels(rows) + random.normal(size=rows)


def wave(rows: int, period: float) -> Any:
    return np.sin(2 * np.pi * np.arange(rows) / period)


def correlated(rows: int, correlation: float) -> Any:
    return pd.Series(random.normal(size=rows)).ewm(alpha=1 - correlation, adjust=False).mean().to_numpy()


def awkward_series() -> Iterator[tuple[str, pd.DataFrame]]:
    t = np.arange(ROWS) / ROWS
    minutes = pd.date_range("2024-01-01", periods=ROWS, freq="min")
    yield "plain steps", table(steps(ROWS))
    yield "positive steps", table(10 + steps(ROWS))
    yield "with dates", table(steps(ROWS), time=minutes)
    yield "with dates and a daily cycle", table(steps(ROWS) + 3 * wave(ROWS, 1440), time=minutes)
    yield "an undated cycle", table(steps(ROWS) + 3 * wave(ROWS, 24))
    yield "flat stretches", table(steps(ROWS) * levels(ROWS, 9))
    yield "heavy tails", table(2 * levels(ROWS) + random.standard_t(2, ROWS))
    yield "skewed", table(np.exp(steps(ROWS) / 2))
    yield "slow noise", table(2 * levels(ROWS) + 10 * correlated(ROWS, 0.95))
    yield "a random walk", table(np.cumsum(random.normal(size=ROWS)))
    yield "a trend", table(steps(ROWS) + 30 * t)
    yield "a smooth curve", table(20 * np.sin(7 * t) + random.normal(size=ROWS))
    yield "changing noise", table((1 + 2 * levels(ROWS)) * random.normal(size=ROWS))
    yield "3,000 changes", table(3 * (np.cumsum(random.random(ROWS) < 0.01) % 2) + random.normal(size=ROWS))
    yield "counts", table(random.poisson(3 + 2 * levels(ROWS)))
    yield "outcomes of 0 or 1", table(random.binomial(1, 0.2 + 0.1 * levels(ROWS)))


def comparisons() -> Iterator[tuple[str, Run, Run]]:
    plain = (table(steps(ROWS)), LINEAR)
    for name, series in awkward_series():
        yield f"No option, {name}, over `linear` on plain steps", (series, []), plain

    groups = table(np.tile(2 * levels(200, 1), 1000) + random.normal(size=200_000), key=np.arange(200_000) // 200)
    by_key = ["--group-by", "key"]
    yield "1,000 groups of 200 rows, no option over `linear`", (groups, by_key), (groups, [*by_key, *LINEAR])

    def bent(rows: int) -> Run:
        line = np.cumsum(2 * levels(rows) - 1) * 30 / rows
        return table(line + random.normal(size=rows)), ["--model", "joinpoint", "--response", "y"]

    def curve(rows: int) -> Run:
        return table(5 * wave(rows, rows) + random.normal(size=rows)), [*LINEAR, "--path", "10", "1000"]

    yield "`joinpoint`, 10,000 rows over 1,000", bent(10_000), bent(1000)
    yield "`joinpoint`, 100,000 rows over 10,000", bent(100_000), bent(10_000)
    yield "`--path` on a curve, 100,000 rows over 10,000", curve(100_000), curve(10_000)
    seasonal = table(steps(10_000) + wave(10_000, 1440))
    yield "`--season 1440` over 24", (seasonal, [*LINEAR, "--season", "1440"]), (seasonal, [*LINEAR, "--season", "24"])
    x = random.normal(size=(100_000, 4))
    odds = x @ [1, -1, 0.5, 0] + (x[:, 0] - 0.5) * levels(100_000, 5)
    outcomes = table(random.binomial(1, 1 / (1 + np.exp(-odds))), **{f"x{j}": x[:, j].round(3) for j in range(4)})
    logistic = ["--model", "logistic", "--response", "y"]
    yield (
        "`--changes 10` with 5 to spare, over a penalty",
        (outcomes, [*logistic, "--changes", "10"]),
        (outcomes, logistic),
    )
    spiky = table(2 * levels(100_000) + random.standard_t(3, 100_000))
    huber = ["--model", "huber", "--response", "y"]
    yield "`huber` on 100,000 rows, `exact` over `fast`", (spiky, [*huber, "--method", "exact"]), (spiky, huber)


@contextmanager
def command_for(run: Run) -> Iterator[list[str]]:
    with tempfile.NamedTemporaryFile(suffix=".csv") as file:
        run[0].to_csv(file.name, index=False)
        yield ["/usr/bin/time", "-f%M", sys.argv[1], file.name, "--json", *run[1]]


def measure(command: list[str]) -> tuple[float, int]:
    """The seconds, and the peak bytes."""
    start = time.perf_counter()
    done = subprocess.run(command, capture_output=True, check=True)
    return time.perf_counter() - start, 1024 * int(done.stderr)


def main() -> None:
    word = sys.argv[2] if len(sys.argv) > 2 else ""
    rows = []
    for name, awkward, easy in comparisons():
        if word in name:
            with command_for(awkward) as first, command_for(easy) as second:
                slow, quick = np.transpose([(measure(first)[0], measure(second)[0]) for _ in range(5)])
            rows.append([name, spread(slow / quick), figure(1e3 * np.median(slow))])
    print_table(["Comparison", "Ratio", "First, ms"], rows)
    if not word:
        with command_for((table(steps(10**6)), [])) as command:
            peaks = spread(measure(command)[1] / 8e6 for _ in range(3))
        print(f"With no option, a million rows take {peaks} times their bytes.")


if __name__ == "__main__":
    main()
