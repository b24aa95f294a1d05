"""The examples run, and the manual's C++ is theirs."""

import re
import subprocess
import sys

from command import PROGRAMS, ROOT, CommandTest


def output_of(name):
    return subprocess.check_output([PROGRAMS / name], text=True)


def squeezed(code):
    return re.sub(r"\s+", "", code)


class Examples(CommandTest):
    def test_the_coal_mine_rate_falls_after_1891(self):
        coal = ROOT / "examples/data/coal_disasters.csv"
        found = self.answer(coal, "--time", "year", model="poisson", response="disasters")
        self.assertEqual(found["labels"][0], "1892")

    def test_each_method_is_set_beside_pelt(self):
        command = [sys.executable, "-B", ROOT / "bench/methods/methods.py", PROGRAMS / "seam"]
        options = [ROOT / "examples/data/coal_disasters.csv", "--model", "poisson", "--changes", "1"]
        rows = [line.split() for line in subprocess.check_output(command + options, text=True).splitlines()[1:]]
        self.assertEqual([row[0] for row in rows], ["Pelt", "Fast", "Exact", "SeN", "SeGD"])
        self.assertEqual({(row[3], row[4]) for row in rows[:3]}, {(rows[0][3], "41")})

    def test_the_programs_find_their_changes(self):
        self.assertEqual(output_of("consumer").count("rows"), 3)
        self.assertRegex(output_of("dated"), r"^sales is read as .*season.*\nnew from 2024-03-01\n$")
        self.assertRegex(
            output_of("alarms"), r"^(at row .* after row (19|20|39|40)\d\d\n){2}from 50.* after hour 1000\n$"
        )
        self.assertRegex(output_of("huber"), r"^changes at 2(4[89]|5[012])\n$")
        self.assertRegex(output_of("mean_and_variance"), r"rows (199|20[01]) to (39[89]|40[0-2])")
        self.assertEqual(len(re.findall(r"Rand index (1|0\.9)", output_of("tour"))), 3)

    def test_each_block_of_cpp_in_the_manual_stands_in_an_example(self):
        examples = [squeezed(path.read_text()) for path in (ROOT / "examples").rglob("*.[ch]pp")]
        pages = [ROOT / "README.md", *(ROOT / "docs").glob("*.md")]
        blocks = [block for page in pages for block in re.findall(r"```cpp\n(.*?)```", page.read_text(), re.DOTALL)]
        self.assertGreater(len(blocks), 5)
        for block in blocks:
            self.assertTrue(any(squeezed(block) in example for example in examples), block)
