"""report.py PROGRAM [SEED]: the monitor's false alarms, delays and speed, beside focus-cpt and gridcp."""

import json
import subprocess
import sys
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
from focus_cpt import Detector, focus_offline
from gridcp import GridDetector
from gridcp.scores import CUSUM
from numpy.typing import NDArray

sys.path.append(str(Path(__file__).parents[1] / "reports"))
from tables import figure, print_table

PROGRAM = sys.argv[1]
SEED = sys.argv[2] if len(sys.argv) > 2 else "1"
DRAWS = 3000
Values = NDArray[np.float64]


def measured(part: str) -> list[Any]:
    return [json.loads(line) for line in subprocess.check_output([PROGRAM, part, SEED], text=True).splitlines()]


def focus(values: Values, threshold: float = np.inf) -> Any:
    return focus_offline(values, threshold=threshold, type="univariate", family="gaussian")


def focus_delays(random: np.random.Generator) -> list[float]:
    """The design of `monitor mean`. FOCuS is told the noise, and not the level."""
    threshold = float(np.quantile([focus(random.normal(size=2000))["stat"].max() for _ in range(DRAWS)], 0.95))
    delays = []
    for shift in [0.5, 1.0]:
        step = shift * (np.arange(2000) >= 1000)
        alarms = [focus(random.normal(size=2000) + step, threshold)["detection_time"] or 2001 for _ in range(DRAWS)]
        delays.append(float(np.mean([alarm - 1000 for alarm in alarms if alarm > 1000])))
    return delays


def microseconds(work: Callable[[Values], object], values: Values) -> float:
    """The quickest of three runs, for each row."""
    times = []
    for _ in range(3):
        start = time.perf_counter()
        work(values)
        times.append(time.perf_counter() - start)
    return 1e6 * min(times) / len(values)


def focus_by_rows(values: Values) -> None:
    detector = Detector(type="univariate")
    for value in values.tolist():
        detector.update(value)
        detector.get_statistics(family="gaussian")


def grid_by_rows(values: Values) -> None:
    detector = GridDetector(score=CUSUM(n_features=1), threshold=1e9)
    state = detector.init_state()
    for value in values.tolist():
        state, _ = detector.update(state, [value])


def main() -> None:
    random = np.random.default_rng(int(SEED))
    rates = [[name, *(f"{ratio:.2f}" for ratio in ratios)] for name, *ratios in measured("rates")]
    print_table(["False alarms over the stated rate", "10³", "10⁴", "10⁵"], rates)

    delays = zip(["0.5", "1"], measured("mean"), focus_delays(random), strict=True)
    print_table(
        ["Shift in deviations", "`Monitor`'s mean delay", "FOCuS's", "Ratio"],
        [[shift, figure(own), figure(peer), f"{own / peer:.2f}"] for shift, own, peer in delays],
    )
    print_table(
        ["Logistic change", "`Monitor`'s mean delay", "Exact refits, sides from 10 rows", "From 25", "From 50"],
        [[size, *map(figure, row)] for size, row in zip(["medium", "large"], measured("logistic"), strict=True)],
    )

    own, *growth = measured("speed")
    noise = random.normal(size=100_000)
    compiled, by_rows = microseconds(focus, noise), microseconds(focus_by_rows, noise)
    times = {
        "`Monitor`, a mean": own["mean"],
        f"focus-cpt, a row at a time ({1 - compiled / by_rows:.0%} of it Python's)": by_rows,
        "focus-cpt, all rows in one call": compiled,
        "gridcp, which has no compiled loop": microseconds(grid_by_rows, noise[:20_000]),
    }
    rows = [[name, figure(taken), figure(taken / own["mean"])] for name, taken in times.items()]
    rows.append(["`Fast`, logistic with five predictors", figure(own["fast"]), "1"])
    rows.append(["`Monitor`, the same", figure(own["logistic"]), figure(own["logistic"] / own["fast"])])
    print_table(["", "µs a row", "Ratio"], rows)
    print_table(["Rows in the segment", "µs a row", "Bytes"], [[f"{n:,}", figure(t), f"{b:,}"] for n, t, b in growth])


if __name__ == "__main__":
    main()
