"""Seeded draws of the series that real work brings: seasons, gaps, growth, skew, wander, and many columns."""

import numpy as np
from kinds import Draw, Kinds, Series, between, held, places
from numpy.random import Generator
from numpy.typing import NDArray


def stamps(random: Generator, steps: NDArray[np.int64], unit: str) -> NDArray[np.datetime64]:
    start = np.datetime64("2008-01-01").astype(f"datetime64[{unit}]") + int(random.integers(100))
    return np.asarray(start + steps)


def pattern(random: Generator, times: Series | NDArray[np.int64], period: float, size: float) -> Series:
    """A wave of this height, with two weaker harmonics."""
    turns = 2 * np.pi * times / period
    heights = [1, *random.uniform(0, 0.4, 2)]
    return np.asarray(size * sum(h * np.sin((k + 1) * turns + random.uniform(0, 7)) for k, h in enumerate(heights)))


def stepped(random: Generator, background: Series, margin: int, low: float = 3, high: float = 6) -> Draw:
    """One step of some standard deviations in unit noise, or in a third of the draws none."""
    rows = len(background)
    changes = places(random, rows, int(random.random() < 2 / 3))
    levels = [0, random.choice([-1, 1]) * random.uniform(low, high)][: len(changes) + 1]
    return Draw(100 + background + held(rows, changes, levels) + random.normal(size=rows), changes, margin)


def dated(draw: Draw, dates: NDArray[np.datetime64]) -> Draw:
    draw.dates = dates
    return draw


def two_seasons(random: Generator) -> Draw:
    hours = np.arange(168 * between(random, 4, 12))
    weekday = hours // 24 % 7 < 5
    daily = pattern(random, hours, 24, random.uniform(3, 12))
    return dated(stepped(random, daily * np.where(weekday, 1, 0.4) + 5 * weekday, 2), stamps(random, hours, "h"))


def undated_cycle(random: Generator) -> Draw:
    period = between(random, 5, 90) + random.choice([0, random.random()])
    rows = np.arange(max(200, round(period * random.uniform(8, 30))))
    return stepped(random, pattern(random, rows, period, random.uniform(2, 12)), 2)


def yearly_cycle(random: Generator) -> Draw:
    days = np.arange(between(random, 1100, 3000))
    draw = stepped(random, pattern(random, days, 365.25, random.uniform(3, 12)), 3)
    return dated(draw, stamps(random, days, "D"))


def uneven_dates(random: Generator) -> Draw:
    days = np.cumsum(random.integers(2, between(random, 12, 30), between(random, 200, 500)))
    return dated(stepped(random, pattern(random, days, 365.25, random.uniform(3, 10)), 2), stamps(random, days, "D"))


def missing_hours(random: Generator) -> Draw:
    hours = np.flatnonzero(random.random(between(random, 500, 2000)) < random.uniform(0.6, 0.9))
    return dated(stepped(random, pattern(random, hours, 24, random.uniform(3, 10)), 2), stamps(random, hours, "h"))


def growth(random: Generator) -> Draw:
    months = np.arange(between(random, 100, 300))
    noise = random.uniform(0.015, 0.05)
    draw = stepped(random, np.linspace(0, random.uniform(2, 5), len(months)) / noise, 1, 5, 9)
    draw.y = 30 * np.exp(noise * (draw.y - 100))
    return dated(draw, stamps(random, months, "M"))


def trend_over_gap(random: Generator) -> Draw:
    days = np.arange(between(random, 120, 500))
    days[places(random, len(days), 1)[0] :] += between(random, 30, 300)
    return Draw(10 + random.uniform(0.03, 0.3) * days + random.normal(size=len(days)), dates=stamps(random, days, "D"))


def two_modes(random: Generator) -> Draw:
    rows, apart = between(random, 200, 1000), random.uniform(8, 15)
    slow = random.random(rows) < random.uniform(0.1, 0.5)
    return stepped(random, np.where(slow, apart, 0.0), 3, 1.4 * apart, 2 * apart)


