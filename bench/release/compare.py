"""compare.py EARLIER_SUITE SUITE: how many times quicker the second is, and what it loses in the objective."""

import json
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd

sys.path.append(str(Path(__file__).parents[1] / "reports"))
from tables import print_table, spread

TURNS = 3


def measure(suite: str, pattern: str) -> pd.DataFrame:
    """The quickest repetition of each benchmark."""
    options = [f"--benchmark_filter={pattern}", "--benchmark_min_time=0.1", "--benchmark_format=json"]
    runs = pd.DataFrame(json.loads(subprocess.check_output([suite, *options]))["benchmarks"])
    runs["name"] = runs["name"].str.replace(r"/repeats:\d+|/real_time", "", regex=True)
    return runs.query("run_type == 'iteration'").sort_values("real_time").groupby("name").first()


def compare(pattern: str) -> list[list[str]]:
    turns = [[measure(suite, pattern) for suite in sys.argv[1:]] for _ in range(TURNS)]
    ratios = pd.DataFrame([earlier.real_time / now.real_time for earlier, now in turns])
    earlier, now = turns[0]
    lost = (now.penalties - earlier.penalties + 1e-9).map("{:.3f}".format) if "penalties" in now else {}
    rows = [[f"`{name}`", spread(ratios[name]), lost.get(name, "")] for name in ratios]
    return rows + ([["Geometric mean", spread(np.exp(np.log(ratios).mean(axis=1))), ""]] if len(rows) > 1 else [])


def main() -> None:
    real = (
        compare("^Fast/real/") if b"/real/e" in subprocess.check_output([sys.argv[2], "--benchmark_list_tests"]) else []
    )
    print_table(["Benchmark", "Times quicker", "Penalties lost"], real + compare("^Exact/logistic/1000000/"))


if __name__ == "__main__":
    main()
