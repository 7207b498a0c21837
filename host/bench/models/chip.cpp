// What the chip does from moment to moment. chip_loads.cpp turns that into a circuit.
#include "host/bench/models/chip.hpp"

#include <numbers>

namespace lcdqual::bench {
namespace {

/// The power-on reset lasts this long after VDD is enough. Holtek allows it 1 ms.
constexpr double kResetSeconds = 200e-6;
/// The socket counts as powered above this.
constexpr double kLiveVolts = 1;
/// Between the rails on the die. It carries a chip without a supply from one bus edge to the next.
constexpr double kDieFarads = 200e-12;
/// A chip that lives on its diodes follows its supply in steps of this, a few at any one time.
constexpr double kOwnSupplyStepVolts = 0.05;
constexpr unsigned kMostSenses = 4;
/// The socket's capacitor spreads the charge of an LCD edge over about this time.
constexpr double kEdgeSeconds = 50e-6;
constexpr double kHumStepsPerCycle = 20;

constexpr std::array kBusInputs{Pin::cs, Pin::wr, Pin::rd, Pin::data};

double share_of_vlcd(Drive drive, unsigned ladder_steps) {
  if (drive == Drive::lower_tap) return ladder_steps == 2 ? 1.0 / 2 : 1.0 / 3;
  if (drive == Drive::upper_tap) return 2.0 / 3;
  return drive == Drive::high ? 1 : 0;
}

/// True once, when the time has come.
bool expires(Picoseconds& time, Picoseconds now) {
  if (now < time) return false;
  time = kNever;
  return true;
}

}  // namespace

Chip::Chip(Part part)
    : part_(std::move(part)),
      values_(part_),
      seating_(part_, values_),
      ram_(part_),
      core_(part_, values_, ram_),
      port_(part_, values_, ram_, core_),
      clamps_(part_.behaves("clamp_diodes", "present")),
      data_pulled_up_(part_.behaves("data_pull_up", "internal")),
      transistor_pull_ups_(part_.behaves("pull_up_kind", "transistor")) {
  take_faults();
  // An input that touches nothing rests on its pull-up.
  for (const Pin pin : kBusInputs)
    port_.input(kLongAgo, pin, stuck_[index(pin)].value_or(!seating_.touches(pin)));
  refresh(kLongAgo, true);
}

void Chip::take_faults() {
  const auto bridge = [&](Pin first, Pin second, double ohms, bool by_design) {
    const auto on_package = [&](Pin pin) {
      return pin == Pin::vlcd && !part_.pins[index(pin)] ? Pin::vdd : pin;
    };
    const auto a = contact(on_package(first));
    const auto b = contact(on_package(second));
    if (!a || !b || a == b) return;
    bridges_.push_back({std::min(*a, *b), std::max(*a, *b), ohms, by_design});
    oscillator_bridged_ |= (only(first) | only(second)) == (only(Pin::osci) | only(Pin::osco));
  };
  if (const double ohms = values_[Setting::osci_to_osco]; ohms < kNoResistor)
    bridge(Pin::osci, Pin::osco, ohms, true);
  for (const Fault& fault : part_.faults) {
    switch (fault.kind) {
      case Fault::Kind::pin_stuck:
        stuck_[index(fault.pin)] = fault.value;
        amplifier_sound_ &= fault.pin != Pin::osci && fault.pin != Pin::osco;
        break;
      case Fault::Kind::bias_level:
        tap_error_[fault.tap] += fault.amount;
        break;
      case Fault::Kind::dc_offset:
        com_offset_volts_[index(fault.pin) - kSegments] += fault.amount;
        break;
      case Fault::Kind::crystal_dead:
        amplifier_sound_ = false;
        break;
      case Fault::Kind::pin_leak:
      case Fault::Kind::pin_short:
      case Fault::Kind::supply_short:
        bridge(fault.pin, fault.other_pin, fault.amount, false);
        break;
      default:
        break;
    }
  }
}

void Chip::set_supply(Picoseconds now, double vdd) {
  socket_vdd_ = vdd;
  if (vdd > kLiveVolts) seating_.power_on(now, values_);
  if ((vdd > kLiveVolts && values_[Setting::hum_current] > 0) != (hum_changes_ != kNever)) follow_hum(now);
  if (seating_.supplied()) power(now, vdd);
  find_own_event();
}

void Chip::power(Picoseconds now, double volts) {
  own_vdd_ = volts;
  values_.set_vdd(volts);
  if (volts < values_[Setting::min_vdd]) {
    in_reset_ = true;
    reset_ends_ = kNever;
  } else if (in_reset_ && reset_ends_ == kNever) {
    reset_ends_ = after(now, kResetSeconds);
  }
  supplied_ = volts <= values_[Setting::max_vdd];
  core_.set_working(now, supplied_ && !in_reset_);
  port_.set_enabled(supplied_ && !in_reset_);
  if (seating_.tangled()) changes_ |= only(node::kLowerTap);
  refresh(now, seating_.tangled());
}

void Chip::sense(Picoseconds now, const NodeVolts& volts) {
  if (!seating_.supplied()) return sense_own_supply(now, volts);
  lcd_volts_ = volts[seating_.vlcd()];
  const double amps = half_driven_amps(volts);
  if (std::exchange(input_amps_, amps) != amps) changes_ |= only(node::kVdd);
}

void Chip::sense_own_supply(Picoseconds now, const NodeVolts& volts) {
  const double across = volts[seating_.vdd()] - volts[seating_.vss()];
  const double spare = own_vdd_ - values_[Setting::min_vdd];
  if (std::exchange(sensed_at_, now) != now) senses_ = 0;
  if (across < values_[Setting::min_vdd] && spare >= 0) {
    charge_ends_ = std::min(charge_ends_, after(now, kDieFarads * spare / core_amps_));
  } else {
    charge_ends_ = kNever;
    if (std::abs(across - own_vdd_) > kOwnSupplyStepVolts && ++senses_ <= kMostSenses) power(now, across);
  }
  own_vss_ = seating_.vss() == node::kGround ? 0 : volts[seating_.vdd()] - own_vdd_;
  find_own_event();
}

void Chip::set_crystal(Picoseconds now, bool connected) {
  crystal_connected_ = connected;
  core_.set_crystal(
      now, connected && amplifier_sound_ && seating_.in_place(Pin::osci) && seating_.in_place(Pin::osco));
  refresh(now, false);
}

std::pair<double, double> Chip::thresholds(Pin pin) const {
  if (pin == Pin::osci) return {own_vss_ + 0.4 * values_.vdd(), own_vss_ + 0.6 * values_.vdd()};
  return {own_vss_ + values_.of(Setting::input_low, pin), own_vss_ + values_.of(Setting::input_high, pin)};
}

void Chip::input(Picoseconds now, Pin pin, bool level) {
  levels_[index(pin)] = level;
  if (stuck_[index(pin)] || !seating_.touches(pin)) return;
  if (pin == Pin::osci) {
    if (level && core_.clock_edge(now)) refresh(now, false);
    if (amplifier_on_) drive_osco();
    return;
  }
  port_.input(now, pin, level);
  if (port_.take_acted()) refresh(now, true);
  set_drive(Pin::data, port_.data_drive());
}

void Chip::move_contacts(Picoseconds now) {
  const Seating before = seating_;
  seating_.advance(now);
  for (const Pin pin : kBusInputs) {
    if (before.touches(pin) == seating_.touches(pin) || levels_[index(pin)] || stuck_[index(pin)]) continue;
    // An input that has lifted rests on its pull-up.
    port_.input(now, pin, !seating_.touches(pin));
  }
  if (seating_.supplied()) {
    own_vss_ = 0;
    charge_ends_ = kNever;
    power(now, socket_vdd_);
  }
  set_crystal(now, crystal_connected_);
  changes_ |= (only(kPins) - 1) | only(node::kLowerTap);
}

/// The mains reach every lead through a stray capacitance, and so as a small alternating current.
void Chip::follow_hum(Picoseconds now) {
  const double hertz = values_[Setting::hum_frequency];
  const double step_seconds = 1 / (kHumStepsPerCycle * hertz);
  const double angle = 2 * std::numbers::pi * hertz * (in_seconds(now) + step_seconds / 2);
  const bool live = socket_vdd_ > kLiveVolts;
  hum_amps_ =
      live ? values_[Setting::hum_current] * std::sin(angle + static_cast<double>(part_.seed % 360)) : 0;
  hum_changes_ = live ? after(now, step_seconds) : kNever;
  changes_ |= only(node::kVlcd) - 1;
}

void Chip::find_own_event() {
  own_event_ = std::min({reset_ends_, charge_ends_, edge_ends_, hum_changes_, lcd_spike_ends_,
                         output_spike_ends_, seating_.next_event()});
}

void Chip::advance(Picoseconds now) {
  bool lcd_changed = false;
  if (now >= own_event_) {
    if (now >= seating_.next_event()) move_contacts(now);
    if (expires(charge_ends_, now)) power(now, 0);
    if (expires(reset_ends_, now)) {
      in_reset_ = false;
      ram_.power_on();
      core_.power_on(now);
      core_.set_working(now, supplied_);
      port_.set_enabled(supplied_);
      lcd_changed = true;
    }
    if (expires(edge_ends_, now)) {
      edge_amps_ = 0;
      changes_ |= only(node::kVdd);
    }
    if (now >= hum_changes_) follow_hum(now);
    lcd_changed |= expires(lcd_spike_ends_, now);
    expires(output_spike_ends_, now);
  }
  if (now >= core_.next_event()) core_.advance(now);
  port_.advance(now);
  refresh(now, port_.take_acted() || lcd_changed);
}

void Chip::mark(Pin pin) {
  if (seating_.touches(pin)) changes_ |= only(seating_.tangled() ? node::kLowerTap : *contact(pin));
}

void Chip::set_drive(Pin pin, Drive drive) {
  const std::optional<bool> stuck = stuck_[index(pin)];
  // DATA is an output only while the chip is read.
  if (stuck && (pin != Pin::data || drive != Drive::floating)) drive = *stuck ? Drive::high : Drive::low;
  if ((in_reset_ && !seating_.supplied()) || (pin == Pin::irq && drive == Drive::high))
    drive = Drive::floating;
  if (std::exchange(drives_[index(pin)], drive) != drive) mark(pin);
}

/// An amplifier whose output is led back to its input sits at its threshold, and shows no logic level.
void Chip::drive_osco() {
  const bool inverts = amplifier_sound_ && !oscillator_bridged_ && core_.osco_inverts();
  const bool high = levels_[index(Pin::osci)] && seating_.touches(Pin::osci);
  set_drive(Pin::osco, !inverts ? Drive::floating : high ? Drive::low : Drive::high);
}

void Chip::refresh_lcd(Picoseconds now, bool stepped) {
  const unsigned steps = core_.ladder_steps();
  const bool spikes = stepped && steps != 0 && values_[Setting::lcd_spike] > 0;
  lcd_spike_ends_ = spikes ? after(now, values_[Setting::lcd_spike]) : kNever;
  double risen = 0;
  pins_on_tap_ = {};
  for (unsigned n = 0; n < kLcdPins; ++n) {
    Drive drive = core_.drive(pin_at(n));
    if (const Drive before = std::exchange(lcd_levels_[n], drive); before != drive) {
      const double rise = share_of_vlcd(drive, steps) - share_of_vlcd(before, steps);
      if (rise > 0 && seating_.touches(pin_at(n))) risen += rise;
      // The level decoder passes through a rail on its way to a tap.
      if (spikes && drive >= Drive::lower_tap) drive = rise > 0 ? Drive::high : Drive::low;
    }
    set_drive(pin_at(n), drive);
    if (drives_[n] >= Drive::lower_tap && seating_.touches(pin_at(n))) {
      ++pins_on_tap_[drives_[n] == Drive::upper_tap ? 1 : 0];
    }
  }
  const double coulombs = risen * lcd_volts_ * values_[Setting::switched_capacitance];
  if (coulombs <= 0) return;
  const double unpaid = edge_ends_ != kNever ? edge_amps_ * in_seconds(edge_ends_ - now) : 0;
  edge_amps_ = (coulombs + unpaid) / kEdgeSeconds;
  edge_ends_ = after(now, kEdgeSeconds);
  changes_ |= only(node::kVdd);
}

void Chip::refresh(Picoseconds now, bool ram_changed) {
  const bool stepped = std::exchange(lcd_version_, core_.lcd_version()) != core_.lcd_version();
  if (stepped) changes_ |= only(node::kLowerTap);
  if (stepped || ram_changed) refresh_lcd(now, stepped);

  if (std::exchange(carries_, core_.carries()) != core_.carries() && values_[Setting::output_spike] > 0 &&
      core_.clock_runs()) {
    output_spike_ends_ = after(now, values_[Setting::output_spike]);
  }
  const bool spike = output_spike_ends_ != kNever;
  const Drive bz = core_.drive(Pin::bz);
  set_drive(Pin::irq, spike ? Drive::low : core_.drive(Pin::irq));
  set_drive(Pin::bz, !spike ? bz : bz == Drive::high ? Drive::low : Drive::high);
  set_drive(Pin::bzn, core_.drive(Pin::bzn));
  set_drive(Pin::data, port_.data_drive());
  if (std::exchange(amplifier_on_, core_.amplifier_on()) != core_.amplifier_on()) {
    mark(Pin::osci);
    mark(Pin::osco);
  }
  drive_osco();
  if (const double amps = core_.supply_amps(); std::exchange(core_amps_, amps) != amps) {
    changes_ |= only(seating_.supplied() ? node::kVdd : node::kLowerTap);
  }
  find_own_event();
}

double Chip::supply_amps() const {
  if (!seating_.supplied()) return 0;
  return core_amps_ + input_amps_ + (seating_.vlcd() == node::kVdd ? edge_amps_ : 0);
}

}  // namespace lcdqual::bench
