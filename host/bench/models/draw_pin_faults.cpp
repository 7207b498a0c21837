// Draws the place and the size of an open, a leak, a bridge and the other faults of pins.
#include <fmt/core.h>

#include <algorithm>

#include "host/bench/models/draft.hpp"

namespace lcdqual::bench {
namespace {

/// The weakest leaks that a test must find: to a supply, and between two pins.
constexpr double kMostLeakOhms = 500e3, kMostBridgeOhms = 200e3, kLeastLeakOhms = 1;
/// Where no limit says how strong a pull-up may be, one this strong stops a driver from pulling it low.
constexpr double kUndrivableOhms = 100;

std::string pin_member(Pin pin) { return fmt::format(R"("pin": "{}")", pin_name(pin)); }

std::string pins_member(Pin a, Pin b) {
  return fmt::format(R"("pins": ["{}", "{}"])", pin_name(a), pin_name(b));
}

bool is_power_pin(Pin pin) { return pin >= Pin::vlcd; }

/// Half of the draws go to the dozen pins that are not LCD pins, which would otherwise seldom come up.
Pin any_pin(Draft& draft) {
  std::vector<Pin> pins = draft.package().pins;
  if (draft.random().coin()) std::erase_if(pins, is_lcd);
  return draft.pick(pins);
}

/// Three pairs in four are neighbours on the package.
std::pair<Pin, Pin> any_pair(Draft& draft) {
  const std::vector<Pin>& pins = draft.package().pins;
  const auto first = static_cast<std::size_t>(std::ranges::find(pins, any_pin(draft)) - pins.begin());
  std::size_t apart = draft.random().coin() ? 1 : pins.size() - 1;
  if (draft.random().below(4) == 0) apart = 1 + draft.random().below(pins.size() - 1);
  return std::minmax(pins[first], pins[(first + apart) % pins.size()]);
}

/// A fault of the oscillator pins may first show as a crystal that does not start.
DrawnFault at_pins(std::vector<Pin> pins) {
  DrawnFault fault{.pins = std::move(pins)};
  if (std::ranges::any_of(fault.pins, [](Pin pin) { return pin == Pin::osci || pin == Pin::osco; })) {
    fault.parameters = {"crystal.frequency"};
  }
  return fault;
}

/// The resistance that, beside `own_ohms`, leaves `total_ohms`.
double beside(double own_ohms, double total_ohms) { return 1 / (1 / total_ohms - 1 / own_ohms); }

/// The most that a leak between two pins, the lower first, may be and still be told from a good part. A weak
/// one beside a resistor that the part is allowed to have only makes another legal resistor.
double most_ohms_between(Draft& draft, Pin a, Pin b) {
  if (const auto declared = draft.profile().declared_ohms(a, b)) {
    return *declared - 2 * uncertainty(Setting::pull_up, *declared);
  }
  const bool pull_up = b == Pin::vdd && a >= Pin::cs && a <= Pin::data;
  if (!pull_up && a != Pin::vdd) return HUGE_VAL;
  double most = pull_up ? kUndrivableOhms : 0;
  for (std::size_t column = 0; column < kColumns.size(); ++column) {
    const double vdd = kColumns[column];
    if (!pull_up) {
      most =
          std::max(most, vdd / beyond_limit(draft, Setting::standby_current, vdd, true).value_or(HUGE_VAL));
    } else if (const auto least = beyond_limit(draft, Setting::pull_up, vdd, false)) {
      const bool has_own = a != Pin::data || draft.behaves("data_pull_up", "internal");
      most = std::max(most, has_own ? beside(draft.values(Setting::pull_up, a)[column], *least) : *least);
    }
  }
  return most;
}

MaybeFault draw_resistance(Draft& draft, Fault::Kind kind, Pin a, Pin b, const std::string& place) {
  // With no command for the tone, a buzzer pin stays at one level, where a path to that level carries
  // nothing.
  const auto never_moves = [&](Pin pin) {
    return (pin == Pin::bz || pin == Pin::bzn) && !draft.sight().tone();
  };
  if (never_moves(a) || never_moves(b)) return std::nullopt;
  const double weakest = kind == Fault::Kind::pin_short ? kMostBridgeOhms : kMostLeakOhms;
  const double most = std::min(weakest, most_ohms_between(draft, a, b));
  if (most <= kLeastLeakOhms) return std::nullopt;
  // One in eight is as weak as it may be, since that is where a test goes wrong.
  const double ohms = draft.random().below(8) == 0 ? most : draft.spread(kLeastLeakOhms, most);
  draft.add_fault(kind, fmt::format(R"({}, "resistance": "{:.7g} Ohm")", place, ohms));
  DrawnFault fault =
      at_pins(b == Pin::vss || (is_power_pin(b) && !is_power_pin(a)) ? std::vector{a} : std::vector{a, b});
  fault.pair = !is_power_pin(b);
  if (a == Pin::vdd) fault.parameters = {"current.standby"};
  return fault;
}

MaybeFault draw_weak_pin(Draft& draft) {
  const Pin pin = any_pin(draft);
  const bool source = draft.random().coin();
  const SettingInfo& row = info(drive_setting(pin, source));
  if ((row.pins >> index(pin) & 1U) == 0 || !draft.sight().shows(row.setting, pin)) return std::nullopt;
  const auto amps = beyond_limit(draft, row.setting, draft.pick(kColumns), false);
  if (!amps) return std::nullopt;
  draft.add_fault(Fault::Kind::pin_weak,
                  fmt::format(R"({}, "direction": "{}", "current": "{:.5g} A")", pin_member(pin),
                              source ? "source" : "sink", *amps * draft.spread(0.1, 0.999)));
  return DrawnFault{.pins = {pin}, .parameters = {std::string(row.parameter)}};
}

MaybeFault draw_dead_pin(Draft& draft, Fault::Kind kind) {
  const Pin pin = any_pin(draft);
  const bool stuck = kind == Fault::Kind::pin_stuck;
  if (!draft.sight().uses(pin) || (stuck && is_power_pin(pin))) return std::nullopt;
  const char* level = draft.random().coin() ? R"(, "level": "high")" : R"(, "level": "low")";
  draft.add_fault(kind, pin_member(pin) + (stuck ? level : ""));
  DrawnFault fault = at_pins({pin});
  fault.contact = is_power_pin(pin);
  return fault;
}

MaybeFault draw_exchange(Draft& draft) {
  const auto [a, b] = any_pair(draft);
  const Sight sight = draft.sight();
  // BZ and /BZ are still complementary when exchanged, and a crystal is the same either way round. The order
  // of the commons shows only against a segment.
  const bool alike = (a == Pin::bz && b == Pin::bzn) ||
                     (a == Pin::osci && b == Pin::osco && !sight.external_clock()) ||
                     (is_com(a) && is_com(b) && !sight.pixels());
  if (alike || (!sight.uses(a) && !sight.uses(b))) return std::nullopt;
  draft.add_fault(Fault::Kind::pins_exchanged, pins_member(a, b));
  DrawnFault fault = at_pins({a, b});
  fault.pair = !is_power_pin(b);
  fault.contact = is_power_pin(b);
  return fault;
}

}  // namespace

MaybeFault draw_pin_fault(Draft& draft, Fault::Kind kind) {
  if (kind == Fault::Kind::pin_weak) return draw_weak_pin(draft);
  if (kind == Fault::Kind::pins_exchanged) return draw_exchange(draft);
  if (kind == Fault::Kind::pin_short) {
    const auto [a, b] = any_pair(draft);
    return draw_resistance(draft, kind, a, b, pins_member(a, b));
  }
  if (kind == Fault::Kind::supply_short) {
    const Pin supply = draft.pick(draft.present({Pin::vdd, Pin::vlcd}));
    return draw_resistance(draft, kind, supply, Pin::vss, pin_member(supply));
  }
  if (kind != Fault::Kind::pin_leak) return draw_dead_pin(draft, kind);
  const Pin pin = any_pin(draft);
  const Pin to = draft.random().coin() ? Pin::vss : Pin::vdd;
  // A leak from one supply to another is a short, or a bridge.
  if (is_power_pin(pin)) return std::nullopt;
  return draw_resistance(draft, kind, pin, to,
                         fmt::format(R"({}, "to": "{}")", pin_member(pin), pin_name(to)));
}

}  // namespace lcdqual::bench
