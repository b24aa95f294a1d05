"""The time axis: order, gaps, ties and the local clock."""

import math
from datetime import date, datetime, timedelta

from command import UNNAMED, CommandTest, seeded, step_values

START = date(2024, 1, 1)


def dated(labels, values, name="day"):
    return [[name, "y"], *[[str(label), str(value)] for label, value in zip(labels, values)]]


def ripple(row):
    """Noise that is never far out, so that no seed gives a false change."""
    return 0.3 * math.sin(row * row)


class Times(CommandTest):
    def reproduced(self, rows, *options):
        found = self.answer(rows, *options, **UNNAMED)
        self.assertEqual(self.answer(rows, *found["equivalent"], **UNNAMED)["change_points"], found["change_points"])
        return found

    def test_weeks_and_the_parts_of_a_date_label_the_change(self):
        weeks = [(date(2022, 1, 3) + timedelta(weeks=row)).strftime("%G-W%V") for row in range(100)]
        self.assertEqual(self.reproduced(dated(weeks, step_values(), "week"))["labels"], ["2023-W09"])
        months = [f"{2015 + row // 12},{row % 12 + 1}" for row in range(100)]
        self.assertEqual(self.reproduced(dated(months, step_values(), "year,month"))["labels"], ["2020-01"])

    def test_an_impossible_time_is_refused(self):
        for cell in ["2024-01-05 24:30", "2024-01-05 10:00+99:99", "2021-W53"]:
            rows = dated([f"{START + timedelta(row)} 10:00" for row in range(30)], step_values(30, 15))
            rows[5][0] = cell
            self.assert_refused(self.run_seam(rows, "--order-by", "day"), "line 6", cell)
            self.assertIn(cell, self.answer(rows, **UNNAMED)["notes"][0])

    def test_a_trend_is_a_line_in_time(self):
        days = [*range(100), *range(220, 340)]
        rows = dated([START + timedelta(day) for day in days], [day / 10 + ripple(day) for day in days])
        self.assertEqual(self.reproduced(rows)["change_points"], [])
        ordered = self.answer(rows, "--trend", "--order-by", "day")
        self.assertAlmostEqual(ordered["segments"][0]["coefficients"]["(trend)"], 0.1, places=2)
        self.assertEqual(self.answer(rows, "--trend", "--time", "day")["change_points"], [100])

    def test_a_season_follows_the_local_clock_through_gaps_and_summer_time(self):
        draw = seeded(2)
        labels, values = [], []
        for hour in range(900):
            ahead = 1 if hour < 600 else 2
            local = datetime(2024, 3, 6) + timedelta(hours=hour + ahead)
            if draw.random() < 0.8 or hour == 300:
                labels.append(f"{local:%Y-%m-%dT%H:%M}+0{ahead}:00")
                values.append(10 * (9 <= local.hour < 17) + 4 * (hour >= 300) + ripple(hour))
        found = self.reproduced(dated(labels, values), "--season", 24)
        self.assertEqual(found["labels"], ["2024-03-18T13:00+01:00"])

    def test_no_change_falls_within_a_date(self):
        values = [5 * (row >= 83) + ripple(row) for row in range(160)]
        found = self.reproduced(dated([START + timedelta(row // 8) for row in range(160)], values))
        self.assertEqual({change % 8 for change in found["change_points"]}, {0})

    def test_one_empty_cell_does_not_cost_the_other_responses(self):
        rows = [["a", "b"], *[[str(5 * (row >= 41) + ripple(row)), str(ripple(row + 99))] for row in range(90)]]
        for row in [7, *range(38, 46)]:
            rows[row][1] = ""
        found = self.reproduced(rows, "--response", "a,b")
        self.assertEqual((found["change_points"], "dropped" in found), ([41], False))

    def test_a_blank_date_keeps_its_place_among_the_rows(self):
        rows = dated([START + timedelta(row) for row in range(100)], step_values())
        rows[10][0] = ""
        found = self.reproduced(rows)
        self.assertEqual((found["change_points"], found["dropped"]), ([60], 1))

    def test_two_named_seasons_leave_one_step(self):
        hours = range(168 * 5)
        values = [6 * math.sin(math.pi * h / 12) + 4 * (h % 168 < 120) + 3 * (h >= 400) + ripple(h) for h in hours]
        found = self.reproduced([["y"], *([str(value)] for value in values)], "--season", "24,168")
        self.assertEqual((found["change_points"], found["seasons"]), ([400], [24, 168]))

    def test_a_change_in_the_last_two_rows_is_warned_of(self):
        found = self.reproduced(
            dated([START + timedelta(row) for row in range(90)], [ripple(row) + 9 * (row >= 88) for row in range(90)])
        )
        self.assertEqual([warning["kind"] for warning in found["warnings"]], ["late_change"])
