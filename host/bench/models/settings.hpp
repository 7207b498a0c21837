// The numbers that a part file can set, and their values at one supply voltage.
#pragma once

#include <array>
#include <cstdint>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "host/bench/models/part.hpp"

namespace lcdqual::bench {

enum class Setting : std::uint8_t {
  rc_frequency,
  rc_prescaler,
  rc_start_time,
  crystal_start_time,
  max_external_clock,
  lcd_divider_rc,
  lcd_divider_crystal,
  lcd_divider_external,
  timer_divider,
  watchdog_periods,
  min_vdd,
  max_vdd,
  absolute_vdd,
  standby_current,
  rc_current,
  crystal_current,
  external_current,
  ladder,
  tap_resistance,
  bias_error,
  dc_offset,
  pull_up,
  input_low,
  input_high,
  sink_digital,
  source_digital,
  sink_com,
  source_com,
  sink_seg,
  source_seg,
  digital_drop,
  lcd_drop,
  max_crystal_clock,
  rc_jitter,
  rc_settling,
  rc_settling_time,
  command_delay,
  osco_resistance,
  osc_to_vss,
  osc_to_vdd,
  osci_to_osco,
  switched_capacitance,
  supply_ripple,
  half_driven_current,
  lcd_spike,
  output_spike,
  hum_current,
  hum_frequency,
  contact_delay,
  contact_lifts,
  min_wr_low,
  min_wr_high,
  min_rd_low,
  min_rd_high,
  min_data_setup,
  min_data_hold,
  min_cs_setup,
  min_cs_hold,
  min_cs_high,
  data_delay,
  max_wr_pulse,
  max_wr_clock,
  max_rd_clock
};
inline constexpr std::size_t kSettings = static_cast<std::size_t>(Setting::max_rd_clock) + 1;

/// A COM spends three slots in four on a tap, so an error there of 4/3 of the offset gives the offset.
inline constexpr double kTapErrorPerOffset = 4.0 / 3;

/// As a resistance, this stands for none at all.
inline constexpr double kNoResistor = 1e12;

/// A way of building the chip that no sheet forbids, and that is not one of protocol/behaviours.json.
struct Quirk {
  std::string id;
  std::vector<std::string> values;  ///< The first is the default.
};
const std::vector<Quirk>& quirks();

struct SettingInfo {
  Setting setting;
  std::string_view key, unit;
  double least, most;          ///< What a file may give.
  std::string_view parameter;  ///< The key of protocol/parameters.json that judges it, if any.
  std::uint64_t pins = 0;      ///< Bit index(Pin) for each pin that may have a value of its own.

  [[nodiscard]] std::vector<Pin> own_pins() const;
  /// "pull_up.CS"
  [[nodiscard]] std::string key_for(Pin pin) const;
};

/// In the order of Setting.
std::span<const SettingInfo> settings();
const SettingInfo& info(Setting setting);
/// The setting that gives an output's strength.
Setting drive_setting(Pin pin, bool source);

/// A part's true values at the present VDD. It refers to the part.
class TrueValues {
 public:
  explicit TrueValues(const Part& part);
  void set_vdd(double vdd);

  [[nodiscard]] double vdd() const { return vdd_; }
  double operator[](Setting setting) const { return values_[static_cast<std::size_t>(setting)]; }
  [[nodiscard]] double of(Setting setting, Pin pin) const;

 private:
  struct OwnValue {
    Setting setting;
    Pin pin;
    const Curve* curve;
    double value;
  };
  double vdd_ = 0;
  std::array<const Curve*, kSettings> curves_{};
  std::array<double, kSettings> values_{};
  std::vector<OwnValue> own_;
};

}  // namespace lcdqual::bench
