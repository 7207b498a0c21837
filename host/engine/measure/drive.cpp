// Sink and source currents: the force unit holds an output a stated drop from its rail, and reads the
// current.
#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <utility>

#include "generated/analogue.hpp"
#include "host/core/base/text.hpp"
#include "host/engine/measure/kinds.hpp"
#include "host/engine/measure/lcd.hpp"
#include "host/engine/measure/lcd_view.hpp"
#include "host/engine/measure/meters.hpp"
#include "host/engine/measure/running.hpp"

namespace lcdqual::measure {
namespace {

struct DriveTest {
  Pin pin{};
  bool source = false;
  std::string parameter;
  double drop = 0;
  ForcedReading reading;
};

std::string drive_name(const DriveTest& test) {
  return (test.source ? "source." : "sink.") + pin_name(test.pin);
}

/// Where the sheet states no drop, a tenth of VDD, as the other sheets have it.
DriveTest drive_test(const Probe& probe, Pin pin, bool source) {
  const std::string parameter = fmt::format("{}.{}", source ? "source" : "sink",
                                            is_seg(pin)   ? "seg"
                                            : is_com(pin) ? "com"
                                                          : "digital");
  return {pin, source, parameter, probe.limit(parameter).drop.value_or(probe.vdd() / 10)};
}

void force_output(const Probe& probe, DriveTest& test) {
  const chip::Limit limit = probe.limit(test.parameter);
  const bool milliamps = !is_lcd(test.pin) || std::max(limit.typ.value_or(0), limit.min.value_or(0)) > 400e-6;
  test.reading = force_and_read(probe.rig, test.pin, test.source ? probe.vdd() - test.drop : test.drop,
                                milliamps ? instrument::Range::ma12 : instrument::Range::ua1200, 4);
}

void judge_drive(const Probe& probe, const DriveTest& test) {
  const instrument::Report& current = probe.rig.timeline[test.reading.current];
  const double volts = probe.rig.timeline[test.reading.voltage].value;
  const double amps = test.source ? -current.value : current.value;
  const double drop = test.source ? probe.vdd() - volts : volts;
  Measurement m{.name = drive_name(test),
                .value = amps,
                .unit = "A",
                .parameter = test.parameter,
                .where = {pin_name(test.pin)}};
  if (amps <= current_uncertainty(0, test.reading.range)) {
    // An output that gives nothing is broken whether or not the sheet has a figure for it.
    const bool opposed = amps < -current_uncertainty(amps, test.reading.range);
    m.message = opposed ? "the pin is at the wrong level, so it is stuck or shorted to another"
                        : "the pin drives no current, so it is open";
    m.cause = opposed ? cause::kStuck : cause::kOpen;
    if (!probe.limit(test.parameter).min && !probe.step.limit) return probe.check(std::move(m), false);
  } else if (current.clipped || drop < test.drop / 2) {
    m.bound = results::Bound::at_least;
  } else {
    // The multiplexer takes a little of the voltage, and so near the rail an output is a resistor.
    m.value = amps * test.drop / drop;
    m.uncertainty = current_uncertainty(amps, test.reading.range) +
                    amps * probe.rig.capabilities.volts_uncertainty / drop;
  }
  probe.judge(std::move(m));
}

void measure_output(const Probe& probe, Pin pin, bool source) {
  DriveTest test = drive_test(probe, pin, source);
  force_output(probe, test);
  release_force(probe.rig, pin);
  probe.rig.timeline.later([probe, test] { judge_drive(probe, test); });
}

/// A read frame is held open on a 0 and then on a 1, which it takes from address 0.
void measure_data_drive(const Probe& probe) {
  Rig& rig = probe.rig;
  rig.write(0, {0b1010});
  bus::Clocks clocks = bus::read_frame(0, 0);
  for (const bool source : {false, true}) {
    clocks.push_back(bus::Clock::read);
    rig.timeline.add(instrument::Frame{std::exchange(clocks, {}), rig.safe_timing(), false});
    measure_output(probe, Pin::data, source);
  }
  rig.timeline.add(instrument::Frame{{bus::Clock::read, bus::Clock::read}, rig.safe_timing()});
}

/// Less than the usual wait, as a reading only just fits into the shortest half-period.
constexpr Seconds kBuzzerGlitch{2e-6};

/// Each reading starts at an edge of the low tone, whose half-period is 160 us or more.
void measure_buzzer_drive(const Probe& probe) {
  Rig& rig = probe.rig;
  const SystemClock clock = rig.clock();
  if (clock.exact &&
      Seconds(8 * clock.prescaler / clock.hertz) < Seconds(analogue::settle::force_seconds + 60e-6)) {
    throw Unmeasurable{"on this clock, the tone is too fast to read a current within its half-period"};
  }
  ensure_clock(rig);
  const auto restore = sound_low_tone(rig);
  bool in_step = false;
  for (const auto& [pin, source] :
       {std::pair{Pin::bz, false}, {Pin::bz, true}, {Pin::bzn, true}, {Pin::bzn, false}}) {
    if (!rig.has(pin)) continue;
    const auto await = [&, signal = signal_of(pin)](bool level) {
      rig.timeline.add(instrument::Await{signal, level, 2 * tone_period(rig), kBuzzerGlitch});
    };
    // In this order each reading has the half-period after the last, which a hurried run counts on.
    if (!std::exchange(in_step, rig.hurried())) await(!source);
    await(source);
    measure_output(probe, pin, source);
  }
  restore();
}

/// A watchdog that has timed out holds IRQ low for as long as it takes.
void measure_irq_drive(const Probe& probe) {
  Rig& rig = probe.rig;
  ensure_clock(rig);
  if (rig.state().timer != bus::TimerMode::watchdog || !rig.state().irq_on)
    rig.command({Command::f128, Command::clr_timer, Command::clr_wdt, Command::wdt_en, Command::irq_en});
  // Long enough for an oscillator far below its limit, which is no fault of this pin.
  rig.await_effect(Function::timer);
  const Ref fell = await_level(rig, instrument::Signal::irq, false, 16 * time_base_period(rig));
  rig.timeline.add(instrument::SetSwitches{.irq_pull_up = false});
  DriveTest test = drive_test(probe, Pin::irq, false);
  force_output(probe, test);
  release_force(rig, Pin::irq);
  rig.timeline.later([probe, test, fell] {
    if (probe.rig.timeline[fell].met) return judge_drive(probe, test);
    probe.check({.name = drive_name(test),
                 .where = {"IRQ"},
                 .message = "the watchdog never pulled IRQ low",
                 .cause = cause::kNoSignal},
                false);
  });
  rig.timeline.add(instrument::SetSwitches{.irq_pull_up = true});
  rig.disturbed(Function::timer);
}

/// With every pixel lit, a phase has its COM at one rail and every SEG at the other. Each phase is awaited,
/// and takes its COM and as many SEGs as surely fit. A reading that still ran past the phase is taken again.
/// In a hurry and on the fixture's clock, that clock all but stops in each phase until the readings are done.
class LcdDriveRun {
 public:
  LcdDriveRun(const Probe& probe, const LcdView& view, Seconds phase)
      : probe_(probe),
        rig_(probe.rig),
        phases_(view.cycle.phases),
        phase_(phase),
        holds_(rig_.hurried() && rig_.state().source == bus::ClockSource::external) {
    for (unsigned pin = 0; pin < kLcdPins; ++pin) {
      for (const bool source : {false, true}) {
        if (rig_.pins[pin]) entries_.push_back({drive_test(probe, pin_at(pin), source)});
      }
    }
  }

