"""The shipped suites on stock parts, on each package, and on parts whose fault must be named."""

import json
import unittest

from program import ROOT
from simulated import SimulatedTest, validate

CHIPS = ["HT1621", "AX1621B", "TM1621B", "GN1621", "SG1621A", "1621B"]


def failures(result):
    return [m for m in result["measurements"] if m["verdict"] == "fail"]


class GoodParts(SimulatedTest):
    def test_each_stock_part_passes_its_own_sheet_unharmed(self):
        for chip in CHIPS:
            for suite in ("conformance", "production"):
                with self.subTest(chip=chip, suite=suite):
                    result = self.run_suite(suite, chip=chip)
                    self.assertEqual((result["verdict"], result["bin"]["hard"]), ("pass", 1))
                    self.assertNotIn("warnings", result)

    def test_small_packages_pass_with_the_pins_that_they_have(self):
        for chip, package, suite in [
            ("GN1621", "SOP16", "conformance"),
            ("HT1621", "LQFP44", "production"),
            ("TM1621B", "LQFP44", "production"),
            ("GN1621", "QFP44", "production"),
        ]:
            with self.subTest(chip=chip, package=package):
                result = self.run_suite(suite, "--package", package, chip=chip)
                self.assertEqual(result["verdict"], "pass")
                self.assertNotIn("warnings", result)
                reasons = [m["message"] for m in result["measurements"] if m["verdict"] == "skipped"]
                self.assertIn(f"the {package} package has no OSCI pin", reasons)

    def test_production_fits_its_time_on_the_fixtures_own_clock(self):
        result = self.run_suite("production")
        self.assertLessEqual(result["fixture_time_s"], 0.25)
        self.assertLessEqual(result["host_wait_s"], 0.02 * result["fixture_time_s"])
        slowest = self.run_suite("production", values={"rc_frequency": "198 kHz", "waveform": "B"})
        self.assertLessEqual(slowest["fixture_time_s"], 0.4)
        without_rd = self.run_suite("production", "--package", "LQFP44", chip="TM1621B")
        self.assertLessEqual(without_rd["fixture_time_s"], 0.5)

    def run_in_package(self, pins, **values):
        package = {"ODD": {"source": "a test", "pins": pins}}
        profile = {"format": 1, "like": "HT1621", "packages": package, "default_package": "ODD"}
        chip = self.write_json("XY1621.json", profile)
        result = self.run_suite("production", chip=chip, model="XY1621", values=values)
        return [m["name"] for m in result["measurements"] if m["name"].startswith("shortcut.")]

    def test_a_part_that_misses_a_shortcuts_clock_is_timed_afresh(self):
        pins = "COM3 SEG0 CS WR DATA OSCI VLCD VDD VSS"
        self.assertIn("shortcut.lcd", self.run_in_package(pins, max_external_clock="260 kHz"))

    def test_the_pull_up_of_data_is_no_leak_where_one_pin_is_both_supplies(self):
        self.assertEqual(self.run_in_package("COM0..COM3 SEG0..SEG31 CS WR RD DATA VDD/VLCD VSS"), [])

    def test_a_contact_that_drops_out_for_a_moment_fails_no_part(self):
        for pin, lifts, closes in [("CS", 2, 19), ("DATA", 15, 20), ("VDD", 12, 14), ("VSS", 6, 18)]:
            with self.subTest(pin=pin):
                gap = {f"contact_lifts.{pin}": f"{lifts} ms", f"contact_delay.{pin}": f"{closes} ms"}
                self.assertEqual(self.run_suite("production", values=gap)["verdict"], "pass")

    def test_the_suites_follow_the_schema(self):
        paths = list((ROOT / "scripts/suites").rglob("*.json"))
        self.assertGreaterEqual(len(paths), 4)
        for path in paths:
            validate(json.loads(path.read_text()), "script")

    def test_each_row_of_each_sheet_has_a_test_or_a_reason(self):
        for chip in CHIPS:
            rows = json.loads(self.lcdqual("chips", chip, "--coverage", "--json").stdout)["coverage"]
            self.assertGreater(len(rows), 45)
            self.assertEqual([row for row in rows if not row["tests"] and not row["reason"]], [], chip)
            excused = {row["subject"].split(".")[0] for row in rows if not row["tests"]}
            self.assertLessEqual(
                excused, {"supply", "input", "temperature", "timing", "power", "ladder", "TEST"}
            )


