"""Faulty parts that are easily passed, or mistaken for a fault of the fixture."""

import unittest

from simulated import SimulatedTest


class HardParts(SimulatedTest):
    def bin_of(self, fault, *options, **part):
        return self.run_suite("production", *options, faults=[fault], status=1, **part)["bin"]["name"]

    def test_a_stuck_counter_that_two_segs_on_two_coms_hardly_show(self):
        package = {"source": "a test", "pins": "SEG7 SEG28 COM2 COM3 CS WR DATA VDD/VLCD VSS"}
        profile = {"format": 1, "like": "TM1621B", "packages": {"ODD": package}, "default_package": "ODD"}
        chip = self.write_json("XY1621.json", profile)
        self.assertEqual(
            self.bin_of({"kind": "address_counter", "address": 28}, chip=chip, model="XY1621"), "ram"
        )

    def test_a_wrong_divider_that_only_the_tone_shows(self):
        # 240 kHz over 768 gives the frames of a legal 320 kHz over 1024.
        for divider in (768, 1024 * 1.06):
            values = {"lcd_divider_rc": divider, "rc_frequency": "239 kHz"}
            result = self.run_suite(
                "production", "--package", "LQFP44", chip="TM1621B", values=values, status=1
            )
            (found,) = (m for m in result["measurements"] if m["verdict"] == "fail")
            self.assertEqual((found["name"], found["method"]), ("lcd.divider", "tone"))
            self.assertAlmostEqual(found["value"], divider, delta=0.005 * divider)

    def test_a_turned_part_whose_current_comes_and_goes_while_the_meters_are_checked(self):
        values = {"lcd_off_level": "vss", "min_vdd": "2.17 V"}
        self.assertEqual(
            self.bin_of({"kind": "reversed"}, "--package", "LQFP48", chip="TM1621B", values=values), "contact"
        )

    def test_a_pin_that_the_clock_pulls_away_from_the_force_unit(self):
        fault = {"kind": "pin_short", "pins": ["SEG0", "OSCI"], "resistance": "83 Ohm"}
        self.assertIn(self.bin_of(fault, chip="GN1621", values={"lcd_idle": "floating"}), ("lcd", "leakage"))


if __name__ == "__main__":
    unittest.main()
