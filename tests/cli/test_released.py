"""Released command lines keep their JSON keys and their answers. Each release has a list, and none may change."""

import json
import shlex
import subprocess

from command import PROGRAMS, ROOT, CommandTest

GUARD = ROOT / "tests/released"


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

    def answer_to(self, arguments, status=0):
        arguments = [word.replace("SCRATCH", str(self.folder)) for word in arguments]
        command = [PROGRAMS / "seam", *arguments, "--json"]
        done = subprocess.run(command, cwd=GUARD, capture_output=True, text=True, check=False)
        self.assertEqual(done.returncode, status, done.stderr)
        return json.loads(done.stdout or "null")

    def check_release(self, commit):
        for line in (GUARD / f"{commit}.jsonl").read_text().splitlines():
            stored = json.loads(line)
            with self.subTest(stored["arguments"]):
                arguments, answer = shlex.split(stored["arguments"]), stored["answer"]
                found = self.answer_to(arguments, stored["status"])
                if answer and "equivalent" in answer:
                    self.check_choice(arguments[0], found, answer)
                elif "long-run" in arguments:
                    # The estimate of the noise may improve.
                    self.assertLessEqual(answer.keys(), found.keys())
                    self.assertEqual(found["change_points"], answer["change_points"])
                else:
                    self.assert_holds(found, answer, "answer")

    def check_choice(self, file, found, stored):
        """Auto may choose better. Its keys stay, and the arguments that it printed still give their changes."""
        for key, value in stored.items():
            self.assertIs(type(found.get(key)), type(value), key)
        self.assertLessEqual(stored["segments"][0].keys(), found["segments"][0].keys())
        self.assertEqual(self.answer_to([file, *stored["equivalent"]])["change_points"], stored["change_points"])

    def test_94d910c(self):
        self.check_release("94d910c")

    def test_df126db(self):
        self.check_release("df126db")
