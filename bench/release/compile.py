"""compile.py EARLIER_CHECKOUT: the time to compile a user's program at -O2, as a share of the earlier commit's."""

import re
import resource
import subprocess
import sys
from pathlib import Path

sys.path.append(str(Path(__file__).parents[1] / "reports"))
from tables import figure, print_table, spread

ROOT = Path(__file__).parents[2]
TURNS = 3
README = re.findall(r"```cpp\n(.*?)```", (ROOT / "README.md").read_text(), re.DOTALL)[0]
AUTO = "#include <seam/seam.hpp>\nint main() { return seam::detect(std::vector<double>(50)).segments.empty(); }"


def seconds(program: str, checkout: Path, *flags: str) -> float:
    """The processor's time, which other work on the machine disturbs least."""
    includes = [f"-I{checkout}/include", "-isystem", "/usr/include/eigen3"]
    command = ["g++", "-std=c++20", "-O2", *includes, *flags, "-c", "-xc++", "-", "-o/dev/null"]
    before = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])
    subprocess.run(command, input=program, text=True, check=True)
    return sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]) - before


def main() -> None:
    rows = []
    for name, program, builds in [
        ("The README's", README, {"headers alone": [], "`seam::compiled`": ["-DSEAM_COMPILED"]}),
        ("`detect(y)`", AUTO, {"`seam::compiled`": ["-DSEAM_COMPILED"]}),
    ]:
        turns = [
            [seconds(program, Path(sys.argv[1])), *(seconds(program, ROOT, *flags) for flags in builds.values())]
            for _ in range(TURNS)
        ]
        for column, build in enumerate(builds, start=1):
            shares = spread(turn[column] / turn[0] for turn in turns)
            rows.append([name, build, shares, figure(min(turn[column] for turn in turns))])
    print_table(["Program", "With", "Share of the earlier time", "Least seconds"], rows)


if __name__ == "__main__":
    main()
