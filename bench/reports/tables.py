"""Tables for the reports."""

from collections.abc import Iterable, Sequence
from itertools import chain
from statistics import median


def figure(value: float) -> str:
    """To three significant digits."""
    return f"{float(f'{value:.3g}'):,.0f}" if value >= 100 else f"{value:.3g}"


def spread(values: Iterable[float]) -> str:
    """The median of some runs, and their range."""
    runs = sorted(values)
    return figure(median(runs)) + (f" ({figure(runs[0])}–{figure(runs[-1])})" if len(runs) > 1 else "")


def print_table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    for row in chain([header, ["---"] * len(header)], rows):
        print("| " + " | ".join(map(str, row)) + " |", flush=True)
    print()
