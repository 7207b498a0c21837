"""One-line changes to the code that judges, stores, keeps the chip safe and carries the link."""

import random
import re
from dataclasses import dataclass


@dataclass(frozen=True)
class Mutant:
    area: str
    file: str
    line: int
    before: str
    after: str


STORE, INSPECTION = "tests/lots/store/test_store", "tests/lots/inspection/test_inspection"
FORMAL, CONTACT = "tests/gateware/rtl/formal_test.py", "tests/engine/measure/contact_test.py"
GATEWARE = "tests/gateware/rtl/test_gateware"
# What each must have built. The other tests are programs in the build folder.
PYTHON_TESTS = {FORMAL: None, CONTACT: "lcdqual"}
# For each file: its area, and the tests that are nearest to it, the quickest first.
FILES = {
    "host/engine/measure/probe.cpp": ("judging", ["tests/engine/measure/test_judging"]),
    "host/core/chip/profile.cpp": ("judging", ["tests/core/chip/test_chip"]),
    "host/lots/inspection/decision.cpp": ("judging", [INSPECTION]),
    "host/lots/inspection/sampling.cpp": ("judging", [INSPECTION]),
    "host/lots/store/codec.cpp": ("storing", [f"{STORE}_codec", STORE]),
    "host/lots/store/writer.cpp": ("storing", [STORE]),
    "host/lots/store/database.cpp": ("storing", [STORE]),
    "host/engine/plan/plan.cpp": ("safety", ["tests/engine/plan/test_planning"]),
    "gateware/rtl/safety.v": (
        "safety",
        [f"{FORMAL} Proofs.test_safety", f"{GATEWARE} --gtest_filter=Safety.*"],
    ),
    "protocol/frame.cpp": ("link", ["tests/device/link/test_link"]),
    "host/device/link/session.cpp": (
        "link",
        [f"{GATEWARE} --gtest_filter=Link.*:KeepAlive.*:Deadlines.*:Safety.*"],
    ),
}
# Changes that no rule below makes, each with the tests that must notice it.
CHOSEN = [
    ("storing", "host/lots/store/database.cpp", "synchronous = FULL", "synchronous = OFF", [STORE]),
    ("judging", "host/engine/measure/contact.cpp", "kShortAmps = 2e-3", "kShortAmps = 20e-3", [CONTACT]),
]
RULES = [
    (" == ", " != "),
    (" != ", " == "),
    (" && ", " || "),
    (" || ", " && "),
    (" < ", " >= "),
    (" > ", " <= "),
    (" <= ", " > "),
    (" >= ", " < "),
    (" + ", " - "),
    (" - ", " + "),
    ("(!", "("),
    ("= true", "= false"),
    ("= false", "= true"),
]


def candidates(root, file):
    for number, line in enumerate((root / file).read_text(encoding="utf-8").splitlines()):
        if line.startswith("`ifdef FORMAL"):
            return
        code = re.sub(r'"(?:[^"\\]|\\.)*"|//.*', lambda found: "_" * len(found[0]), line)
        for old, new in RULES:
            # In Verilog " <= " assigns, and quiet_o only tells the bench how far it may jump.
            if file.endswith(".v") and (old == " <= " or "quiet" in code) or code.lstrip().startswith("#"):
                continue
            for start, end in (found.span() for found in re.finditer(re.escape(old), code)):
                yield Mutant(FILES[file][0], file, number, line, line[:start] + new + line[end:])


def chosen(root):
    for area, file, old, new, tests in CHOSEN:
        lines = (root / file).read_text(encoding="utf-8").splitlines()
        (number,) = (number for number, line in enumerate(lines) if old in line)
        yield Mutant(area, file, number, lines[number], lines[number].replace(old, new)), tests


def draw(root, seed):
    """The chosen mutants, and then drawn ones from each file in turn, each with its tests."""
    yield from chosen(root)
    dice = random.Random(seed)
    pools = {file: list(candidates(root, file)) for file in FILES}
    while any(pools.values()):
        for file, pool in pools.items():
            if pool:
                yield pool.pop(dice.randrange(len(pool))), FILES[file][1]
