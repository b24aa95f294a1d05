"""The order of the rows never changes an answer, and is never guessed in silence."""

import json
import subprocess
from datetime import UTC, datetime, timedelta, timezone

from command import PROGRAMS, UNNAMED, CommandTest, seeded, series, step_values

START = datetime(2023, 11, 20, tzinfo=UTC)
VALUES = step_values()
GATE = ["--direction", "up", "--min-size", "5%", "--fail-on-change"]

DAYS = [START + timedelta(days=row) for row in range(100)]
HOURS = [START + timedelta(hours=7 * row) for row in range(100)]
MONTHS = [START.replace(year=2015 + row // 12, month=row % 12 + 1, day=1) for row in range(100)]
BY_DAY = [
    *["%Y-%m-%d", "%d/%m/%Y", "%m/%d/%Y", "%m/%d/%y", "%d.%m.%y", "%y-%m-%d", "%d %b %Y", "%B %d, %Y", "%Y%m%d"],
    *["%A, %B %d, %Y", "%a %d/%m/%Y", "%Y-%m-%d %a", "%d-%b-%y", "%G-W%V-%u"],
]
BY_HOUR = [
    *["%Y-%m-%dT%H:%M:%S%z", "%Y-%m-%d %H:%M:%S,123", "%m/%d/%Y %I:%M %p", "%Y-%m-%d %H", "%B %d, %Y at %H:%M"],
    *["%a, %d %b %Y %H:%M:%S %z", "%a, %d %b %Y %H:%M:%S GMT", "%a %b %d %H:%M:%S %Y %z", "%a %b %d %H:%M:%S %Y"],
    *["%a %b %d %H:%M:%S UTC %Y", "%a %b %d %H:%M:%S %z %Y", "%a %b %d %Y %H:%M:%S GMT%z (Coordinated Universal Time)"],
    *["[%d/%b/%Y:%H:%M:%S %z]", "%d/%b/%Y:%H:%M:%S", "%Y%m%dT%H%M%SZ", "%Y%m%dT%H%M", "%Y%m%d_%H%M%S", "%Y%m%d%H"],
    *["%Y%m%d%H%M", "%Y%m%d%H%M%S", "%Y-%m-%d %H:%M:%S EST", "%Y-%m-%d %H:%M:%S Europe/Berlin", "%Y:%m:%d %H:%M:%S"],
    *["%Y-%m-%d %H:%M:%S.5 %z UTC", "%Y-%m-%d_%H-%M-%S", "%Y-%m-%dT%H:%M%z[Etc/UTC]"],
]
BY_MONTH = ["%Y-%m", "%Y%m", "%b %Y", "%b-%y", "%d/%m/%Y", "%m/%d/%Y", "%YM%m"]
FORMS = {
    **{f"day {form}": [day.strftime(form) for day in DAYS] for form in BY_DAY},
    **{f"hour {form}": [hour.strftime(form) for hour in HOURS] for form in BY_HOUR},
    **{f"month {form}": [month.strftime(form) for month in MONTHS] for form in BY_MONTH},
    **{f"epoch {unit}": [int(hour.timestamp()) * unit for hour in HOURS] for unit in [1, 10**3, 10**6, 10**9]},
    "quarters": [f"{2000 + row // 4}Q{row % 4 + 1}" for row in range(100)],
    "fractions of years": [2000 + row / 4 for row in range(100)],
    "spreadsheet days": range(45000, 45100),
    "times of day": [f"{START + timedelta(minutes=row):%H:%M}" for row in range(100)],
}


def table(labels, name="time"):
    return [[name, "y"], *([f'"{label}"', str(y)] for label, y in zip(labels, VALUES))]


def backwards(rows):
    return [rows[0], *rows[:0:-1]]


def verdict(found):
    return found["change_points"], found["labels"], found["sizes"], found["warnings"]


class Order(CommandTest):
    def test_reversing_or_shuffling_dated_rows_changes_nothing(self):
        draw = seeded(1)
        for form, labels in FORMS.items():
            header, *rows = table(labels)
            for names in [UNNAMED, {}]:
                with self.subTest(form=form, names=names):
                    expected = verdict(self.answer([header, *rows], **names))
                    self.assertEqual((expected[0], expected[2][0]["difference"] > 0), ([60], True))
                    for other in [rows[::-1], draw.sample(rows, 100), rows[50:] + rows[:50]][
                        : 2 if form == "times of day" else 3
                    ]:
                        self.assertEqual(verdict(self.answer([header, *other], **names)), expected)

    def test_zones_order_the_rows_as_instants(self):
        zones = [("EST", -5), ("CEST", 2), ("PDT", -7), ("GMT", 0)]
        hours = [START + timedelta(hours=row) for row in range(100)]
        labels = [
            f"{hour.astimezone(timezone(timedelta(hours=ahead))):%d %b %Y %H:%M} {name}"
            for hour, (name, ahead) in zip(hours, zones * 25)
        ]
        found = self.answer(table(labels), "--since", hours[60].isoformat(), **UNNAMED)
        self.assertEqual((found["reported"], found["notes"]), ([60], []))

    def test_a_numeric_time_orders_the_rows(self):
        rows = backwards(table(range(4100, 4400, 3), "build"))
        self.assertEqual(self.answer(rows, "--time", "build", **UNNAMED)["labels"], ["4280"])
        self.assert_refused(self.run_seam(rows, *GATE, **UNNAMED), '"build"', "--row-order")

    def test_dates_that_cannot_be_read_stop_a_directional_gate_until_it_is_told(self):
        for form in ["%d. Monat %m des Jahres %Y", "nightly-%Y%m%d", "Tag %j um %H:%M Uhr"]:
            rows = backwards(table([day.strftime(form) for day in DAYS], "when"))
            with self.subTest(form):
                self.assertEqual([one["kind"] for one in self.answer(rows, **UNNAMED)["warnings"]], ["row_order"])
                self.assert_refused(self.run_seam(rows, *GATE, **UNNAMED), '"when"', "--row-order")
                for told, status in [("newest-first", 3), ("oldest-first", 0)]:
                    self.assertEqual(self.run_seam(rows, *GATE, "--row-order", told, **UNNAMED).returncode, status)

    def test_hashes_keep_the_order_of_the_file_unless_dates_stand_beside_them(self):
        draw = seeded(2)
        rows = table([f"c{draw.getrandbits(40):010x}" for _ in VALUES], "commit")
        found = self.answer(backwards(rows), "--time", "commit", *GATE, **UNNAMED)
        self.assertEqual((found["change_points"], found["warnings"]), ([40], []))
        dated = [[*row, day] for row, day in zip(rows, ["date", *(f"{day:%F}" for day in DAYS)])]
        self.assertEqual(self.run_seam(backwards(dated), "--time", "commit", *GATE, **UNNAMED).returncode, 3)

    def test_repeated_dates_that_go_back_are_several_series(self):
        header, *rows = table([f"{day:%F}" for day in DAYS])
        for names in [UNNAMED, {}]:
            self.assert_refused(self.run_seam([header, *rows, *rows], **names), "line 102", "--group-by")
        self.assertEqual(self.answer([header, *rows[:30], *rows[27:]], **UNNAMED)["labels"], [f"{DAYS[60]:%F}"])

    def test_labels_that_come_round_again_keep_their_order(self):
        times = [f"{START + timedelta(hours=row):%H:%M}" for row in range(100)]
        for rows in [table(times), table([row % 12 + 1 for row in range(100)], "month")]:
            for given in [rows, backwards(rows)]:
                self.assertEqual(self.answer(given, "--time", rows[0][0], **UNNAMED)["change_points"], [60])

    def test_the_printed_options_can_be_pasted_into_a_shell(self):
        for name in ["date($utc)", "it's `when`", "a b;c*", "-day\t\\"]:
            text = self.run_seam(backwards(table([f"{day:%F}" for day in DAYS], name)), **UNNAMED).stdout
            options = text.split("The same answer: ")[1].splitlines()[0]
            command = ["bash", "-c", f'"$0" "$1" --json {options}', PROGRAMS / "seam", self.folder / "input.csv"]
            done = subprocess.run(command, capture_output=True, text=True, check=False)
            self.assertEqual((done.stderr, json.loads(done.stdout)["change_points"]), ("", [60]))

    def test_times_with_more_digits_than_a_double_keep_their_trend(self):
        for step in [10, 100, 1000, 10**6]:
            rows = series(
                lambda t, z: 50 + t / 10 + 9 * (t >= 150) + z, stamp=[17 * 10**17 + step * t for t in range(300)]
            )
            found = self.answer(rows, "--order-by", "stamp", model=None)
            self.assertEqual((found["change_points"], round(found["sizes"][0]["slope_after"], 1)), ([150], 0.1))
