"""How often a size's interval covers the truth, and how often a p-value cries wolf."""

import argparse
import json
import subprocess
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

Vector = NDArray[np.float64]
ROWS = 300
# A design takes a generator and each row's step, 0 or 1, and gives the columns.
Design = Callable[[np.random.Generator, Vector], dict[str, Vector]]


def white(random: np.random.Generator, step: Vector) -> dict[str, Vector]:
    return {"y": 3 * step + random.normal(size=ROWS)}


def correlated(random: np.random.Generator, step: Vector) -> dict[str, Vector]:
    noise = random.normal(size=ROWS)
    for row in range(1, ROWS):
        noise[row] = 0.6 * noise[row - 1] + 0.8 * noise[row]
    return {"y": 3 * step + noise}


def counts(random: np.random.Generator, step: Vector) -> dict[str, Vector]:
    return {"y": random.poisson(5 + 7 * step).astype(float)}


def logistic(random: np.random.Generator, step: Vector) -> dict[str, Vector]:
    x = random.normal(size=ROWS)
    return {"y": (random.random(ROWS) < 1 / (1 + np.exp(1.5 - 3 * step - x))).astype(float), "x": x}


def mean_chance(intercept: float) -> float:
    x, weights = np.polynomial.hermite_e.hermegauss(40)
    return float(np.average(1 / (1 + np.exp(-intercept - x)), weights=weights))


# Each has its true difference in level, and its options.
DESIGNS: dict[str, tuple[Design, float, list[str]]] = {
    "white noise": (white, 3, []),
    "lag-1 correlation 0.6": (correlated, 3, []),
    "Poisson counts": (counts, 7, []),
    "logistic regression": (logistic, mean_chance(1.5) - mean_chance(-1.5), ["--predictors", "x"]),
}


def findings(seam: str, draws: list[dict[str, Vector]], options: list[str]) -> Any:
    """Searches each draw as a group of one table."""
    lines = [",".join(["draw", *draws[0]])]
    for index, draw in enumerate(draws):
        lines += [",".join([str(index), *(f"{value:.8g}" for value in row)]) for row in zip(*draw.values())]
    command = [seam, "-", "--json", "--group-by", "draw", "--response", "y", *options]
    done = subprocess.run(command, input="\n".join(lines) + "\n", capture_output=True, text=True, check=True)
    return json.loads(done.stdout)["groups"]


def p_value_asked_for(finding: Any) -> float:
    place = finding.get("reported", finding["change_points"])[0]
    return float(finding["p_values"][finding["change_points"].index(place)])


def covers(finding: Any, truth: float) -> bool:
    """Whether the interval of the change nearest the true one holds its size. A missed change does not."""
    pairs = zip(finding["change_points"], finding["sizes"])
    _, size = min(pairs, key=lambda pair: abs(pair[0] - ROWS // 2), default=(0, None))
    return size is not None and bool(size["low"] <= truth <= size["high"])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("seam", help="the command")
    parser.add_argument("--draws", type=int, default=1000)
    parser.add_argument("--seed", type=int, default=1)
    arguments = parser.parse_args()
    random = np.random.default_rng(arguments.seed)
    step = (np.arange(ROWS) >= ROWS // 2).astype(float)
    print("| Design | 95% interval covers | p < 0.05, `--changes 1` | p < 0.05, `--at` |\n|---|---|---|---|")
    for name, (design, truth, options) in DESIGNS.items():
        changed = [design(random, step) for _ in range(arguments.draws)]
        steady = [design(random, 0 * step) for _ in range(arguments.draws)]
        shares = [np.mean([covers(one, truth) for one in findings(arguments.seam, changed, options)])]
        for test in (["--changes", "1"], ["--at", str(ROWS // 2)]):
            found = findings(arguments.seam, steady, options + test)
            shares.append(np.mean([p_value_asked_for(one) < 0.05 for one in found]))
        print(f"| {name} | " + " | ".join(f"{share:.1%}" for share in shares) + " |", flush=True)


if __name__ == "__main__":
    main()
