"""Words, times of events, limits and panels, as files have them."""

import math
from datetime import datetime, timedelta

from command import UNNAMED, CommandTest, as_text, even_noise, seeded


def words(draw, *odds):
    return [["outcome"], *([draw.choices(list(one), list(one.values()))[0]] for one in odds for _ in range(200))]


def panel(draw, shift):
    """Unit by unit, with levels far apart, shared shocks, and units that start late."""
    common = [0.3 * draw.gauss(0, 1) + shift * (year >= 30) for year in range(50)]
    rows = [["region", "year", "y"]]
    for unit in range(20):
        level, y = 20 * draw.gauss(0, 1), 0
        for year in range(50):
            y = 0.5 * y + common[year] + draw.gauss(0, 1)
            rows += [[f"r{unit}", str(1970 + year), f"{level + y:.4f}"]] * (year >= unit // 2)
    return rows


class Outcomes(CommandTest):
    def assert_mostly(self, make, changes, margin, *options, **names):
        found = [self.answer(make(seeded(seed)), *options, **(UNNAMED | names)) for seed in range(10)]
        points = [one["change_points"] for one in found]
        right = [len(one) == len(changes) and all(abs(a - b) <= margin for a, b in zip(one, changes)) for one in points]
        self.assertGreaterEqual(sum(right), 7, points)
        seed = right.index(True)
        if "equivalent" in found[seed]:
            again = self.answer(make(seeded(seed)), *found[seed]["equivalent"], **UNNAMED)
            self.assertEqual(again["change_points"], points[seed])
        return found[seed]

    def test_two_words_are_a_logistic_response(self):
        found = self.assert_mostly(lambda draw: words(draw, {"bad": 1, "good": 9}, {"bad": 7, "good": 3}), [200], 12)
        self.assertEqual((found["model"], found["responses"]), ("logistic", ["outcome=good"]))
        self.assertAlmostEqual(found["sizes"][0]["before"], 0.9, delta=0.1)

    def test_more_words_are_classes_even_if_one_is_new(self):
        found = self.assert_mostly(lambda draw: words(draw, {"a": 1, "b": 1}, {"a": 1, "b": 1, "c": 2}), [200], 12)
        self.assertEqual((found["model"], found["sizes"][0]["response"]), ("multinomial", "outcome=c"))
        self.assert_mostly(lambda draw: words(draw, {"a": 1, "b": 1, "c": 2}), [], 0)

    def test_runs_of_one_class_are_no_change(self):
        def sticky(draw):
            return [["outcome"], *([word] for word in draw.choices("abc", k=300) for _ in range(draw.randint(1, 5)))]

        self.assert_mostly(sticky, [], 0)

    def test_a_model_of_numbers_refuses_words(self):
        rows = words(seeded(1), {"a": 1, "b": 1, "c": 1})
        self.assert_refused(self.run_seam(rows, response="outcome"), "3 different words", "--model multinomial")

    def test_times_alone_are_an_event_log_in_either_order(self):
        def log(draw, step=1):
            times = [datetime(2024, 1, 1)]
            for row in range(1, 200):
                times.append(times[-1] + timedelta(seconds=round(draw.expovariate(1) * (5000 if row < 100 else 40000))))
            return [["time"], *([time.isoformat()] for time in times[::step])]

        found = self.assert_mostly(log, [100], 8)
        self.assertEqual(found["responses"], ["hours between events"])
        self.assert_mostly(lambda draw: log(draw, -1), [100], 8)

    def test_a_limit_is_a_censored_value_and_a_new_limit_no_change(self):
        def measured(draw, medians, limits):
            values = [medians[row // 100] * math.exp(0.6 * z) for row, z in enumerate(even_noise(draw, 200))]
            pairs = zip(values, [limits[0]] * 100 + [limits[1]] * 100)
            return [["lead"], *([f"{y:.3f}" if y >= limit else f"<{limit}"] for y, limit in pairs)]

        self.assert_mostly(lambda draw: measured(draw, [2, 0.45], [0.5, 0.5]), [100], 4)
        self.assert_mostly(lambda draw: measured(draw, [1, 1], [1, 0.1]), [], 0)

    def test_the_lasso_on_0_and_1_is_logistic(self):
        draw = seeded(2)
        x = even_noise(draw, 600)
        rows = [["y", "x"], *([str(int(draw.random() < 1 / (1 + math.exp(-2 * one)))), f"{one:.3f}"] for one in x)]
        found = self.answer(rows, "--changes", 0, model="lasso")
        self.assertAlmostEqual(found["segments"][0]["coefficients"]["x"], 2, delta=0.7)

    def test_a_panel_has_common_changes_and_each_unit_its_own_lags(self):
        options = ["--unit", "region", "--lags", 1]
        self.assert_mostly(lambda draw: panel(draw, 0), [], 0, *options)
        self.assert_mostly(lambda draw: panel(draw, 0), [], 0, *options, model="linear", response="y")
        found = self.assert_mostly(lambda draw: panel(draw, 3), [510], 0, *options)
        self.assertEqual(found["labels"], ["2000"])
        self.assertAlmostEqual(found["segments"][0]["coefficients"]["y(lag 1)"], 0.5, delta=0.12)

    def test_a_unit_with_two_rows_at_one_time_has_no_lags(self):
        rows = panel(seeded(1), 0)
        done = self.run_seam([*rows, rows[5]], "--unit", "region", "--lags", 1)
        self.assert_refused(done, f"line {len(rows) + 1}", "already has a row")

    def test_new_rows_are_predicted_by_the_last_segment(self):
        noise = even_noise(seeded(3), 200)
        rows = [["y", "x", "shop"]]
        for t, z in enumerate(noise):
            rows.append([f"{(1 + 2 * (t >= 100)) * (t % 7) + 5 * (t % 2) + z / 10:.3f}", str(t % 7), "ab"[t % 2]])
        new = self.folder / "new.csv"
        new.write_text(as_text([["shop", "x"], ["b", "2"], ["a", "NA"], ["a", "4"]]))
        first, blank, last = self.answer(rows, "--predict", new)["predictions"]
        self.assertAlmostEqual(first["value"], 11, delta=0.1)
        self.assertAlmostEqual(last["row_high"], 12.2, delta=0.1)
        self.assertIsNone(blank["value"])
        self.assertIn("Predictions by the last segment", self.run_seam(rows, "--predict", new).stdout)
        self.assert_refused(self.run_seam(rows, "--predict", new, "--fitted", new), "overwrite")
        new.write_text(as_text([["shop", "x"], ["c", "2"]]))
        self.assert_refused(self.run_seam(rows, "--predict", new), "--predict", "line 2", '"c"')
