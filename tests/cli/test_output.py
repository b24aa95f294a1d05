"""The table, the JSON and the picture."""

from xml.etree import ElementTree

from command import CommandTest, sample_rows, with_column

ROWS = sample_rows()


class Output(CommandTest):
    def picture_text(self, path):
        return " ".join(ElementTree.parse(path).getroot().itertext())

    def test_the_table_gives_labels_intervals_and_errors(self):
        done = self.run_seam(with_column(ROWS, "year", range(1901, 1981)), "--time", "year")
        self.assertEqual(done.stderr, "")
        self.assertRegex(done.stdout, r"40 +40 to 40 +1941 +1941 to 1941 +\d")
        self.assertIn("rows 41 to 80 (1941 to 1980)", done.stdout)
        self.assertIn("std. error", done.stdout)

    def test_markup_and_control_characters_stay_text(self):
        name = "<b>&\"x'\x1b[31m\u009b"
        cell = '"' + name.replace('"', '""') + '"'
        rows = with_column([["y", cell, "kind"], *ROWS[1:]], "when", [cell] * 80)
        picture = self.folder / "out.svg"
        found = self.answer(rows, "--time", "when", "--plot", picture)
        self.assertEqual((found["labels"], name in found["segments"][0]["coefficients"]), ([name], True))
        shown = "<b>&\"x'\\u001b[31m\\u009b"
        self.assertIn(shown, self.picture_text(picture))
        for done in [self.run_seam(rows, "--time", "when"), self.run_seam(rows, "--predictors", name + "s")]:
            self.assertIn(shown, done.stdout + done.stderr)
            self.assertNotIn("\x1b", done.stdout + done.stderr)

    def test_a_failed_run_leaves_the_picture_as_it_was(self):
        picture = self.folder / "out.svg"
        picture.write_text("old")
        self.assert_refused(self.run_seam(ROWS, "--plot", picture, "--changes", 70))
        self.assertEqual(picture.read_text(), "old")
        self.assert_refused(self.run_seam(ROWS, "--plot", self.folder / "input.csv"), "overwrite")
        self.assertEqual(self.run_seam(ROWS, "--plot", self.folder / "absent" / "out.svg").returncode, 2)
        self.assertEqual(sorted(path.name for path in self.folder.iterdir()), ["input.csv", "out.svg"])

    def test_the_path_is_drawn(self):
        self.answer(ROWS, "--plot", self.folder / "out.svg", "--path", 1, 100)
        self.assertIn("number of changes", self.picture_text(self.folder / "out.svg"))

    def test_the_picture_does_not_grow_with_the_rows(self):
        text = "y\n" + "".join(f"{row * row % 13 + 40 * (row // 500 % 2)}\n" for row in range(60_000))
        self.assertEqual(len(self.answer(text, "--plot", self.folder / "out.svg")["change_points"]), 119)
        self.assertLess((self.folder / "out.svg").stat().st_size, 120_000)
