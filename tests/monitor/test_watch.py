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

    def after(self, history, later, *options, header="y"):
        path = self.folder / "history.csv"
        path.write_text("\n".join([header, *map(str, history)]))
        alarms, remarks = self.watch("\n".join([header, *map(str, later)]), "--history", path, *options)
        self.assertEqual(remarks, "")
        return alarms

    def test_no_value_is_skipped_for_the_scale_or_the_family_of_the_history(self):
        draw = seeded(6)
        skewed = [draw.lognormvariate(3, 1) for _ in range(500)]
        outcomes = [int(draw.random() < 0.4) for _ in range(300)]
        counts = [sum(draw.random() < 0.02 for _ in range(200)) for _ in range(300)]
        for history, value in [(skewed, 0), (skewed, -5), (outcomes, 7), (counts, -20), (counts, 0)]:
            (alarm,) = self.after(history, [value] * 60)
            self.assertAlmostEqual(alarm["after"], value)
            self.assertLess(alarm["change_point"], 3)

    def test_a_leak_adds_up_to_the_least_size(self):
        draw = seeded(7)
        for slope, flat in [(0.02, 0), (0.05, 500), (0.3, 0)]:
            rows = [
                ["y"],
                *([str(200 + slope * max(i - flat, 0) + draw.gauss(0, 2))] for i in range(flat + int(60 / slope))),
            ]
            first = self.watch(rows, "--min-size", "10%")[0][0]
            self.assertAlmostEqual(first["before"], 200, delta=8)
            self.assertTrue(1.1 * first["before"] <= first["after"] < 255, first)

    def test_dates_count_in_a_trend(self):
        draw = seeded(8)
        days = [day for day in range(400) if not 180 <= day < 210]
        rows = [[str(datetime.date(2024, 1, 1) + datetime.timedelta(day)), str(draw.gauss(day, 1))] for day in days]
        self.assertEqual(self.changes([["day", "y"], *rows], "--trend"), [])

    def test_an_exact_cycle_is_quiet_until_it_breaks(self):
        for cycle in [[10.5] * 12 + [30.5] * 12, [row / 7 for row in range(60)], [5.5] * 200 + [9] * 88]:
            self.assertEqual(self.after(cycle * 5, cycle * 6), [])
            self.assertGreaterEqual(self.after(cycle * 5, cycle * 2 + [99.5] * 30)[0]["alarm"], 2 * len(cycle))

    def test_a_day_keeps_its_season_at_any_hour_and_an_outage_is_at_zero(self):
        draw = seeded(9)

        def row(day, hour, share=1):
            when = datetime.datetime.fromisoformat("2024-01-01") + datetime.timedelta(days=day, hours=hour)
            return f"{when},{share * draw.gauss(100 + [10, 12, 14, 13, 30, 40, 5][day % 7], 1)}"

        history = [row(day, 0) for day in range(200)]
        for hour, share in [(12, 0), (23, 0.01), (6, 1.1)]:
            later = [row(day, hour, share if day >= 300 else 1) for day in range(200, 310)]
            alarm = self.after(history, later, header="day,y")[0]
            self.assertEqual(alarm["change_point"], 100)
            self.assertAlmostEqual(alarm["after"], 118 * share, delta=5 * share)

    def test_rows_that_run_backwards_are_refused_and_a_stray_one_is_skipped(self):
        header, *rows = level_rows()
        minutes = [[f"2024-01-01 {i // 60:02}:{i % 60:02}", row[1]] for i, row in enumerate(rows)]
        builds = [[str(4000 + i), row[1]] for i, row in enumerate(rows)]
        for given in [rows[::-1], minutes[::-1], builds[::-1], rows[:100] + rows[:100]]:
            self.assertIn("run backwards", self.watch([header, *given], "--time", "date", status=2)[1])
        alarms, remarks = self.watch([header, *rows[:50], rows[3], *rows[50:]])
        self.assertEqual(
            ([alarm["label"] for alarm in alarms], remarks.count("line 52")), ([rows[300][0], rows[600][0]], 1)
        )

    def test_groups_and_coefficients_have_limits(self):
        many = [["id", "y"], *([f"r{i}", "1.5"] for i in range(50001))]
        self.assertIn("limit of 50000", self.watch(many, "--group-by", "id", status=2)[1])
        wide = [["y", *(f"x{j}" for j in range(300))], *([f"{(i * j) % 7}.5" for j in range(301)] for i in range(5))]
        self.assertIn("limit is 300", self.watch(wide, "--model", "linear", "--response", "y", status=2)[1])

    def test_what_cannot_be_watched_is_refused_or_said(self):
        for options, words in [
            (["--changes", "2"], "not for a watch (see --changes)"),
            (["--model", "quantile"], "cannot be watched"),
            (["--season", "7"], "--history"),
            (["--plot", "a.svg"], "--plot"),
        ]:
            self.assert_refused(self.run_seam(level_rows(), "--watch", *options, **UNNAMED), words)
        self.assertIn("too few rows", self.watch(level_rows(20))[1])
