"""The further models, from the command line. tests/model/ compares their searches with brute force."""

import json
import math
import random
from datetime import date, timedelta
from xml.etree import ElementTree

from command import ROOT, CommandTest, seeded

# What statsmodels 0.15 and SciPy 1.17 give for `table()`, at the stored change points and dispersion:
# GLM, with NegativeBinomial for the shape; RLM; VAR; OLS, on hinges for the broken line; and linprog for the quantile.
REFERENCES = json.loads((ROOT / "tests/support/references.json").read_text())


def table(count=160):
    """The responses' coefficients change after row 80, and `bent` bends near there."""
    draw = random.Random(15)  # The stored fits are of this very table.
    rows = [["t", "x", "z", "level", "other", "amount", "count", "outcome", "bent", "shop"]]
    t = 1950
    for row in range(count):
        t += draw.uniform(0.1, 1)
        x, z = draw.gauss(0, 1), draw.gauss(0, 1)
        eta = 0.5 + (x + 1 if row >= 80 else -x)
        level = 2 * eta + z + row % 3 + draw.gauss(0, 1)
        amount = draw.gammavariate(3, 2 * math.exp(eta))
        values = [t, x, z, level, 100 * (level + draw.gauss(0, 2)), amount, int(amount), int(eta > draw.gauss(1, 1))]
        rows.append([f"{value:.8g}" for value in [*values, abs(t - 1994) + draw.gauss(0, 1), row % 2]])
    return rows


class Models(CommandTest):
    def named(self, words, *more):
        model, response, *options = words.split()
        predictors = [] if "--predictors" in options else ["--predictors", ""]
        return self.answer(table(), *predictors, *options, *more, model=model, response=response)

    def test_fits_match_statsmodels_and_scipy(self):
        for words, stored in REFERENCES.items():
            with self.subTest(words):
                given = ["--dispersion", stored["dispersion"]] if "dispersion" in stored else []
                found = self.named(words, *given)
                self.assertEqual(found["change_points"], stored["change_points"])
                parts = found["segments"] + ([found["shared"]] if "shared" in found else [])
                for key in {"coefficients", "standard_errors"} & stored.keys():
                    values = [value for part in parts for value in part[key].values()]
                    self.assertEqual(len(values), len(stored[key]))
                    for value, expected in zip(values, stored[key]):
                        self.assertAlmostEqual(value, expected, delta=1e-4 * abs(expected) + 1e-7)
                self.assertAlmostEqual(found.get("shape", 1) / stored.get("shape", 1), 1, delta=1e-3)

    def test_each_model_has_intervals_a_given_count_a_path_groups_a_table_and_a_picture(self):
        picture = self.folder / "picture.svg"
        for words in REFERENCES:
            with self.subTest(words):
                found = self.named(words, "--changes", 2, "--confidence", 0.9, "--path", 1, 300, "--plot", picture)
                for change, (low, high) in zip(found["change_points"], found["intervals"]):
                    self.assertTrue(low <= change <= high)
                self.assertEqual(len(found["intervals"]), 2)
                self.assertGreater(len(found["path"]), 1)
                self.assertIn("2 changes", "".join(ElementTree.parse(picture).getroot().itertext()))
                self.assertEqual([one["rows"] for one in self.named(words, "--group-by", "shop")["groups"]], [80, 80])
                model, response, *options = words.split()
                text = self.run_seam(table(), *options, model=model, response=response).stdout
                self.assertIn(f"model {model}", text)

    def test_several_responses_are_named_throughout(self):
        found = self.named("linear level,other --lags 1")
        self.assertEqual(found["responses"], ["level", "other"])
        self.assertIn("other:level(lag 1)", found["segments"][0]["coefficients"])
        self.assertAlmostEqual(sum(self.named("rank level,bent")["contributions"][0].values()), 1)
        self.assertIn("carried by", self.run_seam(table(), model=None, response="level,other").stdout)

    def test_a_column_that_has_the_whole_name_wins(self):
        rows = [["a", "b", '"a,b"'], *[[str(row % 3), str(row % 5), str(row % 2 + row // 20 * 9)] for row in range(40)]]
        found = self.answer(rows, model=None, response="a,b")
        self.assertEqual((found["change_points"], "responses" in found), ([20], False))
        self.assertEqual(self.answer([row[:2] for row in rows], model=None, response="a,b")["responses"], ["a", "b"])

    def test_a_broken_line_over_dates_has_slopes_by_the_day(self):
        days = [row * row // 20 + row for row in range(60)]
        rows = [["day", "y"], *[[str(date(2020, 1, 1) + timedelta(day)), str(2 * abs(day - days[30]))] for day in days]]
        found = self.answer(rows, "--order-by", "day", model="joinpoint")
        self.assertEqual(found["change_points"], [30])
        self.assertEqual([round(one["coefficients"]["(trend)"], 6) for one in found["segments"]], [-2, 2])

    def test_auto_finds_the_season_of_the_dates_and_says_how_to_repeat_it(self):
        draw = seeded(16)
        calendars = {
            12: [(f"01/{month % 12 + 1:02}/{2000 + month // 12}", month % 12) for month in range(4, 244)],
            4: [(f"{1950 + quarter // 4}Q{quarter % 4 + 1}", quarter % 4) for quarter in range(1, 241)],
            7: [(str(date(2024, 1, 1) + timedelta(day)), day % 7) for day in range(338) if day % 7 < 5][2:],
        }
        for period, calendar in calendars.items():
            with self.subTest(period):
                rows = [["when", "y"]]
                for row, (label, phase) in enumerate(calendar):
                    rows.append([label, f"{6 * (phase == 2) + 12 * (row >= 100) + draw.gauss(0, 1):.3f}"])
                found = self.answer(rows, model=None, response=None)
                self.assertEqual((found["season"], found["change_points"]), (period, [100]))
                effects = found["shared"]["coefficients"]
                self.assertEqual(max(effects, key=effects.get), "(season 3)")
                again = self.answer(rows, *found["equivalent"], model=None, response=None)
                self.assertEqual((again["objective"], again["shared"]), (found["objective"], found["shared"]))

    def test_shared_coefficients_are_never_called_exact(self):
        found = self.named("linear level --shared z", "--method", "exact")
        self.assertEqual((found["optimal"], found["lower_bound"]), (False, None))
        self.assertIn("not exact", self.run_seam(table(), "--season", 3, response="level").stdout)

    def test_what_has_no_meaning_is_refused_with_the_reason(self):
        for words, reason in {
            "poisson count,outcome": "this model fits one",
            "rank level --predictors x": "ranks have no scale",
            "rank level --season 4": "ranks have no scale",
            "joinpoint bent --lags 1": "a broken line takes a constant",
            "lasso level --shared z": "no regulariser",
            "quantile level --method sen": "smooth loss",
            "quantile level --quantile 1": "between 0 and 1",
            "linear level --quantile 0.5": "belongs to the model quantile",
            "negbin count --shape 0": "above 0",
            "linear level --season 81": "hold it twice",
            "linear level --lags 160": "only 160 rows",
            "linear level --shared level": "is the response",
            "linear level,level": "twice",
            "gamma count": 'column "count": the value is 0; Gamma needs values above 0',
            "probit amount --lags 1": 'line 3, column "amount"',
        }.items():
            with self.subTest(words):
                model, response, *options = words.split()
                self.assert_refused(self.run_seam(table(), *options, model=model, response=response), reason)
