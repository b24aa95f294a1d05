"""How often --fail-on-change fails where nothing changes."""

import argparse
import subprocess
from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

Vector = NDArray[np.float64]
Design = Callable[[np.random.Generator, int], Vector]


def correlated(random: np.random.Generator, rows: int, correlation: float) -> Vector:
    noise = random.normal(size=rows + 100)
    for row in range(1, len(noise)):
        noise[row] += correlation * noise[row - 1]
    return noise[100:]


DESIGNS: dict[str, Design] = {
    "white noise": lambda random, rows: random.normal(100, 2, rows),
    "Poisson counts": lambda random, rows: random.poisson(3, rows).astype(float),
    "lag-1 correlation 0.6": lambda random, rows: 100 + correlated(random, rows, 0.6),
    "lag-1 correlation 0.9": lambda random, rows: 100 + correlated(random, rows, 0.9),
    "spikes in 3% of rows": lambda random, rows: (
        random.normal(100, 2, rows) + random.uniform(10, 50, rows) * (random.random(rows) < 0.03)
    ),
    "t with 3 degrees of freedom": lambda random, rows: 100 + random.standard_t(3, rows),
    "log-normal, σ = 0.7": lambda random, rows: random.lognormal(3, 0.7, rows),
    "random walk": lambda random, rows: 500 + random.normal(size=rows).cumsum(),
}
# The number of series in a run, and their rows.
SHAPES = [(1, 120), (1, 400), (50, 120)]


def fails(seam: str, columns: list[Vector], options: list[str]) -> bool:
    lines = [",".join(f"b{j}" for j in range(len(columns)))]
    lines += [",".join(f"{value:.6g}" for value in row) for row in zip(*columns)]
    command = [seam, "-", "--each", "--fail-on-change", *options]
    return subprocess.run(command, input="\n".join(lines), capture_output=True, text=True, check=False).returncode != 0


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("seam", help="the command")
    parser.add_argument("--runs", type=int, default=500)
    parser.add_argument("--seed", type=int, default=1)
    arguments = parser.parse_args()
    random = np.random.default_rng(arguments.seed)
    print("| Design | " + " | ".join(f"{series} × {rows} rows | with `--at`" for series, rows in SHAPES) + " |")
    print("|---" * (1 + 2 * len(SHAPES)) + "|")
    for name, design in DESIGNS.items():
        shares = []
        for series, rows in SHAPES:
            tables = [[design(random, rows) for _ in range(series)] for _ in range(arguments.runs)]
            for options in ([], ["--at", str(2 * rows // 3)]):
                shares.append(np.mean([fails(arguments.seam, table, options) for table in tables]))
        print(f"| {name} | " + " | ".join(f"{share:.1%}" for share in shares) + " |", flush=True)


if __name__ == "__main__":
    main()
