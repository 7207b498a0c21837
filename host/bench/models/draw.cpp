// Chooses a kind of fault, and draws those that are a value beyond its limit.
#include "host/bench/models/draw.hpp"

#include <algorithm>
#include <functional>
#include <iterator>
#include <numeric>

#include "host/bench/models/draft.hpp"
#include "host/core/chip/profile.hpp"

namespace lcdqual::bench {
namespace {

/// There are some thirty parameters, so they come up this many times as often as any other kind.
constexpr std::size_t kParameterWeight = 10;
/// Leaks and bridges have many places, and five decades of resistance.
constexpr std::size_t kLeakWeight = 4;
constexpr unsigned kSecondFaultOneIn = 10;
enum DrawStream : std::uint8_t { kGoodStream = 1, kFaultyStream, kMarginalStream, kRowStream };

/// One end of a legal range.
struct Bound {
  Setting setting;
  std::size_t column;
  double value;
  bool upper;
};

bool is_divider(Setting setting) {
  return setting >= Setting::lcd_divider_rc && setting <= Setting::watchdog_periods;
}

std::vector<Bound> bounds_of(const chip::Profile& profile, Setting setting) {
  std::vector<Bound> bounds;
  for (std::size_t column = 0; column < kColumns.size(); ++column) {
    const LegalRange range = legal_range(profile, setting, kColumns[column]);
    if (range.binding && range.least.value_or(0) != 0)
      bounds.push_back({setting, column, *range.least, false});
    if (range.binding && range.most) bounds.push_back({setting, column, *range.most, true});
  }
  return bounds;
}

/// How far beyond "just outside" a value may be, as a share of its limit. Further out, a part stops
/// working altogether at the voltages and speeds of ordinary tests, which other kinds cover.
double reach_of(Setting setting) {
  if (setting == Setting::max_vdd) return 0.02;
  return info(setting).unit == "V" || setting >= Setting::min_wr_low ? 0.1 : 0.5;
}

DrawnFault fault_in(Setting setting, std::optional<Pin> pin) {
  DrawnFault fault{.kind = is_divider(setting) ? "wrong_divider" : "parameter",
                   .parameters = {std::string(info(setting).parameter)}};
  if (pin) fault.pins = {*pin};
  std::vector<std::string>& rows = fault.parameters;
  if (setting == Setting::rc_frequency) rows.insert(rows.end(), {"tone.2k", "tone.4k"});
  if (setting == Setting::max_wr_pulse) rows.insert(rows.end(), {"timing.wr_low", "timing.wr_high"});
  if (setting == Setting::max_external_clock) rows.emplace_back("lcd.divider.external");
  return fault;
}

/// With neither a tone nor a time base, only the frame rate tells of the RC clock and of its divider.
bool sees_only_frames(const Draft& draft) { return !draft.sight().tone() && !draft.sight().timer(); }

void put_value(Draft& draft, const Bound& bound, std::optional<Pin> pin, double value, bool everywhere) {
  ColumnValues& values = draft.values(bound.setting, pin);
  values[bound.column] = value;
  if (everywhere || ignores_vdd(bound.setting)) values.fill(value);
  // These pairs act together, and the one that is left must not hide or add to the other.
  if (bound.setting == Setting::bias_error) draft.values(Setting::dc_offset).fill(0);
  if (bound.setting == Setting::dc_offset) draft.values(Setting::bias_error).fill(0);
  if (bound.setting != Setting::rc_frequency) return;
  draft.steady_rc();
  // On type B, a frame rate may rightly be twice the sheet's.
  if (sees_only_frames(draft)) draft.set_behaviour("waveform", "A");
}

/// Puts a value `beyond` its bound, on one pin if it has pins.
MaybeFault cross(Draft& draft, const Bound& bound, double beyond, bool everywhere = false) {
  const SettingInfo& row = info(bound.setting);
  std::vector<Pin> pins = row.own_pins();
  std::erase_if(pins, [&](Pin pin) { return !draft.sight().shows(row.setting, pin); });
  if (row.pins != 0 ? pins.empty() : !draft.sight().shows(row.setting)) return std::nullopt;
  const std::optional<Pin> pin = pins.empty() ? std::nullopt : std::optional(draft.pick(pins));
  const double value = bound.value + (bound.upper ? beyond : -beyond);
  if (value < row.least || value > row.most) return std::nullopt;
  put_value(draft, bound, pin, value, everywhere);
  return fault_in(row.setting, pin);
}

double band_of(const Bound& bound) { return 2 * uncertainty(bound.setting, bound.value); }

/// Half of these are only just outside.
double well_beyond(Draft& draft, const Bound& bound) {
  const double further =
      draft.random().coin() ? band_of(bound) / 2 : reach_of(bound.setting) * std::abs(bound.value);
  return band_of(bound) + draft.random().between(0, further);
}

std::optional<Bound> any_bound(Draft& draft) {
  const Setting setting = draft.pick(settings()).setting;
  const std::vector<Bound> bounds = bounds_of(draft.profile(), setting);
  if (bounds.empty() || is_divider(setting)) return std::nullopt;
  return draft.pick(bounds);
}

MaybeFault draw_of_kind(Draft& draft, std::size_t kind) {
  if (kind < fault_kinds().size()) return draw_catalogue_fault(draft, static_cast<Fault::Kind>(kind));
  if (kind == fault_kinds().size()) {
    return draw_wrong_divider(draft,
                              draft.pick(std::array{Setting::lcd_divider_rc, Setting::lcd_divider_crystal,
                                                    Setting::lcd_divider_external, Setting::timer_divider,
                                                    Setting::watchdog_periods}));
  }
  const std::optional<Bound> bound = any_bound(draft);
  return bound ? cross(draft, *bound, well_beyond(draft, *bound)) : std::nullopt;
}

/// A draw that comes to nothing is tried again, so that the fussy kinds come up as often as the others.
template <typename Draw>
MaybeFault insist(Draw draw) {
  constexpr int kTries = 50;
  for (int n = 0; n < kTries; ++n) {
    if (MaybeFault fault = draw()) return fault;
  }
  return std::nullopt;
}

DrawnFault draw_any_fault(Draft& draft) {
  std::vector<std::size_t> kinds(fault_kinds().size() + 1);
  std::iota(kinds.begin(), kinds.end(), 0);
  kinds.insert(kinds.end(), kParameterWeight, kinds.size());
  for (const Fault::Kind kind : {Fault::Kind::pin_leak, Fault::Kind::pin_short}) {
    kinds.insert(kinds.end(), kLeakWeight - 1, static_cast<std::size_t>(kind));
  }
  while (true) {
    const std::size_t kind = draft.pick(kinds);
    if (const MaybeFault fault = insist([&] { return draw_of_kind(draft, kind); })) return *fault;
  }
}

/// Two faults in one place, or two wrong figures, could undo each other. A seating fault hides any other.
bool independent(const DrawnFault& first, const DrawnFault& second) {
  const auto is_figure = [](const DrawnFault& fault) {
    return fault.kind == "parameter" || fault.kind == "wrong_divider";
  };
  const std::vector<std::string> ours = first.names();
  const std::vector<std::string> theirs = second.names();
  return first.kind != second.kind && !(is_figure(first) && is_figure(second)) && !theirs.empty() &&
         std::ranges::find_first_of(ours, theirs) == ours.end();
}

DrawnPart finished(const Draft& draft, std::vector<DrawnFault> faults) {
  const bool good = faults.empty();
  DrawnPart part{
      .json = draft.json(), .package = draft.package().name, .good = good, .faults = std::move(faults)};
  if (!part.good) part.kind = part.faults.front().kind;
  for (const DrawnFault& fault : part.faults)
    std::ranges::copy(fault.names(), std::back_inserter(part.truth));
  return part;
}

using Breach = std::function<MaybeFault(Draft&)>;

Breach breach_of(Fault::Kind kind, Instruction instruction) {
  return [=](Draft& draft) { return draw_command_fault(draft, kind, instruction); };
}

std::vector<Breach> command_breaches(Instruction instruction) {
  const bool normal = instruction == Instruction(bus::Command::normal);
  return {breach_of(normal ? Fault::Kind::command_confused : Fault::Kind::command_ignored, instruction),
          breach_of(Fault::Kind::wrong_default, instruction)};
}

std::vector<Breach> figure_breaches(const chip::Profile& profile, std::string_view parameter,
                                    std::optional<double> vdd) {
  if (parameter == "tone.2k") return {breach_of(Fault::Kind::wrong_rate, bus::Command::tone_2k)};
  if (parameter == "tone.4k") return {breach_of(Fault::Kind::wrong_rate, bus::Command::tone_4k)};
  if (parameter == "crystal.frequency") {
    return {[](Draft& draft) { return draw_catalogue_fault(draft, Fault::Kind::crystal_dead); }};
  }
  const bool longest_pulse = (parameter == "timing.wr_low" || parameter == "timing.wr_high") &&
                             profile.limit(parameter, vdd.value_or(5)).max;
  std::vector<Breach> breaches;
  for (const SettingInfo& row : settings()) {
    if (row.parameter != parameter && !(longest_pulse && row.setting == Setting::max_wr_pulse)) continue;
    if (is_divider(row.setting)) {
      breaches.emplace_back([&row](Draft& draft) { return draw_wrong_divider(draft, row.setting); });
      continue;
    }
    for (const Bound& bound : bounds_of(profile, row.setting)) {
      if (kColumns[bound.column] != vdd.value_or(kColumns.back())) continue;
      breaches.emplace_back(
          [=](Draft& draft) { return cross(draft, bound, well_beyond(draft, bound), !vdd); });
    }
  }
  return breaches;
}

/// Whether a divider this many times too large puts the frame rate outside the RC clock's range.
bool moves_frames_out(Draft& draft, double ratio) {
  constexpr double kMargin = 1.1;
  for (std::size_t column = 0; column < kColumns.size(); ++column) {
    const LegalRange clock = legal_range(draft.profile(), Setting::rc_frequency, kColumns[column]);
    const double seeming = draft.values(Setting::rc_frequency)[column] / ratio;
    if (seeming * kMargin > clock.least.value_or(0) && seeming < clock.most.value_or(HUGE_VAL) * kMargin)
      return false;
  }
  return true;
}

}  // namespace

MaybeFault draw_wrong_divider(Draft& draft, Setting setting) {
  const LegalRange range = legal_range(draft.profile(), setting, kColumns.back());
  if (!range.typical || !range.least || !range.most || !draft.sight().shows(setting)) return std::nullopt;
  const double slightly = draft.random().either_sign(draft.random().between(0.02, 0.1));
  double value =
      *range.typical * draft.pick(std::array{0.25, 0.5, 0.75, 4.0 / 3, 2.0, 1 + slightly, 1 + slightly});
  const auto outside = [&](double shown) {
    const double band = 2 * uncertainty(setting, shown);
    return shown < *range.least - band || shown > *range.most + band;
  };
  if (setting == Setting::watchdog_periods) {
    // Where CLR WDT leaves the time base running, the time-out is up to a period short.
    value = std::round(value);
    if (!outside(value) || !outside(value - 1)) return std::nullopt;
  } else if (setting != Setting::timer_divider && draft.behaves("waveform", "B")) {
    // On type B, half the sheet's figure is the other convention and no fault.
    const double shown = draft.behaves("type_b_divider", "half") ? value / 2 : value;
    if (!outside(shown) || !outside(2 * shown)) return std::nullopt;
  }
  if (!outside(value) || value < info(setting).least || value > info(setting).most) return std::nullopt;
  DrawnFault fault = fault_in(setting, {});
  // The sheets give the tone to two digits, so without a time base the RC clock is known only roughly.
  constexpr double kSeenByTone = 0.06;
  const double off = std::abs(value / *range.typical - 1);
  if (setting == Setting::lcd_divider_rc && !draft.sight().timer() && off < kSeenByTone) return std::nullopt;
  if (setting == Setting::lcd_divider_rc && sees_only_frames(draft)) {
    if (!moves_frames_out(draft, value / *range.typical)) return std::nullopt;
    draft.set_behaviour("waveform", "A");
    fault.parameters.emplace_back("rc.frequency");
  }
  draft.values(setting).fill(value);
  return fault;
}

std::vector<std::string> DrawnFault::names() const {
  std::vector<std::string> all = pin_names(pins);
  for (const unsigned address : addresses) all.push_back("address " + std::to_string(address));
  all.insert(all.end(), parameters.begin(), parameters.end());
  all.insert(all.end(), commands.begin(), commands.end());
  return all;
}

std::vector<std::string> drawn_kinds() {
  std::vector<std::string> kinds = fault_kinds();
  kinds.insert(kinds.end(), {"wrong_divider", "parameter"});
  return kinds;
}

DrawnPart draw_good(const chip::Profile& profile, std::uint64_t seed, std::string_view package) {
  return finished(Draft(profile, package, seed, kGoodStream), {});
}

DrawnPart draw_faulty(const chip::Profile& profile, std::uint64_t seed, std::string_view package) {
  Draft draft(profile, package, seed, kFaultyStream);
  const DrawnFault first = draw_any_fault(draft);
  if (first.names().empty() || draft.random().below(kSecondFaultOneIn) != 0) return finished(draft, {first});
  while (true) {
    Draft trial = draft;
    const DrawnFault second = draw_any_fault(trial);
    if (independent(first, second)) return finished(trial, {first, second});
    draft.random() = trial.random();
  }
}

DrawnPart draw_marginal(const chip::Profile& profile, std::uint64_t seed, std::string_view package) {
  Draft draft(profile, package, seed, kMarginalStream);
  // Every profile limits the supply voltage, so this ends.
  while (true) {
    const std::optional<Bound> bound = any_bound(draft);
    if (!bound) continue;
    const double beyond = draft.random().within(band_of(*bound));
    if (const MaybeFault fault = cross(draft, *bound, beyond)) {
      DrawnPart part = finished(draft, {*fault});
      part.good = beyond <= 0;
      return part;
    }
  }
}

std::vector<DrawnPart> draw_row_faults(const chip::Profile& profile, std::string_view subject,
                                       std::optional<double> vdd, std::uint64_t seed,
                                       std::string_view package) {
  const auto command = std::ranges::find(instructions(), subject, name_of);
  const std::vector<Breach> breaches =
      command != instructions().end() ? command_breaches(*command) : figure_breaches(profile, subject, vdd);
  std::vector<DrawnPart> parts;
  for (const Breach& breach : breaches) {
    Draft draft(profile, package, seed, kRowStream);
    if (const MaybeFault fault = insist([&] { return breach(draft); }))
      parts.push_back(finished(draft, {*fault}));
  }
  return parts;
}

}  // namespace lcdqual::bench
