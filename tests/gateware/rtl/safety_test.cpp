// The socket is off whenever it should be, and the chip is never abused on the way.
#include <gmock/gmock.h>

#include <csignal>
#include <random>

#include "host/core/base/error.hpp"
#include "host/core/base/interrupt.hpp"
#include "tests/gateware/rtl/rig.hpp"

namespace lcdqual::test {
namespace {

using testing::HasSubstr;
using testing::IsEmpty;

/// Everything that can put a voltage on the socket, and then a long wait.
Program all_on() {
  return {PowerUp{kFiveVolts}, commands({"SYS EN", "LCD ON"}), SetClock{32e3},
          SetSwitches{.irq_pull_up = true}, Force{seg(3), 5, Range::ua120}};
}

TEST(Safety, TheSocketIsDeadFromConfigurationUntilItIsAskedFor) {
  Rig rig;
  rig.run({commands({"SYS EN"}), SetClock{256e3}, Wait{1ms}});
  const std::uint32_t enables = 1U << out::power_en | 0x1fU << out::connect_cs | 0x3ffU << out::handler_busy;
  for (const Probe::Change& change : rig.probe.changes()) {
    ASSERT_EQ(change.outputs & (enables | 1U << out::switch_oe_n), 1U << out::switch_oe_n);
  }
}

TEST(Safety, AResetCutsTheSocketAndTheHostNotices) {
  Rig rig;
  rig.run(all_on());
  rig.board.reset();
  EXPECT_FALSE(rig.probe.level(out::power_en));
  EXPECT_NE(fixture_error([&] { rig.run({Sample{Channel::vdd}}); }), "no error");
  EXPECT_TRUE(rig.dead());
}

TEST(Safety, AShortCutsTheSocketWithin100usAndTheNextPartCanBeTested) {
  Rig rig;
  rig.run(all_on());
  const bench::Part shorted =
      bench::parse_part(R"({"format": 1, "model": "HT1621", "faults": [{"kind": "supply_short"}]})", "short");
  rig.fixture->submit({Mark{}});
  rig.fixture->submit({Wait{10ms}, Sample{Channel::vdd}});
  rig.fixture->submit({Sample{Channel::vdd}});
  rig.transport.idle(2ms);
  const Seconds shorted_at = rig.board.now();
  rig.probe.insert(&shorted);
  EXPECT_FALSE(rig.fixture->collect().tripped);
  const Capture capture = rig.fixture->collect();
  EXPECT_TRUE(capture.tripped);
  EXPECT_EQ(capture.reports.size(), 2);
  EXPECT_LT(rig.probe.edges(out::power_en, false).back() - shorted_at, 100us);
  EXPECT_TRUE(rig.dead());

  EXPECT_TRUE(rig.run({PowerUp{kFiveVolts}}).tripped);
  rig.probe.insert(nullptr);
  const Capture next = rig.run({PowerUp{kFiveVolts}, Sample{Channel::vdd, 4}});
  EXPECT_FALSE(next.tripped);
  EXPECT_NEAR(next.reports[1].value, 5, 0.015);
}

TEST(Safety, AGlitchOnTheComparatorDoesNotTrip) {
  Rig rig;
  rig.probe.overrule(25ms, in::over_current_n, false);
  rig.probe.overrule(25ms + 5us, in::over_current_n, std::nullopt);
  EXPECT_FALSE(rig.run({PowerUp{kFiveVolts}, Wait{10ms}}).tripped);
}

TEST(Safety, HalfASecondOfSilenceCutsTheSocketEvenInMidProgram) {
  Rig rig;
  rig.run(all_on());
  rig.fixture->submit({Wait{2s}});
  const Seconds heard = rig.board.now() + verilated::BenchTransport::kLatency;
  rig.transport.idle(600ms);
  EXPECT_NEAR(Seconds{rig.probe.edges(out::power_en, false).back() - heard}.count(), 0.5, 100e-6);
  EXPECT_TRUE(rig.dead());
  EXPECT_THAT(rig.probe.abuse(), IsEmpty());
  EXPECT_THAT(fixture_error([&] { rig.fixture->collect(); }), HasSubstr("500 ms"));
}

TEST(Safety, TheHostMayComputeBetweenCallsAndRestWhileTheSocketIsOff) {
  Rig rig;
  rig.run({PowerUp{kFiveVolts}});
  for (int i = 0; i < 5; ++i) rig.fixture->submit({Mark{}});
  for (int i = 0; i < 5; ++i) {
    rig.transport.idle(400ms);
    rig.fixture->collect();
  }
  const Seconds off = rig.run({PowerDown{}}).end;
  rig.transport.idle(200s);
  const Capture capture = rig.run({PowerUp{kFiveVolts}, PowerDown{}});
  EXPECT_NEAR((capture.start - off).count(), 200, 0.01);
  EXPECT_LT(capture.end - capture.start, 3ms) << "the 20 ms at 0 V have passed already";
}

TEST(Safety, NoOrderOfPowerOperationsAbusesTheChip) {
  Rig rig;
  std::mt19937 random(5);
  const auto share = [&] { return std::min(1.0, static_cast<double>(random() % 130) / 100); };
  for (int i = 0; i < 60; ++i) {
    const double vdd = 2.4 + 2.8 * share();
    const Rails rails{vdd, vdd * share(), vdd * (0.8 + 0.2 * share()), vdd * 0.2 * share()};
    if (i % 10 == 9) rig.run({PowerDown{}});
    const Capture capture = rig.run(
        {i % 5 == 0 || i % 10 == 9 ? Operation{PowerUp{rails}} : SetRails{rails}, Sample{Channel::vdd, 4},
         Sample{Channel::vlcd, 4}, commands({"SYS EN", "LCD ON"}),
         SetSwitches{.irq_pull_up = true, .vdd_range = Range::ua1200}, Force{Pin::irq, vdd}, Force{}});
    ASSERT_FALSE(capture.tripped);
    EXPECT_NEAR(capture.reports[1].value, rails.vdd, 0.015);
    EXPECT_NEAR(capture.reports[2].value, rails.vlcd, 0.015);
  }
  EXPECT_THAT(rig.probe.abuse(), IsEmpty());
}

TEST(Safety, VoltagesThatWouldHarmAChipAreRefusedBeforePowerIsApplied) {
  Rig rig;
  const std::vector<Program> programs{{PowerUp{{5.6, 0, 0, 0}}},
                                      {PowerUp{{3, 3.1, 3, 0}}},
                                      {PowerUp{{3, 3, 3.1, 0}}},
                                      {PowerUp{{3, 3, 3, -0.1}}},
                                      {PowerUp{{std::nan(""), 0, 0, 0}}},
                                      {Force{seg(0), 1}},
                                      {PowerUp{{3, 3, 3, 0}}, Force{seg(0), 3.1}},
                                      {PowerUp{kFiveVolts}, Force{Pin::vdd, 1}},
                                      {PowerUp{kFiveVolts}, Force{seg(0), 4}, SetRails{{3, 3, 3, 0}}}};
  for (const Program& program : programs) EXPECT_THROW(rig.run(program), InputError);
  rig.transport.idle(30ms);
  EXPECT_THAT(rig.probe.edges(out::power_en, true), IsEmpty());
}

TEST(Safety, AbortGetsThroughAFullBufferAtAnyMoment) {
  Rig rig;
  const bus::Nibbles data(32, 5);
  Program program = all_on();
  program.insert(program.end(), 100, Frame{bus::modify_frame(0, data), kSlowBus});
  for (const auto delay : {100us, 20'300us, 21'000us, 22'222us, 30'000us, 45'678us}) {
    rig.fixture->submit(program);
    rig.transport.idle(delay);
    const Seconds asked = rig.board.now(), off = rig.fixture->abort();
    EXPECT_GT(off, asked);
    EXPECT_LT(off - asked, 20ms);
    EXPECT_TRUE(rig.dead());
  }
  EXPECT_EQ(bus::to_nibbles(rig.run({PowerUp{kFiveVolts}, Frame{bus::write_frame(0, data), kSlowBus},
                                     Frame{bus::read_frame(0, 32), kSlowBus}})
                                .reports[2]
                                .bits),
            data);
  EXPECT_THAT(rig.probe.abuse(), IsEmpty());
}

TEST(Safety, AbortLowersTheRailsInOrderBeforeItCutsThem) {
  Rig rig;
  rig.run({PowerUp{kFiveVolts}});
  double volts_at_the_cut = 5;
  rig.probe.on_change = [&](Picoseconds /*now*/, std::uint32_t before, std::uint32_t after) {
    if (((before & ~after) >> out::power_en & 1U) != 0) volts_at_the_cut = rig.probe.socket_volts();
  };
  rig.fixture->abort();
  EXPECT_LT(volts_at_the_cut, 0.3);
}

TEST(Safety, TheDestructorSwitchesTheSocketOff) {
  Rig rig;
  rig.run(all_on());
  rig.fixture.reset();
  EXPECT_TRUE(rig.dead());
  EXPECT_THAT(rig.probe.abuse(), IsEmpty());
}

/// The flag cannot be cleared again, so this runs in a process of its own.
[[noreturn]] void interrupt_a_wait() {
  Rig rig;
  catch_interrupts();
  rig.run(all_on());
  rig.tap.on_read = [&](Tap::Bytes&) {
    if (rig.board.now() > 1s && !interrupted()) std::raise(SIGTERM);
  };
  const bool thrown = fixture_error([&] { rig.run({Wait{60s}}); }) != "no error";
  std::_Exit(thrown && rig.board.now() < 1100ms && rig.dead() && rig.probe.abuse().empty() ? 0 : 1);
}

TEST(Safety, AnInterruptEndsAWaitWithTheSocketOff) {
  EXPECT_EXIT(interrupt_a_wait(), testing::ExitedWithCode(0), "");
}

}  // namespace
}  // namespace lcdqual::test
