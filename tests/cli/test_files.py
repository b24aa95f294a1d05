"""A file gives its clean twin's answer, or a message that names the cause."""

import datetime

from command import CommandTest, as_text, sample_rows, with_column

ROWS = sample_rows()
CLEAN = as_text(ROWS)


def each_number(convert):
    return [ROWS[0]] + [[convert(y), convert(size), region] for y, size, region in ROWS[1:]]


def grouped(cell):
    return f"{float(cell):,}"


def european(cell):
    return grouped(cell).translate(str.maketrans(",.", ".,"))


def quoted(rows):
    return [[f'"{cell}"' for cell in row] for row in rows]


def numbered(first):
    return [[str(index + first), *row] for index, row in enumerate(ROWS[1:])]


TWINS = {
    "byte-order mark": CLEAN.encode("utf-8-sig"),
    "UTF-16": as_text(ROWS, "\t", "\r\n").encode("utf-16"),
    "UTF-16 with no mark": CLEAN.encode("utf-16-be"),
    "Windows-1252": CLEAN.encode("cp1252"),
    "CRLF": as_text(ROWS, end="\r\n"),
    "CR": as_text(ROWS, end="\r"),
    "no last line end": CLEAN.rstrip(),
    "tabs": as_text(ROWS, "\t"),
    "semicolons": as_text(ROWS, ";"),
    "decimal commas": as_text(each_number(lambda cell: cell.replace(".", ",")), ";"),
    "thousands": as_text(quoted(each_number(grouped))),
    "European thousands": as_text(each_number(european), ";"),
    "quoted": as_text(quoted(ROWS)),
    "spaces": as_text(ROWS, " , ", " \n"),
    "letter case": CLEAN.replace("y,", "Y,", 1),
    "empty rows": as_text([*ROWS[:9], [""], ["", "", ""], *ROWS[9:], [""]]),
    "title": "Sales, by week\n\n" + CLEAN,
    "padded title": "Sales,,\n,,\n" + CLEAN,
    "trailing delimiter": as_text(ROWS, end=",\n"),
    "pandas index": as_text([["", *ROWS[0]], *numbered(0)]),
    "R write.csv": as_text(quoted([["", *ROWS[0]], *numbered(1)])),
    "R write.table": as_text([ROWS[0], *numbered(1)], "\t"),
}


def changed(line, column, cell):
    rows = [list(row) for row in ROWS]
    rows[line - 1][column] = cell
    return rows


def dated(form, days):
    """The sample with a date for each row, and the rows in reverse."""
    rows = with_column(ROWS, "day", [day.strftime(form) for day in days])
    return [rows[0], *rows[:0:-1]]


