"""No row and no column vanishes on the way in."""

import json

from command import UNNAMED, CommandTest, even_noise, seeded, step_values

VALUES = step_values()


def changes_by_group(found):
    return {group["group"]: group["change_points"] for group in found["groups"]}


def benchmark_runs():
    """The time is given in microseconds up to run 30, and in nanoseconds from there."""
    runs = []
    for row, value in enumerate(VALUES):
        unit, factor = ("us", 1) if row < 30 else ("ns", 1000)
        run = {"name": "BM_Sort", "run_type": "iteration", "real_time": value * factor, "time_unit": unit}
        runs += [run, run | {"name": "BM_Sort_stddev", "run_type": "aggregate", "real_time": 0.1}]
        runs += [run | {"error_occurred": True, "real_time": 0}] * (40 <= row < 45)
    return runs


class Whole(CommandTest):
    def test_any_word_names_a_group(self):
        names = ["# of users", "NA", "null", "#1 item", "None"]
        rows = [["metric", "y"], *([name, str(y)] for name in names for y in VALUES)]
        rows.insert(150, ["# a remark, among the rows"])
        self.assertEqual(
            changes_by_group(self.answer(rows, "--group-by", "metric", **UNNAMED)), {key: [60] for key in names}
        )

    def test_a_row_that_is_commented_out_stays_out(self):
        rows = [["step", "y"], *([str(row), str(y)] for row, y in enumerate(VALUES))]
        rows[20:20] = [["# 19", "900"], ["# restarted", "3"]]
        self.assertEqual(self.answer(rows, **UNNAMED)["rows"], 100)

    def test_na_among_codes_is_a_level(self):
        rows = [["region", "y"], *([["EU", "NA", "APAC"][row % 3], str(y)] for row, y in enumerate(VALUES))]
        self.assertIn("region=NA", self.answer(rows)["segments"][0]["coefficients"])

    def test_each_searches_late_columns_and_whole_numbers_under_any_name(self):
        noise = even_noise(seeded(1), 2400)
        rows = [["run_id", "BM_FindById", "late"]]
        for row, z in enumerate(noise):
            rows.append(
                [
                    str(row),
                    str(round(5000 + 400 * (row >= 900) + 40 * z)),
                    f"{9 * (row >= 2000) + z:.2f}" * (row >= 1500),
                ]
            )
        for names in [UNNAMED, {"response": None}]:
            self.assertEqual(
                changes_by_group(self.answer(rows, "--each", **names)), {"BM_FindById": [900], "late": [2000]}
            )

    def test_the_keys_of_pandas_json_say_which_are_the_rows(self):
        for labels in [
            range(100),
            [f"{0xABC0000 + 977 * row:x}" for row in range(100)],
            [f"run {row}" for row in range(100)],
        ]:
            columns = {f"b{j}": dict(zip(labels, VALUES)) for j in range(120)}
            self.assertEqual(self.answer(json.dumps(columns), response="b7", model=None)["change_points"], [60])
        by_rows = {row: {f"b{j}": y for j in range(120)} for row, y in enumerate(VALUES)}
        self.assertEqual(self.answer(json.dumps(by_rows), response="b7", model=None)["change_points"], [60])

    def test_a_json_number_has_a_decimal_point_whatever_stands_beside_it(self):
        records = json.dumps([{"y": round(y + 0.001, 3), "price": "1,5"} for y in VALUES])
        for options in [[], ["--decimal", "comma"]]:
            self.assertAlmostEqual(self.answer(records, *options, model=None)["sizes"][0]["before"], 12, delta=0.2)

    def test_only_the_runs_of_google_benchmark_are_data_and_in_one_unit(self):
        runs = benchmark_runs()
        keys = ["name", "real_time", "time_unit", "error_occurred"]
        one_for_each_commit = "\n".join(
            json.dumps({"context": {}, "benchmarks": runs[i : i + 2]}) for i in range(0, len(runs), 2)
        )
        as_csv = [keys, *([str(run.get(key, "")) for key in keys] for run in runs)]
        for content in [json.dumps({"context": {}, "benchmarks": runs}), one_for_each_commit, as_csv]:
            found = self.answer(content, "--group-by", "name", response="real_time", model=None)
            self.assertEqual(changes_by_group(found), {"BM_Sort": [60]})
            self.assertIn("105", found["notes"][0])

    def test_nested_json_is_refused_by_its_shape(self):
        points = [[1700000000 + 60 * row, y] for row, y in enumerate(VALUES)]
        for words, content in {
            "Prometheus": {"status": "success", "data": {"result": [{"metric": {"job": "a"}, "values": points}]}},
            "Graphite": [{"target": f"host{j}", "datapoints": points} for j in range(9)],
            "Grafana": {"results": {"A": {"frames": [{"data": {"values": list(zip(*points))}}]}}},
            "nested lists": {"chart": {"series": {"points": points}}},
        }.items():
            self.assert_refused(self.run_seam(json.dumps(content), **UNNAMED), words)
