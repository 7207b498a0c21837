// The RC oscillator's frequency, and the LCD divider on each clock source.
#include "host/engine/measure/oscillator.hpp"

#include <fmt/core.h>

#include <cmath>

#include "host/engine/measure/kinds.hpp"
#include "host/engine/measure/lcd.hpp"
#include "host/engine/measure/lcd_view.hpp"
#include "host/engine/measure/running.hpp"

namespace lcdqual::measure {
namespace {

/// With no tone to follow it by, an RC oscillator is given this long to settle before it is read.
constexpr Seconds kRcSettling{0.25};
constexpr const char* kOnlyTheLcd = "with no IRQ pin, the RC oscillator shows only in the LCD itself";

/// For a judge, though a reading from the time base can be had at once. It has no value if nothing ran.
using RcReader = std::function<Measurement()>;

Measurement rc_measurement(std::string method, std::optional<double> hertz, double uncertainty) {
  return {.name = "rc.frequency",
          .value = hertz,
          .unit = "Hz",
          .uncertainty = hertz ? std::optional(*hertz * uncertainty) : std::nullopt,
          .parameter = "rc.frequency",
          .method = std::move(method)};
}

Measurement no_time_base() {
  Measurement m = rc_measurement("time_base", {}, 0);
  m.where = {"IRQ"};
  m.message = "the time base does not appear on IRQ";
  m.cause = cause::kNoSignal;
  return m;
}

void ensure_fast_time_base(Rig& rig) {
  if (rig.state().timer != bus::TimerMode::time_base || !rig.state().irq_on ||
      timer_rate(rig).value_or(0) < 64)
    rig.command({Command::f128, Command::clr_timer, Command::timer_en, Command::irq_en});
}

/// The sheets give this division exactly.
RcReader rc_by_time_base(Rig& rig) {
  ensure_fast_time_base(rig);
  // An oscillator far below its limit still deserves a value.
  const auto irq = watch_time_base(rig, 4 * time_base_period(rig));
  return [&rig, irq, divider = rig.clock().time_base_divider(timer_rate(rig).value_or(128))] {
    const auto rate = analysis::rate_of(irq());
    return rate ? rc_measurement("time_base", rate->hertz * divider, rate_uncertainty(rig, *rate))
                : no_time_base();
  };
}

/// With no IRQ pin, the sheet's LCD divider has to be taken on trust.
RcReader rc_by_lcd(Rig& rig) {
  ensure_lcd(rig, true);
  const std::optional<LcdLook> earlier = rig.hurried() ? rig.timed_lcd_look() : std::nullopt;
  return [look = earlier ? *earlier : time_lcd(rig)] {
    const LcdView& view = look.view();
    const auto rate = frame_rate(view);
    if (!rate) {
      Measurement m = rc_measurement("lcd_frame", {}, 0);
      m.message = "there is no whole LCD waveform to time";
      return m;
    }
    const double hertz = *rate * view.cycle.slots * view.clock.lcd_divider;
    // Type B has two conventions, an octave apart. The sheet's own is taken wherever it gives a good part.
    const bool halved = view.cycle.type_b() && hertz > view.clock.fastest;
    Measurement m = rc_measurement("lcd_frame", halved ? hertz / 2 : hertz, view.period_uncertainty);
    m.message = halved
                    ? "this is from the LCD frame and the sheet's divider, taken to count both polarities of "
                      "type B, and the clock is twice this if it does not"
                    : "this is from the LCD frame and the sheet's divider";
    return m;
  };
}

RcReader start_rc_reading(Rig& rig) {
  select_clock(rig, bus::ClockSource::rc);
  rig.learn_rc({});
  return rig.has(Pin::irq) ? rc_by_time_base(rig) : rc_by_lcd(rig);
}

std::optional<analysis::Rate> tone_rate(const Rig& rig, const ToneTraces& traces, Seconds from, Seconds to) {
  return analysis::rate_around(tone_pin(rig) == Pin::bz ? traces.bz : traces.bzn, from, to);
}

void judge_rc(const Probe& probe, Measurement m) {
  if (m.value) return probe.judge(std::move(m));
  probe.check(std::move(m), false);
}

void measure_rc(const Probe& probe) {
  Rig& rig = probe.rig;
  if (!rig.has(Pin::irq) && !rig.chip.limit("lcd.divider.rc", probe.vdd()).typ)
    throw Unmeasurable{"the package has no IRQ pin, and the sheet gives no LCD divider"};
  if (!rig.hurried()) return judge_rc(probe, read_rc_frequency(rig));
  const RcReader reading = start_rc_reading(rig);
  if (rig.has(Pin::irq)) rig.learn_rough_rc(reading().value);
  rig.timeline.later([probe, reading] { judge_rc(probe, reading()); });
}

/// A divider is a whole number, and the round one within the uncertainty is the one that it has.
double round_divider(double value, double uncertainty) {
  const double round = 16 * std::round(value / 16);
  return std::abs(value - round) <= uncertainty ? round : std::round(value);
}

/// The sheets give the low tone as 2.0 kHz from a clock of 256 kHz, and a design may mean 2,048 Hz by that.
constexpr double kToneDoubt = 0.025;

void judge_divider(const Probe& probe, const LcdView& view, double hertz, bool by_tone = false) {
  const double divider = hertz / (frame_rate(view).value() * view.cycle.slots);
  Measurement m{.name = "lcd.divider",
                .value = divider,
                .uncertainty = divider * view.period_uncertainty,
                .parameter = divider_parameter(view.state.source)};
  chip::Limit limit = probe.limit(m.parameter);
  if (by_tone) {
    m.method = "tone";
    *m.uncertainty += divider * kToneDoubt;
  }
  if (by_tone && limit.typ && limit.min && limit.max) {
    limit.min = std::min(*limit.min, *limit.typ * (1 - 2 * kToneDoubt));
    limit.max = std::max(*limit.max, *limit.typ * (1 + 2 * kToneDoubt));
    limit.source = LimitSource::house;
    limit.reference += ", widened as only the tone shows the clock";
  }
  if (limit.typ && limit.min && limit.max) {
    const double due = *limit.typ;
    if (view.cycle.type_b() && std::abs(divider - due / 2) <= (*limit.max - due) / 2) {
      limit.min = *limit.min / 2;
      limit.max = *limit.max / 2;
      m.message = "the waveform is type B, and the sheet's divider counts both polarities";
    } else if (divider < *limit.min || divider > *limit.max) {
      m.message =
          fmt::format("the LCD divider is {} where {} is due", round_divider(divider, *m.uncertainty), due);
    }
  }
  probe.judge(std::move(m), limit);
}

/// For a judge: the look that times the divider, unless it shows no period and the divider has failed.
std::function<const LcdView*()> time_divider(const Probe& probe) {
  Rig& rig = probe.rig;
  const bool on_rc = rig.state().source == bus::ClockSource::rc;
  // Where the sheet states no divider, later measurements go by a whole look at this clock's pace.
  const bool brief = on_rc && rig.hurried() && probe.limit("lcd.divider.rc").typ;
  const std::optional<LcdLook> by_segment = brief ? time_lit_segment(rig) : std::nullopt;
  return [probe, on_rc, whole = !by_segment,
          look = by_segment ? *by_segment : time_lcd(rig, on_rc)]() -> const LcdView* {
    const LcdView& view = look.view();
    if (whole && !lcd_runs(probe, view, "lcd.divider")) return nullptr;
    if (frame_rate(view) && (on_rc || view.clock.exact)) return &view;
    probe.check({.name = "lcd.divider", .message = "the LCD does not follow the selected clock"}, false);
    return nullptr;
  };
}

// The RC oscillator drifts, so these two read it over the very frames that are timed.

void divider_by_time_base(const Probe& probe) {
  Rig& rig = probe.rig;
  ensure_fast_time_base(rig);
  const auto timed = time_divider(probe);
  if (!rig.hurried()) rig.timeline.wait(time_base_period(rig));
  const auto irq = watch_time_base(rig);
  rig.timeline.later([probe, timed, irq, rate_code = timer_rate(rig).value_or(128)] {
    const LcdView* view = timed();
    if (view == nullptr) return;
    const auto rate = analysis::rate_around(irq(), view->from, view->to);
    if (!rate) return probe.check(no_time_base(), false);
    judge_divider(probe, *view, rate->hertz * view->clock.time_base_divider(rate_code));
  });
}

void divider_by_tone(const Probe& probe) {
  constexpr double kTicksInLowTone = 16;
  Rig& rig = probe.rig;
  const auto restore = sound_low_tone(rig);
  std::function<const LcdView*()> timed;
  const auto tone = watch_tone(rig, [&] { timed = time_divider(probe); });
  restore();
  rig.timeline.later([probe, timed, tone] {
    const LcdView* view = timed();
    if (view == nullptr) return;
    const auto rate = tone_rate(probe.rig, tone(), view->from, view->to);
    if (!rate) return probe.skip("lcd.divider", kOnlyTheLcd);
    judge_divider(probe, *view, rate->hertz * kTicksInLowTone * view->clock.prescaler, true);
  });
}

void measure_divider(const Probe& probe) {
  Rig& rig = probe.rig;
  const bool on_rc = rig.state().source == bus::ClockSource::rc;
  const bool by_tone = tone_pin(rig) && rig.chip.has(Command::tone_2k) && probe.limit("tone.2k").min;
  if (on_rc && !rig.has(Pin::irq) && !by_tone) throw Unmeasurable{kOnlyTheLcd};
  require_visible_lcd(rig);
  if (on_rc) return rig.has(Pin::irq) ? divider_by_time_base(probe) : divider_by_tone(probe);
  rig.timeline.later([probe, timed = time_divider(probe)] {
    if (const LcdView* view = timed()) judge_divider(probe, *view, view->clock.hertz);
  });
}

}  // namespace

Measurement read_rc_frequency(Rig& rig) {
  select_clock(rig, bus::ClockSource::rc);
  RcReader reading;
  std::function<ToneTraces()> tone;
  if (rig.has(Pin::irq) && tone_pin(rig)) {
    const auto restore = sound_low_tone(rig);
    tone = watch_tone(rig, [&] {
      rig.disturbed(Function::timer);
      reading = start_rc_reading(rig);
    });
    restore();
  } else {
    if (rig.has(Pin::irq)) {
      rig.timeline.wait(kRcSettling);
      rig.disturbed(Function::timer);
    }
    reading = start_rc_reading(rig);
  }
  const auto irq = irq_so_far(rig);
  rig.timeline.sync();
  Measurement m = reading();
  if (!m.value) return m;
  RcOscillator rc{*m.value};
  if (const auto base = tone ? analysis::rate_of(irq()) : std::nullopt) {
    if (const auto rate = tone_rate(rig, tone(), base->start, base->start + base->span))
      rc.clocks_per_tone = rc.hertz / rate->hertz;
  }
  rig.learn_rc(rc);
  return m;
}

bool clock_is_followed(const Rig& rig) {
  return rig.state().source == bus::ClockSource::rc && rig.rc() && rig.rc()->clocks_per_tone;
}

ClockReader read_clock_during(Rig& rig, const std::function<void()>& meanwhile) {
  const double hertz = rig.clock().hertz;
  if (!clock_is_followed(rig)) {
    meanwhile();
    return [hertz](Seconds /*from*/, Seconds /*to*/) { return hertz; };
  }
  const double clocks_per_tone = rig.rc().value().clocks_per_tone.value();
  const auto restore = sound_low_tone(rig);
  const auto tone = watch_tone(rig, meanwhile);
  restore();
  return [&rig, tone, hertz, clocks_per_tone](Seconds from, Seconds to) {
    const auto rate = tone_rate(rig, tone(), from, to);
    return rate ? rate->hertz * clocks_per_tone : hertz;
  };
}

std::vector<Kind> oscillator_kinds() {
  return {{"rc.frequency", measure_rc, "Hz", {}, {"rc.frequency"}}, {"lcd.divider", measure_divider, ""}};
}

}  // namespace lcdqual::measure