class Files(CommandTest):
    def test_each_form_gives_its_clean_twins_answer(self):
        expected = self.answer(CLEAN)
        self.assertEqual(expected["change_points"], [40])
        self.assertEqual(list(expected["segments"][0]["coefficients"]), ["(intercept)", "size", "région=Süd"])
        for name, content in TWINS.items():
            with self.subTest(name):
                self.assertEqual(self.answer(content), expected)

    def test_words_for_true_and_false_are_a_response(self):
        def answer(no, yes):
            return self.answer(
                [["y"]] + [[yes if row % 7 < (1 if row < 50 else 6) else no] for row in range(99)], model="logistic"
            )

        self.assertEqual(answer("FALSE", "TRUE"), answer("0", "1"))
        self.assertEqual(answer("no", "Yes"), answer("0", "1"))

    def test_a_mark_that_could_be_either_needs_the_option(self):
        text = "y;x\n" + "".join(f"1,{100 + row};{row % 3}\n" for row in range(30))
        self.assert_refused(self.run_seam(text), "1,100", "--decimal")
        for decimal, level in [("comma", 1.1145), ("point", 1114.5)]:
            found = self.answer(text, "--decimal", decimal, "--predictors", "", "--changes", 0)
            self.assertAlmostEqual(found["segments"][0]["coefficients"]["(intercept)"], level)

    def test_dates_sort_as_dates(self):
        days = [datetime.date(2023, 12, 1) + datetime.timedelta(row) for row in range(80)]
        for form in ["%Y-%m-%d", "%d/%m/%Y", "%m/%d/%Y", "%d %b %Y"]:
            found = self.answer(dated(form, days), "--order-by", "day")
            self.assertEqual(found["labels"], [days[40].strftime(form)])

    def test_day_and_month_are_never_guessed(self):
        rows = dated("%d/%m/%Y", [datetime.date(2000 + row // 12, row % 12 + 1, 1) for row in range(80)])
        self.assertEqual(self.answer(rows, "--changes", 1, "--order-by", "day")["labels"], ["01/05/2003"])
        rows[1:] = rows[1::2] + rows[2::2]
        self.assertEqual(self.answer(rows, "--changes", 1, "--order-by", "day")["labels"], ["01/05/2003"])
        rows[1][3], rows[2][3] = "02/01/1990", "01/02/1990"
        self.assert_refused(self.run_seam(rows, "--order-by", "day"), "--date-order")
        self.assertEqual(
            self.answer(rows, "--changes", 1, "--order-by", "day", "--date-order", "dmy")["labels"], ["01/05/2003"]
        )

    def test_a_missing_cell_is_refused_or_dropped_with_positions_kept(self):
        for cell in ["", "NA", "NaN"]:
            rows = changed(7, 1, cell)
            self.assert_refused(self.run_seam(rows), "line 7", '"size"', "--drop-missing")
            found = self.answer(rows, "--drop-missing")
            self.assertEqual((found["rows"], found["dropped"], found["change_points"]), (80, 1, [40]))
        self.assertEqual(self.answer(changed(7, 1, ""), "--predictors", "région")["rows"], 80)

    def test_a_faulty_cell_or_row_is_refused_with_its_line(self):
        self.assert_refused(self.run_seam(changed(9, 1, "12o4"), "--drop-missing"), "line 9", '"size"', "12o4")
        self.assert_refused(self.run_seam(changed(9, 1, "inf")), "line 9", "finite")
        self.assert_refused(self.run_seam(changed(9, 1, "1,2")), "line 9", "4 cells")
        self.assert_refused(
            self.run_seam("\n\n" + as_text(changed(9, 0, "-1")), model="poisson"), "line 11", "from 0 up"
        )

    def test_dates_and_identifiers_are_no_default_predictors(self):
        rows = with_column(ROWS, "when", [f"2024-{row // 28 + 1}-{row % 28 + 1}" for row in range(80)])
        rows = with_column(rows, "serial", range(500, 580))
        rows = with_column(rows, "code", [f"A{row}" for row in range(80)])
        found = self.answer(rows)
        for segment, plain in zip(found["segments"], self.answer(ROWS)["segments"]):
            self.assertEqual(segment["coefficients"], plain["coefficients"])
        self.assertIn('"when", "serial", "code"', found["notes"][0])

    def test_a_stray_level_is_joined_or_pointed_out(self):
        self.assertIn('"Nrod", which only one row holds', self.answer(changed(30, 2, "Nrod"))["notes"][0])
        for stray in [ROWS[29][2].upper(), ROWS[29][2] + "."]:
            found = self.answer(changed(30, 2, stray))
            self.assertEqual(found["segments"], self.answer(ROWS)["segments"])
            self.assertIn("slip", found["notes"][0])

    def test_common_levels_stay_apart(self):
        rows = with_column(ROWS, "gene", ["AA", "Aa", "aa", "Aa"] * 20)
        self.assertEqual(len(self.answer(rows, "--predictors", "gene")["segments"][0]["coefficients"]), 3)

    def test_more_columns_than_rows_name_the_lasso(self):
        rows = [["y", *(f"x{j}" for j in range(40))]]
        rows += [[str((row + 2) ** j % 101) for j in range(1, 42)] for row in range(12)]
        self.assertIn("(try --model lasso)", self.run_seam(rows).stdout)

    def test_a_mistyped_name_gets_the_nearest(self):
        self.assert_refused(self.run_seam(ROWS, "--predictors", "sise"), 'nearest is "size"')
        self.assert_refused(self.run_seam(ROWS, response="regoin"), 'nearest is "région"')

    def test_what_is_no_table_is_refused(self):
        self.assert_refused(self.run_seam(""), "empty")
        self.assert_refused(self.run_seam("y,x\n"), "no rows")
        self.assert_refused(self.run_seam(b"PK\x03\x04..."), "workbook")
        self.assert_refused(self.run_seam(self.folder / "absent.csv"), "cannot open")
        self.assert_refused(self.run_seam("y,x,x\n1,2,3\n"), "more than one column")
        many = [["y", "code"]] + [[str(row % 7), f"A{row}"] for row in range(1100)]
        self.assert_refused(self.run_seam(many, "--predictors", "code"), "1000 levels")