  void run() {
    rig_.write(0, bus::Nibbles(kSegments, 0xF));
    rig_.await_effect(Function::lcd);
    for (int attempt = 0; attempt < 3; ++attempt) {
      if (!holds_) start_at_next_phase();
      for (std::size_t turn = 0; std::ranges::any_of(entries_, &Entry::waiting); ++turn)
        measure_in(phases_[turn % phases_.size()]);
      rig_.timeline.add(instrument::SetWatch{});
      if (rig_.hurried()) return judge_later();
      rig_.timeline.sync();
      for (Entry& entry : entries_) entry.waiting = overran(rig_.timeline, entry, phase_);
      if (std::ranges::none_of(entries_, &Entry::waiting)) return judge_later();
    }
    throw FixtureError("the drive currents could not be read within an LCD phase");
  }

 private:
  /// Settling, and then the switch word and two samples.
  static constexpr Seconds kReadingTime{analogue::settle::force_seconds + 55e-6};
  static constexpr Seconds kPhaseMargin{120e-6};
  /// A USB round trip, the watch changing its channel, and the scan interval by which a phase is seen late.
  static constexpr Seconds kLeadTime{1.7e-3};
  static constexpr double kHeldHertz = 2e3;

  struct Entry {
    DriveTest test;
    bool waiting = true;
    Ref trigger = 0;
  };

  static bool overran(const Timeline& timeline, const Entry& entry, Seconds phase) {
    const instrument::Report& trigger = timeline[entry.trigger];
    return trigger.met && timeline[entry.test.reading.current].time - trigger.time > phase - kPhaseMargin;
  }

