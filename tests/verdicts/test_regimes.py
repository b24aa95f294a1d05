"""Changes in the noise are found and told, and uneven noise makes no other change."""

import math
from itertools import accumulate

from command import UNNAMED, CommandTest, seeded

REGRESSION = ["--predictors", "x"]


def table(**columns):
    return [list(columns), *([f"{value:.6g}" for value in row] for row in zip(*columns.values()))]


def normal(draw, count):
    return [draw.gauss(0, 1) for _ in range(count)]


def filtered(shocks, memory):
    return list(accumulate(shocks, lambda last, shock: memory * last + shock))


def louder(draw):
    return table(y=filtered([z * (1 if t < 400 else 4) for t, z in enumerate(normal(draw, 700))], 0.5))


def other_memory(draw):
    return table(y=filtered(normal(draw, 400), 0.7) + filtered(normal(draw, 300), -0.7))


def flipped(draw):
    first = normal(draw, 700)
    return table(a=first, b=[(0.9 if t < 400 else -0.9) * z + 0.44 * draw.gauss(0, 1) for t, z in enumerate(first)])


def turning_walk(draw):
    return table(y=filtered([z + (1 if t < 400 else -0.5) for t, z in enumerate(normal(draw, 700))], 1))


def settling(draw):
    return table(y=filtered([z + 8 * (t >= 400) for t, z in enumerate(normal(draw, 700))], 0.8))


def fanning_out(draw):
    x = [z / 2 for z in filtered(normal(draw, 800), 0.95)]
    return table(x=x, y=[one + math.exp(0.4 * one) * draw.gauss(0, 1) for one in x])


def impossible_cells(draw):
    x = [draw.gauss(20, 3) for _ in range(600)]
    y = [2 * one + draw.gauss(0, 1) for one in x]
    x[100], x[130], x[420] = 0, 0, 999
    return table(x=x, y=y)


def slow_under_white(draw):
    x = normal(draw, 800)
    return table(x=x, y=[one + slow / 3 + draw.gauss(0, 1) for one, slow in zip(x, filtered(normal(draw, 800), 0.85))])


class Regimes(CommandTest):
    def assert_mostly(self, make, is_right, *options):
        found = [self.answer(make(seeded(seed)), *options, **UNNAMED) for seed in range(12)]
        self.assertGreaterEqual(sum(map(is_right, found)), 9, [one["change_points"] for one in found])

    def assert_moves(self, make, kind, margin, *options):
        def is_right(found):
            changes = found["change_points"]
            return len(changes) == 1 and abs(changes[0] - 400) <= margin and kind in found["sizes"][0]["kinds"]

        self.assert_mostly(make, is_right, *options)

    def test_each_kind_of_change_is_found_and_named(self):
        self.assert_moves(louder, "spread", 10)
        self.assert_moves(other_memory, "memory", 20)
        self.assert_moves(flipped, "correlation", 20, "--response", "a,b")
        self.assert_moves(turning_walk, "slope", 15)
        self.assert_moves(settling, "level", 2)

    def test_uneven_noise_in_a_regression_is_no_change(self):
        for make in [fanning_out, impossible_cells, slow_under_white]:
            with self.subTest(make.__name__):
                self.assert_mostly(make, lambda found: not found["change_points"], "--response", "y", *REGRESSION)

    def test_the_size_of_a_change_of_spread_is_that_of_its_segments(self):
        def is_right(found):
            first, last = found["segments"][0], found["segments"][-1]
            told = [
                size["deviation_after"] / size["deviation_before"]
                for size in found["sizes"]
                if "spread" in size["kinds"]
            ]
            return len(told) == 1 and all(3.2 < ratio < 5 for ratio in [*told, last["deviation"] / first["deviation"]])

        self.assert_mostly(louder, is_right)

    def test_only_reports_the_kinds_that_it_names(self):
        self.assert_mostly(louder, lambda found: found["change_points"] and not found["reported"], "--only", "memory")
        self.assert_mostly(louder, lambda found: len(found["reported"]) == 1, "--only", "memory,spread")
        self.assert_refused(self.run_seam(louder(seeded(0)), "--only", "colour"), "colour", "spread")

    def test_the_headline_and_the_picture_tell_it(self):
        picture = self.folder / "picture.svg"
        for make, options, words, panel in [
            (louder, [], "times as noisy", "Standard deviation of the noise in y"),
            (flipped, ["--response", "a,b"], "correlation from 0.", "Correlation of the noise in b with that in a"),
        ]:
            self.assertIn(words, self.run_seam(make(seeded(0)), *options, "--plot", picture, **UNNAMED).stdout)
            self.assertIn(panel, picture.read_text(encoding="utf-8"))

    def test_the_printed_options_give_the_same_changes(self):
        for make in [louder, other_memory, turning_walk, settling]:
            found = self.answer(rows := make(seeded(0)), **UNNAMED)
            again = self.answer(rows, *found["equivalent"], **UNNAMED)
            self.assertEqual(again["change_points"], found["change_points"])

    def test_a_strong_smooth_season_hides_no_step(self):
        def months(draw):
            values = [10 * math.sin(t * math.pi / 6) + 4 * (t >= 75) + z for t, z in enumerate(normal(draw, 120))]
            return [["month", "y"], *([f"{2012 + t // 12}-{t % 12 + 1:02}", f"{y:.3f}"] for t, y in enumerate(values))]

        self.assert_mostly(months, lambda found: [abs(change - 75) <= 2 for change in found["change_points"]] == [True])

    def test_frequent_steps_are_not_memory(self):
        def steps(draw):
            return table(y=[3 * [0, 1, 2, 1, 0, -1, 0, 1, 0, 1][t // 25] + z for t, z in enumerate(normal(draw, 250))])

        self.assert_mostly(steps, lambda found: len(found["change_points"]) == 9)

    def test_twelve_rows_can_show_a_stop(self):
        rows = table(y=[21, 18, 22] + [0] * 9)
        self.assertEqual(self.answer(rows, **UNNAMED)["change_points"], [3])
