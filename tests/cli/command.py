"""Runs the built programs for the end-to-end tests."""

import json
import math
import os
import random
import subprocess
import tempfile
import unittest
from pathlib import Path
from statistics import NormalDist

PROGRAMS = Path(os.environ["SEAM_PROGRAMS"])
ROOT = Path(__file__).parents[2]
UNNAMED = {"model": None, "response": None}


def seeded(seed):
    """SEAM_TEST_SEED moves every test to other draws."""
    return random.Random(seed + 1000 * int(os.environ.get("SEAM_TEST_SEED", "0")))


def even_noise(draw, count):
    """Standard normal noise to which chance adds no change: every ten values take one from each tenth of its range."""
    tenths = [tenth for _ in range(0, count, 10) for tenth in draw.sample(range(10), 10)]
    return [NormalDist().inv_cdf((tenth + draw.uniform(0.01, 0.99)) / 10) for tenth in tenths[:count]]


def step_values(count=100, change=60):
    """A step of ten times the noise. Every ten rows spread evenly over its range, so chance adds no other change."""
    draw = seeded(7)
    tenths = [tenth for _ in range(0, count, 10) for tenth in draw.sample(range(-5, 5), 10)]
    return [round(12 + 3 * (row >= change) + (tenths[row] + draw.random()) / 10, 2) for row in range(count)]


def series(value, count=300, seed=1, **others):
    """`value` gives y from the row and its noise. Each of `others` is a column."""
    noise = even_noise(seeded(seed), count)
    return [
        ["y", *others],
        *([f"{value(t, noise[t]):.5f}", *(str(other[t]) for other in others.values())] for t in range(count)),
    ]


def sample_rows(count=80):
    """A header and rows whose level jumps after row 40."""
    draw = seeded(1)
    rows = [["y", "size", "région"]]
    for row in range(count):
        size = draw.uniform(900, 3000)
        y = size / 500 + (9 if row >= 40 else 0) + 0.5 * math.sin(row * row)
        rows.append([f"{y:.2f}", f"{size:.1f}", draw.choice(["Nord", "Süd"])])
    return rows


def as_text(rows, delimiter=",", end="\n"):
    return "".join(delimiter.join(row) + end for row in rows)


def with_column(rows, name, values):
    return [[*row, str(value)] for row, value in zip(rows, [name, *values])]


class CommandTest(unittest.TestCase):
    def setUp(self):
        folder = tempfile.TemporaryDirectory()
        self.addCleanup(folder.cleanup)
        self.folder = Path(folder.name)

    def run_seam(self, content, *options, model="linear", response="y"):
        """`content` is a path, or rows, text or bytes to put in a file. A name of None is not passed."""
        path = content
        if not isinstance(content, Path):
            text = as_text(content) if isinstance(content, list) else content
            path = self.folder / "input.csv"
            path.write_bytes(text.encode() if isinstance(text, str) else text)
        named = (["--model", model] if model else []) + (["--response", response] if response else [])
        command = [PROGRAMS / "seam", path, *named, *map(str, options)]
        return subprocess.run(command, capture_output=True, encoding="utf-8", check=False)

    def answer(self, content, *options, **names):
        done = self.run_seam(content, "--json", *options, **names)
        self.assertEqual((done.returncode, done.stderr), (0, ""))
        return json.loads(done.stdout)

    def assert_refused(self, done, *words):
        self.assertEqual((done.returncode, done.stdout, done.stderr.count("\n")), (2, "", 1), done.stderr)
        for word in words:
            self.assertIn(word, done.stderr)
