"""One table, written in random combinations of the forms that files take, gives one answer."""

import datetime
import gzip
import json

from command import CommandTest, as_text, seeded, step_values

ROWS = 30
MONTHS = [datetime.date(2019 + row // 12, row % 12 + 1, 1) for row in range(ROWS)]


def accounting(value):
    return f"(${-value:,.2f})" if value < 0 else f"${value:,.2f}"


NUMBERS = [
    "{:.2f}".format,
    "{:,.2f}".format,
    "{:.6e}".format,
    "€{:.2f}".format,
    accounting,
    lambda value: f"{100 * value:.0f}%",
    lambda value: f"{value:,.2f}".translate(str.maketrans(",.", ".,")),
]
DATES = ["%Y-%m-%d", "%Y-%m", "%b-%y", "%B %Y", "%d %b %Y"]


def delimited(table, draw):
    delimiter = draw.choice(",;\t|")
    always = draw.random() < 0.3
    return [delimiter.join(f'"{cell}"' if always or delimiter in cell else cell for cell in row) for row in table]


def aligned(table, _):
    return ["".join(cell.rjust(18) for cell in row) for row in table]


def spaced(table, _):
    return [" ".join(f'"{cell}"' if " " in cell else cell for cell in row) for row in table]


def markdown(table, _):
    lines = ["| " + " | ".join(row) + " |" for row in table]
    return [lines[0], "|---|---:|", *lines[1:]]


def psql(table, _):
    lines = [" " + " | ".join(cell.ljust(14) for cell in row) for row in table]
    return [lines[0], "-" * 16 + "+" + "-" * 16, *lines[1:], f"({ROWS} rows)"]


def random_file(values, draw):
    number, date = draw.choice(NUMBERS), draw.choice(DATES)
    layout = draw.choice([delimited, delimited, aligned, spaced, markdown, psql])
    table = [[month.strftime(date), number(value)] for month, value in zip(MONTHS, values)]
    if draw.random() < 0.4:
        table.append([draw.choice(["Total", "Yhteensä"]), number(sum(values))])
    if layout in [markdown, psql] or draw.random() < 0.7:
        table = [["month", "sales"], *[["date", "kg"]] * (draw.random() < 0.3), *table]
    lines = ["# Monthly sales, all shops"] * draw.randrange(3) + layout(table, draw)
    if draw.random() < 0.3:
        lines.insert(15, "# revised")
    text = "".join(line + draw.choice(["\n", "\r\n"]) for line in lines)
    content = text.encode(draw.choice(["utf-8", "utf-8-sig", "utf-16", "cp1252"]))
    return (gzip.compress(content) if draw.random() < 0.3 else content), text


class Forms(CommandTest):
    def test_every_combination_gives_the_plain_files_answer(self):
        draw = seeded(4)
        values = [round(draw.gauss(-300 if row < 17 else 2400, 200), 2) for row in range(ROWS)]
        expected = self.answer("y\n" + "".join(f"{value}\n" for value in values), model=None)
        self.assertEqual(expected["change_points"], [17])
        for seed in range(300):
            content, text = random_file(values, seeded(seed))
            with self.subTest(text, seed=seed):
                found = self.answer(content, model=None, response=None)
                self.assertEqual((found["rows"], found["change_points"]), (ROWS, [17]))
                self.assertAlmostEqual(found["dispersion"] / expected["dispersion"], 1)

    def test_an_ordinary_last_row_stays_even_if_it_is_the_sum(self):
        draw = seeded(5)
        for _ in range(40):
            # From eight counts on, a sum far above them all is taken for a total.
            counts = [draw.choice([0, 0, 1, 2]) for _ in range(draw.randrange(3, 8))]
            rows = [[str(count)] for count in [*counts, sum(counts)]]
            self.assertEqual(self.answer([["y"], *rows])["rows"], len(rows))
            dated = [[str(month), *row] for month, row in zip(MONTHS, rows)]
            self.assertEqual(self.answer([["month", "y"], *dated])["rows"], len(rows))

    def test_an_unlabelled_total_is_left_out_with_a_note(self):
        values = [100 + row * row % 17 for row in range(ROWS)]
        found = self.answer("y\n" + "".join(f"{value}\n" for value in [*values, sum(values)]))
        self.assertEqual(found["rows"], ROWS)
        self.assertIn(f"line {ROWS + 2}", found["notes"][0])

    def test_long_keys_and_stamps_keep_every_digit(self):
        keys = ["7300000000000000001", "7300000000000000002", "1.1", "1.10"]
        rows = [["y", "key"]] + [[str(row % 3), key] for row in range(ROWS) for key in keys]
        self.assertEqual([group["group"] for group in self.answer(rows, "--group-by", "key")["groups"]], keys)
        rows = [[str(9 * (row >= 12) + row % 2), str(17 * 10**17 + row)] for row in reversed(range(ROWS))]
        self.assertEqual(self.answer([["y", "at"], *rows], "--order-by", "at")["labels"], [str(17 * 10**17 + 12)])

    def test_short_years_follow_the_order_of_the_rows(self):
        days = [datetime.date(2021, 3, 20) + datetime.timedelta(row) for row in range(ROWS)]
        rows = [[str(9 * (row >= 15) + row % 2), day.strftime("%y-%m-%d")] for row, day in enumerate(days)]
        found = self.answer([["y", "day"], *rows], "--order-by", "day")
        self.assertEqual(found["change_points"], [15])
        self.assertIn("year, month, day", found["notes"][0])
        seeded(6).shuffle(rows)
        shuffled = [["y", "day"], *rows]
        self.assertEqual(self.answer(shuffled, "--order-by", "day")["change_points"], [15])
        draw = seeded(6)
        scattered = [
            ["y", "day"],
            *(
                [str(row % 2), f"{draw.randint(13, 28)}-{draw.randint(1, 12)}-{draw.randint(13, 28)}"]
                for row in range(40)
            ),
        ]
        self.assertIn("date_order", [one["kind"] for one in self.answer(scattered, "--order-by", "day")["warnings"]])
        self.assertEqual(self.answer(shuffled, "--order-by", "day", "--date-order", "ymd")["change_points"], [15])

    def test_a_broken_archive_is_refused(self):
        packed = gzip.compress(as_text([["y"], *[[str(row * row % 1009)] for row in range(3000)]]).encode())
        self.assert_refused(self.run_seam(packed[: len(packed) // 2]), "cut off")
        self.assert_refused(self.run_seam(packed[:-8] + bytes(8)), "damaged")

    def test_json_lines_are_read_in_pieces_even_if_a_key_comes_late(self):
        values = step_values(6000, 4000)
        lines = [
            json.dumps({"y": y, "note": 'a "b"'} | ({"late": y} if row >= 3500 else {})) for row, y in enumerate(values)
        ]
        self.assertEqual(self.answer("\n".join(lines), "--predictors", "")["change_points"], [4000])
        self.assertEqual(self.answer("\n".join(lines), model=None, response="late")["change_points"], [4000])
        lines[5000] = lines[5000][:-3]
        self.assert_refused(self.run_seam("\n".join(lines)), "line 5001", "JSON")
