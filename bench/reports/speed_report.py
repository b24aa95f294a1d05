"""speed_report.py PROGRAMS RESULTS: prints the ratios of one run, and draws time against length."""

import json
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from tables import figure, print_table, spread

Times = dict[str, float]
LOGISTIC = ["--model", "logistic", "--response", "y", "--json", "--stats"]

RATIOS = [
    *[
        (
            f"Pelt over Fast: {model}, n = 1,500, d = {d}, 3 changes",
            f"Pelt/{model}/1500/{d}/3",
            f"Fast/{model}/1500/{d}/3",
        )
        for model, d in [("logistic", 5), ("poisson", 5), ("linear", 5), ("lasso", 50)]
    ],
    *[
        (
            f"Pelt over Fast: logistic, n = 1,500, d = 5, {k} changes",
            f"Pelt/logistic/1500/5/{k}",
            f"Fast/logistic/1500/5/{k}",
        )
        for k in [0, 1, 5]
    ],
    *[
        (
            f"Fast over one Newton fit: n = 10⁶, {k} changes",
            f"Fast/logistic/1000000/5/{k}",
            f"Newton/logistic/1000000/5/{k}",
        )
        for k in [0, 5, 1000]
    ],
    *[
        (
            f"One thread over two: n = 10⁶, {k} changes",
            f"Fast/logistic/1000000/5/{k}",
            f"FastTwoThreads/logistic/1000000/5/{k}",
        )
        for k in [0, 5, 1000]
    ],
    *[
        (f"n = 10⁶ over 10⁵, {k} changes", f"Fast/logistic/1000000/5/{k}", f"Fast/logistic/100000/5/{k}")
        for k in [0, 5]
    ],
    *[
        (f"Pelt over Exact: n = 1,500, {k} changes", f"Pelt/logistic/1500/5/{k}", f"Exact/logistic/1500/5/{k}")
        for k in [0, 1, 3, 5]
    ],
    ("Exact, n = 150,000 over 15,000", "Exact/logistic/150000/5/3", "Exact/logistic/15000/5/3"),
    ("Exact over Fast: n = 10⁶, 5 changes", "Exact/logistic/1000000/5/5", "Fast/logistic/1000000/5/5"),
    *[
        (
            f"A {model} rate over the mean: n = 10⁶, {k} changes",
            f"FastLevel/{model}/1000000/1/{k}",
            f"FastLevel/linear/1000000/1/{k}",
        )
        for model in ["poisson", "logistic"]
        for k in [5, 1000]
    ],
    *[
        (
            f"Auto over Linear: one column, n = {n:,}, {k} changes",
            f"AutoLevel/linear/{n}/1/{k}",
            f"FastLevel/linear/{n}/1/{k}",
        )
        for n, k in [(10**4, 5), (10**6, 5), (10**6, 1000)]
    ],
    ("n = 10⁷ over 10⁶, 5 changes", "Fast/logistic/10000000/5/5", "Fast/logistic/1000000/5/5"),
    ("d = 50 over d = 5: n = 10⁵", "Fast/logistic/100000/50/5", "Fast/logistic/100000/5/5"),
    ("Fast over one Newton fit: n = 60,000, d = 50", "Fast/logistic/60000/50/3", "Newton/logistic/60000/50/3"),
    ("The Hessian's share of the peak: d = 50", "Peak/logistic/1024/50/3", "Hessian/logistic/1024/50/3"),
    ("Lasso over one whole fit: n = 1,000, d = 3,000", "Fast/lasso/1000/3000/3", "FastNoChange/lasso/1000/3000/3"),
    ("Lasso, n = 15,000 over 1,500", "Fast/lasso/15000/50/3", "Fast/lasso/1500/50/3"),
    ("Lasso, n = 150,000 over 15,000", "Fast/lasso/150000/50/3", "Fast/lasso/15000/50/3"),
    *[
        (
            f"{what} over one search: n = 10⁵, {k} true changes",
            f"{name}/logistic/100000/5/{k}",
            f"Fast/logistic/100000/5/{k}",
        )
        for what, name in [("Exactly 10 changes", "FastExactlyTen"), ("The path from 25 to 2,000", "FastPath")]
        for k in [5, 10]
    ],
]


