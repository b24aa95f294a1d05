"""Changes of pattern and of distribution."""

import math
from xml.etree import ElementTree

from command import UNNAMED, CommandTest, seeded
from test_regimes import filtered, normal, table

PATTERN = {"model": "pattern", "response": None}
DISTRIBUTION = {"model": "distribution", "response": None}


def wave(draw, count, change, later, period=30):
    """A noisy sine, and from row `change` what `later` makes of its angle."""
    angles = [2 * math.pi * t / period for t in range(count)]
    return [(math.sin(a) if t < change else later(a)) + draw.gauss(0, 0.15) for t, a in enumerate(angles)]


def saw(angle):
    return 1.22 * (1 - angle / math.pi % 2)


def dependent(draw):
    """Both stay normal and uncorrelated, but after 500 rows one has the other's size."""
    a = normal(draw, 900)
    return table(a=a, b=normal(draw, 500) + [z * draw.choice([-1, 1]) for z in a[500:]])


class Shapes(CommandTest):
    def assert_mostly(self, draws, changes, margin, *options, **names):
        answers = [self.answer(rows, *options, **names) for rows in draws]
        right = [
            one
            for one in answers
            if len(one["change_points"]) == len(changes)
            and all(abs(a - b) <= margin for a, b in zip(one["change_points"], changes))
        ]
        self.assertGreaterEqual(len(right), 0.7 * len(answers), [one["change_points"] for one in answers])
        return right[0]

    def test_a_new_period_is_found_and_measured(self):
        draw = seeded(1)
        draws = [table(y=wave(draw, 2000, 1200, lambda a: math.sin(1.5 * a))) for _ in range(10)]
        (size,) = self.assert_mostly(draws, [1200], 30, **PATTERN)["sizes"]
        self.assertEqual(size["kinds"][0], "pattern")
        self.assertAlmostEqual(size["period_before"], 30, delta=1)
        self.assertAlmostEqual(size["period_after"], 20, delta=1)

    def test_a_new_shape_or_amplitude_is_found_in_any_units(self):
        draw = seeded(2)
        for later in [saw, lambda a: 3 * math.sin(a)]:
            draws = [wave(draw, 1500, 600, later) for _ in range(10)]
            self.assert_mostly([table(y=y) for y in draws], [600], 40, **PATTERN)
            self.assert_mostly([table(y=[1e-30 * (value + 50) for value in y]) for y in draws], [600], 40, **PATTERN)

    def test_the_columns_that_differ_are_named(self):
        draw = seeded(3)
        modes = [[draw.choice([-1, 1]) + draw.gauss(0, 0.1) for _ in range(400)] for _ in range(10)]
        draws = [table(a=normal(draw, 800), b=normal(draw, 400) + later, c=[7] * 800) for later in modes]
        (size,) = self.assert_mostly(draws, [400], 25, **DISTRIBUTION)["sizes"]
        self.assertEqual((size["kinds"][0], size["columns"][0]), ("distribution", "b"))
        draws = [
            table(a=wave(draw, 1200, 1200, None), b=wave(draw, 1200, 700, lambda a: math.sin(2 * a))) for _ in range(10)
        ]
        self.assertEqual(self.assert_mostly(draws, [700], 40, **PATTERN)["sizes"][0]["columns"], ["b"])

    def test_a_change_in_dependence_alone_is_found(self):
        draw = seeded(4)
        self.assert_mostly([dependent(draw) for _ in range(10)], [500], 30, **DISTRIBUTION)

    def test_false_changes_are_rare(self):
        draw = seeded(5)
        for names in [PATTERN, DISTRIBUTION]:
            columns = [
                column
                for _ in range(20)
                for column in [normal(draw, 800), filtered(normal(draw, 800), 0.95), wave(draw, 800, 800, None, 37)]
            ]
            self.assertLessEqual(sum(bool(self.answer(table(y=y), **names)["change_points"]) for y in columns), 7)

    def test_a_long_series_has_each_change_once(self):
        draw = seeded(6)
        y = [draw.gauss(3 * (t // 5000 % 2), 1) for t in range(30000)]
        found = self.answer(table(y=y), **DISTRIBUTION)["change_points"]
        self.assertEqual([sum(abs(one - t) < 100 for one in found) for t in range(5000, 30000, 5000)], [1] * 5)

    def test_auto_takes_up_a_pattern_and_its_arguments_give_the_same(self):
        draw = seeded(7)
        draws = [table(y=wave(draw, 2400, 1200, saw)) for _ in range(10)]
        self.assert_mostly(draws, [1200], 40, **UNNAMED)
        rows, answer = next((r, one) for r in draws if (one := self.answer(r, **UNNAMED))["model"] == "pattern")
        self.assertIn("repeats a shape", answer["reason"])
        self.assertEqual(self.answer(rows, *answer["equivalent"], **UNNAMED)["change_points"], answer["change_points"])
        self.assertEqual(self.answer(rows, "--only", "pattern", **UNNAMED)["reported"], answer["change_points"])

    def test_a_known_place_is_tested_and_a_number_of_changes_is_obeyed(self):
        rows = dependent(seeded(8))
        for place, moved in [(500, True), (100, False)]:
            answer = self.answer(rows, "--at", place, **DISTRIBUTION)
            self.assertEqual(answer["p_values"][answer["change_points"].index(place)] < 1e-4, moved)
        self.assertEqual(len(self.answer(rows, "--changes", 3, **DISTRIBUTION)["change_points"]), 3)

    def test_the_picture_has_a_stretch_of_each_segment(self):
        picture = self.folder / "picture.svg"
        self.answer(table(y=wave(seeded(9), 1500, 600, saw)), "--changes", 1, "--plot", picture, **PATTERN)
        self.assertRegex(
            " ".join(ElementTree.parse(picture).getroot().itertext()), r"to 1500(?s:.*)typical|typical(?s:.*)to 1500"
        )

    def test_tiny_and_flat_series_have_no_change(self):
        for names in [PATTERN, DISTRIBUTION]:
            for y in [[1.5], [1.5, 4, 2], [2.5] * 40, [2.5] * 700]:
                self.assertEqual(self.answer(table(y=y), "--plot", self.folder / "a.svg", **names)["change_points"], [])

    def test_what_has_no_meaning_is_refused(self):
        rows = dependent(seeded(10))
        for options, words in [
            (["--predictors", "b"], "responses alone"),
            (["--trend"], "responses alone"),
            (["--method", "exact"], "search of its own"),
            (["--penalty", "mbic"], "standard deviations"),
            (["--path", 1, 9], "no penalty path"),
            (["--changes", 90], "room for only"),
        ]:
            self.assert_refused(self.run_seam(rows, *options, model="distribution", response="a"), words)
