"""Small series for the tests of the Python package."""

import os

import numpy as np
import pandas as pd


def noise(count, seed=0):
    """Bounded, so that no seed gives a false change. SEAM_TEST_SEED moves every test to other draws."""
    return np.random.default_rng([seed, int(os.environ.get("SEAM_TEST_SEED", "0"))]).uniform(-1, 1, count)


def step(count=120, change=70, seed=0):
    return 20 + noise(count, seed) + 8 * (np.arange(count) >= change)


def dated(count=120):
    return pd.DataFrame({"day": pd.date_range("2024-01-01", periods=count), "sales": step(count)})


def long_table(count):
    """Series k changes after 40 + k % 20 rows, and the series' rows are interleaved."""
    parts = [pd.DataFrame({"shop": k, "week": range(80), "sales": step(80, 40 + k % 20, k)}) for k in range(count)]
    return pd.concat(parts).sort_values("week", kind="stable").reset_index(drop=True)
