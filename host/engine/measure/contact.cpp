// Contact, shorts and pull-ups of the supplies and the bus pins. No sheet promises clamp diodes to judge by.
#include <fmt/core.h>

#include <algorithm>
#include <memory>

#include "generated/analogue.hpp"
#include "host/core/base/text.hpp"
#include "host/engine/measure/contact_levels.hpp"
#include "host/engine/measure/kinds.hpp"
#include "host/engine/measure/meters.hpp"
#include "host/engine/measure/running.hpp"

namespace lcdqual::measure {
namespace {

using instrument::Range;

constexpr std::array kBusPins{Pin::data, Pin::cs, Pin::wr, Pin::rd};
/// Low enough for a pull-up to carry nearly its full current, and clear of the converters' lower end.
constexpr double kPulledLowVolts = 0.3;
/// Less than any diode drops, and more than a fixture that has not been calibrated is out.
constexpr double kDiodeVolts = 0.25;
/// Three times the largest operating current in any sheet: no working part draws it, in whatever state.
constexpr double kShortAmps = 2e-3;
/// A pull-up of 3 MOhm, fifteen times the weakest in any sheet, lifts a pin past half of VDD in this time.
constexpr Seconds kRiseTime{3e6 * analogue::load::digital_pin_farads};

void check_supplies(const Probe& probe) {
  const Ref vdd = probe.rig.timeline.add(instrument::Sample{instrument::Channel::vdd_current, 8});
  const Ref vlcd = probe.rig.timeline.add(instrument::Sample{instrument::Channel::vlcd_current, 8});
  std::vector<std::pair<Pin, Ref>> buzzer;
  for (const Pin pin : {Pin::bz, Pin::bzn}) {
    if (probe.rig.bonded[index(pin)]) buzzer.emplace_back(pin, sense(probe.rig, pin, {}));
  }
  probe.rig.timeline.later([probe, vdd, vlcd, buzzer] {
    const Timeline& timeline = probe.rig.timeline;
    require_consumption(timeline[vdd], timeline[vlcd]);
    for (const auto& [name, amps] : {std::pair{"VDD", timeline[vdd].value}, {"VLCD", timeline[vlcd].value}}) {
      Measurement m{.name = std::string("contact.") + name,
                    .value = amps,
                    .unit = "A",
                    .uncertainty = current_uncertainty(amps, Range::ma12),
                    .where = {name}};
      if (amps > kShortAmps) m.message = "the supply is shorted, or the part is the wrong way round";
      m.cause = cause::kTurnedOrShorted;
      // Only these outputs are strong enough to carry such a current.
      for (const auto& [pin, level] : buzzer) {
        if (amps > kShortAmps && timeline[level].value > kDiodeVolts) m.where.push_back(pin_name(pin));
      }
      probe.judge(
          std::move(m),
          chip::Limit{.max = kShortAmps, .source = LimitSource::house, .reference = "no supply short"});
    }
  });
}

/// Each input must let itself be pulled low, and come back up alone. Those that do are added to `sound`.
void check_inputs(const Probe& probe, const std::shared_ptr<PinSet>& sound) {
  Rig& rig = probe.rig;
  std::vector<std::pair<ForcedReading, Ref>> readings;
  for (const Pin pin : kBusPins) {
    if (!rig.bonded[index(pin)]) continue;
    const ForcedReading low = force_and_read(rig, pin, kPulledLowVolts, Range::ua1200, 4);
    readings.emplace_back(low, sense(rig, pin, kRiseTime));
  }
  rig.timeline.later([probe, readings, sound] {
    const Timeline& timeline = probe.rig.timeline;
    Measurement m{.name = "contact.inputs", .limit_source = LimitSource::house};
    std::vector<std::string> causes;
    double highest = 0;
    for (const auto& [low, risen] : readings) {
      const bool stiff = timeline[low.current].clipped && timeline[low.current].value < 0;
      const bool rose = timeline[risen].value > probe.vdd() / 2;
      highest = std::max(highest, timeline[risen].value);
      sound->set(index(low.pin), rose && !stiff);
      if (!stiff && (rose || !pulled_up(probe.rig, low.pin))) continue;
      m.where.push_back(pin_name(low.pin));
      causes.push_back(stiff ? fmt::format("{} is shorted to a supply", m.where.back())
                             : no_pull_up(low.pin));
      m.cause = stiff ? cause::kShort : cause::kOpen;
    }
    m.message = join(causes, "; ");
    // With VDD open, a chip may live on VLCD through a diode, and its pull-ups end that much lower.
    if (highest < probe.vdd() - kDiodeVolts) {
      m.where.insert(m.where.begin(), "VDD");
      if (highest < probe.vdd() / 2) m.where.resize(1);
      m.message = kNoInputRises;
      m.cause = cause::kOpen;
    }
    const bool right = m.where.empty();
    probe.check(std::move(m), right);
  });
}

/// While one input is driven low, the others must stay high. It also shows that the fixture's drivers work.
void check_bridges(const Probe& probe, const std::shared_ptr<PinSet>& sound) {
  Rig& rig = probe.rig;
  struct Pair {
    Pin driven, sensed;
    Ref volts;
  };
  std::vector<Pair> pairs;
  for (std::size_t i = 0; i < kBusPins.size(); ++i) {
    if (!rig.bonded[index(kBusPins[i])]) continue;
    const auto level = [&](Pin pin) { return pin == kBusPins[i] ? bus::Level::low : bus::Level::released; };
    rig.timeline.add(instrument::Edges{{{level(Pin::cs), level(Pin::wr), level(Pin::rd), level(Pin::data)}}});
    for (std::size_t j = i; j < kBusPins.size(); ++j) {
      if (rig.bonded[index(kBusPins[j])])
        pairs.push_back({kBusPins[i], kBusPins[j], sense(rig, kBusPins[j], Seconds(10e-6))});
    }
    rig.release_bus();
  }
  rig.timeline.later([probe, pairs, sound] {
    Measurement m{.name = "contact.shorts", .limit_source = LimitSource::house};
    for (const Pair& pair : pairs) {
      const double volts = probe.rig.timeline[pair.volts].value;
      if (!(*sound)[index(pair.sensed)]) continue;
      if (pair.sensed == pair.driven) {
        // A pull-up of a few kilohms lifts it a little, and is the part's fault.
        if (volts > probe.vdd() / 2) require_reading("the driven pin " + pin_name(pair.driven), volts, 0);
      } else if (volts < probe.vdd() / 2 && m.where.empty()) {
        m.where = {pin_name(pair.driven), pin_name(pair.sensed)};
        m.message = fmt::format("{} and {} are shorted", m.where[0], m.where[1]);
        m.cause = cause::kShort;
      }
    }
    const bool right = m.where.empty();
    if (sound->any()) probe.check(std::move(m), right);
  });
}

/// With VDD open, a chip may live on VLCD through a diode. The current of its pull-ups then does not come
/// from VDD.
void check_vdd(const Probe& probe) {
  /// Three steps of the meter's range, and less than the weakest pull-up of any sheet carries.
  constexpr double kLeastAmps = 9e-6;
  Rig& rig = probe.rig;
  const auto into_vdd = [&] {
    return rig.timeline.add(instrument::Sample{instrument::Channel::vdd_current, 16});
  };
  const Ref idle = into_vdd();
  std::vector<std::pair<ForcedReading, Ref>> readings;
  for (const Pin pin : {Pin::cs, Pin::wr}) {
    const ForcedReading low = force_and_read(rig, pin, kPulledLowVolts, Range::ua1200, 4);
    readings.emplace_back(low, into_vdd());
  }
  release_force(rig, Pin::wr);
  rig.timeline.later([probe, idle, readings] {
    const Timeline& timeline = probe.rig.timeline;
    const bool bypassed = std::ranges::all_of(readings, [&](const auto& reading) {
      const double pulled = -timeline[reading.first.current].value;
      return pulled > kLeastAmps && timeline[reading.second].value - timeline[idle].value < pulled / 3;
    });
    probe.check({.name = "contact.supply",
                 .limit_source = LimitSource::house,
                 .where = {"VDD"},
                 .message = "the current of the pull-ups does not come from VDD, so VDD has no contact",
                 .cause = cause::kOpen},
                !bypassed);
  });
}

void measure_contact(const Probe& probe) {
  const instrument::Capabilities& fixture = probe.rig.capabilities;
  const auto has = [&](plan::Facility facility, const char* name) {
    const std::string reason = plan::missing(facility, fixture);
    if (!reason.empty()) probe.rig.timeline.later([probe, name, reason] { probe.skip(name, reason); });
    return reason.empty();
  };
  probe.rig.let_go_of_bus();
  if (has(plan::Facility::supply_meters, "contact.VDD")) check_supplies(probe);
  if (!has(plan::Facility::force_unit, "contact.shorts")) {
    if (fixture.reads_pins) check_input_levels(probe);
    return;
  }
  const auto sound = std::make_shared<PinSet>();
  check_inputs(probe, sound);
  check_vdd(probe);
  // A program of its own, so that a trip from driving into a short does not void the readings that explain
  // it.
  probe.rig.timeline.flush();
  check_bridges(probe, sound);
}

/// Whether an output that rests low takes current to ground.
bool an_output_sinks(const Probe& probe) {
  constexpr double kSunkAmps = 20e-6;
  Rig& rig = probe.rig;
  std::vector<ForcedReading> readings;
  for (const Pin pin : {Pin::bz, Pin::bzn, rig.package.commons().front()}) {
    if (rig.bonded[index(pin)])
      readings.push_back(force_and_read(rig, pin, probe.vdd() / 10, Range::ua1200, 4));
  }
  release_force(rig, Pin::cs);
  rig.timeline.sync();
  return std::ranges::any_of(
      readings, [&](const auto& reading) { return rig.timeline[reading.current].value > kSunkAmps; });
}

/// A chip with VSS open has its pull-ups, and even works while some input is low. With every input high, only
/// VSS can carry the current of a running chip.
void measure_ground(const Probe& probe) {
  constexpr double kRunningAmps = 3e-6;
  Rig& rig = probe.rig;
  if (!rig.state().system_on) rig.command({Command::sys_en});
  if (!rig.hurried()) ensure_lcd(rig, true);
  const auto flows = [&] {
    return [supplies = read_supplies(rig, {Range::ua1200, Range::ua1200}, {})] {
      return supplies().vdd.amps + supplies().vlcd.amps > kRunningAmps;
    };
  };
  const Measurement m{
      .name = "contact.ground",
      .limit_source = LimitSource::house,
      .where = {"VSS", "CS", "WR", "DATA"},
      .message = "no current flows after SYS EN, so VSS has no contact or the chip takes no command",
      .cause = cause::kOpen};
  const auto at_once = flows();
  if (rig.hurried()) return rig.timeline.later([probe, m, at_once] { probe.check(m, at_once()); });
  rig.timeline.sync();
  if (at_once() || an_output_sinks(probe)) return probe.check(m, true);
  rig.timeline.wait(start_allowance(rig));
  rig.timeline.later([probe, m, at_last = flows()] { probe.check(m, at_last()); });
}

/// The resistance is VDD over the current with the pin at 0 V, as the pull-up may be a transistor.
void measure_pull_up(const Probe& probe, Pin pin) {
  /// The fine range ends at 60 uA, and the coarse one's floor is 1.3 % of 45 uA.
  constexpr double kMostFineAmps = 55e-6, kLeastCoarseAmps = 45e-6;
  Rig& rig = probe.rig;
  if (!rig.bonded[index(pin)]) throw Unmeasurable{rig.lacks(pin)};
  rig.release_bus();
  // In a hurry, a range that no good part needs is left out.
  const chip::Limit limit = rig.hurried() ? probe.limit("pull_up") : chip::Limit{};
  const bool fine_alone = limit.min && probe.vdd() / *limit.min < kMostFineAmps;
  const bool coarse_alone = !fine_alone && limit.max && probe.vdd() / *limit.max > kLeastCoarseAmps;
  const ForcedReading coarse = force_and_read(rig, pin, 0, fine_alone ? Range::ua120 : Range::ua1200, 16);
  const ForcedReading fine =
      fine_alone || coarse_alone ? coarse : force_and_read(rig, pin, 0, Range::ua120, 16);
  release_force(rig, pin);
  rig.timeline.later([probe, pin, coarse, fine] {
    const Timeline& timeline = probe.rig.timeline;
    const ForcedReading& reading = timeline[fine.current].clipped ? coarse : fine;
    // What the force unit leaves on the pin matters in full to a resistor, and not at all to a transistor.
    const double left = std::max(0.0, timeline[reading.voltage].value), drop = probe.vdd() - left / 2;
    const double amps = -timeline[reading.current].value;
    const double floor = 2 * current_uncertainty(0, reading.range);
    Measurement m{.name = "pull_up." + pin_name(pin),
                  .value = drop / std::max(amps, floor),
                  .unit = "Ohm",
                  .parameter = "pull_up",
                  .where = {pin_name(pin)}};
    if (amps < floor) {
      m.bound = results::Bound::at_least;
    } else if (timeline[reading.current].clipped) {
      m.bound = results::Bound::at_most;
    } else {
      m.uncertainty = *m.value * (current_uncertainty(amps, reading.range) / amps +
                                  (probe.rig.capabilities.volts_uncertainty + left / 2) / drop);
    }
    if (pulled_up(probe.rig, pin) || m.bound != results::Bound::at_least) return probe.judge(std::move(m));
    m.message = "the sheet allows DATA to have no pull-up";
    probe.judge(std::move(m), chip::Limit{});
  });
}

}  // namespace

std::vector<Kind> contact_kinds() {
  std::vector<Kind> list{{.name = "contact.ground", .perform = measure_ground}};
  for (const Pin pin : kBusPins) {
    list.push_back({"pull_up." + pin_name(pin),
                    [pin](const Probe& probe) { measure_pull_up(probe, pin); },
                    "Ohm",
                    {},
                    {"pull_up"}});
  }
  list = needing({plan::Facility::force_unit, plan::Facility::supply_meters}, std::move(list));
  list.insert(list.begin(), {.name = "contact", .perform = measure_contact});
  return list;
}

}  // namespace lcdqual::measure
