#include "host/engine/measure/running.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "generated/analogue.hpp"
#include "host/engine/plan/needs.hpp"

namespace lcdqual::measure {
namespace {

using bus::ClockSource;
using instrument::Signal;

constexpr Seconds kRcStart{0.1}, kHurriedRcStart{5e-3}, kCrystalStart{3};
constexpr Seconds kLongestGlitch{10e-6};

bool on_real_crystal(const Rig& rig) {
  return rig.state().source == ClockSource::crystal && rig.driven_hertz() == 0;
}

}  // namespace

Seconds start_allowance(const Rig& rig) {
  if (rig.clock_runs()) return {};
  if (on_real_crystal(rig)) return kCrystalStart;
  return rig.hurried() ? kHurriedRcStart : kRcStart;
}

Seconds glitch_width(const Rig& rig, Signal signal) {
  // The watch must poll afresh, after a COM has come back from its spike through the bias ladder.
  if (signal == Signal::watch) return std::min(3 * rig.capabilities.watch_interval, Seconds(0.5e-3));
  // Half a period of the high tone is 4 periods of the 32 kHz clock, and a time base pulse is 16 or more.
  const SystemClock clock = rig.clock();
  return std::min(kLongestGlitch, Seconds((signal == Signal::irq ? 6 : 2) * clock.prescaler / clock.fastest));
}

Ref await_level(Rig& rig, Signal signal, bool level, Seconds timeout) {
  return rig.timeline.add(instrument::Await{signal, level, timeout, glitch_width(rig, signal)});
}

ClockSeen await_clock(Rig& rig, Signal signal, Seconds period) {
  if (rig.clock_runs()) return [] { return true; };
  Timeline& timeline = rig.timeline;
  // The level at rest is open, so one of the first two waits is for the start and the other for a
  // half-period.
  std::vector<Ref> waits;
  for (const bool level : {true, false, true}) {
    waits.push_back(await_level(rig, signal, level, start_allowance(rig) + period));
    if (!on_real_crystal(rig)) continue;
    timeline.sync();
    if (!timeline[waits.back()].met) break;
  }
  if (on_real_crystal(rig)) timeline.wait(kCrystalSettling);
  rig.learn_clock_runs();
  rig.disturbed(Function::timer);
  return
      [&timeline, waits] { return std::ranges::all_of(waits, [&](Ref wait) { return timeline[wait].met; }); };
}

void select_clock(Rig& rig, ClockSource source) {
  const Command command = bus::source_command(source);
  if (rig.state().source != source && !rig.chip.has(command))
    throw Unmeasurable{fmt::format("the sheet has no {} command", bus::name(command))};
  if (source == ClockSource::crystal && rig.driven_hertz() == 0) {
    if (!rig.has(Pin::osco)) throw Unmeasurable{rig.lacks(Pin::osco)};
    if (!rig.capabilities.crystal)
      throw Unmeasurable{plan::missing(plan::Facility::crystal, rig.capabilities)};
    rig.set_crystal(true);
  }
  if (source == ClockSource::external && rig.driven_hertz() == 0) {
    rig.set_clock(rig.chip.limit("external.frequency", rig.rails().vdd).typ.value_or(256e3));
  }
  if (rig.state().source != source) rig.command({command});
  if (!rig.state().system_on) rig.command({Command::sys_en});
}

ClockSeen ensure_clock(Rig& rig) {
  if (!rig.state().system_on) rig.command({Command::sys_en});
  const std::optional<Pin> pin = tone_pin(rig);
  if (!pin && !rig.clock_runs()) {
    rig.await_effect(Function::tone, start_allowance(rig));
    rig.learn_clock_runs();
    rig.disturbed(Function::timer);
  }
  if (rig.clock_runs()) return [] { return true; };
  const bool silent = !rig.state().tone_on;
  if (silent) rig.command({Command::tone_on});
  ClockSeen seen = await_clock(rig, signal_of(pin.value()), tone_period(rig));
  if (silent) rig.command({Command::tone_off});
  return seen;
}

void ensure_lcd(Rig& rig, bool any_mode) {
  const bus::ChipState& state = rig.state();
  if (!state.system_on) rig.command({Command::sys_en});
  const bool shows = state.commons && index(rig.package.commons().front()) < kSegments + *state.commons;
  if (!shows || (!any_mode && state.commons != kCommons)) {
    rig.command({Command::bias_1_3_4com, Command::lcd_on});
  } else if (!state.lcd_on) {
    rig.command({Command::lcd_on});
  }
}

void stop_chip(Rig& rig) {
  const bus::ChipState& state = rig.state();
  // Only the RC oscillator and the crystal can be stopped.
  if (state.source != ClockSource::rc) rig.command({Command::rc_256k});
  rig.set_clock(0);
  if (state.system_on || state.lcd_on || state.tone_on)
    rig.command({Command::tone_off, Command::lcd_off, Command::sys_dis});
  // In a hurry, SYS DIS is counted on to stop the scan without finishing its slot.
  rig.await_effect(rig.hurried() ? Function::tone : Function::lcd);
}

void suspect_unread_bus(const Rig& rig, results::Measurement& failure) {
  if (!rig.has(Pin::rd)) failure.where.insert(failure.where.end(), {"DATA", "WR", "CS"});
}

std::optional<Pin> tone_pin(const Rig& rig) {
  if (rig.has(Pin::bz)) return Pin::bz;
  return rig.has(Pin::bzn) ? std::optional(Pin::bzn) : std::nullopt;
}

Signal signal_of(Pin pin) {
  if (pin == Pin::irq) return Signal::irq;
  return pin == Pin::bz ? Signal::bz : Signal::bzn;
}

std::function<void()> sound_low_tone(Rig& rig) {
  const bool silent = !rig.state().tone_on, high = rig.state().tone_khz == 4U;
  if (silent || rig.state().tone_khz != 2U) rig.command({Command::tone_2k, Command::tone_on});
  rig.await_effect(Function::tone);
  return [&rig, silent, high] {
    if (high) rig.command({Command::tone_4k});
    if (silent) rig.command({Command::tone_off});
  };
}

Seconds tone_period(const Rig& rig) { return rig.clock().tone_period(rig.state().tone_khz.value_or(2)); }

std::optional<unsigned> timer_rate(const Rig& rig) {
  if (rig.state().rate) return rig.state().rate;
  for (unsigned rate = 1; rate <= 128; rate *= 2) {
    if (rig.chip.promises("power_on_rate", "F" + std::to_string(rate))) return rate;
  }
  return std::nullopt;
}

Seconds time_base_period(const Rig& rig) {
  // 2 % more, so that a ratio just outside its 1 % still gives a value.
  const SystemClock clock = rig.clock();
  return Seconds(1.02 * clock.time_base_divider(timer_rate(rig).value_or(1)) / clock.slowest);
}

std::function<analysis::Trace()> irq_so_far(Rig& rig) {
  rig.await_effect(Function::timer);
  return [&timeline = rig.timeline, from = rig.settled(Function::timer), to = rig.timeline.mark(),
          glitch = glitch_width(rig, Signal::irq)] {
    // A spike that is under way at the very end could not be told from an edge.
    return timeline.trace(Signal::irq, timeline.time(from), timeline[to].time - glitch, glitch);
  };
}

std::function<analysis::Trace()> watch_time_base(Rig& rig, Seconds longest) {
  Timeline& timeline = rig.timeline;
  const Seconds period = std::max(longest, time_base_period(rig));
  const bool looks_back = rig.hurried() && rig.clock().exact;
  if (looks_back || on_real_crystal(rig)) await_clock(rig, Signal::irq, period);
  if (looks_back) {
    // Two periods hold two like edges, whatever the phase and duty cycle.
    rig.await_effect(Function::timer, 2 * period);
    return irq_so_far(rig);
  }
  const Seconds glitch = glitch_width(rig, Signal::irq);
  if (const Moment from = rig.settled(Function::timer); rig.hurried() && timeline.done(from.ref)) {
    analysis::Trace at_hand =
        timeline.trace(Signal::irq, timeline.time(from), timeline.end() - glitch, glitch);
    if (analysis::rate_of(at_hand)) return [trace = std::move(at_hand)] { return trace; };
  }
  // Waits for one edge at a time, as a period may be a second. A fourth makes up for a spike.
  for (int edges = 0; edges < 4; ++edges) {
    auto so_far = irq_so_far(rig);
    timeline.sync();
    const analysis::Trace trace = so_far();
    if (analysis::rate_of(trace)) {
      rig.learn_clock_runs();
      return so_far;
    }
    const bool level = trace.level == (trace.changes.size() % 2 == 0);
    const Ref edge = await_level(rig, Signal::irq, !level, start_allowance(rig) + period);
    timeline.wait(glitch);
    timeline.sync();
    if (!timeline[edge].met) break;
  }
  auto so_far = irq_so_far(rig);
  timeline.sync();
  return so_far;
}

std::function<ToneTraces()> watch_tone(Rig& rig, const std::function<void()>& meanwhile) {
  Timeline& timeline = rig.timeline;
  const Seconds glitch = glitch_width(rig, Signal::bz);
  rig.await_effect(Function::tone);
  const bool irq = rig.has(Pin::irq);
  timeline.add(instrument::SetEdgeCapture{.irq = irq, .bz = rig.has(Pin::bz), .bzn = rig.has(Pin::bzn)});
  timeline.wait(glitch);
  const Ref from = timeline.mark();
  meanwhile();
  const Ref to = timeline.mark();
  timeline.wait(glitch);
  timeline.add(instrument::SetEdgeCapture{.irq = irq});
  return [&timeline, from, to, glitch] {
    return ToneTraces{timeline.trace(Signal::bz, timeline[from].time, timeline[to].time, glitch),
                      timeline.trace(Signal::bzn, timeline[from].time, timeline[to].time, glitch)};
  };
}

double rate_uncertainty(const Rig& rig, const analysis::Rate& rate) {
  // Each of the two edges is stamped to a cycle of the gateware's clock, after a receiver.
  const Seconds edge = 2 * rig.capabilities.step + rig.capabilities.time_uncertainty;
  return analogue::uncertainty::clock_fraction + 2 * edge / rate.span;
}

}  // namespace lcdqual::measure
