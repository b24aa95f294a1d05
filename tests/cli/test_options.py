"""Each option does what the manual says."""

import json
import math
import subprocess

from command import PROGRAMS, CommandTest, as_text, sample_rows, with_column

ROWS = sample_rows()


class Options(CommandTest):
    def test_every_model_and_method_finds_a_plain_change(self):
        for method in ["fast", "pelt", "sen", "segd"]:
            for model, low, high in [("logistic", 0, 1), ("poisson", 2, 30), ("linear", 2, 30), ("lasso", 2, 30)]:
                with self.subTest(method=method, model=model):
                    rows = [["y"]] + [[str(low if row < 60 else high)] for row in range(120)]
                    found = self.answer(rows, "--method", method, "--dispersion", 1, model=model)
                    self.assertEqual(found["change_points"], [60])

    def test_the_output_is_the_same_bytes_unless_stats_are_asked_for(self):
        self.assertEqual(self.run_seam(ROWS, "--json").stdout, self.run_seam(ROWS, "--json", "--threads", 2).stdout)
        self.assertFalse({"search_seconds", "intervals", "path"} & set(self.answer(ROWS)))
        self.assertGreater(self.answer(ROWS, "--stats")["search_seconds"], 0)

    def test_standard_input_is_read(self):
        command = [PROGRAMS / "seam", "-", "--model", "linear", "--response", "y", "--json"]
        done = subprocess.run(command, input=as_text(ROWS).encode(), capture_output=True, check=True)
        self.assertEqual(json.loads(done.stdout), self.answer(ROWS))

    def test_the_settings_reach_the_search(self):
        found = self.answer(ROWS, "--penalty", 7, "--min-segment", 12, "--dispersion", 2, "--changes", 2)
        self.assertEqual([found[key] for key in ["penalty", "min_segment", "dispersion"]], [7, 12, 2])
        self.assertEqual(len(found["change_points"]), 2)
        self.assertEqual(self.answer(ROWS, "--min-segment", "010")["min_segment"], 10)
        self.assertAlmostEqual(self.answer(ROWS, "--penalty", "mbic")["penalty"], 2.5 * math.log(80))
        self.assertAlmostEqual(self.answer(ROWS, "--penalty", "mdl")["penalty"], 2.5 * math.log2(80))
        self.assertEqual(self.answer(ROWS, "--confidence", 0.9)["intervals"], [[40, 40]])
        path = self.answer(ROWS, "--path", 10, 1e6)["path"]
        self.assertEqual([step["change_points"] for step in path], [[40], []])

    def test_weights_offset_and_no_intercept(self):
        rows = [["y", "w", "o", "kind"], ["1", "3", "1", "a"], ["5", "1", "1", "a"], ["7", "1", "2", "b"]]
        found = self.answer(rows, "--weights", "w", "--offset", "o", "--predictors", "kind", "--no-intercept")
        coefficients = found["segments"][0]["coefficients"]
        self.assertEqual({name: round(value, 9) for name, value in coefficients.items()}, {"kind=a": 1, "kind=b": 5})

    def test_no_change_falls_between_equal_values(self):
        rows = with_column(ROWS, "dose", [row // 7 for row in range(80)])
        self.assertEqual({change % 7 for change in self.answer(rows, "--order-by", "dose")["change_points"]}, {0})
        descending = self.answer(rows, "--order-by", "dose", "--descending")
        self.assertEqual({change % 7 for change in descending["change_points"]}, {80 % 7})

    def test_one_groups_failure_loses_no_other(self):
        rows = [[*ROWS[0], "shop"]] + [[*row, shop] for row in ROWS[1:] for shop in ["west", "bad", "east"]]
        rows[2][0] = "oops"
        done = self.run_seam(rows, "--group-by", "shop", "--threads", 3, "--json")
        self.assertEqual(done.returncode, 1)
        self.assertIn('group "bad": line 3', done.stderr)
        groups = json.loads(done.stdout)["groups"]
        self.assertEqual([group["group"] for group in groups], ["west", "bad", "east"])
        self.assertEqual([group.get("change_points") for group in groups], [[40], None, [40]])

    def test_bad_usage_is_one_message(self):
        for options, word in [
            (["--method", "quick"], "--method"),
            (["--penalty", "aic"], "bic, mbic, mdl"),
            (["--penalty", "-3"], "from 0 up"),
            (["--min-segment", "100"], "only 80"),
            (["--changes", "50"], "room for 7"),
            (["--confidence", "95"], "between 0 and 1"),
            (["--threads", "0"], "--threads"),
            (["--descending"], "--order-by"),
            (["--predictors", "y"], "is the response"),
        ]:
            with self.subTest(options):
                self.assert_refused(self.run_seam(ROWS, *options), word)

    def test_an_empty_value_swallows_nothing_and_threads_are_capped(self):
        self.assertEqual(self.answer(ROWS, "--predictors=", "--threads", 100000), self.answer(ROWS, "--predictors", ""))

    def test_help_and_version(self):
        self.assertIn("Examples:", subprocess.check_output([PROGRAMS / "seam", "--help"], text=True))
        self.assertRegex(
            subprocess.check_output([PROGRAMS / "seam", "--version"], text=True), r"^seam \d+\.\d+\.\d+\n$"
        )