  void judge_later() const {
    rig_.timeline.later([probe = probe_, entries = entries_, phase = holds_ ? Seconds::max() : phase_] {
      for (const Entry& entry : entries) {
        if (overran(probe.rig.timeline, entry, phase)) probe.doubt("drive.lcd");
        judge_drive(probe, entry.test);
      }
    });
  }

  /// A wrong guess costs one more cycle, and nothing else.
  void start_at_next_phase() {
    const Seconds period = 2 * kCommons * phase_, now = rig_.timeline.earliest() + kLeadTime;
    const auto next = std::ranges::min_element(phases_, {}, [&](const analysis::Phase& phase) {
      const double turns = (phase.start - now) / period;
      return turns - std::floor(turns);
    });
    std::ranges::rotate(phases_, next);
  }

  void measure_in(const analysis::Phase& phase) {
    const auto fits = [&](const Entry& entry) {
      return entry.waiting &&
             (is_seg(entry.test.pin) ? entry.test.source != phase.high
                                     : entry.test.pin == com(phase.com) && entry.test.source == phase.high);
    };
    if (std::ranges::none_of(entries_, fits)) return;
    const double hertz = rig_.driven_hertz();
    if (holds_) rig_.set_clock(kFastLcdHertz);
    watch_com(rig_, com(phase.com), phase.high);
    const Seconds timeout = (holds_ ? 2.2 * kCommons * rig_.clock().slot() : 20 * phase_);
    // The first wait makes sure of a whole phase. One that is held need not be whole, but must not be ending.
    rig_.timeline.add(instrument::Await{instrument::Signal::watch, !phase.high, timeout});
    const Ref trigger = await_level(rig_, instrument::Signal::watch, phase.high, timeout);
    if (holds_) rig_.set_clock(kHeldHertz);
    double room =
        holds_ ? HUGE_VAL : std::max(1.0, std::floor((0.97 * phase_ - kPhaseMargin) / kReadingTime));
    // From the end, where the COMs are: each has only this phase.
    for (auto entry = entries_.rbegin(); entry != entries_.rend() && room > 0; ++entry) {
      if (!fits(*entry)) continue;
      force_output(probe_, entry->test);
      entry->waiting = false;
      entry->trigger = trigger;
      --room;
    }
    release_force(rig_, com(phase.com));
    rig_.set_clock(hertz);
  }

  const Probe& probe_;
  Rig& rig_;
  std::vector<analysis::Phase> phases_;
  Seconds phase_;
  bool holds_;
  std::vector<Entry> entries_;
};

void measure_lcd_drive(const Probe& probe) {
  Rig& rig = probe.rig;
  // The sheets state the source currents against VDD.
  instrument::Rails rails = rig.rails();
  rails.vlcd = rails.vdd;
  ensure_lcd(rig, false);
  require_visible_lcd(rig);
  rig.set_rails(rails);
  // Only the order and pace of the phases matter here, so an earlier look at four commons will do.
  const auto& earlier = rig.timed_lcd_look();
  const LcdLook look =
      earlier && earlier->commons() == kCommons && rig.lcd_phase() ? *earlier : time_lcd(rig);
  rig.timeline.sync_to(look.end());
  if (const auto phase = rig.lcd_phase(); phase && look.view().cycle.slots == kCommons) {
    LcdDriveRun(probe, look.view(), *phase).run();
  } else {
    rig.timeline.later([probe, look] {
      if (lcd_runs(probe, look.view(), "drive.lcd"))
        probe.check({.name = "drive.lcd", .message = "the LCD waveform has no steady period"}, false);
    });
  }
  std::vector<std::string> missing;
  for (unsigned pin = 0; pin < kLcdPins; ++pin) {
    if (!rig.package.has(pin_at(pin))) missing.push_back(pin_name(pin_at(pin)));
  }
  if (!missing.empty()) {
    rig.timeline.later([probe, missing] {
      probe.skip("drive.lcd", fmt::format("the {} package has no {}", probe.rig.package.name, join(missing)));
    });
  }
  rig.set_rails(probe.step.rails);
}

}  // namespace

std::vector<Kind> drive_kinds() {
  return needing(
      {plan::Facility::force_unit},
      {{"drive.DATA", measure_data_drive, "A", {Pin::rd}, {"sink.digital", "source.digital"}},
       {"drive.BZ", measure_buzzer_drive, "A", {Pin::bz}, {"sink.digital", "source.digital"}},
       {"drive.IRQ", measure_irq_drive, "A", {Pin::irq}, {"sink.digital"}},
       {"drive.lcd", measure_lcd_drive, "A", {}, {"sink.com", "source.com", "sink.seg", "source.seg"}}});
}

}  // namespace lcdqual::measure
