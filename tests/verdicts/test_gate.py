"""What the filters let through, and when a gate fails."""

import json
from statistics import mean

from command import UNNAMED, CommandTest, even_noise, seeded, series

X = ["--predictors", "x"]
GATE = ["--direction", "up", "--min-size", "5%", "--fail-on-change"]


def spiky(draw, count):
    return [draw.gauss(100, 2) * (1 + draw.uniform(0.1, 0.4) * (draw.random() < 0.03)) for _ in range(count)]


def wandering(draw, count):
    values = [draw.gauss(0, 1)]
    for _ in range(count - 1):
        values.append(0.6 * values[-1] + draw.gauss(0, 0.8))
    return values


def white(draw, count):
    return [draw.gauss(100, 2) for _ in range(count)]


def side_by_side(columns):
    return [[f"b{j}" for j in range(len(columns))], *([f"{value:.4f}" for value in row] for row in zip(*columns))]


class Gate(CommandTest):
    def status(self, rows, *options):
        return self.run_seam(rows, *options, **UNNAMED).returncode

    def test_only_a_rise_of_the_response_is_up(self):
        for status, value in [
            (0, lambda t, z: 100 + z * (0.05 if t < 150 else 0.5)),
            (0, lambda t, z: 1500 - 3 * t + 2 * max(t - 150, 0) + z),
            (0, lambda t, z: 1500 - 3 * min(t, 150) + z),
            (3, lambda t, z: 1500 - 3 * t + 5 * max(t - 150, 0) + z),
            (3, lambda t, z: 100 + max(t - 150, 0) / 5 + z),
        ]:
            self.assertEqual(self.status(series(value), *GATE), status)

    def test_every_response_and_every_coefficient_is_looked_at(self):
        other = even_noise(seeded(2), 300)
        rows = series(lambda t, z: 20 + 4 * (t >= 150) + z, b=[400 - 20 * (t >= 150) + z for t, z in enumerate(other)])
        done = self.run_seam(rows, *GATE, response="y,b", model=None)
        self.assertEqual(done.returncode, 3)
        self.assertRegex(done.stdout.splitlines()[1], r": y up \d\d%.*; b down")
        flipped = series(lambda t, z: 10 + (2 if t < 150 else -2) * other[t] + z, x=other)
        self.assertEqual(
            [self.status(flipped, *X, "--min-size", size, "--fail-on-change") for size in ["5%", "60%"]], [3, 0]
        )

    def test_a_change_in_the_last_rows_is_reported_if_it_is_beyond_the_spikes(self):
        for rows_since in [1, 2]:
            for height, status in [(100, 3), (30, 0)]:
                rows = series(
                    lambda t, z, k=rows_since, h=height: (
                        100 + 40 * (t in {7, 41, 118, 160, 233, 251}) + h * (t >= 300 - k) + z
                    )
                )
                for options in [[], ["--model", "linear"], ["--trend"]]:
                    with self.subTest(rows_since=rows_since, height=height, options=options):
                        self.assertEqual(self.status(rows, *GATE, "--since", 298, *options), status)

    def test_a_summary_shows_the_benchmarks_that_doubled_in_the_last_commit(self):
        draw = seeded(3)
        columns = [spiky(draw, 120) for _ in range(100)]
        for column in columns[:10]:
            column[-1] *= 2
        lines = (
            self.run_seam(side_by_side(columns), "--each", "--since", 119, *GATE, **UNNAMED)
            .stdout.split("\n\n")[0]
            .splitlines()
        )
        shown = {line.split()[0] for line in lines[1:]}
        doubled = {f"b{j}" for j in range(10)}
        self.assertLessEqual(len(doubled - shown), 1)
        self.assertLessEqual(len(shown - doubled), 1)

    def test_a_gate_seldom_fails_where_nothing_changes(self):
        draw = seeded(4)
        tables = [side_by_side([kind(draw, 120)]) for kind in [white, wandering, spiky, white] for _ in range(125)]
        for options in [[], ["--at", 80], ["--at", 119]]:
            self.assertLessEqual(mean(self.status(rows, "--fail-on-change", *options) != 0 for rows in tables), 0.05)

    def test_a_gate_allows_for_the_number_of_series(self):
        draw = seeded(5)
        for options in [[], ["--at", 40], ["--at", 59]]:
            tables = [side_by_side([white(draw, 60) for _ in range(500)]) for _ in range(4)]
            done = [self.run_seam(rows, "--each", "--json", "--fail-on-change", *options, **UNNAMED) for rows in tables]
            self.assertLessEqual(
                sum(len(one["reported"]) for each in done for one in json.loads(each.stdout)["groups"]), 2
            )
