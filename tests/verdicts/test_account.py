"""What moved at a change, by how much and how surely, against the simulated truth."""

import math
from statistics import NormalDist, mean, median

from command import CommandTest, even_noise, seeded, series

ROWS = 240
CHANGE = 120
X = ["--predictors", "x"]


def chance(eta):
    return 1 / (1 + math.exp(-eta))


def mean_chance(intercept):
    return mean(chance(intercept + NormalDist().inv_cdf((i + 0.5) / 1000)) for i in range(1000))


def poisson(draw, rate):
    count, product = 0, draw.random()
    while product > math.exp(-rate):
        count, product = count + 1, product * draw.random()
    return count


# Each gives y from the generator, the row, whether that is after the change, x and the y before. Then come the true
# levels and the options.
DESIGNS = {
    "mean": (lambda r, t, s, x, y: r.gauss(100 - 3 * s, 1), 100, 97, []),
    "trend": (lambda r, t, s, x, y: r.gauss(50 + t / 10 + 5 * s, 1), 62, 67, []),
    "predictor": (lambda r, t, s, x, y: r.gauss(10 + 5 * x + 2 * s, 1), 10, 12, X),
    "new slope": (lambda r, t, s, x, y: r.gauss(10 + (2 - 4 * s) * x + 2 * s, 1), 10, 12, X),
    "lag": (lambda r, t, s, x, y: r.gauss(0.3 * (100 - 40 * s) + 0.7 * y, 1), 100, 60, ["--lags", 1]),
    "lag and predictor": (lambda r, t, s, x, y: r.gauss(5 + 4 * s + 2 * x + y / 2, 1), 10, 18, [*X, "--lags", 1]),
    "log and lag": (
        lambda r, t, s, x, y: math.sqrt(y * (20 + 30 * s)) * r.lognormvariate(0, 0.1),
        20,
        50,
        ["--log", "--lags", 1],
    ),
    "log and predictor": (lambda r, t, s, x, y: (30 - 10 * s) * r.lognormvariate(x / 2, 0.2), 30, 20, [*X, "--log"]),
    "counts": (lambda r, t, s, x, y: poisson(r, 5 + 7 * s), 5, 12, []),
    "poisson": (
        lambda r, t, s, x, y: poisson(r, (8 + 6 * s) * math.exp(x / 2 - 1 / 8)),
        8,
        14,
        [*X, "--model", "poisson"],
    ),
    "logistic": (lambda r, t, s, x, y: int(r.random() < chance(4 * s - 2 + x)), mean_chance(-2), mean_chance(2), X),
    "gamma": (lambda r, t, s, x, y: r.gammavariate(4, 5 + 5 * s), 20, 40, ["--model", "gamma"]),
    "many zeros": (lambda r, t, s, x, y: r.gammavariate(4, 25) * (r.random() < 0.15 + 0.6 * s), 15, 75, []),
    "huber": (lambda r, t, s, x, y: r.gauss(10 + 3 * s, 1 + 9 * (r.random() < 0.03)), 10, 13, ["--model", "huber"]),
    "meanvar": (lambda r, t, s, x, y: r.gauss(10 + 3 * s, 1 + 2 * s), 10, 13, ["--model", "meanvar"]),
}


def simulated(draw, design, first, count):
    rows = [["g", "x", "y"]]
    for group in range(count):
        y = first
        for row in range(ROWS):
            x = draw.gauss(0, 1)
            y = design(draw, row, row >= CHANGE, x, y)
            rows.append([str(group), f"{x:.5f}", f"{y:.6g}"])
    return rows


