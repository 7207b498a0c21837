"""The shipped suites and the commands around them, on the simulated breadboard."""

import unittest

from program import ProgramTest


class Breadboard(ProgramTest):
    def board(self, converters=5, **more):
        return self.write_json(
            "board.json", {"format": 1, "front_end": "breadboard", "converters": converters, **more}
        )

    def run_on(self, suite, board, *options, chip="HT1621", fixture="sim", out="r.json", status=0):
        self.lcdqual(
            "run",
            suite,
            "--chip",
            chip,
            "--fixture",
            fixture,
            "--board",
            board,
            "--out",
            out,
            *options,
            status=status,
        )
        return self.read_json(out)

    def part(self, **members):
        return f"sim:{self.write_json('part.json', {'format': 1, 'model': 'HT1621', **members})}"

    def judged(self, result):
        return [m for m in result["measurements"] if m["verdict"] != "skipped"]

    def test_conformance_with_five_converters(self):
        result = self.run_on("conformance", self.board(), fixture=self.part(set={"rc_frequency": "241 kHz"}))
        judged = self.judged(result)
        self.assertEqual({m["vdd"] for m in judged}, {3.3})
        self.assertLessEqual(
            {
                "ram.read",
                "lcd.picture",
                "lcd.bias_error",
                "lcd.dc_offset",
                "lcd.frame_rate",
                "tone.frequency",
                "timer.ratio",
                "watchdog.periods",
            },
            {m["name"] for m in judged},
        )
        for m in judged:
            if m["name"] == "rc.frequency":
                self.assertAlmostEqual(m["value"], 241e3, delta=0.005 * 241e3)
                self.assertEqual(m["limit_source"], "house")  # Holtek limits it at 3 V only.
        gaps = "\n".join(result["not_tested"])
        for words in ("gives only 3.3 V", "no meters", "cannot force", "clock.crystal", "supply.range"):
            self.assertIn(words, gaps)

    def test_production_with_fewer_converters(self):
        for converters, unwired in ((0, "SEG0 to SEG31, COM0 to COM3"), (1, "SEG4 to SEG31")):
            result = self.run_on("production", self.board(converters, fpga="icebreaker"))
            self.assertIn(unwired, "\n".join(result["not_tested"]))
            self.assertEqual("lcd.picture" in {m["name"] for m in self.judged(result)}, converters == 1)

    def test_characterise_finds_a_bus_time_with_no_converter(self):
        result = self.run_on(
            "characterise",
            self.board(0),
            fixture=self.part(set={"min_wr_low": "600 ns", "rd_held_low": "blocks_writes"}),
        )
        seen = {m["name"]: m.get("observed") for m in self.judged(result)}
        self.assertEqual(
            (seen["behaviour.rd_held_low"], seen["behaviour.wr_idle_low"]), ("blocks_writes", "works")
        )
        (found,) = (m for m in self.judged(result) if m["name"] == "timing.min_wr_low")
        self.assertAlmostEqual(found["value"], 600e-9, delta=found["uncertainty"])

    def test_a_bad_part_and_an_empty_socket(self):
        stuck = self.part(faults=[{"kind": "ram_stuck", "address": 9, "bit": 1, "value": 0}])
        for fixture, name in ((stuck, "ram"), ("sim:empty", "contact")):
            self.assertEqual(
                self.run_on("production", self.board(0), fixture=fixture, status=1)["bin"]["name"], name
            )

    def test_a_legal_clock_that_outruns_the_scan_fails_no_part(self):
        # A phase is 384 clocks of a GN1621, which is 1.04 ms here. The scan needs 1.13 ms.
        fast = self.part(model="GN1621", set={"rc_frequency": "370 kHz"})
        result = self.run_on("production", self.board(), "--package", "SOP28", chip="GN1621", fixture=fast)
        self.assertIn("too short for the fixture's scan", " ".join(result["not_tested"]))

    def test_a_script_for_another_supply_is_not_run(self):
        self.write_json(
            "s.json",
            {"format": 1, "tests": [{"id": "t", "vdd": "5 V", "steps": [{"measure": "rc.frequency"}]}]},
        )
        self.assertEqual(self.judged(self.run_on("s.json", self.board(0), status=2)), [])

    def test_compare_identify_and_a_lot(self):
        board = self.board(1)
        self.run_on("production", board, chip="GN1621", out="gn.json")
        self.assertRegex(self.lcdqual("identify", "gn.json").stdout, r"HT1621 +ruled out")
        self.lcdqual("run", "production", "--chip", "HT1621", "--fixture", "sim", "--out", "ht.json")
        self.lcdqual("compare", "ht.json", "gn.json", "--markdown", "report.md")
        self.assertIn(
            "no value is set against another", (self.folder / "report.md").read_text(encoding="utf-8")
        )
        lot = ("L", "--db", "lots.db")
        self.lcdqual(
            "lot", "run", *lot, "--chip", "HT1621", "--fixture", "sim", "--board", board, "--count", 1
        )
        self.assertIn("gives only 3.3 V", self.lcdqual("lot", "report", *lot).stdout)


if __name__ == "__main__":
    unittest.main()
