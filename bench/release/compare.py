"""compare.py EARLIER_SUITE SUITE: how many times quicker the second is, and what it loses in the objective."""

import json
import re
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd

sys.path.append(str(Path(__file__).parents[1] / "reports"))
from tables import print_table, spread

TURNS = 3


def measure(suite: str, name: str) -> "pd.Series[float]":
    """The median over one benchmark's repetitions."""
    options = [f"--benchmark_filter=^{name}(/|$)", "--benchmark_min_time=0.1", "--benchmark_format=json"]
    runs = pd.DataFrame(json.loads(subprocess.check_output([suite, *options], stderr=subprocess.DEVNULL))["benchmarks"])
    return runs.query("run_type == 'iteration'").median(numeric_only=True)


def compare(names: list[str]) -> list[list[str]]:
    """The two suites take turns at each benchmark, since a shared machine's speed drifts."""
    rows = []
    ratios = []
    for name in names:
        turns = [[measure(suite, name) for suite in sys.argv[1:]] for _ in range(TURNS)]
        ratios.append([earlier["real_time"] / now["real_time"] for earlier, now in turns])
        earlier, now = turns[0]
        lost = f"{now['penalties'] - earlier['penalties'] + 1e-9:.3f}" if "penalties" in now else ""
        rows.append([f"`{name}`", spread(ratios[-1]), lost])
    return [*rows, ["Geometric mean", spread(np.exp(np.log(ratios).mean(axis=0))), ""]]


def names_in(suite: str) -> list[str]:
    listed = subprocess.check_output([suite, "--benchmark_list_tests"], text=True)
    return re.sub(r"/repeats:\d+|/real_time", "", listed).split()


def main() -> None:
    earlier = names_in(sys.argv[1])
    names = [name for name in names_in(sys.argv[2]) if name in earlier]
    real = [name for name in names if name.startswith("Fast/real/")]
    for some in (real, [name for name in names if name not in real]):
        if some:
            print_table(["Benchmark", "Times quicker", "Penalties lost"], compare(some))


if __name__ == "__main__":
    main()
