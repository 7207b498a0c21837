// With a chip in the socket: each pin's force switch and channel, and the drivers, receivers and switches.
#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "generated/analogue.hpp"
#include "host/device/instrument/analogue_control.hpp"
#include "host/device/selftest/path_trial.hpp"

namespace lcdqual::selftest {
namespace {

using Handle = Exerciser::Handle;

/// Forces a pin without waiting for the meter. A pin that is held only takes the range's 4.5 mA.
void force_volts(PathTrial& trial, Pin pin, double volts, Range range = Range::ua1200) {
  trial.add(instrument::Force{.pin = pin, .volts = volts, .range = range, .settle = false});
  trial.add(instrument::Wait{kForcedVoltsSettle});
}

Parts pin_path_parts(Pin pin) {
  const Parts forcing{force_switch_part(instrument::force_selection(pin))};
  const Parts selecting{register_part(wiring::switches::force_select), part("FORCE_DECODER.decoder")};
  return pin_sensing_parts(pin) + forcing + selecting;
}

/// The receiver must follow, if the pin is clearly on that side of the threshold.
void hear_pin(PathTrial& trial, const Receiver& receiver, bool level, Handle volts, double vdd) {
  const Handle heard = trial.add(instrument::Await{receiver.signal, level, Seconds{5e-6}});
  trial.later([&trial, receiver, level, volts, vdd, heard] {
    constexpr double kClearVolts = 0.15;
    if (trial.report(heard).met) return;
    if ((trial[volts] - vdd / 2) * (level ? 1 : -1) < kClearVolts) {
      return trial.cannot_try(fmt::format("the {} receiver", pin_name(receiver.pin)),
                              trial.used.receivers[index(receiver.pin)]);
    }
    trial.blame(fmt::format(level ? fmt::runtime("the {} receiver does not report a high level")
                                  : fmt::runtime("the {} receiver does not report a low level"),
                            pin_name(receiver.pin)),
                receiver_parts(receiver.pin));
  });
}

/// Whatever the chip does with a pin, its voltage is that of the force bus while the switch is closed.
void try_pin(PathTrial& trial, Pin pin, bool high) {
  const double volts = trial.levels.at(high ? 1 : 0);
  const Channel channel = instrument::channel_of(pin);
  force_volts(trial, pin, volts);
  // A good chip's LCD outputs are too weak to hold a pin, which saves reading the bus.
  const bool may_be_held = trial.thorough || !is_lcd(pin);
  const auto read_bus = [&] { return trial.add(instrument::Sample{Channel::force_bus, 2}); };
  const auto before = trial.thorough ? std::optional(read_bus()) : std::nullopt;
  // An open channel shows at the low level, where a reading of another voltage comes first.
  if (!high) trial.add(instrument::Sample{Channel::reference});
  const Handle reading = trial.add(instrument::Sample{channel, 2});
  const auto bus = may_be_held ? std::optional(read_bus()) : std::nullopt;
  trial.later([&trial, pin, volts, before, reading, bus] {
    if (before && std::abs(trial[*before] - trial[*bus]) > analogue::uncertainty::volts)
      return trial.cannot_try("the path to " + pin_name(pin), trial.used.pins[index(pin)]);
    // The switch's resistance is typical, and twice as much is allowed.
    const double amps =
        !bus || std::abs(trial[*bus] - volts) < 2 * analogue::uncertainty::volts ? 1e-3 : 4.5e-3;
    trial.compare_volts("the forced pin " + pin_name(pin), trial[reading], bus ? trial[*bus] : volts,
                        pin_path_parts(pin), PinSet().set(index(pin)), 2 * analogue::load::force_ohms * amps);
  });
  const auto* receiver = std::ranges::find(kReceivers, pin, &Receiver::pin);
  if (!trial.thorough && receiver != kReceivers.end() && trial.wanted.receivers[index(pin)])
    hear_pin(trial, *receiver, high, reading, trial.rails.vdd);
}

/// The current into a forced pin, on the largest range.
Handle forced_amps(PathTrial& trial, const instrument::SetSwitches& switches) {
  trial.add(switches);
  trial.add(instrument::Wait{Seconds{analogue::settle::force_seconds}});
  return trial.read(Channel::force_current);
}

/// By how much a change of the switches raises the current into a forced pin.
struct CurrentStep {
  Handle before, after;
  CurrentStep(PathTrial& trial, Pin pin, const instrument::SetSwitches& first,
              const instrument::SetSwitches& second, double volts) {
    trial.add(instrument::Force{.pin = pin, .volts = volts, .range = Range::ma12, .settle = false});
    before = forced_amps(trial, first);
    after = forced_amps(trial, second);
    trial.release();
  }
  /// Absent if the chip holds the pin beyond the meter's range.
  [[nodiscard]] std::optional<double> amps(const PathTrial& trial) const {
    if (trial.report(before).clipped || trial.report(after).clipped) return std::nullopt;
    return trial[after] - trial[before];
  }
};

/// Whether the resistor behind OSCO takes current from OSCI through these switches.
class CrystalTrial {
 public:
  CrystalTrial(PathTrial& trial, instrument::CrystalPath path)
      : step_(trial, Pin::osci, {.crystal = path},
              {.crystal = instrument::CrystalPath{path.feed, path.in, path.bridge, path.out, true}},
              trial.levels[1]) {}
  [[nodiscard]] std::optional<bool> conducts(const PathTrial& trial) const {
    const auto amps = step_.amps(trial);
    if (!amps) return std::nullopt;
    const double due = trial.levels[1] / analogue::load::osco_load_ohms;
    // A chip that took as much itself may have stopped at that moment, as a turned one does.
    if (*amps <= due / 2 && trial[step_.before] > due / 2 && trial[step_.after] > due / 2)
      return std::nullopt;
    return *amps > due / 2;
  }

