// A part as the socket sees it: it is told pin levels and its supply, and says how it loads each contact.
#pragma once

#include <algorithm>
#include <array>
#include <optional>
#include <vector>

#include "host/bench/models/circuit.hpp"
#include "host/bench/models/seating.hpp"
#include "host/bench/models/serial_port.hpp"

namespace lcdqual::bench {

/// A resistance between two contacts, the lower node first.
struct Bridge {
  unsigned a, b;
  double ohms;
  bool by_design = false;
};

class Chip {
 public:
  explicit Chip(Part part);
  Chip(const Chip&) = delete;
  Chip& operator=(const Chip&) = delete;

  [[nodiscard]] const Part& part() const { return part_; }
  /// The contact that a pin reaches, if any.
  [[nodiscard]] std::optional<unsigned> contact(Pin pin) const { return seating_.contact(pin); }
  /// The nodes that must be solved together with the two taps: the LCD pins, a rail of the chip that has no
  /// contact, and every pin while a supply is astray. It changes when a late contact closes.
  [[nodiscard]] NodeSet lcd_contacts() const { return seating_.joined(); }
  [[nodiscard]] const std::vector<Bridge>& bridges() const { return bridges_; }

  /// The voltage on the socket's VDD contact.
  void set_supply(Picoseconds now, double vdd);
  /// Shows it the solved circuit. From this follow the current of a half-driven input, the charge of an LCD
  /// edge, and the supply of a chip that lives on its clamp diodes.
  void sense(Picoseconds now, const NodeVolts& volts);
  /// A crystal is across the contacts for OSCI and OSCO, and nothing else is.
  void set_crystal(Picoseconds now, bool connected);
  /// The levels at which CS, WR, RD, DATA or OSCI turns low and high.
  [[nodiscard]] std::pair<double, double> thresholds(Pin pin) const;
  void input(Picoseconds now, Pin pin, bool level);
  [[nodiscard]] Picoseconds next_event() const {
    return std::min({own_event_, core_.next_event(), port_.next_event()});
  }
  void advance(Picoseconds now);

  /// The nodes whose load has changed since the last call. VDD is among them when a supply current has.
  NodeSet take_changes() { return std::exchange(changes_, 0); }
  /// Adds what the chip connects to a contact or a tap.
  void load(Circuit& circuit, unsigned node) const;
  /// The resistance that a contact's tap adds while it settles, shared as it is by all the pins on it.
  [[nodiscard]] double shared_tap_ohms(unsigned node) const;
  /// The contact has a diode to the VDD contact, which load() leaves out as it seldom conducts.
  [[nodiscard]] bool clamps(unsigned node) const {
    return clamps_ && node < node::kVlcd && seating_.pin_on(node) && !seating_.tangled();
  }
  /// What it takes from VDD and from VLCD, besides what flows in load().
  [[nodiscard]] double supply_amps() const;
  [[nodiscard]] double vlcd_amps() const { return seating_.vlcd() == node::kVlcd ? edge_amps_ : 0; }
  [[nodiscard]] double absolute_vdd() const { return values_[Setting::absolute_vdd]; }
  [[nodiscard]] bool drives_data() const { return port_.data_drive() != Drive::floating; }
  [[nodiscard]] bool test_was_sent() const { return core_.test_was_sent(); }

 private:
  void take_faults();
  void power(Picoseconds now, double volts);
  void sense_own_supply(Picoseconds now, const NodeVolts& volts);
  void move_contacts(Picoseconds now);
  void follow_hum(Picoseconds now);
  void mark(Pin pin);
  void set_drive(Pin pin, Drive drive);
  void drive_osco();
  void refresh_lcd(Picoseconds now, bool stepped);
  void refresh(Picoseconds now, bool ram_changed);
  void find_own_event();

  void load_tangle(Circuit& circuit) const;
  void load_ladder(Circuit& circuit) const;
  void load_pull_up(Circuit& circuit, Pin pin, unsigned node) const;
  void load_oscillator_pin(Circuit& circuit, Pin pin, unsigned node) const;
  void load_pin(Circuit& circuit, Pin pin, unsigned node) const;
  [[nodiscard]] bool pulled_up(Pin pin) const;
  [[nodiscard]] double half_driven_amps(const NodeVolts& volts) const;

  const Part part_;
  TrueValues values_;
  Seating seating_;
  Ram ram_;
  Core core_;
  SerialPort port_;

  std::array<std::optional<bool>, kPins> stuck_{};
  std::array<double, kCommons> com_offset_volts_{};
  std::array<double, 3> tap_error_{};
  std::vector<Bridge> bridges_;
  bool amplifier_sound_ = true, oscillator_bridged_ = false;
  const bool clamps_, data_pulled_up_, transistor_pull_ups_;

  bool in_reset_ = true, supplied_ = false, crystal_connected_ = false, amplifier_on_ = false;
  PinSet levels_;  ///< Of the contacts under the inputs, touching or not.
  std::array<Drive, kPins> drives_{};
  std::array<Drive, kLcdPins> lcd_levels_{};  ///< Where each LCD pin is heading, spikes aside.
  std::array<unsigned, 2> pins_on_tap_{};
  std::uint64_t lcd_version_ = 0, carries_ = 0;

  double socket_vdd_ = 0, own_vdd_ = 0, own_vss_ = 0, lcd_volts_ = 0;
  double core_amps_ = 0, input_amps_ = 0, edge_amps_ = 0, hum_amps_ = 0;
  /// How often its own supply has been taken anew at the time `sensed_at_`.
  unsigned senses_ = 0;
  Picoseconds sensed_at_ = kLongAgo;
  Picoseconds reset_ends_ = kNever, charge_ends_ = kNever, edge_ends_ = kNever, hum_changes_ = kNever;
  Picoseconds lcd_spike_ends_ = kNever, output_spike_ends_ = kNever, own_event_ = kNever;
  NodeSet changes_ = 0;
};

}  // namespace lcdqual::bench
