"""The speed of the shipped suites: /usr/bin/python3 tests/benchmarks/suites.py

Prints each suite's cost on one core, the fixture time of `production` by test beside a stop-and-wait run, the
least time that the chip's own clocks allow, and how a run grows with the size of its script.
"""

import json
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "support"))
from program import LCDQUAL  # noqa: E402

SMALL = {
    "format": 1,
    "tests": [
        {
            "id": "ram",
            "vdd": ["3 V", "5 V"],
            "steps": [{"write": {"address": 4, "data": "A5C3"}}, {"read": {"address": 4, "expect": "A5C3"}}],
        },
        {
            "id": "lcd",
            "vdd": "5 V",
            "steps": [
                {"command": ["SYS EN", "BIAS 1/3 4COM", "LCD ON"]},
                {"write": {"address": 0, "data": "69", "count": 32}},
                {"measure": "lcd.picture"},
                {"measure": "lcd.frame_rate"},
            ],
        },
    ],
}


def run(folder, suite, *options, chip="HT1621"):
    """The result, the wall time and the peak memory in MB."""
    start = time.monotonic()
    process = subprocess.Popen(
        [LCDQUAL, "run", suite, "--chip", chip, "--fixture", "sim", "--out", folder / "r.json", *options],
        stdout=subprocess.DEVNULL,
    )
    _, status, usage = os.wait4(process.pid, 0)
    assert status == 0, suite
    return json.loads((folder / "r.json").read_text()), time.monotonic() - start, usage.ru_maxrss / 1024


def saved(folder, script):
    (folder / "script.json").write_text(json.dumps(script))
    return folder / "script.json"


def least_time():
    """What the tests need with no waiting at all. Each of these has the pins or the clock to itself."""
    slot, fast_slot, write, read = 1024 / 256e3, 2 * 2.25 * 250e-6, 1 / 300e3, 1 / 150e3
    return sum(
        {
            "0 V before power-on": 20e-3,
            "March test": 32 * 4 * 11 * (write + read),
            "five modes, and one at 3 V": (4 + 2 * (3 + 2) + 4) * fast_slot,
            "LCD leakage, two pictures at half that pace, and the sixth mode": 2 * 4 * 2 * fast_slot,
            "72 drive currents at two supplies": 2 * 72 * 100e-6,
            "first edges of eight timer rates at 3.2 MHz": 255 * 256 / 2 / 3.2e6,
            "six supply currents, a slot each": 6 * slot,
            "the buzzer's two, a slot each at 384 kHz": 2 * 1024 / 384e3,
            "the RC oscillator at two supplies, a time base period each": 2 * 2048 / 256e3,
            "the slowest write at two supplies": 2 * 13 / 4e3,
            "ten pin leakages": 10 * 300e-6,
            "the watchdog on the fast clock": 4 * 2 * fast_slot,
        }.values()
    )


def main():
    os.sched_setaffinity(0, {min(os.sched_getaffinity(0))})
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        for label, suite, chip in [
            ("small script", saved(folder, SMALL), "HT1621"),
            ("production", "production", "HT1621"),
            ("conformance", "conformance", "HT1621"),
            ("conformance", "conformance", "SG1621A"),
            ("characterise", "characterise", "HT1621"),
        ]:
            result, seconds, megabytes = run(folder, suite, chip=chip)
            print(
                f"{label:13} {chip:8} {seconds:6.2f} s {megabytes:5.0f} MB, "
                f"{result['fixture_time_s']:7.3f} s in the socket"
            )

        queued, waiting = run(folder, "production")[0], run(folder, "production", "--stop-and-wait")[0]
        print(f"\n{'production, ms':34} {'queued':>8} {'stop and wait':>14}")
        for test, baseline in zip(queued["tests"], waiting["tests"]):
            if test["verdict"] != "skipped":
                own, slow = test["time_s"] * 1e3, baseline["time_s"] * 1e3
                print(f"{test['id']:28} {test['vdd']:3} V {own:8.1f} {slow:14.1f}")
        for label, key in [("all", "fixture_time_s"), ("waiting for the host", "host_wait_s")]:
            print(f"{label:34} {queued[key] * 1e3:8.1f} {waiting[key] * 1e3:14.1f}")
        print(f"{'least that the clocks allow':34} {least_time() * 1e3:8.1f}\n")

        for count in (2_000, 20_000):
            test = {
                "id": "t",
                "vdd": "5 V",
                "steps": [{"repeat": count // 2, "steps": SMALL["tests"][0]["steps"]}],
            }
            _, seconds, megabytes = run(folder, saved(folder, {"format": 1, "tests": [test]}))
            print(f"{count:6} steps {seconds:6.2f} s {megabytes:5.0f} MB")


if __name__ == "__main__":
    main()
