// Leakage of the pins that the chip does not drive, by the force unit, and of VLCD, by the supply meters.
#include <fmt/core.h>

#include <algorithm>

#include "host/core/base/quantity.hpp"
#include "host/engine/measure/kinds.hpp"
#include "host/engine/measure/lcd_view.hpp"
#include "host/engine/measure/leakage/leakage.hpp"
#include "host/engine/measure/meters.hpp"
#include "host/engine/measure/running.hpp"

namespace lcdqual::measure {
namespace {

using instrument::Range;

/// CS is first, so that it rises only once while the others are low, and no frame gets as far as its ID.
constexpr std::array kInputs{Pin::cs, Pin::data, Pin::rd, Pin::wr};

bool is_input(Pin pin) { return pin >= Pin::cs && pin <= Pin::data; }
bool is_oscillator(Pin pin) { return pin == Pin::osci || pin == Pin::osco; }

/// One pin is forced to a rail, with every other pin that the fixture can hold at the opposite one. So one
/// reading covers a supply and all those pins together.
struct PinTrial {
  Pin pin{};
  bool high = false;
  double volts = 0;
  double declared_amps = 0;  ///< What the resistors of the profile may take.
  Range range = Range::ua120;
  std::optional<Pin> spared;  ///< A pin that is not held against it.
};

std::vector<PinTrial> pin_trials(const Rig& rig) {
  const double vdd = rig.rails().vdd;
  std::vector<PinTrial> trials;
  for (const Pin pin : kInputs) {
    // A pull-up carries nothing at VDD. At 0 V it would hide a leak, which then only lowers its resistance.
    if (rig.bonded[index(pin)]) trials.push_back({pin, true, vdd});
  }
  for (const Pin pin : {Pin::irq, Pin::osci, Pin::osco}) {
    for (const bool high : {true, false}) {
      if (!rig.bonded[index(pin)]) continue;
      PinTrial& trial = trials.emplace_back(PinTrial{pin, high, high ? vdd : 0});
      const auto add = [&](Pin a, Pin b) {
        trial.declared_amps += vdd / rig.chip.declared_ohms(a, b).value_or(HUGE_VAL);
      };
      add(pin, high ? Pin::vss : Pin::vdd);
      if (is_oscillator(pin)) add(Pin::osci, Pin::osco);
      if (trial.declared_amps > 50e-6)
        trial.range = trial.declared_amps > 500e-6 ? Range::ma12 : Range::ua1200;
    }
  }
  return trials;
}

/// The others that a trial holds against its pin.
std::vector<Pin> held_against(const Rig& rig, const PinTrial& trial) {
  std::vector<Pin> held(kInputs.begin(), kInputs.end());
  held.push_back(trial.high ? Pin::osco : Pin::irq);
  std::erase_if(held,
                [&](Pin pin) { return pin == trial.pin || pin == trial.spared || !rig.bonded[index(pin)]; });
  return held;
}

ForcedReading run_trial(Rig& rig, const PinTrial& trial) {
  const std::vector<Pin> held = held_against(rig, trial);
  const auto holds = [&](Pin pin) { return std::ranges::count(held, pin) != 0; };
  const auto level = [&](Pin pin) {
    if (pin == trial.pin) return bus::Level::released;
    return holds(pin) == trial.high ? bus::Level::low : bus::Level::high;
  };
  release_force(rig, trial.pin);
  rig.timeline.add(instrument::SetSwitches{.crystal = instrument::CrystalPath{.load = holds(Pin::osco)},
                                           .irq_pull_up = holds(Pin::irq)});
  rig.timeline.add(instrument::Edges{{{level(Pin::cs), level(Pin::wr), level(Pin::rd), level(Pin::data)}}});
  return force_and_read(rig, trial.pin, trial.volts, trial.range, rig.hurried() ? 8 : 64);
}

void end_trials(Rig& rig) {
  release_force(rig, Pin::cs);
  rig.timeline.add(instrument::SetSwitches{.crystal = instrument::kCrystalOut,
                                           .irq_pull_up = rig.bonded[index(Pin::irq)]});
  rig.release_bus();
  rig.disturbed(Function::timer);
}

/// Out of a high pin, or into a low one.
double leak_amps(const Rig& rig, const PinTrial& trial, const ForcedReading& reading) {
  return (trial.high ? 1 : -1) * rig.timeline[reading.current].value;
}

chip::Limit limit_for(const Probe& probe, const PinTrial& trial, const char* parameter) {
  chip::Limit limit = probe.limit(parameter);
  if (limit.max && trial.declared_amps > 0) {
    *limit.max += trial.declared_amps;
    limit.reference += fmt::format(", and {} for the resistor that the profile declares",
                                   format_quantity(trial.declared_amps, "A"));
  }
  return limit;
}

void judge_trial(const Probe& probe, const PinTrial& trial, const ForcedReading& reading, Leak leak) {
  leak.amps = leak_amps(probe.rig, trial, reading);
  leak.uncertainty = current_uncertainty(leak.amps, reading.range);
  const chip::Limit limit = limit_for(probe, trial, leak.parameter());
  Measurement m =
      leak.measurement(fmt::format("leakage.{}.{}", pin_name(trial.pin), trial.high ? "high" : "low"), limit);
  if (probe.rig.timeline[reading.current].clipped && leak.amps > 0) m.bound = results::Bound::at_least;
  if (!m.message.empty() && is_oscillator(trial.pin) && (leak.to >= Pin::vdd || is_oscillator(leak.to))) {
    m.message += fmt::format(
        R"(; if the design has a resistor there, declare it in the profile as "resistors": {{ "{}": {{ "to": "{}", "min": "{}" }} }})",
        pin_name(leak.pin), pin_name(leak.to), format_quantity(0.5 * probe.vdd() / leak.amps, "Ohm"));
  }
  probe.judge(std::move(m), limit);
}

Leak to_its_supply(const PinTrial& trial) { return {trial.pin, trial.high ? Pin::vss : Pin::vdd}; }

/// Finds which of the pins that were held, or else of the neighbours, is the other end.
Leak other_end(Rig& rig, PinTrial trial, double amps) {
  const auto gone = [&] {
    const ForcedReading reading = run_trial(rig, trial);
    rig.timeline.sync();
    return leak_amps(rig, trial, reading) - trial.declared_amps < (amps - trial.declared_amps) / 2;
  };
  for (const Pin pin : held_against(rig, trial)) {
    trial.spared = pin;
    if (gone()) return {trial.pin, pin};
  }
  trial.spared.reset();
  Leak leak = to_its_supply(trial);
  if (rig.has(Pin::vlcd)) {
    const instrument::Rails rails = rig.rails();
    release_force(rig, trial.pin);
    rig.set_rails({rails.vdd, trial.high ? rails.vdd : rails.vdd / 10, rails.input_high, rails.input_low});
    // LCD pins that rest at VLCD have moved with it, and stay among the suspects.
    if (gone()) leak.to = Pin::vlcd;
    release_force(rig, trial.pin);
    rig.set_rails(rails);
  }
  for (const Pin pin : neighbours_of(rig, trial.pin)) {
    if (is_lcd(pin) || pin == Pin::bz || pin == Pin::bzn) leak.or_to.push_back(pin);
  }
  return leak;
}

/// What the pin rises to by itself at best is VDD as the sense line reads it. Any more on a forced input
/// would pass for a leak through its pull-up.
double input_top(Rig& rig, const PinTrial& trial, const ForcedReading& reading) {
  end_trials(rig);
  std::vector<Ref> levels;
  for (const Pin pin : {Pin::cs, Pin::wr}) levels.push_back(sense(rig, pin, Seconds(200e-6)));
  rig.timeline.sync();
  const double top = std::max(rig.timeline[levels[0]].value, rig.timeline[levels[1]].value);
  return trial.volts - std::clamp(rig.timeline[reading.voltage].value - top, 0.0, 0.03 * trial.volts);
}

void measure_pin_thoroughly(const Probe& probe, PinTrial trial) {
  Rig& rig = probe.rig;
  const auto read = [&] {
    const ForcedReading reading = run_trial(rig, trial);
    rig.timeline.sync();
    return reading;
  };
  const auto leaks = [&](const ForcedReading& reading) {
    const auto most = [&](const char* parameter) {
      return limit_for(probe, trial, parameter).max.value_or(HUGE_VAL);
    };
    return leak_amps(rig, trial, reading) > std::min(most("leakage.pin"), most("leakage.pair"));
  };
  ForcedReading reading = read();
  if (is_input(trial.pin) && leaks(reading) && !rig.timeline[reading.current].clipped) {
    trial.volts = input_top(rig, trial, reading);
    reading = read();
  }
  while (leaks(reading) && rig.timeline[reading.current].clipped && trial.range != Range::ma12) {
    trial.range = static_cast<Range>(static_cast<unsigned>(trial.range) - 1);
    reading = read();
  }
  const Leak leak =
      leaks(reading) ? other_end(rig, trial, leak_amps(rig, trial, reading)) : to_its_supply(trial);
  rig.timeline.sync();
  judge_trial(probe, trial, reading, leak);
}

/// With the LCD off, VLCD takes nothing, and lowering it draws nothing more from VDD.
void judge_vlcd(const Probe& probe, const Supplies& full, const Supplies& lowered, std::size_t lcd_pins,
                bool search) {
  /// Each LCD pin that rests at VLCD brings its own leakage and the fixture's.
  constexpr double kAllowedForEachPin = 0.1;
  const auto judge = [&](const Leak& leak, const char* name, bool clipped, double share) {
    chip::Limit limit = probe.limit(leak.parameter());
    if (limit.max && share > 0) {
      *limit.max *= 1 + share;
      limit.reference += fmt::format(", and a tenth of that for each of the {} LCD pins", lcd_pins);
    }
    Measurement m = leak.measurement(name, limit);
    if (clipped) m.bound = results::Bound::at_least;
    if (search && limit.max && leak.amps > *limit.max) {
      if (const auto output = find_leak(probe)) {
        output->explain(m);
        if (std::ranges::count(m.where, "VLCD") == 0) m.where.emplace_back("VLCD");
      }
    }
    probe.judge(std::move(m), limit);
  };
  const double between = lowered.vdd.amps - full.vdd.amps;
  // A chip that is not in standby has a ripple that would pass for a leak. The standby test will fail it.
  if (full.vdd.amps > probe.limit("current.standby").max.value_or(HUGE_VAL) && between < full.vdd.amps) {
    probe.doubt("leakage.VLCD.VDD");
    return probe.skip("leakage.VLCD.VDD", "the standby current is too high to show a leak beside it");
  }
  judge({Pin::vlcd, Pin::vdd, between,
         current_uncertainty(between, lowered.vdd.range) + current_uncertainty(0, full.vdd.range)},
        "leakage.VLCD.VDD", lowered.vdd.clipped && !full.vdd.clipped, 0);
  judge({Pin::vlcd, Pin::vss, full.vlcd.amps, current_uncertainty(full.vlcd.amps, full.vlcd.range)},
        "leakage.VLCD.VSS", full.vlcd.clipped, kAllowedForEachPin * static_cast<double>(lcd_pins));
}

void measure_pin_leakage(const Probe& probe) {
  Rig& rig = probe.rig;
  stop_chip(rig);
  rig.set_crystal(false);
  const bool vlcd = rig.has(Pin::vlcd);
  const auto read = [&]() -> std::function<Supplies()> {
    // IRQ's pull-up is not metered, and a leak from it would pass for a meter that reads below zero.
    rig.timeline.add(instrument::SetSwitches{.irq_pull_up = false});
    if (rig.hurried()) return read_supplies(rig, {Range::ua120, Range::ua120}, {});
    return [supplies = read_supplies_finely(rig, {.mains = true})] { return supplies; };
  };
  const double vdd = probe.vdd();
  rig.set_rails({vdd, vdd, vdd, 0});
  const auto full = vlcd ? read() : nullptr;
  rig.set_rails({vdd, kLoweredVlcd * vdd, vdd, 0});
  const auto lowered = vlcd ? read() : nullptr;
  for (const PinTrial& trial : pin_trials(rig)) {
    if (!rig.hurried()) {
      measure_pin_thoroughly(probe, trial);
      continue;
    }
    rig.timeline.later(
        [=, reading = run_trial(rig, trial)] { judge_trial(probe, trial, reading, to_its_supply(trial)); });
  }
  end_trials(rig);
  rig.set_rails(probe.step.rails);
  if (!vlcd) return;
  const std::size_t lcd_pins = (rig.bonded << (kPins - kLcdPins)).count();
  if (rig.hurried())
    return rig.timeline.later([=] { judge_vlcd(probe, full(), lowered(), lcd_pins, false); });
  rig.timeline.sync();
  judge_vlcd(probe, full(), lowered(), lcd_pins, true);
}

}  // namespace

std::vector<Kind> pin_leakage_kinds() {
  return needing({plan::Facility::force_unit, plan::Facility::supply_meters, plan::Facility::variable_supply},
                 {{.name = "leakage.pins",
                   .perform = measure_pin_leakage,
                   .parameters = {"leakage.pin", "leakage.pair"}}});
}

}  // namespace lcdqual::measure
