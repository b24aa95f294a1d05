"""Published results and independent optima. docs/architecture.md lists the files."""

import csv
import os
import subprocess
import unittest
from pathlib import Path

from command import PROGRAMS, CommandTest

DATA = Path(os.environ.get("SEAM_DATA_DIR", "absent"))
MTCT = ["--order-by", "NAb_SF162LS", "--descending"]


def listed(name):
    with open(DATA / name, newline="") as file:
        return list(csv.DictReader(file))


def excerpt(name, first, last):
    lines = (DATA / name).read_text().splitlines(keepends=True)
    return "".join([lines[0], *lines[first : last + 1]])


def numbers(text):
    return [int(word) for word in text.split()]


@unittest.skipUnless(DATA.is_dir(), "SEAM_DATA_DIR names no folder of real data")
class RealData(CommandTest):
    def test_mtct_has_the_papers_change(self):
        for method in ["fast", "pelt", "sen"]:
            found = self.answer(DATA / "mtct.csv", *MTCT, "--method", method, model="logistic")
            self.assertEqual(found["change_points"], [164])
            self.assertAlmostEqual(float(found["labels"][0]), 7.548556, places=6)

    def test_with_its_season_seatbelts_changes_at_the_law(self):
        for model, response in [(None, "DriversKilled"), ("negbin", "DriversKilled"), (None, "front,rear")]:
            found = self.answer(
                DATA / "seatbelts.csv", "--season", 12, "--predictors", "", model=model, response=response
            )
            self.assertLessEqual(abs(found["change_points"][-1] - 169), 3)

    def test_ranks_and_the_median_find_the_niles_dam(self):
        for model in ["rank", "quantile", "huber"]:
            self.assertEqual(self.answer(DATA / "nile.csv", model=model, response="flow")["change_points"], [28])

    def test_pelt_and_exact_reach_each_optimum_and_fast_is_within_a_thousandth(self):
        for row in listed("expected_glm.csv"):
            text = excerpt(row["file"], *numbers(row["rows"].replace("-", " ")))
            options = ["--predictors", row["predictors"].replace(" ", ","), "--dispersion", 1, "--threads", 2]
            options += ["--penalty", row["penalty"], "--min-segment", row["min_segment"]]
            options += ["--offset", row["offset"]] if row["offset"] else []
            options += MTCT if row["file"] == "mtct.csv" else []
            optimum = float(row["objective"])
            found = {
                method: self.answer(text, *options, "--method", method, model=row["model"], response=row["response"])
                for method in ["pelt", "exact", "fast"]
            }
            with self.subTest(row["file"]):
                self.assertAlmostEqual(found["pelt"]["objective"], optimum, delta=0.01)
                self.assertAlmostEqual(found["fast"]["objective"], optimum, delta=optimum / 1000)
                self.assertAlmostEqual(found["exact"]["objective"], found["pelt"]["objective"], delta=1e-5)
                self.assertLessEqual(found["exact"]["lower_bound"], found["pelt"]["objective"])
                self.assertTrue(found["exact"]["optimal"])

    def test_each_number_of_changes_matches_strucchange(self):
        for row in listed("expected_linear.csv"):
            response, terms = row["formula"].split("~")
            options = ["--predictors", "" if terms == "1" else terms.replace("+", ","), "--dispersion", 0.5]
            options += ["--changes", row["n_breaks"], "--min-segment", row["min_segment"], "--penalty", 0]
            for method in ["pelt", "exact", "fast"]:
                with self.subTest(row["file"], changes=row["n_breaks"], method=method):
                    found = self.answer(DATA / row["file"], *options, "--method", method, response=response)
                    self.assertEqual(found["change_points"], numbers(row["breaks"]))
                    self.assertAlmostEqual(found["objective"] / float(row["rss"]), 1, places=7)

    def test_fast_finds_the_few_best_changes_among_many(self):
        for text, response, options in [
            (excerpt("occupancy.csv", 1, 4000), "CO2", ["--predictors", "Temperature,Humidity", "--changes", 5]),
            (excerpt("elec2.csv", 35594, 38193), "nswprice", ["--predictors", "nswdemand", "--penalty", 200]),
        ]:
            with self.subTest(response):
                exact = self.answer(text, *options, "--method", "pelt", response=response)
                found = self.answer(text, *options, response=response)
                self.assertAlmostEqual(found["objective"] / exact["objective"], 1, places=3)

    def test_fast_places_a_change_at_the_end_of_a_separated_stretch(self):
        options = [DATA / "occupancy.csv", "--predictors", "Temperature,Humidity,CO2", "--dispersion", 1]
        found, exact = (
            self.answer(*options, "--method", method, model="logistic", response="Occupancy")["objective"]
            for method in ["fast", "exact"]
        )
        self.assertAlmostEqual(found, exact, places=3)

    def test_fast_searches_across_the_change_where_two_rough_stretches_meet(self):
        options = [DATA / "occupancy.csv", "--predictors", "", "--trend", "--min-segment", 5, "--dispersion", 1]
        found, exact = (
            self.answer(*options, "--method", method, model="logistic", response="Occupancy")["objective"]
            for method in ["fast", "exact"]
        )
        self.assertAlmostEqual(found, exact, places=3)

    def test_the_nile_changes_after_1898_in_any_units(self):
        for scale, shift in [(1, 0), (1e-9, 0), (1e12, 0), (1, 1e9)]:
            rows = [["y"]] + [[repr(float(row["flow"]) * scale + shift)] for row in listed("nile.csv")]
            self.assertEqual(self.answer(rows)["change_points"], [28])

    def test_the_nile_needs_no_option(self):
        self.assertEqual(self.answer(DATA / "nile.csv", model=None, response=None)["change_points"], [28])

    def test_over_dispersed_counts_do_not_shatter(self):
        def changes(*options):
            predictors = ["--predictors", "temp,hum,windspeed,workingday"]
            found = self.answer(DATA / "bike_day.csv", *predictors, *options, model="poisson", response="cnt")
            return len(found["change_points"])

        self.assertIn(changes(), range(3, 16))
        self.assertEqual(changes("--dispersion", 1), 65)

    def test_huber_finds_the_well_logs_agreed_changes(self):
        found = numbers(subprocess.check_output([PROGRAMS / "huber", DATA / "well_log.csv"], text=True).split("at")[1])
        # The changes that the Turing Change Point Dataset's annotators mostly agree on, at every sixth row.
        for agreed in [179, 255, 281, 312, 343, 402, 412, 422, 432]:
            self.assertLessEqual(min(abs(change - 6 * agreed) for change in found), 30)

    def test_every_data_set_runs_with_defaults(self):
        for name, model, response in [
            ("bike_hour", "poisson", "cnt"),
            ("coal", "poisson", "disasters"),
            ("elec2", "logistic", "up"),
            ("fredmd", "lasso", "INDPRO"),
            ("germanm1", "linear", "dm"),
            ("noaa_weather", "logistic", "rain"),
            ("occupancy", "logistic", "Occupancy"),
            ("realint", "linear", "rate"),
            ("seatbelts", "poisson", "DriversKilled"),
            ("well_log", "linear", "y"),
        ]:
            with self.subTest(name):
                found = self.answer(DATA / f"{name}.csv", "--threads", 2, model=model, response=response)
                self.assertEqual(found["segments"][-1]["end"], len(listed(f"{name}.csv")))
