"""Checks that each folder of the library includes only from those before it, and that no folder is crowded."""

import re
import subprocess
import sys
from collections import Counter
from collections.abc import Iterator
from pathlib import Path

ROOT = Path(__file__).parents[1]
LIBRARY = ROOT / "include" / "seam"
LAYERS = ["base", "table", "fit", "model", "search", "infer", "pipeline", "choose", "monitor"]
# The interface's values and policies need `base` at most, and any layer may use them. These headers call the layers.
ENTRY_POINTS = {"seam.hpp", "detect.hpp", "auto.hpp", "monitor.hpp", "watch.hpp"}
# The layers from `model` to `pipeline` ask what a loss can do, and never which loss it is.
LOSS_INTERFACE = {"concepts.hpp", "lanes.hpp", "penalised.hpp"}
MOST_FILES = 13


def rank(header: Path) -> int:
    if header.parts[0] == "detail":
        return LAYERS.index(header.parts[1])
    return len(LAYERS) if str(header) in ENTRY_POINTS else 0


def allowed(header: Path, target: Path) -> bool:
    if target.parts[0] == "loss" and LAYERS.index("model") <= rank(header) <= LAYERS.index("pipeline"):
        return target.name in LOSS_INTERFACE
    return rank(target) <= rank(header)


def faults() -> Iterator[str]:
    for header in sorted(LIBRARY.rglob("*.hpp")):
        name = header.relative_to(LIBRARY)
        for included in re.findall(r'^#include [<"](.*?)[>"]', header.read_text(), re.MULTILINE):
            if included.startswith("seam/"):
                if not allowed(name, Path(included).relative_to("seam")):
                    yield f"{name} may not include {included}"
            elif not re.fullmatch(r"(unsupported/)?Eigen/\w+|[a-z_]+", included):
                yield f"{name} includes {included}, which is neither Eigen nor the standard library"
        if flag := re.search(r"(?<![\w)\]]) ?\"[^\"\n]*--[a-z]+|//.* --[a-z]+", header.read_text()):
            yield f"{name} spells a flag of the command: {flag[0].strip()}"
    files = subprocess.check_output(["git", "ls-files"], cwd=ROOT, text=True).splitlines()
    for folder, count in Counter(Path(file).parent for file in files).items():
        if count > MOST_FILES:
            yield f"{folder} holds {count} files; split it"


if __name__ == "__main__":
    sys.exit("\n".join(faults()) or None)
