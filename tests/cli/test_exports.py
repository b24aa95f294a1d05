"""Files as other tools export them give the clean file's changes and dates."""

import gzip
import json
from datetime import datetime, timedelta, timezone

from command import UNNAMED, CommandTest, as_text, step_values

DAYS = [datetime(2024, 1, 1, tzinfo=timezone.utc) + timedelta(row) for row in range(100)]  # noqa: UP017
DATES = [f"{day:%Y-%m-%d}" for day in DAYS]
EPOCHS = [int(day.timestamp()) * 1000 for day in DAYS]
VALUES = step_values()
RECORDS = [{"day": day, "y": value} for day, value in zip(DATES, VALUES)]


def table(header, *columns):
    return header + "\n" + as_text([map(str, row) for row in zip(*columns)])


def stamped(form):
    return [day.strftime(form) for day in DAYS]


DATED = {
    "date and time": table("ds,y", stamped("%Y-%m-%d %H:%M:%S"), [round(10 * value) for value in VALUES]),
    "zone and microseconds": table("ds,y", stamped("%Y-%m-%d %H:%M:%S.000123+01:00"), VALUES),
    "unnamed index": table(",y", DATES, VALUES),
    "unnamed last column": table("y,", VALUES, DATES),
    "Excel's hint": "sep=,\n" + table(",y", DATES, VALUES),
    "unnamed index and Series": table(",0", DATES, VALUES),
    "constant stamp": table("updated,day,y", ["2025-01-01"] * 100, DATES, VALUES),
    "units": table("Time,y", EPOCHS, [f"{value} ms" for value in VALUES]),
    "flags": table("day,y", DATES, [f"{value}{['', ' p', '*', ' (e)'][row % 4]}" for row, value in enumerate(VALUES)]),
    "epoch seconds": table("timestamp,y", [epoch // 1000 for epoch in EPOCHS], VALUES),
    "Excel serials": table("date,y", range(45292, 45392), VALUES),
    "parts": table("year,month,day,y", stamped("%Y"), [day.month for day in DAYS], [day.day for day in DAYS], VALUES),
    "gzip and a newline": gzip.compress(table("day,y", DATES, VALUES).encode()) + b"\n",
    "JSON lines": "".join(json.dumps(record) + "\n" for record in RECORDS),
    "JSON records": json.dumps(RECORDS, indent=1),
    "JSON nested": json.dumps({"ok": True, "results": [{"day": one["day"], "m": {"y": one["y"]}} for one in RECORDS]}),
    "JSON columns": json.dumps({"y": dict(zip(EPOCHS, VALUES))}),
    "JSON index": json.dumps({day: {"y": value} for day, value in zip(DATES, VALUES)}),
    "JSON Series": json.dumps(dict(zip(EPOCHS, VALUES))),
    "JSON lists": json.dumps({"day": DATES, "y": VALUES}),
    "JSON split": json.dumps({"columns": ["y"], "index": EPOCHS, "data": [[value] for value in VALUES]}),
}
UNDATED = {
    "durations": table("age,y", [f"{row} days" for row in range(100)], VALUES),
    "a bare Series": table("0", VALUES),
    "a bare Series of whole numbers": table("0", [round(100 * value) for value in VALUES]),
    "units alone": table("y", [f"{value} °C" for value in VALUES]),
    "JSON values": json.dumps(VALUES),
}


class Exports(CommandTest):
    def test_each_form_gives_the_change_and_its_date(self):
        for name, content in (DATED | UNDATED).items():
            with self.subTest(name):
                found = self.answer(content, **UNNAMED)
                self.assertEqual((found["rows"], found["change_points"]), (100, [60]))
                if name in DATED:
                    self.assertEqual(found["labels"][0][:10], "2024-03-01")

    def test_no_scale_loses_a_row_or_moves_a_change(self):
        values = step_values(100, 94)
        for power in range(-12, 22, 3):
            for form in ["{:.2e}", "{:.16f}"]:
                found = self.answer(table("y", [form.format(value * 10.0**power) for value in values]), **UNNAMED)
                self.assertEqual((found["rows"], found["change_points"]), (100, [94]), (power, form))

    def test_placeholders_are_missing_among_numbers_and_levels_among_words(self):
        for mark in [".", "..", ":", "None"]:
            cells = [mark if row % 17 == 5 else value for row, value in enumerate(VALUES)]
            found = self.answer(table("day,y", DATES, cells), **UNNAMED)
            self.assertEqual((found["dropped"], found["change_points"]), (6, [60]))
        found = self.answer(table("y,extra", VALUES, ["None", "Salt"] * 50))
        self.assertIn("extra=Salt", found["segments"][0]["coefficients"])

    def test_a_negative_sentinel_is_missing_and_a_positive_one_brings_a_warning(self):
        for names in [UNNAMED, {}]:
            found = self.answer(table("y", [*VALUES[:20], *[-999] * 8, *VALUES[28:]]), **names)
            self.assertEqual((found["change_points"], found["dropped"]), ([60], 8))
            self.assertIn("-999", found["notes"][0])
        found = self.answer(table("y", [*VALUES[:20], *[999] * 8, *VALUES[28:]]), **UNNAMED)
        self.assertIn("999", next(one["message"] for one in found["warnings"] if one["kind"] == "sentinel"))

    def test_mixed_units_and_a_table_with_nothing_to_search_are_refused(self):
        for other in ["2 s", "950"]:
            cells = [f"{value} ms" for value in VALUES[:50]] + [other]
            self.assert_refused(self.run_seam(table("y", cells), **UNNAMED), "line 52", "unit")
        names = [f"run-{row}x" for row in range(100)]
        self.assert_refused(self.run_seam(table("Time,y", EPOCHS, names), **UNNAMED), "no column", '"run-0x"')

    def test_other_formats_are_refused_by_name(self):
        for content, name in [(b"PAR1\x15\x04", "Parquet"), (b"PK\3\4xl/", "xlsx"), (b"PK\3\4a.csv", "unzip")]:
            self.assert_refused(self.run_seam(content), name)
        self.assert_refused(self.run_seam('{"y": 1}\n{"y": 2}\n{"y": }\n'), "line 3", "JSON")
        self.assert_refused(self.run_seam(json.dumps([*RECORDS, {"y": "x"}]), "--predictors="), "record 101")

    def test_too_many_coefficients_are_refused_at_once(self):
        rows = table("y,code", [row % 7 for row in range(4000)], [f"A{row % 1000}" for row in range(4000)])
        self.assert_refused(self.run_seam(rows, "--predictors", "code"), "1000 coefficients", "limit")
        self.assert_refused(self.run_seam(rows, "--predictors=", "--lags", 1000), "1001 coefficients")
