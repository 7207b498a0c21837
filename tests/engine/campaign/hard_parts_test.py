"""Faulty parts that are easily passed, or mistaken for a fault of the fixture."""

import unittest

from simulated import SimulatedTest


class HardParts(SimulatedTest):
    def bin_of(self, fault, *options, **part):
        return self.run_suite("production", *options, faults=[fault], status=1, **part)["bin"]["name"]

    def chip_with(self, pins, like="TM1621B"):
        package = {"source": "a test", "pins": pins}
        profile = {"format": 1, "like": like, "packages": {"ODD": package}, "default_package": "ODD"}
        return self.write_json("XY1621.json", profile)

    def test_the_bus_is_judged_on_the_glass_of_a_part_that_takes_a_fast_clock(self):
        chip = self.chip_with("SEG12..SEG15 COM0..COM3 CS WR DATA OSCI VLCD VDD VSS")
        for values, name in [
            ({"input_low.CS": {"3 V": "0.9 V", "5 V": "0.9 V"}}, "input levels"),
            ({"min_cs_high": {"3 V": "1 us", "5 V": "4.4 us"}}, "bus timing"),
        ]:
            result = self.run_suite("production", chip=chip, model="XY1621", values=values, status=1)
            self.assertEqual(result["bin"]["name"], name)

    def test_a_bridge_between_osco_and_a_seg_that_floats_when_it_is_idle(self):
        fault = {"kind": "pin_short", "pins": ["SEG25", "OSCO"], "resistance": "200 kOhm"}
        self.assertEqual(self.bin_of(fault, values={"lcd_idle": "floating"}), "leakage")

    def test_exchanged_segs_in_a_package_with_one_com(self):
        chip = self.chip_with("SEG0..SEG31 COM3 CS WR RD DATA OSCI VLCD VDD VSS")
        for other in ("SEG1", "SEG2", "SEG4", "SEG8", "SEG24"):
            fault = {"kind": "pins_exchanged", "pins": ["SEG0", other]}
            self.assertEqual(self.bin_of(fault, chip=chip, model="XY1621"), "lcd", other)

    def test_a_short_cs_hold_where_the_next_segs_have_no_pins(self):
        chip = self.chip_with("SEG12 COM0..COM3 CS WR DATA VLCD VDD VSS", like="HT1621")
        values = {"min_cs_hold": "290 ns"}
        result = self.run_suite("production", chip=chip, model="XY1621", values=values, status=1)
        self.assertEqual(result["bin"]["name"], "bus timing")

    def test_a_missed_external_clock_where_the_sheet_has_no_divider(self):
        without_irq = self.chip_with(
            "SEG0..SEG31 COM0..COM3 CS WR RD DATA BZ OSCI VLCD VDD VSS", like="SG1621A"
        )
        for chip, model in (("SG1621A", "SG1621A"), (without_irq, "XY1621")):
            for low, high in (("180 kHz", "6 MHz"), ("3 MHz", "3 MHz")):
                values = {"max_external_clock": {"3 V": low, "5 V": high}}
                result = self.run_suite("production", chip=chip, model=model, values=values, status=1)
                self.assertEqual(result["bin"]["name"], "clock")

    def test_one_common_too_many_at_any_phase_of_the_frame(self):
        fault = {"kind": "command_confused", "command": "BIAS 1/3 3COM", "with": "BIAS 1/3 4COM"}
        steps = [{"command": ["SYS EN", "BIAS 1/3 4COM", "LCD ON"]}, {"write": {"address": 0, "data": "5"}}]
        steps += [{"measure": "lcd.frame_rate"}, {"command": ["BIAS 1/3 3COM", "LCD ON"]}]
        steps += [{"wait": "$delay"}, {"measure": "lcd.picture", "plot": False}]
        delays = {"delay": {"from": "0 ms", "to": "16 ms", "step": "0.5 ms"}}
        script = {"format": 1, "tests": [{"for": delays, "id": "after ${delay}", "steps": steps}]}
        result = self.run_script(script, faults=[fault], status=1)
        self.assertEqual([test["verdict"] for test in result["tests"]], ["fail"] * 33)

    def test_a_stuck_counter_that_two_segs_on_two_coms_hardly_show(self):
        chip = self.chip_with("SEG7 SEG28 COM2 COM3 CS WR DATA VDD/VLCD VSS")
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

    def test_a_turned_part_whose_current_stops_while_the_crystals_switches_are_checked(self):
        standby = {
            "2.85 V": "66.71542 nA",
            "3.15 V": "66.71542 nA",
            "4.75 V": "14.12216 uA",
            "5.25 V": "14.12216 uA",
        }
        values = {"lcd_off_level": "vss", "min_vdd": "2.308154 V", "standby_current": standby}
        self.assertEqual(self.bin_of({"kind": "reversed"}, chip="SG1621A", values=values), "contact")

    def test_a_pin_that_the_clock_pulls_away_from_the_force_unit(self):
        fault = {"kind": "pin_short", "pins": ["SEG0", "OSCI"], "resistance": "83 Ohm"}
        self.assertIn(self.bin_of(fault, chip="GN1621", values={"lcd_idle": "floating"}), ("lcd", "leakage"))


if __name__ == "__main__":
    unittest.main()
