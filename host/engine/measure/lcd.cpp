// The picture, levels and rate of the LCD waveform, from ADC samples alone.
#include "host/engine/measure/lcd.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "host/core/base/quantity.hpp"
#include "host/engine/analysis/lcd_faults.hpp"
#include "host/engine/analysis/lcd_levels.hpp"
#include "host/engine/measure/kinds.hpp"
#include "host/engine/measure/lcd_view.hpp"
#include "host/engine/measure/running.hpp"
#include "host/engine/script/values.hpp"

namespace lcdqual::measure {
namespace {

constexpr const char* kNoSegments = "no SEG pin can be seen";

bool sees_a_segment(const Rig& rig) { return (rig.pins << (kPins - kSegments)).any(); }

/// A short between two pins explains any other finding better, except a pin that does not move at all.
analysis::PinFault or_shorted(const Rig& rig, const LcdView& view, analysis::PinFault finding) {
  auto shorted =
      analysis::shorted_pins(view.scans, rig.pins, view.state.commons.value_or(kCommons), view.state.ram);
  if (!shorted) return finding;
  for (const Pin pin : finding.pins) {
    if (view.cycle.moving[index(pin)]) continue;
    shorted->pins.push_back(pin);
    shorted->message += fmt::format("; {} does not move", pin_name(pin));
  }
  return *shorted;
}

/// A hard leak drags the bias levels along, and so makes sound pins look wrong. Its own pin is named first.
analysis::PinFault likeliest_cause(const Rig& rig, const LcdView& view, const analysis::PinFault& symptom) {
  analysis::PinFault finding = or_shorted(rig, view, symptom);
  PinSet in_use = rig.pins;
  for (unsigned k = view.state.commons.value_or(2); k < kCommons; ++k) in_use.reset(index(com(k)));
  const auto pulled = analysis::pulled_pin(view.scans, in_use);
  if (!pulled || finding.cause == cause::kNoSignal) return finding;
  const bool named = std::erase(finding.pins, pulled->pin) != 0;
  if (!named)
    finding = {{},
               fmt::format("{} is pulled away from its level, so it leaks", pin_name(pulled->pin)),
               cause::kLeak};
  finding.pins.insert(finding.pins.begin(), pulled->pin);
  return finding;
}

unsigned bias_of(const LcdView& view) {
  return view.state.bias.value_or(analysis::apparent_bias(view.cycle));
}

void check_picture_option(const Json& json) {
  const std::size_t digits = script::read_pattern(json).size();
  if (digits > kSegments)
    json.fail(fmt::format("a picture has at most {} digits, one for each SEG, not {}", kSegments, digits));
}

/// The COMs and the first SEGs of the package, over one polarity cycle from where the first COM is selected.
results::Waveform waveform_of(const Probe& probe, const LcdView& view) {
  results::Waveform waveform{probe.test.source->id, probe.vdd(),
                             probe.rig.package.vlcd_on_vdd() ? probe.vdd() : probe.step.rails.vlcd};
  std::vector<Pin> pins;
  for (unsigned k = 0; k < kCommons; ++k) {
    if (probe.rig.has(com(k))) pins.push_back(com(k));
  }
  for (unsigned n = 0; n < kSegments && pins.size() < 8; ++n) {
    if (probe.rig.has(seg(n))) pins.push_back(seg(n));
  }
  const Seconds period = 2 * view.cycle.slots * view.phase.value_or(Seconds{});
  if (period <= Seconds{}) return waveform;
  const Seconds origin = view.cycle.find(index(pins.front()) - kSegments, false)->start;
  std::vector<std::pair<float, const instrument::Scan*>> folded;
  for (const instrument::Scan& scan : view.scans) {
    if (scan.time - view.scans.front().time >= period) break;
    const double turns = (scan.time - origin) / period;
    folded.emplace_back(static_cast<float>((turns - std::floor(turns)) * period.count()), &scan);
  }
  std::ranges::sort(folded);
  for (const auto& sample : folded) waveform.times.push_back(sample.first);
  for (const Pin pin : pins) {
    results::Trace& trace = waveform.traces.emplace_back(pin_name(pin));
    for (const auto& sample : folded) trace.volts.push_back(sample.second->pins[index(pin)]);
  }
  return waveform;
}

void measure_picture(const Probe& probe) {
  analysis::Picture expected = probe.rig.state().ram;
  if (const Json* expect = probe.option("expect")) {
    expected = {};
    std::ranges::copy(script::read_pattern(*expect), expected.begin());
  }
  probe.rig.timeline.later([probe, expected, look = view_lcd(probe.rig)] {
    const LcdView& view = look.view();
    if (!lcd_runs(probe, view, "lcd.picture")) return;
    const Json* plot = probe.option("plot");
    if (plot == nullptr || plot->boolean()) probe.recorder.add(waveform_of(probe, view));
    judge_picture(probe, view, expected, "lcd.picture");
  });
}

/// Runs `judge` on the present waveform.
template <typename Judge>
std::function<void(const Probe&)> on_waveform(std::string name, LcdLook (*take)(Rig&), Judge judge) {
  return [name = std::move(name), take, judge](const Probe& probe) {
    probe.rig.timeline.later([probe, name, judge, look = take(probe.rig)] {
      if (lcd_runs(probe, look.view(), name)) judge(probe, look.view());
    });
  };
}

void judge_bias(const Probe& probe, const LcdView& view) {
  const unsigned bias = bias_of(view);
  const analysis::Levels errors = analysis::level_errors(view.cycle, probe.rig.pins, bias);
  Measurement m{.name = "lcd.bias_error",
                .value = *std::ranges::max_element(errors),
                .uncertainty = probe.rig.capabilities.volts_uncertainty / view.cycle.vlcd,
                .parameter = "lcd.bias_error",
                .where = pin_names(analysis::odd_pins(view.cycle, probe.rig.pins))};
  // An error of the ladder is shared by all the pins on that level.
  const auto near_worst = std::ranges::count_if(errors, [&](double error) { return error > 0.8 * *m.value; });
  if (m.where.empty() && near_worst == 1)
    m.where = {pin_name(pin_at(static_cast<unsigned>(std::ranges::max_element(errors) - errors.begin())))};
  if (const unsigned seen = analysis::apparent_bias(view.cycle); seen != bias) {
    m.message = fmt::format("the levels are nearer to 1/{} bias than to 1/{}", seen, bias);
  }
  probe.judge(std::move(m));
}

void judge_dc_offset(const Probe& probe, const LcdView& view) {
  if (!sees_a_segment(probe.rig)) return probe.skip("lcd.dc_offset", kNoSegments);
  const analysis::Offset offset = analysis::dc_offset(view.cycle, probe.rig.pins);
  const std::vector<Pin> odd = analysis::odd_pins(view.cycle, probe.rig.pins);
  probe.judge({.name = "lcd.dc_offset",
               .value = offset.volts,
               .unit = "V",
               .uncertainty = probe.rig.capabilities.volts_uncertainty,
               .parameter = "lcd.dc_offset",
               .where = pin_names(odd.empty() ? std::vector{offset.common, offset.segment} : odd)});
}

Kind rms_kind(const std::string& name, bool lit) {
  const auto judge = [name, lit](const Probe& probe, const LcdView& view) {
    const auto rms = analysis::pixel_rms(view.cycle, probe.rig.pins, lit);
    if (!rms) return probe.skip(name, lit ? "no pixel is lit" : "no pixel is dark");
    const double ideal = view.cycle.vlcd * analysis::ideal_rms(bias_of(view), view.cycle.slots, lit);
    probe.judge({.name = name,
                 .value = rms,
                 .unit = "V",
                 .uncertainty = probe.rig.capabilities.volts_uncertainty,
                 .message = "ideal levels give " + format_quantity(ideal, "V")});
  };
  return {name, on_waveform(name, view_lcd, judge), "V"};
}

void judge_frame_rate(const Probe& probe, const LcdView& view) {
  const auto rate = frame_rate(view);
  if (!rate)
    return probe.check({.name = "lcd.frame_rate",
                        .parameter = divider_parameter(view.state.source),
                        .message = "the LCD waveform has no steady period"},
                       false);
  probe.judge({.name = "lcd.frame_rate",
               .value = rate,
               .unit = "Hz",
               .uncertainty = *rate * view.period_uncertainty});
}

/// Only movement is judged: no sheet says at what level the pins rest.
void measure_lcd_off(const Probe& probe) {
  Rig& rig = probe.rig;
  // In any slot, one COM comes to a rail and one leaves it. Those that the fixture does not see take their
  // turn.
  const auto unseen = static_cast<double>(kCommons - analysis::commons_among(rig.pins, kCommons).count());
  const Seconds phase = rig.lcd_phase().value_or(rig.clock().slot());
  rig.await_effect(Function::lcd);
  const auto window = scan_for(rig, 1.05 * (1 + 2 * unseen) * phase + 2 * scan_interval(rig));
  const auto moved = [&rig, window] {
    return analysis::moving_pins(rig.timeline.scans(window.first, window.second)) & rig.pins;
  };
  std::optional<PinSet> driven;
  if (!rig.hurried()) {
    rig.timeline.sync();
    if (moved().any()) driven = driven_pins(rig);
  }
  rig.timeline.later([probe, moved, driven] {
    const PinSet moving = driven ? *driven : moved();
    Measurement m{.name = "lcd.off",
                  .limit_source = LimitSource::datasheet,
                  .expected = "still",
                  .observed = moving.any() ? "moving" : "still",
                  .message = "the LCD is being driven"};
    for (unsigned pin = 0; pin < kLcdPins && moving.count() < 3; ++pin) {
      if (moving[pin]) m.where.push_back(pin_name(pin_at(pin)));
    }
    probe.check(std::move(m), moving.none());
  });
}

const std::vector<std::string> kSources{"external", "crystal"};

/// Drives OSCI so that a phase of the LCD lasts as long as is asked, or else as briefly as the scan can
/// follow. No sheet promises such a clock, so this belongs under a shortcut.
void set_fast_clock(const Probe& probe) {
  /// Two scans in every phase, of which the second is settled.
  constexpr double kScansInPhase = 2.25;
  Rig& rig = probe.rig;
  const Json* named = probe.option("source");
  const bool crystal = named != nullptr && named->choice("source", kSources) == 1;
  const Json* asked = probe.option("phase");
  const Seconds phase =
      std::max(Seconds(asked != nullptr ? asked->quantity("s") : 0), kScansInPhase * scan_interval(rig));
  if (rig.driven_hertz() == 0 || (crystal && rig.state().source != bus::ClockSource::crystal))
    rig.set_clock(crystal ? 4 * kCrystalHertz : 256e3);
  select_clock(rig, crystal ? bus::ClockSource::crystal : bus::ClockSource::external);
  const SystemClock clock = rig.clock();
  const double clocks =
      rig.lcd_phase().value_or(Seconds(clock.lcd_divider / 2 / clock.hertz)).count() * clock.hertz;
  const double hertz = std::min(clocks / phase.count(), kFastLcdHertz);
  // What is near enough stays, as any change would make the timer's measurements start again.
  if (std::abs(hertz / rig.driven_hertz() - 1) > 0.02) rig.set_clock(hertz);
}

}  // namespace

bool lcd_runs(const Probe& probe, const LcdView& view, const std::string& name) {
  const unsigned commons = view.state.commons.value_or(view.cycle.whole() ? view.cycle.slots : kCommons);
  const auto fault = analysis::waveform_fault(view.cycle, probe.rig.pins, commons);
  if (!fault) return true;
  const analysis::PinFault finding = likeliest_cause(probe.rig, view, *fault);
  Measurement m{.name = name,
                .limit_source = LimitSource::datasheet,
                .where = pin_names(finding.pins),
                .message = finding.message,
                .cause = finding.cause};
  if (m.cause == cause::kNoSignal && !tone_pin(probe.rig)) suspect_unread_bus(probe.rig, m);
  probe.check(std::move(m), false);
  return false;
}

void judge_picture(const Probe& probe, const LcdView& view, const analysis::Picture& expected,
                   const std::string& name) {
  const Rig& rig = probe.rig;
  if (!sees_a_segment(rig)) return probe.skip(name, kNoSegments);
  Measurement m{.name = name, .observed = analysis::picture(view.cycle, rig.pins)};
  for (unsigned n = 0; n < kSegments; ++n) {
    const auto shown = static_cast<std::uint8_t>(expected[n].value_or(0) & view.cycle.scanned.to_ulong());
    m.expected += expected[n] && rig.has(seg(n)) ? bus::to_hex({&shown, 1}) : "?";
  }
  if (m.expected.find_first_not_of('?') == std::string::npos)
    return probe.note({.name = m.name, .observed = m.observed});
  const auto fault = analysis::picture_fault(view.cycle, rig.pins, expected);
  const auto unscanned = [&](const auto& nibble) { return nibble.value_or(0) >> view.cycle.slots != 0; };
  if (!fault && !view.state.commons && std::ranges::any_of(expected, unscanned)) {
    m.message = fmt::format("only {} commons are scanned, which the sheet allows while no BIAS is in force",
                            view.cycle.slots);
    return probe.note(std::move(m));
  }
  m.limit_source = LimitSource::script;
  if (fault) {
    const analysis::PinFault finding = likeliest_cause(rig, view, *fault);
    m.message = finding.message;
    m.cause = finding.cause;
    for (const Pin pin : finding.pins) {
      m.where.push_back(pin_name(pin));
      if (!rig.has(Pin::rd) && is_seg(pin) && m.cause == cause::kWrongData)
        m.where.push_back(fmt::format("address {}", index(pin)));
    }
  }
  probe.check(std::move(m), !fault);
}

std::vector<Kind> lcd_kinds() {
  const Option plot{"plot", [](const Json& json) { [[maybe_unused]] const bool valid = json.boolean(); }};
  const Option source{"source", [](const Json& json) {
                        [[maybe_unused]] const auto valid = json.choice("source", kSources);
                      }};
  const Option phase{"phase", [](const Json& json) {
                       if (json.quantity("s") < 100e-6 || json.quantity("s") > 0.1)
                         json.fail("\"phase\" is from 100 us to 100 ms");
                     }};
  return {
      {.name = "lcd.picture",
       .perform = measure_picture,
       .options = {{"expect", check_picture_option}, plot}},
      {"lcd.frame_rate",
       on_waveform(
           "lcd.frame_rate", [](Rig& rig) { return time_lcd(rig); }, judge_frame_rate),
       "Hz"},
      {"lcd.bias_error", on_waveform("lcd.bias_error", view_lcd, judge_bias), "", {}, {"lcd.bias_error"}},
      {"lcd.dc_offset", on_waveform("lcd.dc_offset", view_lcd, judge_dc_offset), "V", {}, {"lcd.dc_offset"}},
      rms_kind("lcd.rms_on", true),
      rms_kind("lcd.rms_off", false),
      {.name = "lcd.off", .perform = measure_lcd_off},
      {.name = "lcd.fast_clock",
       .perform = set_fast_clock,
       .needs = {Pin::osci},
       .options = {source, phase}}};
}

}  // namespace lcdqual::measure
