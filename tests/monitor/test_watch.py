"""The command's --watch."""

import datetime
import json
import math
import select
import subprocess

from command import PROGRAMS, UNNAMED, CommandTest, as_text, seeded

RARELY = ["--false-alarm-every", "1e9"]


def level_rows(count=900):
    """Up by twelve deviations after 300 rows, and down by twenty-four after 600."""
    draw = seeded(1)
    first = datetime.date(2020, 1, 1)
    level = [100, 112, 88]
    rows = [[str(first + datetime.timedelta(i)), f"{level[i // 300] + draw.gauss(0, 1):.2f}"] for i in range(count)]
    return [["date", "y"], *rows]


class WatchTest(CommandTest):
    def watch(self, content, *options, status=0):
        done = self.run_seam(content, "--watch", "--json", *RARELY, *options, **UNNAMED)
        self.assertEqual(done.returncode, status, done.stderr)
        return [json.loads(line) for line in done.stdout.splitlines()], done.stderr

    def changes(self, content, *options, **status):
        return [alarm["change_point"] for alarm in self.watch(content, *options, **status)[0]]

    def test_an_alarm_comes_before_a_slow_pipe_closes(self):
        lines = as_text(level_rows(320)).splitlines(keepends=True)
        command = [PROGRAMS / "seam", "--watch", *RARELY]
        with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True) as process:
            for number, line in enumerate(lines):
                if number == 300:
                    self.assertEqual(select.select([process.stdout], [], [], 0.2)[0], [])
                for part in [line[:13], line[13:]]:
                    process.stdin.write(part)
                    process.stdin.flush()
            self.assertTrue(select.select([process.stdout], [], [], 60)[0])
            self.assertRegex(process.stdout.readline(), r"^Alarm at row 30\d: up from .* since 2020-10-27 \(row 301\)")
            self.assertIsNone(process.poll())
        self.assertEqual(process.returncode, 0)

    def test_an_alarm_has_its_place_its_label_and_its_levels(self):
        (first, second), remarks = self.watch(level_rows())
        self.assertEqual((first["change_point"], first["label"], second["change_point"]), (300, "2020-10-27", 600))
        self.assertLess(first["alarm"], 310)
        self.assertAlmostEqual(first["before"], 100, delta=0.4)
        self.assertAlmostEqual(second["after"], 88, delta=3)
        self.assertEqual(remarks, "")

    def test_a_slow_change_keeps_its_label(self):
        draw = seeded(2)
        rows = [["id", "y"], *([f"r{i}", f"{draw.gauss(0.2 * (i >= 9000), 1):.3f}"] for i in range(20000))]
        (alarm,), _ = self.watch(rows, "--time", "id")
        self.assertEqual(alarm["label"], f"r{alarm['change_point']}")

    def test_filters_and_the_gate(self):
        self.assertEqual(self.changes(level_rows(), "--direction", "down"), [600])
        self.assertEqual(self.changes(level_rows(), "--min-size", "17%"), [600])
        self.assertEqual(self.changes(level_rows(), "--fail-on-change", status=3), [300])
        self.assertEqual(self.changes(level_rows(), "--fail-on-change", "--min-size", "50"), [])

    def test_each_group_has_its_own_monitor(self):
        draw = seeded(3)
        rows = [["host", "y"]]
        for _, value in level_rows(500)[1:]:
            rows += [["a", f"{draw.gauss(5, 1):.2f}"], ["b", value]]
        alarms, _ = self.watch(rows, "--group-by", "host")
        self.assertEqual([(alarm["group"], alarm["change_point"]) for alarm in alarms], [("b", 300)])

    def test_a_bad_line_is_named_and_the_watch_goes_on(self):
        lines = as_text(level_rows()).splitlines()
        for number, line in {5: "2020-01-04,1,2", 9: '2020-01-08,"4', 100: "x,oops", 200: "x,1e999", 250: "x,"}.items():
            lines[number - 1] = line
        alarms, remarks = self.watch("\n".join(lines))
        self.assertEqual([alarm["change_point"] for alarm in alarms], [300, 600])
        for words in ["line 5 has 3 cells", "line 9 opens a quote", 'line 100, column "y"', "line 200", "bad cell: 5"]:
            self.assertIn(words, remarks)

    def test_other_forms_give_the_same_alarms(self):
        rows = level_rows()
        records = "".join(json.dumps({"date": date, "y": float(y)}) + "\n" for date, y in rows[1:])
        european = as_text(rows, ";", "\r\n").replace(".", ",")
        for content in [records, european, european.encode("utf-16"), as_text(rows[1:], end="\r")]:
            self.assertEqual(self.watch(content)[0], self.watch(rows)[0])

    def test_a_regression_names_its_coefficients(self):
        draw = seeded(4)
        rows = [["x", "y"]]
        for row in range(3000):
            x = draw.gauss(0, 1)
            rows.append([f"{x:.3f}", str(int(draw.random() < 1 / (1 + math.exp((2 if row >= 2000 else -2) * x))))])
        (alarm,), _ = self.watch(rows, "--model", "logistic", "--response", "y")
        self.assertAlmostEqual(alarm["change_point"], 2000, delta=30)
        self.assertGreater(alarm["coefficients_before"]["x"], alarm["coefficients_after"]["x"] + 1)

    def test_a_history_gives_the_columns_and_a_season_that_follows_the_clock(self):
        draw = seeded(5)
        first = datetime.datetime.fromisoformat("2024-01-01")

        def row(hour):
            value = 20 * math.sin(hour * math.pi / 12) + draw.gauss(0, 1) + 9 * (hour >= 1300)
            return [str(first + datetime.timedelta(hours=hour)), f"{value:.2f}"]

        history = self.folder / "history.csv"
        history.write_text(as_text([["time", "y"], *map(row, range(1000))]))
        later = [row(hour) for hour in range(1007, 1500) if not 1100 <= hour < 1111]
        alarms, _ = self.watch(later, "--history", history)
        self.assertEqual([alarm["label"] for alarm in alarms], [row(1300)[0]])

    def test_what_cannot_be_watched_is_refused_or_said(self):
        for options, words in [
            (["--changes", "2"], "--changes is for a search"),
            (["--model", "quantile"], "cannot be watched"),
            (["--season", "7"], "--history"),
            (["--plot", "a.svg"], "--plot"),
        ]:
            self.assert_refused(self.run_seam(level_rows(), "--watch", *options, **UNNAMED), words)
        self.assertIn("too few rows", self.watch(level_rows(20))[1])
