"""A benchmark history that comes as many files, and its summary for a pull request."""

import datetime
import json
import os
import re
import subprocess
import textwrap

from command import PROGRAMS, ROOT, UNNAMED, CommandTest, as_text, seeded, step_values

GATE = ["--direction", "up", "--fail-on-change"]


def run_of(name, time, unit="ns", **others):
    return {"name": name, "run_name": name, "run_type": "iteration", "real_time": time, "time_unit": unit, **others}


def output_of(day, runs):
    date = datetime.datetime(2026, 1, 1, tzinfo=datetime.UTC) + datetime.timedelta(days=day)
    return json.dumps({"context": {"date": date.isoformat()}, "benchmarks": runs})


class History(CommandTest):
    def write(self, days, runs_on):
        """Returns the commits, oldest first. Their names are in no order."""
        draw = seeded(99)
        commits = [f"{draw.getrandbits(40):010x}" for _ in range(days)]
        (self.folder / "history").mkdir(exist_ok=True)
        for day, commit in enumerate(commits):
            (self.folder / "history" / f"{commit}.json").write_text(output_of(day, runs_on(day)))
        return commits

    def run_all(self, *options):
        first, *others = sorted((self.folder / "history").iterdir())
        return self.run_seam(first, *others, *options, **UNNAMED)

    def reported(self, *options):
        done = self.run_all("--json", *options)
        self.assertIn(done.returncode, [0, 3], done.stdout[:500] + done.stderr)
        return {one["group"]: one for one in json.loads(done.stdout)["groups"] if one["reported"]}

    def test_twenty_of_two_hundred_double_in_the_last_commit(self):
        draw = seeded(1)

        def time(day, j):
            spike = draw.uniform(1.1, 1.5) if draw.random() < 0.03 else 1
            return (j + 1) * draw.gauss(100, 2) * spike * (2 if day == 119 and j < 20 else 1)

        commits = self.write(120, lambda day: [run_of(f"BM_{j}", time(day, j)) for j in range(200)])
        found = self.reported(*GATE)
        doubled = {f"BM_{j}" for j in range(20)}
        self.assertLessEqual(len(doubled - set(found)), 1)
        self.assertLessEqual(len(set(found) - doubled), 2)
        self.assertEqual({found[name]["labels"][-1] for name in doubled & set(found)}, {commits[-1]})

    def test_units_errors_and_benchmarks_that_come_and_go(self):
        values = step_values(60, 40)

        def runs(day):
            steady = values[day] - 3 * (day >= 40)
            return [
                run_of("slower", values[day]),
                run_of("rescaled", steady / 1000, "us") if day >= 30 else run_of("rescaled", steady),
                run_of("flaky", 0, error_occurred=True) if day % 7 == 3 else run_of("flaky", steady),
                run_of("broken", 0, error_occurred=True),
                {**run_of("summed", steady), "name": "summed_median", "aggregate_name": "median"},
                {**run_of("summed", day), "name": "summed_stddev", "aggregate_name": "stddev"},
                *([run_of("gone", steady)] if day < 20 else []),
                *([run_of("late", 9 * steady)] if day >= 45 else []),
                *([run_of("new", 9 * steady)] if day == 59 else []),
            ]

        commits = self.write(60, runs)
        self.assertEqual({name: one["reported"] for name, one in self.reported(*GATE).items()}, {"slower": [40]})
        self.assertEqual(self.run_all(*GATE, "--since", commits[-1]).returncode, 0)
        self.assertEqual(list(self.reported("--at", commits[40], *GATE)), ["slower"])

    def test_repetitions_that_share_a_run_are_one_row(self):
        draw = seeded(2)

        def runs(_):
            levels = [draw.gauss(100, 3) for _ in range(20)]
            return [run_of(f"BM_{j}", draw.gauss(level, 0.1)) for j, level in enumerate(levels) for _ in range(10)]

        self.write(40, runs)
        self.assertEqual({one["rows"] for one in json.loads(self.run_all("--json").stdout)["groups"]}, {40})
        self.assertLessEqual(len(self.reported(*GATE)), 1)

    def test_a_cut_file_is_named(self):
        commits = self.write(12, lambda day: [run_of("a", 5 + day % 3)])
        path = self.folder / "history" / f"{commits[5]}.json"
        path.write_text(path.read_text()[:-9])
        self.assert_refused(self.run_all(), path.name, "cut off")

    def test_other_tables_are_stacked_by_their_columns_names(self):
        rows = [[str(2000 + i), str(value)] for i, value in enumerate(step_values())]
        whole = self.answer([["year", "y"], *rows], **UNNAMED)
        early, late = self.folder / "early.csv", self.folder / "late.csv"
        early.write_text(as_text([["year", "y"], *rows[:70]]))
        late.write_text(as_text([["y", "year"], *(row[::-1] for row in rows[70:])], ";"))
        parts = self.answer(early, **UNNAMED), json.loads(self.run_seam(late, early, "--json", **UNNAMED).stdout)
        self.assertEqual(parts[0]["rows"], 70)
        self.assertEqual((parts[1]["labels"], parts[1]["objective"]), (["2060"], whole["objective"]))
        late.write_text("y,year\n1,2070\noops,2071\n")
        self.assert_refused(self.run_seam(early, late, **UNNAMED), "late.csv, line 3")

    def test_markdown_keeps_names_as_text(self):
        names = ["BM<a|b>", "[x](http://example.com)", "`@team`", "**a**\nb"]
        values = step_values(60, 40)
        self.write(60, lambda day: [run_of(name, values[day]) for name in names])
        lines = self.run_all("--markdown").stdout.splitlines()
        self.assertEqual(lines[0], "**4 of 4 series have a change to report**")
        cells = [re.split(r"(?<!\\)\|", line)[1:-1] for line in lines[4:8]]
        self.assertEqual({len(row) for row in cells}, {3})
        for name in ["`BM<a\\|b>`", "`[x](http://example.com)`", "`` `@team` ``"]:
            self.assertIn(name, [row[0].strip() for row in cells])

    def test_the_step_in_the_guide_passes_until_a_commit_is_slower(self):
        step = textwrap.dedent(re.search(r"run: \|\n(.*?)```", (ROOT / "docs/guide.md").read_text(), re.DOTALL)[1])
        program = self.folder / "build" / "benchmarks"
        program.parent.mkdir()
        program.write_text('#!/bin/sh\nfor word; do case $word in --benchmark_out=*) cp next "${word#*=}";; esac; done')
        program.chmod(0o755)
        summary = self.folder / "summary.md"
        values = step_values(30, 30)
        for day, value in enumerate([*values, 24]):
            (self.folder / "next").write_text(output_of(day, [run_of("parse", value), run_of("sort", values[-day])]))
            summary.write_text("")
            names = {"GITHUB_SHA": f"{day * 7919 + 1:x}".rjust(40, "c"), "GITHUB_STEP_SUMMARY": str(summary)}
            paths = {"PATH": f"{PROGRAMS}:{os.environ['PATH']}"}
            done = subprocess.run(
                ["bash", "-ec", step], cwd=self.folder, env=names | paths, capture_output=True, text=True, check=False
            )
            self.assertEqual(done.returncode, 3 if day == 30 else 0, (day, done.stderr, summary.read_text()))
        self.assertRegex(summary.read_text(), r"\| `parse` \| `c+\w+` \| up \d+%")

    def test_several_keys_name_a_group(self):
        values = step_values()
        rows = [
            [shop, item, str(values[i] if (shop, item) == ("b", "tea") else values[i % 60])]
            for i in range(100)
            for shop in "ab"
            for item in ["tea", "jam"]
        ]
        groups = self.answer([["shop", "item", "y"], *rows], "--group-by", "shop,item")["groups"]
        self.assertEqual([one["group"] for one in groups if one["change_points"]], ["b, tea"])
        self.assertEqual(len(groups), 4)
