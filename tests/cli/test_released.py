"""Released command lines keep their JSON keys and their answers. Later releases add to the list, and change none."""

import json
import shlex
import subprocess

from command import PROGRAMS, ROOT, CommandTest


class Released(CommandTest):
    def assert_holds(self, found, stored, place):
        """New keys and new warnings are allowed. The wording of a sentence is no part of the promise."""
        if isinstance(stored, dict):
            for key, value in stored.items():
                self.assertIn(key, found, place)
                if key == "warnings":
                    self.assertLessEqual({one["kind"] for one in value}, {one["kind"] for one in found[key]}, place)
                elif key in ["notes", "error", "search_seconds", "reason", "equivalent"]:
                    self.assertIs(type(found[key]), type(value), place)
                else:
                    self.assert_holds(found[key], value, f"{place}.{key}")
        elif isinstance(stored, list):
            self.assertEqual(len(found), len(stored), place)
            for index, value in enumerate(stored):
                self.assert_holds(found[index], value, f"{place}[{index}]")
        elif isinstance(stored, float):
            self.assertAlmostEqual(found, stored, delta=1e-5 * (1 + abs(stored)), msg=place)
        else:
            self.assertEqual(found, stored, place)

    def test_each_released_command_line_gives_its_answer(self):
        self.check_lines("commands.jsonl")

    def test_each_of_the_next_release_does_too(self):
        self.check_lines("next.jsonl")

    def check_lines(self, name):
        folder = ROOT / "tests/released"
        for line in (folder / name).read_text().splitlines():
            stored = json.loads(line)
            with self.subTest(stored["arguments"]):
                arguments = shlex.split(stored["arguments"].replace("SCRATCH", str(self.folder)))
                done = subprocess.run(
                    [PROGRAMS / "seam", *arguments, "--json"], cwd=folder, capture_output=True, text=True, check=False
                )
                self.assertEqual(done.returncode, stored["status"], done.stderr)
                self.assert_holds(json.loads(done.stdout or "null"), stored["answer"], "answer")