def report_real(runs: pd.DataFrame) -> None:
    rows = []
    for name, fast in runs[runs["name"].str.startswith("Fast/")].groupby("name"):
        exact = runs[runs["name"] == name.replace("Fast/", "Exact/")]
        _, _, file, predictors = name.split("/")
        times = [spread(1000 * run.real_time / run.rows) for run in (fast, exact)]
        gap = abs(fast.penalties.max() - exact.penalties.max())
        sizes = [f"{fast.rows.max():,.0f}", predictors, f"{exact.changes.max():.0f}"]
        rows.append([f"`{file}`", *sizes, *times, f"{gap:.3f}"])
    print_table(["Series", "Rows", "Predictors", "Changes", "Fast, µs a row", "Exact, µs a row", "Fast's gap"], rows)


def report_suite(path: Path) -> Times:
    """Each benchmark's median repetition, in milliseconds. A ratio is taken within each repetition."""
    runs = pd.DataFrame(json.loads(path.read_text())["benchmarks"]).query("run_type == 'iteration'")
    runs["name"] = runs["name"].str.replace(r"/repeats:\d+|/real_time", "", regex=True)
    repeats = runs.groupby("name")["real_time"].agg(list).map(np.array)
    times: Times = repeats.map(np.median).to_dict()
    rows = [(what, spread(repeats[over] / repeats[under]), figure(times[over])) for what, over, under in RATIOS]
    print_table(["Comparison", "Ratio", "First, ms"], rows)
    if "penalties" in runs:
        report_real(runs.dropna(subset="penalties"))
    reads = runs.dropna(subset="bytes_per_second")
    print_table(
        ["Reading: rows/digits", "MB/s"], [(run.name, figure(run.bytes_per_second / 1e6)) for run in reads.itertuples()]
    )
    return times


def report_peers(peers: pd.DataFrame) -> None:
    rows = []
    for (_, model, length, method), runs in peers.groupby(["trial", "model", "rows", "method"], sort=False):
        done = runs.dropna(subset="seconds")
        fast = peers[(peers.method == "Fast") & peers.trial.isin(done.trial) & peers.seed.isin(done.seed)]
        results = [
            figure(1000 * done.seconds.mean()),
            spread(done.seconds.to_numpy() / fast.seconds.to_numpy()),
            f"{done.found.sum():.0f} of {done.changes.sum()}",
            f"{done.rand.mean():.2f}",
        ]
        rows.append([model, f"{length:,}", method, *results])
    print_table(["Model", "n", "Method", "ms", "Over Fast", "Changes found", "Rand index"], rows)
    for method, failure in peers[["method", "failure"]].dropna().drop_duplicates().itertuples(index=False):
        print(f"{method} failed with: {failure}\n")


def write_sample(programs: Path, folder: str) -> Path:
    """A million rows of the logistic design, as text."""
    raw, text = Path(folder) / "data", Path(folder) / "data.csv"
    subprocess.check_output([programs / "sample", "logistic", "1000000", "5", "5", "1", raw, "Fast"])
    np.savetxt(text, np.fromfile(raw).reshape(6, -1).T, "%.6g", ",", header="y,a,b,c,d,e", comments="")
    return text


def command_memory(programs: Path) -> list[str]:
    with tempfile.TemporaryDirectory() as folder:
        command: list[str | Path] = [programs.parent / "examples/seam", write_sample(programs, folder), *LOGISTIC]
        peak = 1024 * int(subprocess.run(["time", "-f%M", *command], capture_output=True, check=True).stderr)
    return ["The whole command, logistic, n = 1,000,000, d = 5", figure(peak / 1e6), figure(peak / 48e6)]


