"""Gives the package the library's version, in a checkout or in a source distribution."""

import re
from pathlib import Path


def dynamic_metadata(_settings: object, _project: object) -> dict[str, str]:
    library = Path("library") if Path("library").is_dir() else Path("../..")
    header = (library / "include/seam/config.hpp").read_text()
    return {"version": ".".join(re.findall(r"#define SEAM_VERSION_\w+ (\d+)", header))}
