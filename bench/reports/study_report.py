"""study_report.py RESULTS: prints the study's tables, and draws its pictures."""

import sys
from pathlib import Path

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from tables import figure, print_table

METHODS = ["Pelt", "Fast", "SeN", "SeGD"]
MODELS = ["logistic", "poisson", "lasso"]


def report_methods(paper: pd.DataFrame) -> None:
    rows = []
    for model in MODELS:
        runs = paper[paper.model == model].groupby("method")
        pelt_seconds = runs.seconds.mean()["Pelt"]
        for method in METHODS if model == "lasso" else [*METHODS, "Exact"]:
            own = runs.get_group(method)
            same = f"{own.same.sum()} of {len(own)}"
            rows.append(
                [
                    model,
                    method,
                    f"{own.rand.mean():.3f}",
                    same,
                    f"{own.gap.max():.2f}",
                    figure(pelt_seconds / own.seconds.mean()),
                ]
            )
    print_table(["Model", "Method", "Rand index", "Pelt's change points", "Worst gap", "Speed-up"], rows)


def report_harder(study: pd.DataFrame) -> None:
    untidy = study.query("study == 'untidy' and method == 'Fast'")
    changed = study.query("study == 'lasso' and changes > 0")
    unchanged = study.query("study == 'lasso' and changes == 0")
    moving = study.query("study == 'moving'")
    located = ((moving.found == 3) & (moving.hausdorff <= 5)).sum()
    print_table(
        ["Fast on", "Result"],
        [
            [
                "untidy designs: Pelt's change points",
                f"{untidy.same.sum()} of {len(untidy)}, worst gap {untidy.gap.max():.2f}",
            ],
            ["the lasso design with changes: Rand index", f"{changed.rand.mean():.3f} over {len(changed)}"],
            ["the lasso design with none: false alarms", f"{(unchanged.found > 0).sum()} of {len(unchanged)}"],
            ["a moving support: three changes, each within 5 rows", f"{located} of {len(moving)}"],
        ],
    )
    exact = study.query("method == 'Exact'")
    proved = exact.proved.astype(bool) & (exact.gap.abs() < 1e-6)
    print(f"Exact proved Pelt's objective on {proved.sum()} of {len(exact)}.\n")
    rand = study.query("study == 'auto'").groupby(["model", "method"]).rand
    rows = [
        [model, rand.size()[model, "Auto"], *(f"{rand.mean()[model, method]:.3f}" for method in ["Fast", "Auto"])]
        for model in MODELS[:2]
    ]
    print_table(["Design", "Data sets", "Rand index of the named model", "Of Auto"], rows)


def draw(paper: pd.DataFrame, measure: str, label: str, path: Path) -> None:
    """A row for each model and a column for each factor of the design, with bars of two standard errors."""
    picture = Figure(figsize=(10, 7), layout="constrained")
    grid = picture.subplots(3, 3, sharey="row")
    for row, model in zip(grid, MODELS):
        runs = paper[paper.model == model]
        factors = {
            "changes": "changes",
            "size": "size of change",
            "width": "support" if model == "lasso" else "predictors",
        }
        for axes, (factor, title) in zip(row, factors.items()):
            shown = runs if factor == "changes" else runs[runs.changes > 0]
            for index, method in enumerate(METHODS):
                cells = shown[shown.method == method].groupby(factor)[measure]
                places = np.arange(len(cells)) + 0.2 * index - 0.3
                axes.bar(places, cells.mean(), 0.2, yerr=2 * cells.sem(), label=method)
            axes.set_xticks(range(len(cells)), ["small", "medium", "large"] if factor == "size" else list(cells.groups))
            axes.set(xlabel=title, yscale="log" if measure == "seconds" else "linear")
        row[0].set_ylabel(f"{model}: {label}")
    picture.legend(*grid[0][0].get_legend_handles_labels(), loc="outside upper center", ncols=4)
    picture.savefig(path, dpi=90)


def main() -> None:
    results = Path(sys.argv[1])
    study = pd.read_csv(results / "study.csv")
    paper = study.query("study == 'paper'")
    report_methods(paper)
    report_harder(study)
    draw(paper, "rand", "Rand index", results / "study_rand.png")
    draw(paper, "seconds", "seconds", results / "study_time.png")


if __name__ == "__main__":
    main()