def report_package(programs: Path) -> None:
    """The search's time, as the quickest of seven runs in turn."""
    builds = {
        "Native": programs.parent / "examples/seam",
        "Packaged": programs.parent / "package/installed/bin/seam",
        "Packaged, without its AVX2 build": programs.parent / "package/examples/seam",
    }
    with tempfile.TemporaryDirectory() as folder:
        file = write_sample(programs, folder)
        runs = pd.DataFrame(
            {
                name: json.loads(subprocess.check_output([build, file, *LOGISTIC]))["search_seconds"]
                for name, build in builds.items()
            }
            for _ in range(7)
        ).min()
    print_table(["The command", "Relative time"], [(name, figure(runs[name] / runs["Native"])) for name in builds])


def report_memory(programs: Path) -> None:
    rows = []
    for method, model, length, columns in [
        ("Fast", "logistic", 10**7, 5),
        ("Fast", "lasso", 20000, 500),
        ("Exact", "logistic", 10**6, 5),
    ]:
        command = map(str, [programs / "sample", model, length, columns, 5, 1, "-", method])
        peak = json.loads(subprocess.check_output(list(command)))["peak_kib"] * 1024
        rows.append(
            [
                f"{method}, {model}, n = {length:,}, d = {columns}",
                figure(peak / 1e6),
                figure(peak / (8 * length * (columns + 1))),
            ]
        )
    rows.append(command_memory(programs))
    print_table(["Peak memory, with the caller's data", "MB", "Times the data"], rows)


def report_flags(programs: Path) -> None:
    builds = {"plain": "-O2", "avx2": "-O2 -march=x86-64-v3", "native": "-O3 -march=native"}
    if not (programs / "flags_native").exists():
        return
    lines = {name: subprocess.check_output([programs / f"flags_{name}"], text=True).splitlines() for name in builds}
    *expected, seconds = lines["native"]
    rows = []
    for name, flags in builds.items():
        same = sum(found == other for found, other in zip(lines[name], expected))
        rows.append([f"`{flags}`", figure(float(lines[name][-1]) / float(seconds)), f"{same} of {len(expected)}"])
    print_table(["Flags", "Relative time", "Same change points"], rows)


def draw(times: Times, peers: pd.DataFrame, path: Path) -> None:
    picture = Figure(figsize=(10, 5.2), layout="constrained")
    logistic, linear = picture.subplots(1, 2, sharey=True, width_ratios=[3, 2])
    for method in ["Fast", "Exact", "Pelt", "SeN", "SeGD"]:
        names = [name for name in times if name.startswith(f"{method}/logistic/") and name.endswith("/5/3")]
        logistic.plot(
            *zip(*sorted((int(name.split("/")[2]), times[name] / 1000) for name in names)), "o-", label=method
        )
    for axes, model in [(logistic, "logistic"), (linear, "linear")]:
        for method, runs in peers[peers.model == model].groupby("method"):
            if model == "linear" or method not in ["Fast", "Exact", "Pelt"]:
                axes.plot(runs.groupby("rows").seconds.mean(), "o-" if method == "Fast" else "s--", label=method)
        axes.set(xscale="log", yscale="log", xlabel="rows", title=f"{model}, 5 predictors")
        axes.grid(alpha=0.3)
        axes.legend(fontsize="small", ncols=2, loc="upper center", bbox_to_anchor=(0.5, -0.15))
    logistic.set_ylabel("seconds")
    picture.savefig(path, dpi=90)


def main() -> None:
    programs, results = map(Path, sys.argv[1:])
    times = report_suite(results / "suite.json")
    peers = pd.read_csv(results / "peers.csv")
    report_peers(peers)
    report_memory(programs)
    report_flags(programs)
    report_package(programs)
    draw(times, peers, results / "time.png")


if __name__ == "__main__":
    main()
