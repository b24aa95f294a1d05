"""For each named model, seeded tables with a clear change of its own kind, or with none."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from kinds import Series
from numpy.random import Generator

Table = dict[str, Series]


@dataclass
class Kind:
    options: str
    # From a generator, and a column that is 1 in every other segment and 0 elsewhere.
    draw: Callable[[Generator, Series], Table]


def four_changes(rows: int) -> Series:
    return (np.arange(rows) * 5 // rows % 2).astype(float)


def noise(random: Generator, like: Series) -> Series:
    return random.normal(size=len(like))


def regression(respond: Callable[[Generator, Series], Series], size: float) -> Callable[[Generator, Series], Table]:
    """The coefficient of x changes by `size`."""

    def draw(random: Generator, later: Series) -> Table:
        x = noise(random, later)
        return {"y": respond(random, (size * later - size / 2) * x), "x": x}

    return draw


def three(random: Generator, later: Series, shift: float = 0, scale: float = 0) -> Table:
    """In far different units, and the first two correlated at 0.8."""
    common = noise(random, later)
    first = (common + shift * later) * (1 + scale * later)
    return {"a": first, "b": 1000 * (0.8 * common + 0.6 * noise(random, later)), "c": noise(random, later) / 1000}


def recurrence(random: Generator, coefficients: Series) -> Series:
    y = noise(random, coefficients)
    for row in range(1, len(y)):
        y[row] += coefficients[row] * y[row - 1]
    return y


def led(random: Generator, later: Series) -> Table:
    """The second series begins to follow the first."""
    first = recurrence(random, 0.5 + 0 * later)
    return {"a": first, "b": later * np.roll(first, 1) + noise(random, later)}


def with_shared(random: Generator, later: Series) -> Table:
    z = recurrence(random, 0.9 + 0 * later)
    return {"y": later + 2 * z + noise(random, later), "z": z}


def bent(random: Generator, later: Series) -> Table:
    t = np.cumsum(random.uniform(0.1, 1.9, len(later)))
    return {"y": np.cumsum((later - 0.5) * np.diff(t, prepend=0)) / 25 + noise(random, later), "t": t}


def seasonal(random: Generator, later: Series) -> Table:
    return {"y": later + np.resize(3 * random.normal(size=12), len(later)) + noise(random, later)}


KINDS = {
    "gamma": Kind("--model gamma", regression(lambda r, eta: r.gamma(2, np.exp(eta)), 0.8)),
    "negative binomial": Kind(
        "--model negbin", regression(lambda r, eta: r.poisson(r.gamma(2, 4 * np.exp(eta))).astype(float), 0.8)
    ),
    "probit": Kind("--model probit", regression(lambda r, eta: (eta > noise(r, eta)).astype(float), 1.5)),
    "Huber, t with 2 degrees": Kind("--model huber", regression(lambda r, eta: eta + r.standard_t(2, len(eta)), 1.5)),
    "median, Cauchy": Kind("--model quantile", regression(lambda r, eta: eta + r.standard_t(1, len(eta)), 2)),
    "median, level": Kind("--model quantile", lambda r, later: {"y": later + noise(r, later)}),
    "0.9 quantile": Kind("--quantile 0.9", lambda r, later: {"y": (1 + 2 * later) * noise(r, later)}),
    "variance": Kind("--model variance", lambda r, later: {"y": 5 + (1 + later) * noise(r, later)}),
    "mean and variance": Kind("--model meanvar", lambda r, later: {"y": later / 2 + (1 + later) * noise(r, later)}),
    "three means": Kind("--model linear --response a,b,c", lambda r, later: three(r, later, shift=0.7)),
    "three covariances": Kind("--model meanvar --response a,b,c", lambda r, later: three(r, later, scale=2)),
    "ranks, Cauchy": Kind("--model rank", lambda r, later: {"y": 2 * later + r.standard_t(1, len(later))}),
    "three ranks": Kind("--model rank --response a,b,c", lambda r, later: three(r, later, shift=0.7)),
    "autoregression": Kind("--model linear --lags 1", lambda r, later: {"y": recurrence(r, 0.7 - later)}),
    "vector autoregression": Kind("--model linear --response a,b --lags 1", led),
    "shared": Kind("--model linear --shared z", with_shared),
    "season": Kind("--model linear --season 12", seasonal),
    "joinpoint, uneven": Kind("--model joinpoint --order-by t", bent),
    "three means, no model named": Kind("--response a,b,c", lambda r, later: three(r, later, shift=0.7)),
}
