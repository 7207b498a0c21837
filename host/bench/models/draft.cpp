// Draws a good part.
#include "host/bench/models/draft.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "host/bench/models/part_file.hpp"
#include "host/core/base/text.hpp"
#include "host/core/chip/profile.hpp"
#include "host/core/chip/vocabulary.hpp"

namespace lcdqual::bench {
namespace {

/// A sheet's column counts for a supply within 5 % of it, so a drawn value stays level across that.
constexpr double kColumnShare = 0.05;
/// The sheets time DATA at the pin, where the weakest legal output takes this long to swing.
constexpr double kOutputSwingSeconds = 40e-9;

bool is_threshold(Setting setting) { return setting == Setting::input_low || setting == Setting::input_high; }

/// Counters and the sheet's own conventions do not vary from part to part, and the quirks are drawn apart.
bool is_fixed(Setting setting) {
  return (setting >= Setting::lcd_divider_rc && setting <= Setting::watchdog_periods) ||
         (setting >= Setting::digital_drop && setting < Setting::min_wr_low) ||
         setting == Setting::absolute_vdd || setting == Setting::rc_prescaler;
}

bool is_operating_current(Setting setting) {
  return setting >= Setting::rc_current && setting <= Setting::external_current;
}

/// More than the LCD pins' own charge can add to the ladder's current, for each volt of VLCD.
constexpr double kEdgeSiemens = 1e-6;

/// Stands in for an end that neither the sheet nor the house gives.
std::pair<double, double> plausible_range(Setting setting, double typical, double vdd) {
  switch (setting) {
    case Setting::rc_start_time:
      return {20e-6, 3e-3};
    case Setting::crystal_start_time:
      return {0.05, 1.5};
    case Setting::max_external_clock:
    case Setting::max_wr_clock:
    case Setting::max_rd_clock:
      return {typical / 2, 8e6};
    case Setting::min_vdd:
      return {1.5, typical};
    case Setting::max_vdd:
      return {typical, 7};
    case Setting::bias_error:
    case Setting::dc_offset:
      return {0, 0};
    case Setting::input_low:
    case Setting::input_high:
      return {0.25 * vdd, 0.75 * vdd};
    case Setting::max_wr_pulse:
      return {typical, typical};
    default:
      return {setting >= Setting::min_wr_low ? 10e-9 : typical / 2, 2 * typical};
  }
}

std::string quantity_text(double value, std::string_view unit) {
  return unit.empty() ? fmt::format("{:.7g}", value) : fmt::format("\"{:.7g} {}\"", value, unit);
}

}  // namespace

std::string quoted_text(std::string_view text) {
  std::string quoted = "\"";
  for (const char c : text) {
    const bool plain = c != '"' && c != '\\' && static_cast<unsigned char>(c) >= ' ';
    quoted += plain ? std::string(1, c) : fmt::format("\\u{:04x}", static_cast<int>(c));
  }
  return quoted + '"';
}

std::optional<double> beyond_limit(const Draft& draft, Setting setting, double vdd, bool upper) {
  const LegalRange range = legal_range(draft.profile(), setting, vdd);
  const std::optional<double> limit = upper ? range.most : range.least;
  if (!limit) return std::nullopt;
  return *limit + (upper ? 2 : -2) * uncertainty(setting, *limit);
}

bool ignores_vdd(Setting setting) {
  return setting == Setting::min_vdd || setting == Setting::max_vdd || setting == Setting::ladder ||
         setting == Setting::bias_error || setting == Setting::dc_offset || setting == Setting::max_wr_pulse;
}

Draft::Draft(const chip::Profile& profile, std::string_view package, std::uint64_t seed, std::uint64_t stream)
    : profile_(&profile),
      package_(&profile.package(package)),
      random_(seed, stream),
      part_seed_(random_.next() >> 32) {
  draw_behaviours();
  draw_quirks();
  draw_resistors();
  draw_values();
}

double Draft::spread(double low, double high) { return low * std::pow(high / low, random_.between(0, 1)); }

std::vector<Pin> Draft::present(std::vector<Pin> pins) const {
  std::erase_if(pins, [&](Pin pin) { return !package_->has(pin); });
  return pins;
}

ColumnValues& Draft::values(Setting setting, std::optional<Pin> pin) {
  if (!pin) return values_[{setting, pin}];
  return values_.try_emplace({setting, pin}, values(setting)).first->second;
}

void Draft::draw_behaviours() {
  for (const chip::Behaviour& behaviour : chip::behaviours()) {
    if (follows_from_a_number(behaviour.id)) continue;
    const auto claim = profile_->claims.find(behaviour.id);
    const bool promised = claim != profile_->claims.end() && claim->second.binding;
    behaviours_[behaviour.id] = promised ? claim->second.value : pick(behaviour.values).value;
  }
}

/// Each is there in half of the parts, so that both its presence and its absence meet every other.
void Draft::draw_quirks() {
  for (const Quirk& quirk : quirks()) behaviours_[quirk.id] = pick(quirk.values);
  const auto perhaps = [&](Setting setting, double low, double high) {
    values(setting).fill(random_.coin() ? draw_between(low, high) : 0);
  };
  values(Setting::command_delay).fill(random_.below(3));
  perhaps(Setting::rc_jitter, 0.001, 0.01);
  perhaps(Setting::rc_settling, -0.02, 0.02);
  values(Setting::rc_settling_time).fill(draw_between(0.01, 0.3));
  rc_slope_ = random_.coin() ? draw_between(-0.3, 0.6) : 0;
  values(Setting::max_crystal_clock).fill(draw_between(40e3, 8e6));
  values(Setting::osco_resistance).fill(draw_between(2e3, 200e3));
  values(Setting::switched_capacitance).fill(draw_between(30e-12, 45e-12));
  perhaps(Setting::supply_ripple, 0.02, 0.3);
  const double half_driven = draw_between(20e-6, 600e-6);
  values(Setting::half_driven_current) = {half_driven / 5, half_driven};
  perhaps(Setting::lcd_spike, 0.1e-6, 4e-6);
  perhaps(Setting::output_spike, 20e-9, 1e-6);
  perhaps(Setting::hum_current, 0.5e-9, 8e-9);
  values(Setting::hum_frequency).fill(random_.coin() ? 50 : 60);
  // A contact that is still bouncing when the test starts has settled by the time the part is powered again.
  constexpr unsigned kLateContactOneIn = 8;
  values(Setting::contact_delay).fill(0);
  values(Setting::contact_lifts).fill(0);
  if (random_.below(kLateContactOneIn) == 0) {
    std::vector<Pin> pins = package_->pins;
    if (random_.coin()) std::erase_if(pins, is_lcd);
    const Pin pin = pick(pins);
    const double closes = draw_between(2e-3, 20e-3);
    values(Setting::contact_delay, pin).fill(closes);
    if (random_.coin()) values(Setting::contact_lifts, pin).fill(closes * random_.between(0.05, 0.95));
  }
}

void Draft::draw_resistors() {
  for (const chip::PinResistor& resistor : profile_->resistors) {
    const auto [setting, pin] = setting_for(resistor);
    const double least = resistor.min_ohms + 2 * uncertainty(setting, resistor.min_ohms);
    values(setting).fill(kNoResistor);
    values(setting, pin).fill(std::min(kNoResistor, draw_between(least, 10 * least)));
  }
}

void Draft::steady_rc() {
  values(Setting::rc_jitter).fill(0);
  values(Setting::rc_settling).fill(0);
  rc_slope_ = 0;
}

/// One draw in six lands on each end, since that is where a suite goes wrong.
double Draft::draw_between(double low, double high) {
  const unsigned die = random_.below(6);
  if (die < 2) return die == 0 ? low : high;
  constexpr double kWideRatio = 20;
  return low > 0 && high > kWideRatio * low && random_.coin() ? spread(low, high)
                                                              : random_.between(low, high);
}

/// The legal range, less what the part's other traits take up of it.
LegalRange Draft::range_for(Setting setting, double vdd) {
  if (is_threshold(setting)) {
    return {legal_range(*profile_, Setting::input_low, vdd).least,
            legal_range(*profile_, Setting::input_high, vdd).most};
  }
  LegalRange range = legal_range(*profile_, setting, vdd);
  if (setting == Setting::data_delay) *range.most -= kOutputSwingSeconds;
  if (setting == Setting::rc_frequency) {
    const double swing = std::abs(values(Setting::rc_settling)[0]) + values(Setting::rc_jitter)[0] / 2 +
                         std::abs(rc_slope_) * kColumnShare;
    if (range.least) *range.least /= 1 - swing;
    if (range.most) *range.most /= 1 + swing;
  }
  if (is_operating_current(setting) && range.most && package_->vlcd_on_vdd()) {
    *range.most -= vdd * (1 / values(Setting::ladder)[0] + kEdgeSiemens);
  }
  // A resistor from OSCI to VDD carries current for half of each period of an external clock.
  if (const auto own = values_.find({Setting::osc_to_vdd, Pin::osci});
      setting == Setting::external_current && range.most && own != values_.end()) {
    *range.most -= vdd / own->second[0] / 2;
  }
  return range;
}

double Draft::draw_value(Setting setting, double vdd, double typical) {
  const LegalRange range = range_for(setting, vdd);
  const auto [plausible_low, plausible_high] = plausible_range(setting, typical, vdd);
  double low = range.least ? *range.least + 2 * uncertainty(setting, *range.least) : plausible_low;
  double high = range.most ? *range.most - 2 * uncertainty(setting, *range.most) : plausible_high;
  if (!range.least) low = std::min(low, high);
  if (!range.most) high = std::max(low, high);
  // A range that is narrower than four uncertainties has only its middle.
  return std::max(info(setting).least, low <= high ? draw_between(low, high) : (low + high) / 2);
}

void Draft::draw_values() {
  const Part typical = part_for(*profile_);
  const auto draw = [&](const SettingInfo& row, std::optional<Pin> pin) {
    ColumnValues& drawn = values(row.setting, pin);
    for (std::size_t n = 0; n < kColumns.size(); ++n) {
      drawn[n] = draw_value(row.setting, kColumns[n], typical.value(row.key, kColumns[n]));
    }
    if (ignores_vdd(row.setting)) drawn[1] = drawn[0];
  };
  // Where the ladder hangs on VDD, it must leave the rest of the chip half of each operating current.
  draw(info(Setting::ladder), {});
  for (const SettingInfo& row : settings()) {
    if (!is_operating_current(row.setting) || !package_->vlcd_on_vdd()) continue;
    for (const double vdd : kColumns) {
      const double most = legal_range(*profile_, row.setting, vdd).most.value_or(HUGE_VAL);
      values(Setting::ladder).fill(std::max(values(Setting::ladder)[0], 2 * vdd / most));
    }
  }
  for (const SettingInfo& row : settings()) {
    if (is_fixed(row.setting) || row.setting == Setting::ladder) continue;
    draw(row, {});
    if (row.pins != 0 && !is_threshold(row.setting)) draw(row, pick(row.own_pins()));
  }
  ColumnValues& low = values(Setting::input_low);
  ColumnValues& high = values(Setting::input_high);
  for (std::size_t n = 0; n < kColumns.size(); ++n) {
    if (low[n] > high[n]) std::swap(low[n], high[n]);
  }
  // An offset moves a COM's bias levels too, so the two errors share the bias limit.
  const double offset_share =
      std::abs(values(Setting::dc_offset)[0]) * kTapErrorPerOffset / profile_->min_vdd();
  const double bias = values(Setting::bias_error)[0];
  values(Setting::bias_error).fill(std::copysign(std::max(0.0, std::abs(bias) - offset_share), bias));
}

void Draft::add_fault(Fault::Kind kind, const std::string& members) {
  faults_.push_back(fmt::format(R"({{ "kind": "{}"{}{} }})", fault_kinds()[static_cast<std::size_t>(kind)],
                                members.empty() ? "" : ", ", members));
}

std::string Draft::curve_text(Setting setting, const ColumnValues& values) const {
  const std::string_view unit = info(setting).unit;
  const double slope = setting == Setting::rc_frequency ? rc_slope_ : 0;
  if (values[0] == values[1] && !is_threshold(setting) && slope == 0) return quantity_text(values[0], unit);
  std::vector<std::string> points;
  const auto add = [&](double vdd, double value) {
    points.push_back(fmt::format("\"{:.4g} V\": {}", vdd, quantity_text(value, unit)));
  };
  for (std::size_t n = 0; n < kColumns.size(); ++n) {
    // A threshold follows VDD down from the lowest column, as the levels that drive it do.
    for (const double share : {n == 0 && is_threshold(setting) ? 1 : 1 - kColumnShare, 1 + kColumnShare}) {
      add(kColumns[n] * share, values[n] * std::pow(share, slope));
    }
  }
  if (is_threshold(setting)) add(kColumns[0] / 2, values[0] / 2);
  // A limit that holds at every supply leaves no room to go on sloping beyond the columns.
  if (slope != 0 && legal_range(*profile_, setting, profile_->min_vdd()).least) {
    add(kColumns.front() / 2, values.front() * std::pow(1 - kColumnShare, slope));
    add(kColumns.back() * 2, values.back() * std::pow(1 + kColumnShare, slope));
  }
  return "{ " + join(points) + " }";
}

std::string Draft::json() const {
  std::vector<std::string> lines;
  lines.reserve(behaviours_.size() + values_.size());
  for (const auto& [id, value] : behaviours_) lines.push_back(quoted_text(id) + ": " + quoted_text(value));
  for (const auto& [place, drawn] : values_) {
    const auto& [setting, pin] = place;
    lines.push_back(quoted_text(pin ? info(setting).key_for(*pin) : std::string(info(setting).key)) + ": " +
                    curve_text(setting, drawn));
  }
  return fmt::format(R"({{
  "format": 1,
  "model": {},
  "package": {},
  "seed": {},
  "set": {{
    {}
  }},
  "faults": [{}]
}}
)",
                     quoted_text(profile_->name), quoted_text(package_->name), part_seed_,
                     join(lines, ",\n    "), join(faults_));
}

}  // namespace lcdqual::bench
