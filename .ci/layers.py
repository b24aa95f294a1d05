"""Checks that each folder of the library includes only from those before it, and that no folder is crowded."""

import re
import subprocess
import sys
from collections import Counter
from collections.abc import Iterator
from pathlib import Path

ROOT = Path(__file__).parents[1]
LIBRARY = ROOT / "include" / "seam"
LAYERS = [
    "core",
    "series",
    "loss",
    "fit",
    "model",
    "search",
    "method",
    "inference",
    "analysis",
    "choose",
    "monitor",
    ".",
]
# These ask what a loss can do, and never which loss it is.
LOSS_INTERFACE = {"concepts.hpp", "traits.hpp", "penalised.hpp"}
MOST_FILES = 13


def layer_of(header: Path) -> str:
    return header.parts[0] if len(header.parts) > 1 else "."


def allowed(header: Path, target: Path) -> bool:
    layer, below = layer_of(header), layer_of(target)
    if LAYERS.index(below) > LAYERS.index(layer):
        return False
    if below == "method" and layer == "inference":
        return False
    if below == "loss" and layer not in ["loss", "choose", "monitor", "."]:
        return target.name in LOSS_INTERFACE
    if layer == "search" and below in ["fit", "model"]:
        return target.parent == Path("fit")
    if below == "method" and layer != "." and len(target.parts) > 2 and target.parent != header.parent:
        # From outside, a method is seen through the header that has its folder's name.
        return target.stem == target.parent.name
    return True


def faults() -> Iterator[str]:
    for header in sorted(LIBRARY.rglob("*.hpp")):
        name = header.relative_to(LIBRARY)
        for included in re.findall(r'^#include [<"](.*)[>"]', header.read_text(), re.MULTILINE):
            if included.startswith("seam/"):
                if not allowed(name, Path(included).relative_to("seam")):
                    yield f"{name} may not include {included}"
            elif not re.fullmatch(r"Eigen/\w+|[a-z_]+", included):
                yield f"{name} includes {included}, which is neither Eigen nor the standard library"
    files = subprocess.check_output(["git", "ls-files"], cwd=ROOT, text=True).splitlines()
    for folder, count in Counter(Path(file).parent for file in files).items():
        if count > MOST_FILES:
            yield f"{folder} holds {count} files; split it"


if __name__ == "__main__":
    sys.exit("\n".join(faults()) or None)
