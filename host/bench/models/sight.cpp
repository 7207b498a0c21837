#include "host/bench/models/sight.hpp"

#include <algorithm>

namespace lcdqual::bench {

bool Sight::reads() const { return package_->has(Pin::rd) && profile_->has(chip::Access::read); }

bool Sight::tone() const {
  return (package_->has(Pin::bz) || package_->has(Pin::bzn)) && profile_->has(bus::Command::tone_on);
}

bool Sight::timer() const {
  return package_->has(Pin::irq) && profile_->has(bus::Command::timer_en) &&
         profile_->has(bus::Command::irq_en);
}

bool Sight::external_clock() const {
  return package_->has(Pin::osci) && profile_->has(bus::Command::ext_256k);
}

bool Sight::crystal() const {
  return package_->has(Pin::osci) && package_->has(Pin::osco) && profile_->has(bus::Command::xtal_32k);
}

bool Sight::crystal_mode() const {
  return crystal() || (package_->has(Pin::osci) && profile_->has(bus::Command::xtal_32k) &&
                       profile_->promises("crystal_drive", "works"));
}

bool Sight::pixels() const { return std::ranges::any_of(package_->pins, is_seg); }

bool Sight::shows_cell(unsigned address, unsigned bit) const {
  return reads() || (package_->has(seg(address)) && package_->has(com(bit)));
}

bool Sight::uses(Pin pin) const {
  if (!package_->has(pin)) return false;
  if (pin == Pin::rd) return reads();
  if (pin == Pin::irq) return timer();
  if (pin == Pin::bz || pin == Pin::bzn) return tone();
  if (pin == Pin::osci) return external_clock() || crystal_mode();
  return pin != Pin::osco || crystal();
}

bool Sight::shows(Instruction instruction) const {
  using bus::Command;
  if (!profile_->has_command(name_of(instruction))) return false;
  if (const auto* access = std::get_if<chip::Access>(&instruction)) {
    return reads() || (*access == chip::Access::write && pixels());
  }
  switch (const Command command = std::get<Command>(instruction); command) {
    case Command::tone_off:
    case Command::tone_on:
    case Command::tone_4k:
    case Command::tone_2k:
      return tone();
    case Command::xtal_32k:
      return crystal_mode();
    case Command::ext_256k:
      return external_clock();
    case Command::rc_256k:
      return crystal_mode() || external_clock();
    // TEST is never sent, so there is nothing for NORMAL to undo.
    case Command::test:
    case Command::normal:
      return false;
    default:
      if (!bus::is_bias(command)) return command <= Command::lcd_on || timer();
      // No glass can be driven in a mode that scans none of the package's COMs.
      return index(package_->commons().front()) - kSegments < 2U + (bus::code(command) >> 2 & 3U);
  }
}

bool Sight::shows(Setting setting, std::optional<Pin> pin) const {
  if (setting == Setting::pull_up && pin) {
    return package_->has(*pin) && (pin != Pin::data || profile_->promises("data_pull_up", "internal"));
  }
  if (pin && !uses(*pin)) return false;
  switch (setting) {
    case Setting::rc_frequency:
      return tone() || timer() || profile_->limit("lcd.divider.rc", 5).typ;
    case Setting::max_external_clock:
      return external_clock() && (tone() || timer() || profile_->limit("lcd.divider.external", 5).typ);
    case Setting::lcd_divider_external:
    case Setting::external_current:
      return external_clock();
    case Setting::lcd_divider_crystal:
    case Setting::crystal_current:
      return crystal_mode();
    case Setting::timer_divider:
    case Setting::watchdog_periods:
      return timer();
    case Setting::dc_offset:
      return pixels();
    case Setting::sink_digital:
    case Setting::source_digital:
      return pin != Pin::data || reads();
    case Setting::min_rd_low:
    case Setting::min_rd_high:
    case Setting::max_rd_clock:
    case Setting::data_delay:
      return reads();
    default:
      // The limits of the bus are tried with data, which must be seen again.
      const bool of_the_bus =
          setting >= Setting::min_wr_low || setting == Setting::input_low || setting == Setting::input_high;
      return !of_the_bus || reads() || pixels();
  }
}

}  // namespace lcdqual::bench