def replicates(random: Generator) -> Draw:
    days, each = between(random, 40, 120), between(random, 3, 12)
    daily = stepped(random, np.zeros(days), 0, 6, 10)
    y = np.repeat(daily.y, each) + random.uniform(0.1, 0.7) * random.normal(size=days * each)
    return Draw(y, [each * day for day in daily.changes], dates=stamps(random, np.arange(days).repeat(each), "D"))


def pass_rate(random: Generator) -> Draw:
    rows, tests = between(random, 100, 500), between(random, 25, 80)
    changes = places(random, rows, int(random.random() < 2 / 3))
    chances = held(rows, changes, [random.uniform(0.98, 0.997), random.uniform(0.8, 0.88)][: len(changes) + 1])
    return Draw(np.round(100 * random.binomial(tests, chances) / tests, 3), changes, 3)


def mostly_zero(random: Generator) -> Draw:
    rows = between(random, 200, 1500)
    return Draw((random.random(rows) < random.uniform(0.05, 0.3)) * random.lognormal(3.5, random.uniform(0.5, 1), rows))


def latency(random: Generator) -> Draw:
    draw = stepped(random, np.zeros(between(random, 200, 2000)), 10, 1.5, 2.5)
    draw.y = 80 * np.exp(random.uniform(0.4, 1.1) * (draw.y - 100))
    return draw


def wandering(random: Generator) -> Draw:
    draw = stepped(random, np.zeros(between(random, 250, 2000)), 0, 8, 15)
    level = held(len(draw.y), draw.changes, [np.round(part.mean()) for part in np.split(draw.y, draw.changes)])
    draw.y = 100 + level + np.cumsum(random.normal(size=len(level)))
    return draw


def wide_table(random: Generator) -> Draw:
    rows, columns = between(random, 80, 300), between(random, 20, 120)
    changes = places(random, rows, int(random.random() < 2 / 3))
    table = random.normal(size=(columns, rows)) + random.uniform(0, 0.7) * random.normal(size=rows)
    moved = random.choice([between(random, 3, 8), columns])
    for change in changes:
        table[:moved, change:] += random.uniform(1.5, 3)
    table *= random.lognormal(size=(columns, 1))
    return Draw(table[0], changes, 1, others=list(table[1:]))


def trend_and_noise(random: Generator) -> Draw:
    rows = between(random, 300, 1000)
    changes = places(random, rows, 1)
    spread = held(rows, changes, random.permutation([1, random.uniform(3, 5)]))
    return Draw(np.linspace(0, random.uniform(15, 50), rows) + spread * random.normal(size=rows), changes, 10)


def seasonal_counts(random: Generator) -> Draw:
    days = np.arange(between(random, 200, 1000))
    changes = places(random, len(days), int(random.random() < 2 / 3))
    rate = held(len(days), changes, [1, 2][: len(changes) + 1]) * random.uniform(3, 10) * (1 + 2 * (days % 7 < 5))
    return Draw(random.poisson(rate).astype(float), changes, 5, dates=stamps(random, days, "D"))


def seasonal_regression(random: Generator) -> Draw:
    days = np.arange(between(random, 200, 1000))
    x = random.normal(size=len(days))
    draw = stepped(random, 3 * x + pattern(random, days, 7, random.uniform(2, 8)), 2)
    draw.predictors = [x]
    return dated(draw, stamps(random, days, "D"))


REAL_KINDS: Kinds = {
    "hours, with a day and a week": two_seasons,
    "a cycle with no dates": undated_cycle,
    "days, with a year": yearly_cycle,
    "uneven dates, with a year": uneven_dates,
    "hours with gaps": missing_hours,
    "growth": growth,
    "a trend over a gap": trend_over_gap,
    "two modes": two_modes,
    "several rows a day": replicates,
    "a pass rate near 100%": pass_rate,
    "mostly zero": mostly_zero,
    "skewed latencies": latency,
    "a random walk": wandering,
    "20 to 120 columns": wide_table,
    "a trend, and changing noise": trend_and_noise,
    "counts, with a week": seasonal_counts,
    "a regression, with a week": seasonal_regression,
}


def real_draw_of(kind: str, seed: int) -> Draw:
    return REAL_KINDS[kind](np.random.default_rng([seed, 100 + list(REAL_KINDS).index(kind)]))