class BadParts(SimulatedTest):
    def test_a_gn1621_is_no_ht1621(self):
        result = self.run_suite("conformance", model="GN1621", status=1)
        self.assertIn("the LCD divider is 768 where 1024 is due", self.output)
        self.assertEqual({m["name"] for m in failures(result)}, {"lcd.divider"})

    def test_exchanged_segments_are_reported_as_just_that(self):
        result = self.run_suite(
            "conformance", faults=[{"kind": "pins_exchanged", "pins": ["SEG27", "SEG28"]}], status=1
        )
        self.assertEqual(
            {(m["cause"], *m["where"]) for m in failures(result)}, {("exchanged", "SEG27", "SEG28")}
        )

    def test_contact_stops_a_part_before_any_command(self):
        for fault in (
            {"kind": "reversed"},
            {"kind": "empty_socket"},
            {"kind": "pin_open", "pin": "WR"},
            {"kind": "supply_short", "pin": "VDD", "resistance": "5 Ohm"},
        ):
            result = self.run_suite("conformance", faults=[fault], status=1)
            self.assertEqual(
                ([test["id"] for test in result["tests"]], result["bin"]["name"]),
                (["contact"], "contact"),
                fault,
            )

    def test_an_open_lcd_pin_is_a_contact_failure_and_a_stuck_one_is_not(self):
        for fault, name in [
            ({"kind": "pin_open", "pin": "SEG9"}, "contact"),
            ({"kind": "pin_open", "pin": "COM0"}, "contact"),
            ({"kind": "pin_stuck", "pin": "SEG9", "level": "low"}, "lcd"),
        ]:
            result = self.run_suite("production", faults=[fault], status=1)
            self.assertEqual((result["bin"]["name"], failures(result)[0]["where"]), (name, [fault["pin"]]))

    def test_without_rd_ram_and_timing_faults_show_on_the_glass(self):
        coupling = {
            "kind": "ram_coupling",
            "address": 19,
            "bit": 0,
            "aggressor": {"address": 13, "bit": 2},
            "when": "rise",
            "effect": "set",
        }
        result = self.run_suite(
            "production", "--package", "SOP16", chip="GN1621", faults=[coupling], status=1
        )
        self.assertEqual(
            (failures(result)[0]["where"], result["bin"]["name"]), (["SEG19", "address 19"], "ram")
        )
        result = self.run_suite(
            "conformance",
            "--package",
            "SOP16",
            "--only",
            "bus.each_limit",
            chip="GN1621",
            values={"min_wr_low": "1.8 us"},
            status=1,
        )
        self.assertEqual((failures(result)[0]["parameter"], failures(result)[0]["vdd"]), ("timing.wr_low", 5))

    def test_a_short_between_lcd_pins_names_both_wherever_they_rest(self):
        for level, pins in [("vlcd", ["SEG4", "SEG5"]), ("vss", ["SEG30", "COM3"])]:
            fault = {"kind": "pin_short", "pins": pins, "resistance": "100 Ohm"}
            result = self.run_suite("production", values={"lcd_off_level": level}, faults=[fault], status=1)
            self.assertCountEqual(failures(result)[0]["where"], pins)

    def test_without_rd_a_short_cs_pulse_is_still_checked(self):
        result = self.run_suite(
            "conformance",
            "--package",
            "LQFP44",
            "--only",
            "bus.each_limit",
            chip="TM1621B",
            values={"min_cs_high": "4.4 us"},
            status=1,
        )
        self.assertEqual({m["parameter"] for m in failures(result)}, {"timing.cs_high"})

    def test_a_late_oscillator_hides_no_wrong_default(self):
        for command in ("LCD ON", "IRQ EN"):
            self.run_suite(
                "production",
                values={"rc_start_time": "70 ms"},
                status=1,
                faults=[{"kind": "wrong_default", "command": command}],
            )

    def test_the_weakest_leaks_fail_and_are_named(self):
        leaks = [
            ("IRQ", "VSS"),
            ("OSCO", "VDD"),
            ("CS", "VSS"),
            ("SEG9", "VDD"),
            ("COM1", "VSS"),
            ("BZ", "VSS"),
        ]
        pairs = [
            ["WR", "DATA"],
            ["VLCD", "VDD"],
            ["OSCI", "OSCO"],
            ["SEG3", "SEG4"],
            ["BZ", "/BZ"],
            ["/BZ", "COM0"],
        ]
        faults = [
            ({"kind": "pin_leak", "pin": pin, "to": to, "resistance": "500 kOhm"}, [pin]) for pin, to in leaks
        ]
        faults += [({"kind": "pin_short", "pins": pins, "resistance": "200 kOhm"}, pins) for pins in pairs]
        for fault, pins in faults:
            with self.subTest(fault=fault):
                result = self.run_suite("production", faults=[fault], status=1)
                self.assertLessEqual(set(pins), set(failures(result)[0]["where"]))
                # A bridge between SEGs may put their levels out of limits first.
                self.assertIn(result["bin"]["name"], ["leakage"] + ["lcd"] * ("SEG3" in pins))

    def test_an_open_supply_goes_to_the_contact_bin(self):
        for pin in ("VSS", "VDD", "VLCD"):
            result = self.run_suite("production", faults=[{"kind": "pin_open", "pin": pin}], status=1)
            self.assertEqual((result["bin"]["name"], failures(result)[0]["where"][0]), ("contact", pin))

    def test_lcd_pins_that_float_on_an_open_vlcd_are_not_taken_to_be_driven(self):
        values = {"clamp_diodes": "absent", "lcd_off_level": "vlcd"}
        result = self.run_suite(
            "production", values=values, faults=[{"kind": "pin_open", "pin": "VLCD"}], status=1
        )
        self.assertEqual(result["bin"]["name"], "contact")

    def test_production_finds_a_dead_crystal_and_a_wrong_slow_rate(self):
        for fault, name in [
            ({"kind": "crystal_dead"}, "crystal.start"),
            ({"kind": "wrong_rate", "command": "F1", "ratio": 1.03}, "timer.F1"),
        ]:
            self.assertEqual(
                failures(self.run_suite("production", faults=[fault], status=1))[0]["name"], name
            )

    def test_a_current_that_no_sheet_limits_has_a_ceiling(self):
        result = self.run_suite("production", chip="SG1621A", values={"rc_current": "10 mA"}, status=1)
        failure = failures(result)[0]
        self.assertEqual((failure["name"], failure["limit_source"]), ("current.rc", "house"))
        self.assertAlmostEqual(failure["value"], 10e-3, delta=0.2e-3)

    def test_a_buyers_tighter_limit_fails_the_part(self):
        house = self.write_json("house.json", {"format": 1, "limits": {"current.standby": {"max": "2 uA"}}})
        self.run_suite("production", values={"standby_current": "4 uA"})
        result = self.run_suite("production", "--house", house, values={"standby_current": "4 uA"}, status=1)
        failure = failures(result)[0]
        self.assertEqual(
            (failure["name"], failure["max"], failure["limit_source"]), ("current.standby", 2e-6, "house")
        )

    def test_a_ladder_that_takes_more_than_the_whole_chip_may_fails(self):
        result = self.run_suite("production", values={"ladder": "7 kOhm"}, status=1)
        self.assertEqual(failures(result)[0]["name"], "current.rc_vlcd")

    def test_a_broken_fixture_is_an_error_and_no_verdict_on_the_part(self):
        for fault in (
            [{"kind": "dac_dead", "output": output} for output in ("vdd", "vlcd", "input_low", "force")]
            + [
                {"kind": "channel_stuck", "channel": channel, "volts": "0 V"}
                for channel in ("vdd_current", "SEG5")
            ]
            + [{"kind": "mux_open", "pin": "COM2"}, {"kind": "driver_open", "pin": "WR"}]
        ):
            with self.subTest(fault=fault):
                board = self.write_json("board.json", {"format": 1, "faults": [fault]})
                result = self.run_suite("production", "--board", board, status=3)
                self.assertIn("selftest", result["error"])
                self.assertNotIn("bin", result)

    def test_a_part_with_several_faults_has_each_named(self):
        faults = [
            {"kind": "ram_stuck", "address": 17, "bit": 2, "value": 1},
            {"kind": "pin_short", "pins": ["SEG3", "SEG19"]},
            {"kind": "pin_open", "pin": "COM2"},
            {"kind": "command_ignored", "command": "LCD OFF"},
        ]
        result = self.run_suite("conformance", values={"waveform": "B"}, faults=faults, status=1)
        places = {place for m in failures(result) for place in m.get("where", [])}
        self.assertLessEqual({"address 17 bit 2", "SEG3", "SEG19", "COM2"}, places)
        self.assertIn(("lcd.off", "lcd.off"), {(m["test"], m["name"]) for m in failures(result)})


if __name__ == "__main__":
    unittest.main()
