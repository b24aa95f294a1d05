"""Checks that each folder of the library includes only from those before it, and from Eigen."""

import re
import sys
from collections.abc import Iterator
from pathlib import Path

LIBRARY = Path(__file__).parents[1] / "include" / "seam"
LAYERS = ["core", "loss", "cost", "search", "analysis", "."]
# A cost may name the concepts and the regulariser's settings, but no particular loss.
LOSS_INTERFACE = {"concepts.hpp", "traits.hpp", "penalised.hpp"}
# A search may hold costs, but may not read the rows or the losses behind them.
COST_INTERFACE = {"concepts.hpp", "directed.hpp", "fitted_costs.hpp", "sequential_costs.hpp"}


def allowed(layer: str, target: Path) -> bool:
    below = str(target.parent)
    if LAYERS.index(below) > LAYERS.index(layer):
        return False
    if below == "loss" and layer not in ["loss", "."]:
        return layer == "cost" and target.name in LOSS_INTERFACE
    return (layer, below) != ("search", "cost") or target.name in COST_INTERFACE


def faults() -> Iterator[str]:
    for header in sorted(LIBRARY.rglob("*.hpp")):
        name = header.relative_to(LIBRARY)
        for included in re.findall(r'^#include [<"](.*)[>"]', header.read_text(), re.MULTILINE):
            if included.startswith("seam/"):
                if not allowed(str(name.parent), Path(included).relative_to("seam")):
                    yield f"{name} may not include {included}"
            elif not re.fullmatch(r"Eigen/\w+|[a-z_]+", included):
                yield f"{name} includes {included}, which is neither Eigen nor the standard library"


if __name__ == "__main__":
    sys.exit("\n".join(faults()) or None)
