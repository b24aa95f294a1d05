"""Seeded draws of ordinary series, each with its true changes, in varied lengths, scales and positions."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

Series = NDArray[np.float64]


@dataclass
class Draw:
    y: Series
    changes: Sequence[int] = ()
    # How far from its true place a change may be found.
    margin: int = 0
    predictors: list[Series] = field(default_factory=list)
    dates: NDArray[np.datetime64] | None = None
    # Further responses, which may change with y.
    others: list[Series] = field(default_factory=list)

    def is_right(self, found: Sequence[int]) -> bool:
        return len(found) == len(self.changes) and all(abs(a - b) <= self.margin for a, b in zip(found, self.changes))


def between(random: Generator, low: float, high: float) -> int:
    """Evenly on a log scale."""
    return round(float(np.exp(random.uniform(np.log(low), np.log(high)))))


def places(random: Generator, rows: int, count: int) -> list[int]:
    return [round(rows * (index + 1 + random.uniform(-0.3, 0.3)) / (count + 1)) for index in range(count)]


def held(rows: int, changes: Sequence[int], levels: Sequence[float] | Series) -> Series:
    return np.repeat(np.asarray(levels, dtype=float), np.diff([0, *changes, rows]))


def correlated(random: Generator, rows: int, rho: float) -> Series:
    """AR(1), with a standard deviation of 1."""
    noise = random.normal(size=rows)
    for row in range(1, rows):
        noise[row] = rho * noise[row - 1] + np.sqrt(1 - rho**2) * noise[row]
    return noise


def steps(random: Generator, rows: int, count: int, size: float, margin: int, rho: float = 0) -> Draw:
    changes = places(random, rows, count)
    levels = np.cumsum(size * random.choice([-1, 1], count + 1))
    return Draw(held(rows, changes, levels) + correlated(random, rows, rho), changes, margin)


def shift(random: Generator, rows: int, changes: list[int]) -> Draw:
    levels = [0, random.choice([-1, 1]) * random.uniform(8, 15), 0][: len(changes) + 1]
    return Draw(held(rows, changes, levels) + random.normal(size=rows), changes)


def short_step(random: Generator) -> Draw:
    rows = between(random, 8, 20)
    return shift(random, rows, [int(random.integers(4, rows - 3))])


def near_an_end(random: Generator) -> Draw:
    rows, length = between(random, 40, 400), int(random.integers(4, 7))
    return shift(random, rows, [int(random.choice([length, rows - length]))])


def brief_shift(random: Generator) -> Draw:
    rows = between(random, 80, 600)
    (start,) = places(random, rows, 1)
    return shift(random, rows, [start, start + int(random.integers(4, 8))])


def pulses_on_flat(random: Generator) -> Draw:
    rows = between(random, 300, 1000)
    first, second = places(random, rows, 2)
    changes = [first, first + rows // 10, second, second + rows // 20]
    levels = held(rows, changes, [0, 100, 0, 8, 0])
    return Draw(levels + (levels > 0) * random.normal(size=rows), changes)


def noisier(random: Generator, step: float, margin: int) -> Draw:
    rows = between(random, 200, 1000)
    changes = places(random, rows, 1)
    spread = held(rows, changes, random.permutation([1, random.uniform(3, 5)]))
    return Draw(held(rows, changes, [0, step]) + spread * random.normal(size=rows), changes, margin)


def with_spikes(random: Generator, draw: Draw) -> Draw:
    count = 1 + len(draw.y) // 50
    draw.y[random.choice(len(draw.y), count, replace=False)] += random.choice([-1, 1]) * random.uniform(8, 40, count)
    return draw


def with_trend(random: Generator, draw: Draw) -> Draw:
    draw.y += np.linspace(0, random.choice([-1, 1]) * random.uniform(3, 40), len(draw.y))
    return draw


def kink(random: Generator) -> Draw:
    rows = between(random, 100, 600)
    (change,) = places(random, rows, 1)
    ramp = np.maximum(np.arange(rows) - change, 0) / (rows - change)
    return Draw(random.uniform(10, 30) * ramp + random.normal(size=rows), [change], rows // 10)


def events(random: Generator, levels: Sequence[float], binary: bool, margin: int = 25) -> Draw:
    rows = between(random, 200, 1000)
    changes = places(random, rows, len(levels) - 1)
    mean = held(rows, changes, random.permutation(levels))
    return Draw((random.binomial(1, mean) if binary else random.poisson(mean)).astype(float), changes, margin)


def regression(random: Generator, counts: bool, change: bool) -> Draw:
    rows = 1500
    changes = places(random, rows, int(change))
    first, second, noise = (correlated(random, rows, 0.7) for _ in range(3))
    eta = held(rows, changes, [1, 2.5][: len(changes) + 1]) * first - second + noise
    y = random.poisson(np.exp(2 + 0.25 * eta)).astype(float) if counts else eta
    return Draw(y, changes, 50, [first, second])


def calm(random: Generator, low: int, high: int, rho: float = 0) -> Draw:
    return Draw(correlated(random, between(random, low, high), rho))


Kinds = dict[str, Callable[[Generator], Draw]]

MEASUREMENTS: Kinds = {
    "no change, 10 to 40 rows": lambda r: calm(r, 10, 40),
    "no change, 40 to 2,000 rows": lambda r: calm(r, 40, 2000),
    "no change, t with 3 degrees of freedom": lambda r: Draw(r.standard_t(3, between(r, 10, 2000))),
    "no change, AR(1) at 0.6": lambda r: calm(r, 10, 2000, 0.6),
    "no change, AR(1) at 0.9, 2,000 rows": lambda r: calm(r, 2000, 2000, 0.9),
    "no change, a straight trend": lambda r: with_trend(r, calm(r, 10, 2000)),
    "no change, spikes": lambda r: with_spikes(r, calm(r, 50, 1000)),
    "a step in 8 to 20 rows": short_step,
    "a step 4 to 6 rows from an end": near_an_end,
    "a shift of 4 to 7 rows": brief_shift,
    "pulses on a flat line": pulses_on_flat,
    "a step of 1.5 deviations": lambda r: steps(r, between(r, 100, 1000), 1, 1.5, 10),
    "four steps of 1.5 deviations": lambda r: steps(r, between(r, 500, 2000), 4, 1.5, 15),
    "twenty steps of 4 deviations": lambda r: steps(r, between(r, 400, 2000), 20, 4, 3),
    "steps in AR(1) noise at 0.6": lambda r: steps(r, between(r, 300, 1500), 2, 3, 10, 0.6),
    "steps and spikes": lambda r: with_spikes(r, steps(r, between(r, 200, 1000), 2, 4, 3)),
    "steps on a trend": lambda r: with_trend(r, steps(r, between(r, 300, 1000), 3, 5, 2)),
    "a kink": kink,
    "a step into other noise": lambda r: noisier(r, 15, 3),
    "a change of noise alone": lambda r: noisier(r, 0, 10),
}
EVENTS: Kinds = {
    "rare counts, no change": lambda r: events(r, [r.uniform(0.05, 1)], False),
    "rare counts, a step": lambda r: events(r, [0.2, 1], False),
    "counts, two steps": lambda r: events(r, [5, 10, 18], False, 10),
    "0 or 1, no change": lambda r: events(r, [r.uniform(0.05, 0.5)], True),
    "0 or 1, a step": lambda r: events(r, [0.15, 0.65], True),
}
REGRESSIONS: Kinds = {
    "linear regression, no change": lambda r: regression(r, False, False),
    "linear regression, a change": lambda r: regression(r, False, True),
    "Poisson regression, no change": lambda r: regression(r, True, False),
    "Poisson regression, a change": lambda r: regression(r, True, True),
}


def draw_of(kind: str, seed: int) -> Draw:
    kinds = MEASUREMENTS | EVENTS | REGRESSIONS
    random = np.random.default_rng([seed, list(kinds).index(kind)])
    draw = kinds[kind](random)
    if kind in MEASUREMENTS:
        draw.y = 10 ** random.uniform(-3, 4) * (draw.y + random.uniform(-100, 100))
    return draw
