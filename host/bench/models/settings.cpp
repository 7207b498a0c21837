#include "host/bench/models/settings.hpp"

#include <algorithm>

namespace lcdqual::bench {
namespace {

constexpr std::uint64_t pins_from(Pin first, Pin last) {
  return (std::uint64_t{2} << index(last)) - (std::uint64_t{1} << index(first));
}
constexpr std::uint64_t kInputPins = pins_from(Pin::cs, Pin::data);
constexpr std::uint64_t kSinkPins = pins_from(Pin::data, Pin::bzn);
constexpr std::uint64_t kSourcePins = kSinkPins & ~pins_from(Pin::irq, Pin::irq);
constexpr std::uint64_t kOscillatorPins = pins_from(Pin::osci, Pin::osco);
constexpr std::uint64_t kEveryPin = pins_from(seg(0), Pin::vss);
constexpr std::uint64_t kComPins = pins_from(com(0), com(kCommons - 1));
constexpr std::uint64_t kSegPins = pins_from(seg(0), seg(kSegments - 1));

constexpr std::array<SettingInfo, kSettings> kSettingTable{{
    {Setting::rc_frequency, "rc_frequency", "Hz", 1e3, 1e7, "rc.frequency"},
    {Setting::rc_prescaler, "rc_prescaler", "", 1, 64, ""},
    {Setting::rc_start_time, "rc_start_time", "s", 0, 100, ""},
    {Setting::crystal_start_time, "crystal_start_time", "s", 0, 100, ""},
    {Setting::max_external_clock, "max_external_clock", "Hz", 1e3, 1e9, "external.frequency"},
    {Setting::lcd_divider_rc, "lcd_divider_rc", "", 16, 65536, "lcd.divider.rc"},
    {Setting::lcd_divider_crystal, "lcd_divider_crystal", "", 16, 65536, "lcd.divider.crystal"},
    {Setting::lcd_divider_external, "lcd_divider_external", "", 16, 65536, "lcd.divider.external"},
    {Setting::timer_divider, "timer_divider", "", 16, 65536, "timer.ratio"},
    {Setting::watchdog_periods, "watchdog_periods", "", 1, 1024, "watchdog.periods"},
    {Setting::min_vdd, "min_vdd", "V", 1, 10, "supply.vdd"},
    {Setting::max_vdd, "max_vdd", "V", 1, 20, "supply.vdd"},
    {Setting::absolute_vdd, "absolute_vdd", "V", 1, 20, "supply.absolute"},
    {Setting::standby_current, "standby_current", "A", 0, 1, "current.standby"},
    {Setting::rc_current, "rc_current", "A", 0, 1, "current.rc"},
    {Setting::crystal_current, "crystal_current", "A", 0, 1, "current.crystal"},
    {Setting::external_current, "external_current", "A", 0, 1, "current.external"},
    {Setting::ladder, "ladder", "Ohm", 100, 1e8, "ladder"},
    {Setting::tap_resistance, "tap_resistance", "Ohm", 1, 1e8, "", kComPins | kSegPins},
    {Setting::bias_error, "bias_error", "", -0.15, 0.15, "lcd.bias_error"},
    {Setting::dc_offset, "dc_offset", "V", -1, 1, "lcd.dc_offset"},
    {Setting::pull_up, "pull_up", "Ohm", 100, 1e10, "pull_up", kInputPins},
    {Setting::input_low, "input_low", "V", 0, 10, "input.low", kInputPins},
    {Setting::input_high, "input_high", "V", 0, 10, "input.high", kInputPins},
    {Setting::sink_digital, "sink_digital", "A", 0, 1, "sink.digital", kSinkPins},
    {Setting::source_digital, "source_digital", "A", 0, 1, "source.digital", kSourcePins},
    {Setting::sink_com, "sink_com", "A", 0, 1, "sink.com", kComPins},
    {Setting::source_com, "source_com", "A", 0, 1, "source.com", kComPins},
    {Setting::sink_seg, "sink_seg", "A", 0, 1, "sink.seg", kSegPins},
    {Setting::source_seg, "source_seg", "A", 0, 1, "source.seg", kSegPins},
    {Setting::digital_drop, "digital_drop", "V", 0.01, 10, ""},
    {Setting::lcd_drop, "lcd_drop", "V", 0.01, 10, ""},
    {Setting::max_crystal_clock, "max_crystal_clock", "Hz", 1e3, 1e9, ""},
    {Setting::rc_jitter, "rc_jitter", "", 0, 0.05, ""},
    {Setting::rc_settling, "rc_settling", "", -0.2, 0.2, ""},
    {Setting::rc_settling_time, "rc_settling_time", "s", 1e-3, 10, ""},
    {Setting::command_delay, "command_delay", "", 0, 16, ""},
    {Setting::osco_resistance, "osco_resistance", "Ohm", 10, 1e8, ""},
    {Setting::osc_to_vss, "osc_to_vss", "Ohm", 10, kNoResistor, "", kOscillatorPins},
    {Setting::osc_to_vdd, "osc_to_vdd", "Ohm", 10, kNoResistor, "", kOscillatorPins},
    {Setting::osci_to_osco, "osci_to_osco", "Ohm", 10, kNoResistor, ""},
    {Setting::switched_capacitance, "switched_capacitance", "F", 0, 1e-9, ""},
    {Setting::supply_ripple, "supply_ripple", "", 0, 0.9, ""},
    {Setting::half_driven_current, "half_driven_current", "A", 0, 0.01, ""},
    {Setting::lcd_spike, "lcd_spike", "s", 0, 50e-6, ""},
    {Setting::output_spike, "output_spike", "s", 0, 20e-6, ""},
    {Setting::hum_current, "hum_current", "A", 0, 1e-6, ""},
    {Setting::hum_frequency, "hum_frequency", "Hz", 10, 100, ""},
    {Setting::contact_delay, "contact_delay", "s", 0, 100, "", kEveryPin},
    {Setting::contact_lifts, "contact_lifts", "s", 0, 100, "", kEveryPin},
    {Setting::min_wr_low, "min_wr_low", "s", 0, 1, "timing.wr_low"},
    {Setting::min_wr_high, "min_wr_high", "s", 0, 1, "timing.wr_high"},
    {Setting::min_rd_low, "min_rd_low", "s", 0, 1, "timing.rd_low"},
    {Setting::min_rd_high, "min_rd_high", "s", 0, 1, "timing.rd_high"},
    {Setting::min_data_setup, "min_data_setup", "s", 0, 1, "timing.data_setup"},
    {Setting::min_data_hold, "min_data_hold", "s", 0, 1, "timing.data_hold"},
    {Setting::min_cs_setup, "min_cs_setup", "s", 0, 1, "timing.cs_setup"},
    {Setting::min_cs_hold, "min_cs_hold", "s", 0, 1, "timing.cs_hold"},
    {Setting::min_cs_high, "min_cs_high", "s", 0, 1, "timing.cs_high"},
    {Setting::data_delay, "data_delay", "s", 0, 1, "timing.data_delay"},
    {Setting::max_wr_pulse, "max_wr_pulse", "s", 1e-9, 1e5, "timing.wr_clock"},
    {Setting::max_wr_clock, "max_wr_clock", "Hz", 1, 1e10, "timing.wr_clock"},
    {Setting::max_rd_clock, "max_rd_clock", "Hz", 1, 1e10, "timing.rd_clock"},
}};
static_assert(std::ranges::all_of(kSettingTable, [](const SettingInfo& row) {
  return &row == &kSettingTable[static_cast<std::size_t>(row.setting)];
}));

/// A power law says nothing useful near 0 V, where no part works anyway.
constexpr double kLowestCurveVolts = 1;

}  // namespace

std::vector<Pin> SettingInfo::own_pins() const {
  std::vector<Pin> list;
  for (unsigned n = 0; n < kPins; ++n) {
    if ((pins >> n & 1U) != 0) list.push_back(pin_at(n));
  }
  return list;
}

std::string SettingInfo::key_for(Pin pin) const { return std::string(key) + "." + pin_name(pin); }

const std::vector<Quirk>& quirks() {
  static const std::vector<Quirk> kQuirks{{"tone_change", {"at_once", "after_half_period"}},
                                          {"lcd_change", {"at_once", "after_phase"}},
                                          {"clock_change", {"clean", "runt"}},
                                          {"lcd_idle", {"driven", "floating"}},
                                          {"pull_up_kind", {"resistor", "transistor"}},
                                          {"osco_inverts", {"with_crystal", "with_either_clock", "never"}}};
  return kQuirks;
}

std::span<const SettingInfo> settings() { return kSettingTable; }

const SettingInfo& info(Setting setting) { return kSettingTable[static_cast<std::size_t>(setting)]; }

Setting drive_setting(Pin pin, bool source) {
  if (is_seg(pin)) return source ? Setting::source_seg : Setting::sink_seg;
  if (is_com(pin)) return source ? Setting::source_com : Setting::sink_com;
  return source ? Setting::source_digital : Setting::sink_digital;
}

TrueValues::TrueValues(const Part& part) {
  for (const auto& [key, curve] : part.values) {
    const std::size_t dot = key.find('.');
    const Setting setting = std::ranges::find(kSettingTable, key.substr(0, dot), &SettingInfo::key)->setting;
    if (dot == std::string::npos) {
      curves_[static_cast<std::size_t>(setting)] = &curve;
    } else {
      own_.push_back({setting, find_pin(key.substr(dot + 1)).value(), &curve, 0});
    }
  }
  set_vdd(0);
}

void TrueValues::set_vdd(double vdd) {
  vdd = std::max(vdd, kLowestCurveVolts);
  if (vdd == vdd_) return;
  vdd_ = vdd;
  for (const SettingInfo& row : settings()) {
    const auto n = static_cast<std::size_t>(row.setting);
    values_[n] = std::clamp(curves_[n]->at(vdd), row.least, row.most);
  }
  for (OwnValue& own : own_) {
    own.value = std::clamp(own.curve->at(vdd), info(own.setting).least, info(own.setting).most);
  }
}

double TrueValues::of(Setting setting, Pin pin) const {
  for (const OwnValue& own : own_) {
    if (own.setting == setting && own.pin == pin) return own.value;
  }
  return (*this)[setting];
}

}  // namespace lcdqual::bench
