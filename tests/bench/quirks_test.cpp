// The awkward things that a good part may do, each at its pins.
#include <gmock/gmock.h>

#include <algorithm>
#include <cmath>
#include <numbers>

#include "host/core/chip/profile.hpp"
#include "tests/bench/rig.hpp"

namespace lcdqual::bench::testing {
namespace {

Rig quirky(const std::string& set, const std::string& faults = "") {
  Rig rig(part_with(set, faults));
  rig.power_up();
  return rig;
}

/// The mean, the least and the most of what `read` gives over a time.
struct Span {
  double mean = 0, least = HUGE_VAL, most = -HUGE_VAL;
};
Span span_of(Rig& rig, double seconds, const std::function<double()>& read) {
  Span span;
  int count = 0;
  for (const double end = rig.now() + seconds; rig.now() < end; ++count) {
    const double value = read();
    span = {span.mean + value, std::min(span.least, value), std::max(span.most, value)};
  }
  span.mean /= count;
  return span;
}

/// On range 1, where the meter gives 2.5 mV for a microampere.
Span supply_span(Rig& rig, unsigned channel, double seconds) {
  rig.release_bus();
  rig.set_switch(
      channel == wiring::adc::vdd_current ? wiring::switches::vdd_range : wiring::switches::vlcd_range, 1, 2);
  rig.wait(2e-3);
  return span_of(rig, seconds, [&] { return (rig.adc_volts(channel, 1) - 0.1) / 2500; });
}

TEST(Quirks, ACommandMayWaitForEdgesOfTheSlowClock) {
  for (const int edges : {0, 1, 2}) {
    Rig rig = quirky(R"("command_delay": )" + std::to_string(edges));
    rig.commands({"SYS EN", "TIMER EN", "IRQ EN"});
    Span late;
    for (int n = 0; n < 12; ++n) {
      rig.wait(1e-3 + n * 7e-6);
      rig.commands({"CLR TIMER"});
      // IRQ falls half a period after the clear. The command's last edge was 3 us before the frame ended.
      const double delay = rig.watch(input::sense_irq, 5e-3).back().time + 3e-6 - 4e-3;
      late = {0, std::min(late.least, delay), std::max(late.most, delay)};
    }
    EXPECT_GT(late.least, std::max(0, edges - 1) / 32e3 - 1e-6);
    EXPECT_NEAR(late.most, edges / 32e3 - 4e-6, 5e-6);
  }
}

TEST(Quirks, WithNoClockAWaitingPartActsAtOnce) {
  Rig rig = quirky(R"("command_delay": 2, "power_on_timer": "time_base", "time_base_phase": "starts_low")");
  rig.commands({"IRQ EN", "SYS EN"});
  EXPECT_FALSE(rig.get(input::sense_irq));
}

TEST(Quirks, ToneOffMayFinishItsHalfPeriod) {
  Rig rig = quirky(R"("tone_change": "after_half_period")");
  rig.commands({"SYS EN", "TONE 2K", "TONE ON"});
  while (!rig.get(input::sense_bz)) rig.wait(1e-6);
  const double rose = rig.now();
  rig.commands({"TONE OFF"});
  const double sent = rig.now();
  const auto edges = rig.watch(input::sense_bz, 2e-3);
  ASSERT_EQ(edges.size(), 1U);
  EXPECT_NEAR(sent + edges[0].time - rose, 250e-6, 2e-6);
}

TEST(Quirks, LcdOffMayFinishItsPhase) {
  Rig rig = quirky(R"("lcd_change": "after_phase")");
  rig.commands({"SYS EN", "BIAS 1/3 4COM", "LCD ON"});
  rig.wait(3e-3);
  // This ends half a millisecond into the 2 ms for which COM0 is at 0 V.
  rig.waveforms({com(0)}, 1);
  rig.commands({"LCD OFF"});
  rig.wait(0.7e-3);
  EXPECT_LT(rig.volts(com(0)), 0.1);
  rig.wait(1e-3);
  EXPECT_THAT(rig.waveforms({com(0)}, 4), ::testing::ElementsAre("6666"));
}

TEST(Quirks, ATransistorPullUpIsNearlyACurrentSource) {
  Rig rig(part_with(R"("pull_up_kind": "transistor", "pull_up": "64 kOhm")"));
  EXPECT_NEAR(rig.power_up(3).force(Pin::cs, 0, 2), -3 / 64e3, 0.2e-6);
  EXPECT_NEAR(2.7 / -rig.force(Pin::cs, 0.3, 2), 58e3, 0.4e3);
  rig.wait(20e-6);
  EXPECT_NEAR(rig.volts(Pin::cs), 3, 0.01);
}

TEST(Quirks, TheRcClockSettles) {
  Rig rig = quirky(R"("rc_settling": "1.5 %")");
  rig.commands({"SYS EN", "TONE ON"});
  EXPECT_NEAR(rig.hertz(input::sense_bz, 2e-3), 4000 * 1.015, 3);
  rig.wait(0.1);
  EXPECT_NEAR(rig.hertz(input::sense_bz, 2e-3), 4000 * (1 + 0.015 * std::exp(-3)), 1);
  rig.wait(0.3);
  EXPECT_NEAR(rig.hertz(input::sense_bz, 2e-3), 4000, 0.01);
}

TEST(Quirks, RcJitterGrowsWithTheRootOfTime) {
  Rig rig = quirky(R"("rc_jitter": "1 %")");
  rig.commands({"SYS EN", "TIMER EN", "IRQ EN"});
  const auto edges = rig.watch(input::sense_irq, 1.6);
  double squares = 0;
  for (std::size_t n = 2; n < edges.size(); ++n)
    squares += std::pow(edges[n].time - edges[n - 2].time - 8e-3, 2);
  const double due = 0.01 * std::sqrt(2048) / 256e3;
  EXPECT_NEAR(std::sqrt(squares / static_cast<double>(edges.size() - 2)), due, due / 5);
}

TEST(Quirks, EachLcdEdgeTakesItsChargeFromVlcd) {
  Rig rig = quirky(R"("switched_capacitance": "100 pF", "power_on_ram": "ones")");
  rig.commands({"SYS EN", "BIAS 1/3 4COM", "LCD ON"});
  const Span amps = supply_span(rig, wiring::adc::vlcd_current, 32e-3);
  // In each 4 ms slot every SEG rises by 5 V once. The four COMs together rise by 10 V in a slot.
  EXPECT_NEAR(amps.mean, 5 / 60e3 + (32 * 5 + 10) * 100e-12 / 4e-3, 0.6e-6);
  EXPECT_GT(amps.most, 2 * 5 / 60e3);
}

TEST(Quirks, TheSupplyCurrentRipplesAboutItsMean) {
  Rig rig = quirky(R"("supply_ripple": "20 %")");
  rig.commands({"SYS EN"});
  const Span amps = supply_span(rig, wiring::adc::vdd_current, 8e-3);
  EXPECT_NEAR(amps.mean, 300e-6, 2e-6);
  EXPECT_NEAR(amps.least, 240e-6, 3e-6);
  EXPECT_NEAR(amps.most, 360e-6, 3e-6);
}

TEST(Quirks, AHalfDrivenInputDrawsCurrent) {
  Rig rig = quirky(R"("half_driven_current": "400 uA", "pull_up": "10 GOhm")");
  rig.set(output::drive_rd, true);
  rig.set(output::connect_rd, true);
  for (const auto& [volts, amps] : {std::pair{5.0, 0.0}, {4.3, 0.0}, {3.4, 100e-6}, {2.5, 400e-6}}) {
    rig.set_dac(wiring::dac::input_high, volts);
    EXPECT_NEAR(rig.supply_amps(wiring::adc::vdd_current, 1), amps, 3e-6) << volts;
  }
}

TEST(Quirks, IdleLcdPinsMayFloatAndPickUpHum) {
  EXPECT_NEAR(quirky(R"("lcd_idle": "floating")").force(seg(3), 2.5, 3), 0, 20e-9);
  Rig rig = quirky(R"("lcd_idle": "floating", "hum_current": "3 nA", "hum_frequency": "60 Hz")");
  rig.force(seg(3), 2.5, 3);
  const Span volts = span_of(rig, 1 / 60.0, [&] { return rig.volts(seg(3)); });
  EXPECT_NEAR(volts.most - volts.least, 2 * 3e-9 / (2 * std::numbers::pi * 60 * 30e-12), 0.15);
  const Span held = span_of(rig, 1 / 60.0, [&] { return rig.volts(Pin::cs); });
  EXPECT_LT(held.most - held.least, 0.01);
}

TEST(Quirks, APinMayTouchARailOnItsWayToABiasLevel) {
  for (const bool spikes : {false, true}) {
    Rig rig = quirky(std::string(R"("power_on_ram": "zeros", "lcd_spike": )") +
                     (spikes ? R"("20 us")" : R"("0 s")"));
    rig.commands({"SYS EN", "BIAS 1/3 4COM", "LCD ON"});
    rig.wait(1e-3);
    const Span volts = span_of(rig, 8e-3, [&] { return 2 * rig.adc_volts(index(seg(3)), 1); });
    EXPECT_NEAR(volts.most, spikes ? 5 : 10.0 / 3, 0.05);
    EXPECT_NEAR(volts.mean, 2.5, 0.05);
  }
}

TEST(Quirks, TheDividerMayPutSpikesOnIrqAndBz) {
  Rig rig = quirky(R"("output_spike": "500 ns")");
  EXPECT_THAT(rig.watch(input::sense_bz, 10e-3), ::testing::IsEmpty());
  rig.commands({"SYS EN"});
  const auto edges = rig.watch(input::sense_bz, 13e-3);
  ASSERT_GE(edges.size(), 4U);
  EXPECT_NEAR(edges[1].time - edges[0].time, 500e-9, 20e-9);
  EXPECT_NEAR(edges[2].time - edges[0].time, 4e-3, 1e-6);
  EXPECT_EQ(rig.watch(input::sense_irq, 8e-3).size(), 4U);
}

TEST(Quirks, ChangingTheClockMayCutAStepShort) {
  const auto cycles_to_an_edge = [](const std::string& set) {
    Rig rig = quirky(set);
    rig.commands({"SYS EN", "TONE 2K", "TONE ON"});
    while (!rig.get(input::sense_bz)) rig.wait(1e-6);
    rig.commands({"EXT 256K"});
    int cycles = 0;
    for (; rig.get(input::sense_bz); ++cycles) rig.clock(256e3, 1 / 256e3);
    return cycles;
  };
  // Half a period is 64 cycles, of which the command's 97 us have taken 25.
  EXPECT_NEAR(cycles_to_an_edge(""), 39, 2);
  EXPECT_LT(cycles_to_an_edge(R"("clock_change": "runt")"), 37);
}

TEST(Quirks, AContactMayCloseLate) {
  Rig rig = quirky(R"("contact_delay.WR": "10 ms")");
  EXPECT_NEAR(rig.force(Pin::wr, 0, 1), 0, 1e-6);
  rig.wait(8e-3);
  EXPECT_NEAR(rig.force(Pin::wr, 0, 1), -5 / 60e3, 1e-6);
  for (const std::string pin : {"CS", "DATA", "VDD", "VSS", "VLCD"}) {
    Rig late = quirky(R"("contact_delay.)" + pin + R"(": "10 ms")");
    late.wait(10e-3);
    late.write(2, "69");
    EXPECT_EQ(late.read(2, 2), "69") << pin;
    EXPECT_NEAR(late.volts(seg(0)), 5, 0.01) << pin;
  }
}

TEST(Quirks, AContactMayLiftAndComeBack) {
  Rig rig = quirky(R"("contact_lifts.WR": "10 ms", "contact_delay.WR": "20 ms")");
  EXPECT_NEAR(rig.force(Pin::wr, 0, 1), -5 / 60e3, 1e-6);
  rig.wait(10e-3);
  EXPECT_NEAR(rig.force(Pin::wr, 0, 1), 0, 1e-6);
  rig.wait(10e-3);
  EXPECT_NEAR(rig.force(Pin::wr, 0, 1), -5 / 60e3, 1e-6);

  Rig written = quirky(R"("contact_lifts.WR": "10 ms", "contact_delay.WR": "20 ms")");
  written.write(2, "69");
  written.wait(10e-3);
  written.write(2, "00");
  written.wait(10e-3);
  EXPECT_EQ(written.read(2, 2), "69");
}

/// What OSCO shows while OSCI is low and then high: 'H', 'L', or 'Z' if nothing holds it.
std::string osco_answer(Rig rig, const std::string& clock) {
  rig.commands({clock, "SYS EN"});
  rig.set(output::connect_osci, true);
  std::string answer;
  for (const bool level : {false, true}) {
    rig.set(output::drive_osci, level);
    const double amps = rig.force(Pin::osco, 2.5, 1);
    answer += amps < -20e-6 ? 'H' : amps > 20e-6 ? 'L' : 'Z';
  }
  return answer;
}

TEST(Osco, InvertsADrivenOsciOnSomePartsAndNeverWhenFaulty) {
  EXPECT_EQ(osco_answer(quirky(""), "XTAL 32K"), "HL");
  EXPECT_EQ(osco_answer(quirky(""), "EXT 256K"), "ZZ");
  EXPECT_EQ(osco_answer(quirky(""), "RC 256K"), "ZZ");
  EXPECT_EQ(osco_answer(quirky(R"("osco_inverts": "with_either_clock")"), "EXT 256K"), "HL");
  EXPECT_EQ(osco_answer(quirky(R"("osco_inverts": "never")"), "XTAL 32K"), "ZZ");
  EXPECT_EQ(osco_answer(quirky("", R"({"kind": "crystal_dead"})"), "XTAL 32K"), "ZZ");
  EXPECT_EQ(osco_answer(quirky("", R"({"kind": "pin_open", "pin": "OSCO"})"), "XTAL 32K"), "ZZ");
  EXPECT_EQ(osco_answer(quirky("", R"({"kind": "pin_stuck", "pin": "OSCO", "level": "low"})"), "XTAL 32K"),
            "LL");
}

TEST(Osco, AResistorOfTheDesignHoldsItsPinAndLetsTheCrystalRun) {
  Rig rig = quirky(R"("osc_to_vss.OSCI": "100 kOhm", "osc_to_vdd.OSCO": "250 kOhm", "osci_to_osco": "1 MOhm",
                      "osco_inverts": "never")");
  EXPECT_NEAR(rig.force(Pin::osci, 5, 2), 5 / 100e3, 0.3e-6);
  EXPECT_NEAR(rig.force(Pin::osco, 0, 2), -5 / 250e3, 0.3e-6);
  rig.switch_crystal_in();
  rig.commands({"XTAL 32K", "SYS EN", "TONE ON"});
  EXPECT_NEAR(rig.hertz(input::sense_bz, 0.32), 4096, 0.1);
}

TEST(Clocks, CrystalModeHasASpeedLimitOfItsOwn) {
  Rig rig = quirky(R"("max_crystal_clock": "100 kHz")");
  rig.commands({"XTAL 32K", "SYS EN", "TONE 4K", "TONE ON"});
  for (const auto& [hertz, due] : {std::pair{90e3, 100}, {110e3, 50}}) {
    int edges = 0;
    bool level = rig.get(input::sense_bz);
    rig.clock(hertz, 400 / hertz,
              [&] { edges += std::exchange(level, rig.get(input::sense_bz)) != level ? 1 : 0; });
    EXPECT_NEAR(edges, due, 1);
  }
}

TEST(Designs, MayHaveASlowRcClockOrLackCommands) {
  Rig slow = quirky(R"("rc_frequency": "32 kHz", "rc_prescaler": 1)");
  slow.commands({"SYS EN", "TONE 4K", "TONE ON"});
  EXPECT_NEAR(slow.hertz(input::sense_bz, 2e-3), 4000, 0.1);
  Rig mute(stock_part("TM1621D"));
  mute.power_up().commands({"SYS EN", "TONE ON"});
  EXPECT_EQ(mute.hertz(input::sense_bz, 2e-3), 0);
}

TEST(Designs, WithoutAVlcdPinTheLcdRunsFromVdd) {
  Part part = part_with(R"("switched_capacitance": "0 pF")");
  part.pins.reset(index(Pin::vlcd));
  Rig rig(part);
  EXPECT_NEAR(rig.power_up(5, 3).volts(seg(0)), 5, 0.01);
  rig.commands({"SYS EN", "LCD ON"});
  rig.release_bus();
  EXPECT_NEAR(rig.supply_amps(wiring::adc::vdd_current, 1), 300e-6 + 5 / 60e3, 2e-6);
  EXPECT_NEAR(rig.supply_amps(wiring::adc::vlcd_current, 2), 0, 0.2e-6);
}

}  // namespace
}  // namespace lcdqual::bench::testing
