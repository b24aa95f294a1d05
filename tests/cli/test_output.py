"""The table, the JSON and the picture."""

import os
import resource
import signal
import subprocess
from xml.etree import ElementTree

from command import PROGRAMS, CommandTest, as_text, sample_rows, with_column

ROWS = sample_rows()


class Output(CommandTest):
    def picture_text(self, path):
        return " ".join(ElementTree.parse(path).getroot().itertext())

    def test_the_table_gives_labels_intervals_and_errors(self):
        done = self.run_seam(with_column(ROWS, "year", range(1901, 1981)), "--time", "year")
        self.assertEqual(done.stderr, "")
        self.assertRegex(done.stdout, r"40 +40 to 40 +1941 +1941 to 1941 +\d")
        self.assertIn("rows 41 to 80 (1941 to 1980)", done.stdout)
        self.assertIn("std. error", done.stdout)

    def test_markup_and_control_characters_stay_text(self):
        name = "<b>&\"x'\x1b[31m\u009b"
        cell = '"' + name.replace('"', '""') + '"'
        rows = with_column([["y", cell, "kind"], *ROWS[1:]], "when", [cell] * 80)
        picture = self.folder / "out.svg"
        found = self.answer(rows, "--time", "when", "--plot", picture)
        self.assertEqual((found["labels"], name in found["segments"][0]["coefficients"]), ([name], True))
        shown = "<b>&\"x'\\u001b[31m\\u009b"
        self.assertIn(shown, self.picture_text(picture))
        for done in [self.run_seam(rows, "--time", "when"), self.run_seam(rows, "--predictors", name + "s")]:
            self.assertIn(shown, done.stdout + done.stderr)
            self.assertNotIn("\x1b", done.stdout + done.stderr)

    def test_a_failed_run_leaves_the_picture_as_it_was(self):
        picture = self.folder / "out.svg"
        picture.write_text("old")
        self.assert_refused(self.run_seam(ROWS, "--plot", picture, "--changes", 70))
        self.assertEqual(picture.read_text(), "old")
        self.assert_refused(self.run_seam(ROWS, "--plot", self.folder / "input.csv"), "overwrite")
        self.assertEqual(self.run_seam(ROWS, "--plot", self.folder / "absent" / "out.svg").returncode, 2)
        self.assertEqual(sorted(path.name for path in self.folder.iterdir()), ["input.csv", "out.svg"])

    def plot_to(self, target, **how):
        command = [PROGRAMS / "seam", "-", "--response", "y", "--plot", target]
        return subprocess.run(command, input=as_text(ROWS).encode(), stderr=subprocess.PIPE, check=False, **how)

    def test_a_picture_keeps_its_targets_mode_and_follows_links(self):
        picture, link = self.folder / "out.svg", self.folder / "link.svg"
        link.symlink_to(picture)
        self.answer(ROWS, "--plot", link)
        self.assertTrue(link.is_symlink() and picture.exists())
        picture.chmod(0o640)
        owner = (1, 1) if os.geteuid() == 0 else (os.geteuid(), os.getegid())
        os.chown(picture, *owner)
        self.answer(ROWS, "--plot", link)
        self.assertEqual((picture.stat().st_mode & 0o777, picture.stat().st_uid), (0o640, owner[0]))

    def test_a_read_only_file_or_a_full_disk_leaves_the_old_picture(self):
        def with_little_room():
            signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
            resource.setrlimit(resource.RLIMIT_FSIZE, (3000, 3000))

        picture = self.folder / "out.svg"
        picture.write_text("old")
        self.assertIn(b"out.svg", self.plot_to(picture, stdout=subprocess.DEVNULL, preexec_fn=with_little_room).stderr)
        picture.chmod(0o444)
        self.assertIn(b"denied", self.plot_to(picture, stdout=subprocess.DEVNULL).stderr)
        self.assertEqual([path.read_text() for path in self.folder.iterdir()], ["old"])

    def test_a_picture_on_standard_output_joins_a_log(self):
        log = self.folder / "log"
        log.write_text("earlier\n")
        with log.open("a") as output:
            self.assertEqual(self.plot_to("/dev/stdout", stdout=output).returncode, 0)
        self.assertRegex(log.read_text(), r"(?s)^earlier\n.*</svg>")

    def test_an_output_that_is_an_input_or_another_output_is_refused(self):
        source = self.folder / "input.csv"
        source.write_text(as_text(ROWS))
        (self.folder / "link").symlink_to("new")
        for words in [
            "- --fitted input.csv <input.csv",
            "input.csv >>input.csv",
            "input.csv --fitted /dev/stdin <input.csv",
            "input.csv --plot new --fitted ./new",
            "input.csv --plot new --fitted link",
            "input.csv --plot log >log",
        ]:
            command = ["bash", "-c", f'"$0" --response y {words}', PROGRAMS / "seam"]
            done = subprocess.run(command, cwd=self.folder, capture_output=True, text=True, check=False)
            self.assert_refused(done, "overwrite")
        self.assertEqual((source.read_text(), (self.folder / "new").exists()), (as_text(ROWS), False))

    def test_a_closed_pipe_or_a_failed_picture_loses_no_other_file(self):
        fitted = self.folder / "fitted.csv"
        self.assertEqual(
            self.run_seam(ROWS, "--plot", self.folder / "absent" / "out.svg", "--fitted", fitted).returncode, 2
        )
        self.assertEqual(len(fitted.read_text().splitlines()), 81)
        reader, writer = os.pipe()
        os.close(reader)
        self.addCleanup(os.close, writer)
        done = self.plot_to(self.folder / "out.svg", stdout=writer)
        self.assertEqual((done.returncode, done.stderr), (0, b""))
        self.assertIn("1 change", self.picture_text(self.folder / "out.svg"))

    def test_an_interrupt_leaves_a_whole_file_and_no_draft(self):
        source, fitted = self.folder / "input.csv", self.folder / "fitted.csv"
        source.write_text("name,y\n" + "".join(f"{'n' * 2000}{row},{row % 7}\n" for row in range(10000)))
        fitted.write_text("old")
        command = [
            PROGRAMS / "seam",
            source,
            "--model",
            "linear",
            "--response",
            "y",
            "--time",
            "name",
            "--fitted",
            fitted,
        ]
        with subprocess.Popen(command, stdout=subprocess.DEVNULL) as process:
            while process.poll() is None and len(os.listdir(self.folder)) == 2:
                pass
            process.send_signal(signal.SIGINT)
        self.assertEqual(sorted(os.listdir(self.folder)), ["fitted.csv", "input.csv"])
        self.assertIn(fitted.read_text().count("\n"), [0, 10001])

    def test_the_path_is_drawn(self):
        self.answer(ROWS, "--plot", self.folder / "out.svg", "--path", 1, 100)
        self.assertIn("number of changes", self.picture_text(self.folder / "out.svg"))

    def test_the_picture_does_not_grow_with_the_rows(self):
        text = "y\n" + "".join(f"{row * row % 13 + 40 * (row // 500 % 2)}\n" for row in range(60_000))
        self.assertEqual(len(self.answer(text, "--plot", self.folder / "out.svg")["change_points"]), 119)
        self.assertLess((self.folder / "out.svg").stat().st_size, 120_000)
