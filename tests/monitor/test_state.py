"""The command's --state."""

import datetime
import json
import math
import shutil
import subprocess
import time
from itertools import pairwise

from command import PROGRAMS, ROOT, UNNAMED, CommandTest, as_text, seeded

RELEASED = ROOT / "tests" / "released"


def hourly_rows(count, draw):
    """Two hosts, one with a season and one with counts and gaps. Both step every 400 hours."""
    first = datetime.datetime.fromisoformat("2024-01-01")
    rows = []
    for hour in range(count):
        when, step = str(first + datetime.timedelta(hours=hour)), hour // 400
        rows.append([when, "a", f"{100 + 4 * math.sin(hour * math.pi / 12) + 25 * step + draw.gauss(0, 1):.2f}"])
        rows.append([when, "b", "" if hour % 37 == 5 else str(sum(draw.random() < 0.05 + step / 5 for _ in range(60)))])
    return rows


class StateTest(CommandTest):
    def setUp(self):
        super().setUp()
        self.state = self.folder / "watch.state"

    def watch(self, rows, *options):
        return self.run_seam(rows, "--watch", "--json", *options, **UNNAMED)

    def alarms(self, rows, *options):
        done = self.watch(rows, *options)
        self.assertEqual(done.returncode, 0, done.stderr)
        return [json.loads(line) for line in done.stdout.splitlines()]

    def test_a_restart_at_any_row_gives_the_alarms_of_an_unbroken_run(self):
        draw = seeded(1)
        header = ["time", "host", "y"]
        rows = hourly_rows(1300, draw)
        history = self.folder / "history.csv"
        history.write_text(as_text([header, *rows[:600]]))
        for later, options in [(rows, []), (rows[600:], ["--history", history]), (rows, ["--min-size", "30%"])]:
            options = [*options, "--group-by", "host"]
            whole = self.alarms([header, *later], *options)
            self.assertGreaterEqual(len(whole), 3)
            for repeats_header in [True, False]:
                self.state.unlink(missing_ok=True)
                changes = [2 * alarm["alarm"] - 3 for alarm in whole]
                stops = sorted({0, 1, 7, 40, *changes, *draw.sample(range(len(later)), 8), len(later)})
                parts = [[header] * (repeats_header or begin == 0) + later[begin:end] for begin, end in pairwise(stops)]
                found = [alarm for part in parts for alarm in self.alarms(part, *options, "--state", self.state)]
                self.assertEqual(found, whole)

    def test_a_kill_leaves_a_state_that_opens(self):
        draw = seeded(2)
        command = [PROGRAMS / "seam", "--watch", "--each", "--state", self.state]
        header = ",".join(f"c{j}" for j in range(100)) + "\n"
        lines = [",".join(f"{draw.gauss(0, 1):.2f}" for _ in range(100)) + "\n" for _ in range(300)]
        subprocess.run(command, input=header + "".join(lines), text=True, capture_output=True, check=True)
        for _ in range(15):
            before = self.state.stat().st_mtime_ns
            with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.DEVNULL, text=True) as process:
                while self.state.stat().st_mtime_ns == before or draw.random() < 0.8:
                    process.stdin.write(draw.choice(lines))
                    process.stdin.flush()
                    time.sleep(0.003)
                process.kill()
            subprocess.run(command, input=lines[0], text=True, capture_output=True, check=True)

    def test_a_state_that_does_not_suit_is_refused_and_left(self):
        rows = [["y"], *([row[2]] for row in hourly_rows(100, seeded(3))[::2])]
        self.alarms(rows, "--state", self.state)
        saved = self.state.read_bytes()
        for content, options, words in [
            (saved[: len(saved) // 2], [], "cut off"),
            (saved[:5], [], "cut off"),
            (saved[:200] + bytes([saved[200] ^ 1]) + saved[201:], [], "damaged"),
            (as_text(rows).encode(), [], "no state"),
            (saved.replace(b"state 1", b"state 2", 1), [], "later release"),
            (saved, ["--false-alarm-every", 500], "--false-alarm-every"),
            (saved, ["--model", "gamma"], "--model"),
            (saved, ["--log"], "--log"),
        ]:
            self.state.write_bytes(content)
            self.assert_refused(self.watch(rows, "--state", self.state, *options), "watch.state", words)
            self.assertEqual(self.state.read_bytes(), content)

    def test_a_stored_state_of_format_1_goes_on(self):
        """It is of these options and `hourly_rows(402, random.Random(0))`, so the step has just begun."""
        shutil.copy(RELEASED / "format_1.state", self.state)
        alarms = self.alarms(hourly_rows(500, seeded(4))[804:], "--group-by", "host", "--state", self.state)
        first = {alarm["group"]: alarm for alarm in reversed(alarms)}
        self.assertEqual((first["a"]["change_point"], first["a"]["label"]), (400, "2024-01-17 16:00:00"))
        self.assertAlmostEqual(first["b"]["before"], 3, delta=0.5)
