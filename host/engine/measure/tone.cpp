// The buzzer outputs.
#include <fmt/core.h>

#include "host/engine/measure/kinds.hpp"
#include "host/engine/measure/running.hpp"

namespace lcdqual::measure {
namespace {

/// The sheets' tone rows are for the RC oscillator. On another clock, the same spread applies around the
/// pitch that this clock implies.
chip::Limit tone_limit(const Probe& probe, const std::string& parameter) {
  const Rig& rig = probe.rig;
  chip::Limit limit = probe.limit(parameter);
  if (rig.state().source == bus::ClockSource::rc || !limit.min || !limit.max) return limit;
  const SystemClock clock = rig.clock();
  const double scale =
      *rig.state().tone_khz * clock.hertz / clock.prescaler / 32 / ((*limit.min + *limit.max) / 2);
  // However wide that spread is, a chip that misses every other edge of the clock must not lie within it.
  constexpr double kLeastShare = 0.6;
  return {.min = std::max(*limit.min, kLeastShare * (*limit.min + *limit.max) / 2) * scale,
          .max = *limit.max * scale,
          .source = LimitSource::house,
          .reference = "the RC oscillator's spread, around the selected clock"};
}

void judge_tone(const Probe& probe, const ToneTraces& traces, Measurement m, const chip::Limit& limit,
                bool on_rc) {
  const Rig& rig = probe.rig;
  const Pin pin = tone_pin(rig).value();
  const bool pair = rig.has(Pin::bz) && rig.has(Pin::bzn);
  const analysis::Trace& trace = pin == Pin::bz ? traces.bz : traces.bzn;
  const auto rate = analysis::rate_of(trace);
  if (!rate) {
    const bool other_moves = pair && !traces.bzn.changes.empty();
    m.limit_source = LimitSource::datasheet;
    if (!on_rc && !other_moves) m.where = {"OSCI"};
    m.where.push_back(pin_name(pin));
    if (on_rc && !other_moves) suspect_unread_bus(rig, m);
    if (pair && !other_moves) m.where.emplace_back("/BZ");
    m.message = trace.changes.empty() ? "there is no tone" : "the tone is too low to be measured";
    m.cause = cause::kNoSignal;
    return probe.check(std::move(m), false);
  }
  m.value = rate->hertz;
  m.unit = "Hz";
  m.uncertainty = rate->hertz * rate_uncertainty(rig, *rate);
  probe.judge(std::move(m), limit);
  if (!pair) return;
  // Each step's check has a name of its own in a lot's statistics.
  const std::string& label = std::get<script::Measure>(probe.step.source->action).label;
  probe.check({.name = (label.empty() ? "tone" : label) + ".complementary",
               .limit_source = LimitSource::datasheet,
               .where = {"/BZ"},
               .message = "/BZ is not the inverse of BZ",
               .cause = traces.bzn.changes.empty() ? cause::kNoSignal : ""},
              analysis::complementary(traces.bz, traces.bzn));
}

void measure_tone(const Probe& probe) {
  Rig& rig = probe.rig;
  const instrument::Signal signal = signal_of(tone_pin(rig).value());
  const std::string parameter = rig.state().tone_khz ? fmt::format("tone.{}k", *rig.state().tone_khz) : "";
  const chip::Limit limit = parameter.empty() ? chip::Limit{} : tone_limit(probe, parameter);
  // Long enough for any tone that the script allows, and for one far below the sheet's limit.
  const double lowest = probe.step.limit ? probe.step.limit->min.value_or(0) : 0;
  const Seconds timeout = std::max(2 * tone_period(rig), Seconds(lowest > 0 ? std::min(1 / lowest, 1.0) : 0));
  await_clock(rig, signal, timeout);
  const auto watch = watch_tone(rig, [&] {
    // Four waits hold two like edges at any phase.
    for (int wait = 0; wait < (rig.hurried() ? 4 : 10); ++wait)
      await_level(rig, signal, wait % 2 == 0, timeout);
    rig.timeline.credit(Seconds(8 * rig.clock().prescaler / rig.clock().fastest));
  });
  const bool on_rc = rig.state().source == bus::ClockSource::rc;
  rig.timeline.later([=] {
    judge_tone(probe, watch(), {.name = "tone.frequency", .parameter = on_rc ? parameter : ""}, limit, on_rc);
  });
}

void measure_tone_off(const Probe& probe) {
  Rig& rig = probe.rig;
  // Whatever runs in place of a stopped clock would be the RC oscillator, at either pitch.
  const Seconds time = rig.hurried() ? rig.clock().tone_period(2) : std::max(tone_period(rig), Seconds(1e-3));
  const auto watch = watch_tone(rig, [&] { rig.timeline.wait(time); });
  const bool must_be_low = (!rig.state().tone_on ||
                            (!rig.state().system_on && rig.state().source != bus::ClockSource::external)) &&
                           rig.chip.promises("tone_off_level", "low");
  rig.timeline.later([probe, watch, must_be_low] {
    const ToneTraces traces = watch();
    Measurement m{.name = "tone.off",
                  .limit_source = LimitSource::datasheet,
                  .expected = must_be_low ? "low" : "still"};
    m.observed = m.expected;
    for (const auto& [pin, trace] : {std::pair{Pin::bz, &traces.bz}, {Pin::bzn, &traces.bzn}}) {
      if (!probe.rig.has(pin) || (trace->changes.empty() && !(must_be_low && trace->level))) continue;
      m.where.push_back(pin_name(pin));
      m.observed = trace->changes.empty() ? "high" : "sounding";
    }
    const bool right = m.where.empty();
    probe.check(std::move(m), right);
  });
}

}  // namespace

std::vector<Kind> tone_kinds() {
  return {{"tone.frequency", measure_tone, "Hz", {Pin::bz}},
          {.name = "tone.off", .perform = measure_tone_off, .needs = {Pin::bz}}};
}

}  // namespace lcdqual::measure
