#include "host/engine/measure/probe.hpp"

#include <algorithm>
#include <cmath>

#include "generated/analogue.hpp"
#include "host/core/base/text.hpp"
#include "host/core/chip/vocabulary.hpp"

namespace lcdqual::measure {
namespace {

using results::Bound;
using results::Verdict;

void append_sentence(std::string& message, const std::string& sentence) {
  message += (message.empty() ? "" : "; ") + sentence;
}

/// A bound decides only where every value that it allows would give the same verdict.
Verdict verdict_within(double value, Bound bound, std::optional<double> min, std::optional<double> max) {
  const bool below = min && value < *min, above = max && value > *max;
  if (std::isnan(value)) return Verdict::error;
  if ((below && bound != Bound::at_least) || (above && bound != Bound::at_most)) return Verdict::fail;
  if (below || above || (bound == Bound::at_least && max) || (bound == Bound::at_most && min))
    return Verdict::info;
  return min || max ? Verdict::pass : Verdict::info;
}

}  // namespace

const Json* Probe::option(std::string_view key) const {
  const auto* measure = std::get_if<script::Measure>(&step.source->action);
  return measure != nullptr ? measure->options.find(key) : nullptr;
}

void Probe::judge(Measurement m, std::optional<chip::Limit> given) const {
  const chip::Limit applied = step.limit ? *step.limit : given ? *std::move(given) : limit(m.parameter);
  m.min = applied.min;
  m.max = applied.max;
  if (m.min || m.max) {
    m.limit_source = applied.source;
    m.limit_reference = applied.reference;
  }
  m.verdict = verdict_within(m.value.value(), m.bound, m.min, m.max);
  if (m.verdict == Verdict::info && (m.min || m.max)) {
    doubt(m.name);
    append_sentence(m.message, "the limit is beyond the fixture's range");
  }
  if (guard_band && m.uncertainty) {
    if (m.min) m.accept_min = *m.min + *m.uncertainty;
    if (m.max) m.accept_max = *m.max - *m.uncertainty;
    if (m.verdict == Verdict::pass &&
        verdict_within(*m.value, m.bound, m.accept_min, m.accept_max) == Verdict::fail) {
      m.verdict = Verdict::fail;
      append_sentence(m.message, "inside the limit, but by less than the uncertainty");
    }
  }
  if (m.verdict != Verdict::fail) {
    m.where.clear();
    m.cause.clear();
  }
  record(std::move(m));
}

void Probe::check(Measurement m, bool right) const {
  const bool judged = !step.limit || step.limit->source != LimitSource::none;
  m.verdict = !judged ? Verdict::info : right ? Verdict::pass : Verdict::fail;
  if (right) {
    m.where.clear();
    m.message.clear();
    m.cause.clear();
  }
  record(std::move(m));
}

void Probe::note(Measurement m) const {
  m.verdict = Verdict::info;
  record(std::move(m));
}

void Probe::skip(std::string name, std::string reason) const {
  record({.name = std::move(name), .verdict = Verdict::skipped, .message = std::move(reason)});
}

void Probe::doubt(const std::string& name) const {
  if (const std::string* shortcut = rig.shortcuts.leant_on(*step.source))
    rig.shortcuts.give_up(*shortcut, test, {.test = test.source->id, .name = name, .vdd = vdd()});
}

void Probe::record(Measurement m) const {
  m.test = test.source->id;
  m.vdd = vdd();
  const auto* measure = std::get_if<script::Measure>(&step.source->action);
  if (measure != nullptr && !measure->label.empty() && m.name.starts_with(measure->name)) {
    m.name.replace(0, measure->name.size(), measure->label);
  }
  const std::string* shortcut = rig.shortcuts.leant_on(*step.source);
  if (m.verdict == Verdict::fail && shortcut != nullptr) rig.shortcuts.give_up(*shortcut, test, m);
  // In the gate itself, a pin that lifts while it is low looks shorted.
  const bool lost_contact = m.cause == cause::kOpen || m.cause == cause::kNoSignal || test.source->gate;
  if (m.verdict == Verdict::fail && lost_contact && test.source->second_try &&
      rig.shortcuts.second_try_left())
    rig.shortcuts.try_again(test, m);
  if (m.method.empty() && m.verdict != Verdict::skipped && !step.source->shortcuts.empty())
    m.method = shortcut != nullptr ? "shortcut" : "sheet";
  if (const std::vector<std::string>& covers = step.source->covers; !covers.empty()) {
    if (m.parameter.empty() && !m.value && chip::find_parameter(covers.front()) != nullptr)
      m.parameter = covers.front();
    if (m.verdict == Verdict::fail) append_sentence(m.message, "this checks " + join(covers));
  }
  recorder.add(std::move(m));
}

double current_uncertainty(double amps, instrument::Range range) {
  using namespace analogue;
  const double shunt = scale::shunt_ohms * std::pow(10.0, static_cast<int>(range));
  const double step = scale::adc_reference_volts / 4096 / scale::shunt_gain / shunt;
  return uncertainty::current_fraction * std::abs(amps) +
         std::max(uncertainty::current_floor_amps, uncertainty::current_floor_steps * step);
}

}  // namespace lcdqual::measure
