"""Each block of Python in the manual runs, after those before it on its page."""

import re
from pathlib import Path

import matplotlib
import pytest

matplotlib.use("Agg")
ROOT = Path(__file__).parents[2]
BLOCKS = {
    page.name: blocks
    for page in [ROOT / "README.md", *(ROOT / "docs").glob("*.md")]
    if (blocks := re.findall(r"```python\n(.*?)```", page.read_text(), re.DOTALL))
}


@pytest.mark.parametrize("page", sorted({"README.md", "python.md", *BLOCKS}))
def test_the_blocks_run(page, monkeypatch, capsys):
    monkeypatch.chdir(ROOT)
    names = {}
    for block in BLOCKS[page]:
        exec(block, names)
    assert "1892" in capsys.readouterr().out
