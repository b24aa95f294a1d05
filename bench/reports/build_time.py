"""The time to compile a user's program at -O2."""

import re
import resource
import subprocess
from pathlib import Path

from tables import figure, print_table

ROOT = Path(__file__).parents[2]
TURNS = 3
README = re.findall(r"```cpp\n(.*?)```", (ROOT / "README.md").read_text(), re.DOTALL)[0]
AUTO = "#include <seam/seam.hpp>\nint main() { return seam::detect(std::vector<double>(50)).segments.empty(); }"


def seconds(program: str, *flags: str) -> float:
    """The processor's time, which other work on the machine disturbs least."""
    includes = [f"-I{ROOT}/include", "-isystem", "/usr/include/eigen3"]
    command = ["g++", "-std=c++20", "-O2", *includes, *flags, "-c", "-xc++", "-", "-o/dev/null"]
    before = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])
    subprocess.run(command, input=program, text=True, check=True)
    return sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]) - before


def main() -> None:
    builds = [
        ("The README's", README, "The headers alone", []),
        ("The same, with `<seam/seam.hpp>`", "#include <seam/seam.hpp>\n" + README, "The headers alone", []),
        ("The README's", README, "`seam::compiled`", ["-DSEAM_COMPILED"]),
        ("`detect(y)`", AUTO, "`seam::compiled`", ["-DSEAM_COMPILED"]),
    ]
    rows = [
        [name, way, figure(min(seconds(program, *flags) for _ in range(TURNS)))] for name, program, way, flags in builds
    ]
    print_table(["Program", "With", "Seconds"], rows)


if __name__ == "__main__":
    main()