 private:
  CurrentStep step_;
};

Parts crystal_parts() {
  Parts parts;
  for (const char* role : {"CRYSTAL.feed", "CRYSTAL.in", "CRYSTAL.bridge", "CRYSTAL.out", "CRYSTAL.load"})
    parts = parts + Parts{package(role)};
  return parts + Parts{part("CRYSTAL.inverter"), register_part(wiring::switches::osci_apart)};
}

/// With the feed open the chip is out of reach, so whatever takes current is the fixture's own.
void try_feed_opens(PathTrial& trial) {
  constexpr instrument::CrystalPath kApart{.feed = false};
  const CrystalTrial through(trial, {.feed = false, .in = true, .bridge = true, .out = true});
  trial.later([&trial, through] {
    if (through.conducts(trial) == true)
      trial.blame("the switch from the fixture to OSCI does not open", crystal_parts());
  });
  trial.add(instrument::SetSwitches{.crystal = kApart});
  for (unsigned n = index(Pin::osci); n < kForcedPins; ++n) {
    const Pin pin = pin_at(n);
    trial.force(pin, trial.levels[1]);
    trial.later([&trial, pin, amps = trial.read(Channel::force_current)] {
      // A tenth of what the resistor behind OSCO would take, and well above the meter's offset.
      if (std::abs(trial[amps]) < trial.levels[1] / analogue::load::osco_load_ohms / 5) return;
      trial.blame(pin_name(pin) + " takes current when nothing should be connected to it",
                  (pin == Pin::osci ? Parts{part("DRIVER_OSCI.connect")} : Parts{}) + crystal_parts());
    });
  }
  trial.release();
}

/// The chip may join its two pins, but then does so with the crystal's switches open too.
void try_bridge_opens(PathTrial& trial) {
  const CrystalTrial by_chip(trial, {});
  const CrystalTrial by_bridge(trial, {.in = true, .out = true});
  trial.later([&trial, by_chip, by_bridge] {
    if (by_chip.conducts(trial) != false || by_bridge.conducts(trial) != true) return;
    trial.blame(
        "the switch across the crystal does not open",
        {part("CRYSTAL.bridge"), part("CRYSTAL.crystal"), register_part(wiring::switches::crystal_bridge)});
  });
}

void try_clock_driver(PathTrial& trial) {
  // Readings 12 us to 20 us apart fall on both halves of the period.
  constexpr double kClockHertz = 15e3;
  std::array<Handle, 6> readings{};
  trial.add(instrument::SetSwitches{.crystal = instrument::CrystalPath{.feed = false}});
  trial.add(instrument::Force{.pin = Pin::osci});
  trial.add(instrument::SetClock{kClockHertz});
  for (Handle& reading : readings) {
    trial.add(instrument::Wait{Seconds{10e-6}});
    reading = trial.add(instrument::Sample{Channel::pin_sense});
  }
  trial.add(instrument::SetClock{});
  trial.later([&trial, readings] {
    const auto [low, high] = std::ranges::minmax(readings, {}, [&](Handle handle) { return trial[handle]; });
    if (near_volts(trial[low], 0) && near_volts(trial[high], trial.rails.vdd)) return;
    trial.blame(driver_symptom(Pin::osci, {trial[low], trial[high]}, {0, trial.rails.vdd}),
                driver_parts(Pin::osci));
  });
}

}  // namespace

void try_pins(PathTrial& trial) {
  for (const bool high : {true, false}) {
    for (unsigned n = 0; n < kForcedPins; ++n) {
      if (trial.wanted.pins[n] || trial.wanted.receivers[n]) try_pin(trial, pin_at(n), high);
    }
  }
  trial.release();
}

void try_drivers(PathTrial& trial) {
  if (!trial.wanted.bus) return;
  for (const Pin pin : {Pin::cs, Pin::wr, Pin::rd, Pin::data}) {
    // A pin that takes more than this range's 600 uA would pull the driver away from its rail.
    std::vector<Handle> loads;
    for (std::size_t n = 0; trial.thorough && n < trial.levels.size(); ++n) {
      trial.force(pin, n == 0 ? trial.rails.input_low : trial.rails.input_high);
      loads.push_back(trial.read(Channel::force_current));
    }
    trial.add(instrument::Force{.pin = pin});
    trial.drive(pin, bus::Level::low);
    const Handle low = trial.add(instrument::Sample{Channel::pin_sense});
    trial.drive(pin, bus::Level::high);
    const Handle high = trial.add(instrument::Sample{Channel::pin_sense});
    trial.drive(pin, bus::Level::released);
    trial.later([&trial, pin, loads, low, high] {
      const instrument::Rails& rails = trial.rails;
      if (near_volts(trial[low], rails.input_low) && near_volts(trial[high], rails.input_high)) return;
      if (std::ranges::any_of(loads, [&](Handle load) { return trial.report(load).clipped; }))
        return trial.cannot_try(fmt::format("the {} driver", pin_name(pin)), trial.used.bus);
      trial.blame(driver_symptom(pin, {trial[low], trial[high]}, {rails.input_low, rails.input_high}),
                  driver_parts(pin));
    });
  }
}

void try_pull_up(PathTrial& trial) {
  if (!trial.wanted.pull_up) return;
  const CurrentStep step(trial, Pin::irq, {.irq_pull_up = true}, {.irq_pull_up = false}, trial.levels[0]);
  trial.later([&trial, step] {
    const auto amps = step.amps(trial);
    if (!amps) return trial.cannot_try("the IRQ pull-up", trial.used.pull_up);
    // No reading is scaled by it, so it need only be there and go away.
    const double due = (trial.rails.vdd - trial.levels[0]) / analogue::load::irq_pull_up_ohms;
    if (std::abs(*amps - due) < due / 4) return;
    trial.blame(misreading("the current of the IRQ pull-up", *amps, due, "A"), pull_up_parts());
  });
}

void try_oscillator_pins(PathTrial& trial) {
  const Reliance& wanted = trial.wanted;
  if (!wanted.clock && !wanted.crystal && !wanted.pins[index(Pin::osci)] && !wanted.pins[index(Pin::osco)])
    return;
  if (trial.thorough) try_feed_opens(trial);
  if (wanted.clock) try_clock_driver(trial);
  // A chip that holds the pin beyond the meter's range shows as well that the switches close.
  const CrystalTrial whole(trial, {.in = true, .bridge = true, .out = true});
  trial.later([&trial, whole] {
    if (whole.conducts(trial) == false)
      trial.blame("no current flows through the crystal's five switches", crystal_parts());
  });
  if (trial.thorough) try_bridge_opens(trial);
  trial.add(instrument::SetSwitches{.crystal = instrument::kCrystalOut});
}

/// Each driver's own pin reads it back. A series resistor keeps the chip from holding that pin.
void try_loop_backs(PathTrial& trial) {
  if (!trial.wanted.bus) return;
  // No line is driven high unless a powered chip has pulled one of these up.
  const std::array pulled_up{trial.add(instrument::ReadPin{Pin::wr}),
                             trial.add(instrument::ReadPin{Pin::rd})};
  for (const Pin pin : {Pin::cs, Pin::wr, Pin::rd, Pin::data}) {
    trial.drive(pin, bus::Level::low);
    const Handle low = trial.add(instrument::ReadPin{pin});
    trial.drive(pin, bus::Level::high);
    const Handle high = trial.add(instrument::ReadPin{pin});
    trial.drive(pin, bus::Level::released);
    trial.later([&trial, pin, pulled_up, low, high] {
      if (!trial.report(low).met && trial.report(high).met) return;
      if (!trial.report(pulled_up[0]).met && !trial.report(pulled_up[1]).met)
        return trial.cannot_try(fmt::format("the {} driver", pin_name(pin)), trial.used.bus);
      trial.blame(fmt::format("the {} driver does not read back what it drives", pin_name(pin)),
                  {fmt::format("the {} wire between the FPGA and its resistor", pin_name(pin))});
    });
  }
}

/// On so low a supply the chip's outputs are too weak to keep a pin from the threshold.
void try_receivers(PathTrial& trial) {
  constexpr double kVdd = 1.4;
  trial.release();
  trial.add(instrument::SetRails{{kVdd, kVdd * trial.used.vlcd_share, 0, 0}});
  for (const Receiver& receiver : kReceivers) {
    for (const bool level : {false, true}) {
      trial.force(receiver.pin, kVdd * (level ? 0.8 : 0.2), Range::ma12);
      hear_pin(trial, receiver, level, trial.read(Channel::pin_sense), kVdd);
    }
  }
  trial.release();
}

}  // namespace lcdqual::selftest
