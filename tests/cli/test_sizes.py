"""Sizes, known changes, gates, and the fitted values."""

import csv
import json
import xml.etree.ElementTree as ElementTree
from datetime import date, timedelta
from statistics import mean

from command import UNNAMED, CommandTest, seeded, step_values

DAYS = [str(date(2024, 1, 1) + timedelta(row)) for row in range(100)]
VALUES = step_values()
DATED = [["day", "y"], *([day, str(value)] for day, value in zip(DAYS, VALUES))]


def history():
    """Thirty timings by commit. Three move at row 170, and one long before."""
    draw = seeded(3)
    moves = {0: (50, 1.3), 1: (170, 0.8), 2: (170, 1.04), 3: (170, 1.12)}
    rows = [["commit", *(f"bench{column}" for column in range(30))]]
    for row in range(200):
        factors = [moves[j][1] if j in moves and row >= moves[j][0] else 1 for j in range(30)]
        rows.append([f"c{draw.getrandbits(44):011x}", *(f"{f * draw.gauss(100, 1):.3f}" for f in factors)])
    return rows


class Sizes(CommandTest):
    def test_a_size_is_the_difference_of_the_means_and_leads_the_table(self):
        found = self.answer(DATED)
        size = found["sizes"][0]
        before, after = mean(VALUES[:60]), mean(VALUES[60:])
        self.assertAlmostEqual(size["difference"], after - before)
        self.assertAlmostEqual(size["ratio"], after / before)
        self.assertTrue(0.08 < size["high"] - size["difference"] < 0.3, size)
        self.assertLess(found["p_values"][0], 1e-6)
        self.assertEqual([(one["from"], one["to"]) for one in found["segments"]][1], (DAYS[60], DAYS[-1]))
        self.assertRegex(self.run_seam(DATED, **UNNAMED).stdout.splitlines()[1], r"From 2024-03-01: up 2\d%")

    def test_counts_have_a_rate_ratio_and_outcomes_an_odds_ratio(self):
        counts = [["y", "hours"], *([str((3 if row < 50 else 9) + row % 2 * 2), "2"] for row in range(100))]
        size = self.answer(counts, "--exposure", "hours", "--at", 50, model="poisson")["sizes"][0]
        self.assertEqual([round(size[key], 4) for key in ["before", "after", "ratio"]], [2, 5, 2.5])
        outcomes = [["y"], *([str(int((row % 5 == 0) == (row < 50)))] for row in range(100))]
        self.assertAlmostEqual(self.answer(outcomes, "--at", 50, model="logistic")["sizes"][0]["odds_ratio"], 16, 3)

    def test_a_known_date_is_the_one_reported_and_has_a_total_effect(self):
        found = self.answer(DATED, "--at", DAYS[80])
        self.assertEqual((found["change_points"], found["reported"], found["sizes"][1]["kinds"]), ([60, 80], [80], []))
        self.assertAlmostEqual(found["sizes"][1]["effect"]["total"], sum(VALUES[80:]) - sum(VALUES[60:80]))
        self.assert_refused(self.run_seam(DATED, "--at", "soon"), "--at", '"soon"')
        self.assert_refused(self.run_seam(DATED, "--at", "2030-01-01"), "no row from there on")

    def test_a_known_month_is_found_among_years_and_months(self):
        rows = [["year", "month", "y"], *([str(2000 + i // 12), str(i % 12 + 1), str(y)] for i, y in enumerate(VALUES))]
        self.assertEqual(self.answer(rows, "--at", "2005-02", "--predictors", "")["change_points"], [61])

    def test_every_model_sizes_a_step(self):
        for model in ["huber", "quantile", "rank", "meanvar", "gamma", "lasso", "walk"]:
            with self.subTest(model):
                self.assertAlmostEqual(
                    self.answer(DATED, "--changes", 1, model=model)["sizes"][0]["difference"], 3, delta=1
                )

    def test_a_gate_reports_only_the_recent_large_rise(self):
        rows = history()
        gate = ["--each", "--direction", "up", "--since", rows[150][0][:7], "--fail-on-change", "--json"]
        done = self.run_seam(rows, *gate, "--min-size", "8%", **UNNAMED)
        self.assertEqual(done.returncode, 3)
        self.assertEqual([one["group"] for one in json.loads(done.stdout)["groups"] if one["reported"]], ["bench3"])
        self.assertEqual(self.run_seam(rows, *gate, "--min-size", "20%", **UNNAMED).returncode, 0)

    def test_a_column_that_fails_hides_neither_itself_nor_the_gate(self):
        rows = [["good", "bad"], *([str(y), "oops" if i == 9 else str(y)] for i, y in enumerate(VALUES))]
        for options, status in [([], 1), (["--fail-on-change"], 3)]:
            done = self.run_seam(rows, "--each", "good,bad", *options, **UNNAMED)
            self.assertEqual(done.returncode, status)
            self.assertIn("oops", done.stdout + done.stderr)

    def test_fitted_values_keep_a_formula_as_text(self):
        rows = [["name", "y"], *([f"=A{row}", str(y)] for row, y in enumerate(VALUES))]
        path = self.folder / "fitted.csv"
        self.answer(rows, "--time", "name", "--fitted", path)
        written = list(csv.DictReader(path.read_text().splitlines()))
        self.assertEqual((len(written), written[0]["label"], written[60]["segment"]), (100, "'=A0", "2"))
        self.assertAlmostEqual(float(written[60]["fit"]), mean(VALUES[60:]), 5)

    def test_the_picture_gives_the_date_the_size_and_the_weekdays(self):
        rows = [DATED[0], *([day, str(y + 4 * (i % 7 == 5))] for i, (day, y) in enumerate(zip(DAYS, VALUES)))]
        path = self.folder / "plot.svg"
        self.answer(rows, "--plot", path, **UNNAMED)
        words = " ".join(ElementTree.parse(path).getroot().itertext())
        for pattern in ["2024-03-01", r"2\d%", "Sat"]:
            self.assertRegex(words, pattern)
