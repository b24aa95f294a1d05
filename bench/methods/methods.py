"""methods.py SEAM FILE [OPTIONS]: each method's time and answer, beside PELT's."""

import json
import subprocess
import sys
from typing import Any

METHODS = {"pelt": "Pelt", "fast": "Fast", "exact": "Exact", "sen": "SeN", "segd": "SeGD"}


def answer(method: str) -> Any:
    """The command's JSON, or else why it refused."""
    command = [*sys.argv[1:], "--method", method, "--json", "--stats"]
    done = subprocess.run(command, capture_output=True, text=True, check=False)
    return json.loads(done.stdout) if done.stdout else done.stderr.strip()


def main() -> None:
    pelt = answer("pelt")
    if isinstance(pelt, str) or "groups" in pelt:
        sys.exit(pelt if isinstance(pelt, str) else "the methods are compared on one series at a time")
    print(f"{'Method':8}{'ms':>12}{'Times quicker':>15}{'Objective':>14}  Change points")
    for method, name in METHODS.items():
        found = pelt if method == "pelt" else answer(method)
        if isinstance(found, str):
            print(f"{name:8}{found}")
            continue
        seconds = found["search_seconds"]
        figures = f"{1000 * seconds:12,.2f}{pelt['search_seconds'] / seconds:15,.1f}{found['objective']:14.3f}"
        print(f"{name:8}{figures}  {' '.join(map(str, found['change_points']))}", flush=True)


if __name__ == "__main__":
    main()