class Account(CommandTest):
    def size(self, rows, *options):
        (size,) = self.answer(rows, *options, model=None)["sizes"]
        return size

    def headline(self, rows, *options):
        return self.run_seam(rows, *options, model=None).stdout.splitlines()[1]

    def test_levels_intervals_and_directions_are_true(self):
        draw = seeded(1)
        covered = {False: [], True: []}
        for name, (design, before, after, options) in DESIGNS.items():
            rows = simulated(draw, design, before, 150)
            for known, hits in covered.items():
                with self.subTest(name, known=known):
                    more = ["--at", CHANGE] * known + ["--predictors", ""] * ("x" not in options)
                    groups = self.answer(rows, "--group-by", "g", *options, *more, model=None)["groups"]
                    nearest = [
                        min(zip(one["change_points"], one["sizes"]), key=lambda pair: abs(pair[0] - CHANGE))
                        for one in groups
                        if one["sizes"]
                    ]
                    sizes = [size for place, size in nearest if abs(place - CHANGE) < 20]
                    self.assertGreater(len(sizes), 130)
                    for side, truth in [("before", before), ("after", after)]:
                        self.assertAlmostEqual(
                            median(size[side] for size in sizes), truth, delta=0.06 * abs(after - before) + 0.02 * truth
                        )
                    self.assertEqual(
                        [size for size in sizes if (size["high"] < 0 if after > before else size["low"] > 0)], []
                    )
                    own = [size["low"] <= after - before <= size["high"] for size in sizes]
                    self.assertGreater(mean(own), 0.84)
                    hits += own
        for hits in covered.values():
            self.assertGreater(mean(hits), 0.92)

    def test_levels_are_those_of_the_rows_where_a_predictor_shifts(self):
        x = [z + 1.5 * (t >= 150) for t, z in enumerate(even_noise(seeded(2), 300))]
        rows = series(lambda t, z: 20 + 4 * x[t] - 3 * (t >= 150) + z / 2, x=x)
        size = self.size(rows, *X, "--model", "linear")
        self.assertAlmostEqual(size["after"], mean(float(row[0]) for row in rows[151:]))
        self.assertAlmostEqual(size["adjusted"]["difference"], -3, delta=0.5)
        self.assertRegex(self.headline(rows, *X), "down .* at the same predictors")

    def test_a_coefficient_is_named_and_one_that_a_segment_lacks_has_no_difference(self):
        x = even_noise(seeded(3), 300)
        offer = [int(t < 150 and t % 3 == 0) for t in range(300)]
        rows = series(lambda t, z: 10 + (2 if t < 150 else -2) * x[t] + offer[t] + z / 5, x=x, offer=offer)
        size = self.size(rows, "--predictors", "x,offer", "--at", 150)
        self.assertEqual((size["kinds"][0], size["coefficients"]["offer"]["difference"]), ("coefficients", None))
        self.assertRegex(self.headline(rows, "--predictors", "x,offer"), r": x's slope from [12][.\d]* to -[12]")

    def test_a_bend_claims_no_jump(self):
        draw = seeded(4)
        groups = self.answer(
            simulated(draw, lambda r, t, s, x, y: r.gauss(50 + s * (t - CHANGE) / 10, 1), 0, 60),
            "--group-by",
            "g",
            model=None,
        )["groups"]
        told = [[(size["kinds"], size["difference"]) for size in one["sizes"]] for one in groups]
        self.assertGreater(told.count([(["slope"], 0)]), 50)

    def test_a_risk_that_starts_to_climb_with_the_dose_is_a_slope(self):
        draw = seeded(6)
        rows = [["g", "dose", "y"]]
        for group in range(20):
            for dose in (row / 50 for row in range(2000)):
                rows.append([str(group), str(dose), str(int(draw.random() < chance(-2 + max(dose - 22, 0) / 4)))])
        groups = self.answer(rows, "--group-by", "g", "--order-by", "dose", "--predictors", "dose", model=None)[
            "groups"
        ]
        bends = [float(one["labels"][0]) for one in groups if [size["kinds"] for size in one["sizes"]] == [["slope"]]]
        self.assertGreater(len(bends), 16)
        self.assertAlmostEqual(median(bends), 22, delta=1)

    def test_a_known_change_keeps_the_model_and_works_at_the_last_row(self):
        noise = even_noise(seeded(5), 300)
        steps = seeded(5).sample(noise, 300)
        walk = [["y"], *([str(200 + sum(steps[: t + 1]) + 12 * (t >= 140))] for t in range(300))]
        found = self.answer(walk, "--at", 140, model="walk")
        self.assertAlmostEqual(found["sizes"][found["change_points"].index(140)]["difference"], 12, delta=3)
        self.assertEqual(self.answer(walk, "--at", 140, model=None)["model"], self.answer(walk, model=None)["model"])
        for options in [[], ["--trend"], ["--log"], ["--model", "meanvar"], ["--model", "huber"], ["--season", 12]]:
            size = self.size(series(lambda t, z: 100 + 100 * (t == 299) + z), "--at", 299, *options)
            self.assertEqual(
                (round(size["before"], -1), round(size["after"], -1), size["kinds"]), (100, 200, ["level"])
            )

    def test_a_year_among_dates_is_no_row_number(self):
        months = [f"{1850 + t // 12}-{t % 12 + 1:02}" for t in range(2100)]
        found = self.answer(series(lambda t, z: z, 2100, month=months), "--at", 2018, model=None)
        self.assertEqual(found["labels"], ["2018-01"])
