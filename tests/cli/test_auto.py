"""The run with no option, and the options that it is made of."""

import datetime

from command import ROOT, UNNAMED, CommandTest, even_noise, seeded, with_column


def column(values, name="y"):
    return [[name], *[[f"{value:g}"] for value in values]]


def sloping_with_a_spike():
    noise = even_noise(seeded(2), 120)
    return [row / 5 + 12 * (row >= 70) + 50 * (row == 30) + noise[row] for row in range(120)]


class Auto(CommandTest):
    def test_the_coal_mine_rate_falls_once(self):
        found = self.answer(ROOT / "examples/data/coal_disasters.csv", **UNNAMED)
        self.assertEqual((found["model"], found["change_points"], found["labels"]), ("poisson", [41], ["1892"]))

    def test_the_choice_is_explained_drawn_and_reproduced(self):
        rows = column(sloping_with_a_spike())
        rows[9] = ["NA"]
        found = self.answer(rows, "--plot", self.folder / "out.svg", **UNNAMED)
        self.assertEqual((found["change_points"], found["outliers"], found["dropped"]), ([70], [30], 1))
        self.assertIn("outlier", (self.folder / "out.svg").read_text())
        self.assertRegex(self.run_seam(rows, **UNNAMED).stdout, "a trend fits better.*1 outlier is set aside")
        named = self.answer(rows, *found["equivalent"], **UNNAMED)
        self.assertEqual((named["change_points"], named["outliers"]), ([70], [30]))
        self.assertAlmostEqual(named["objective"], found["objective"])

    def test_a_lone_date_column_labels_and_several_columns_need_a_choice(self):
        days = [datetime.date(2024, 1, 1) + datetime.timedelta(row) for row in range(120)]
        rows = with_column(column(sloping_with_a_spike()), "day", days)
        self.assertEqual(self.answer(rows, **UNNAMED)["labels"], [str(days[70])])
        rows = with_column(rows, "other", [row * row % 11 for row in range(120)])
        self.assert_refused(self.run_seam(rows, **UNNAMED), '"y", "other"', "--response")

    def test_each_group_has_its_own_model(self):
        draw = seeded(3)
        rows = [["y", "kind"]]
        for row, (chance, size) in enumerate(zip(even_noise(draw, 400), even_noise(draw, 400))):
            rows += [[str(int(chance < (-1.28 if row < 200 else 1.28))), "flag"], [f"{size:.3f}", "size"]]
        groups = self.answer(rows, "--group-by", "kind", **UNNAMED)["groups"]
        self.assertEqual(
            [(one["model"], len(one["change_points"])) for one in groups], [("logistic", 1), ("linear", 0)]
        )

    def test_exposure_and_trials(self):
        sizes = [40 + 30 * (row * row % 7) for row in range(40)]
        rows = with_column(column(size // (10 if row < 25 else 2) for row, size in enumerate(sizes)), "size", sizes)
        for option, model in [("--exposure", "poisson"), ("--trials", "logistic")]:
            found = self.answer(rows, option, "size", **UNNAMED)
            self.assertEqual((found["model"], found["change_points"]), (model, [25]))
            faulty = [*rows[:5], ["3", "0"], *rows[6:]]
            self.assert_refused(self.run_seam(faulty, option, "size", **UNNAMED), "line 6")
        self.assertIn("--exposure", self.run_seam(rows, "--offset", "size", model="poisson").stdout)

    def test_a_named_model_names_the_option_that_would_help(self):
        rows = column(sloping_with_a_spike())
        self.assertIn("(try --trend)", self.run_seam(rows, "--outliers").stdout)
        self.assertIn("(try --outliers)", self.run_seam(rows, "--trend").stdout)
        self.assertEqual(self.answer(rows, "--trend", "--outliers", "--dispersion", "long-run")["change_points"], [70])
        self.assert_refused(self.run_seam(rows, "--method", "sen", model="meanvar"), "meanvar")
