// Opens and shorts of the COM and SEG pins.
#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <ranges>
#include <utility>

#include "host/core/base/text.hpp"
#include "host/engine/measure/kinds.hpp"
#include "host/engine/measure/lcd_view.hpp"
#include "host/engine/measure/meters.hpp"
#include "host/engine/measure/running.hpp"

namespace lcdqual::measure {
namespace {

/// The ladder of a running LCD takes ten times this or more.
constexpr double kLeastLadderAmps = 2e-6;

/// With no waveform at all. The chip runs, but its ladder takes nothing and no pin is driven high.
bool vlcd_is_open(Rig& rig, const LcdView& view) {
  if (!rig.has(Pin::vlcd) || !rig.capabilities.supply_meters || view.scans.empty()) return false;
  const auto supplies = read_supplies(rig, {instrument::Range::ua1200, instrument::Range::ua1200}, {});
  rig.timeline.sync();
  const auto high = [&](unsigned n) {
    return rig.pins[n] && view.scans.back().pins[n] > 0.9 * rig.rails().vlcd;
  };
  return supplies().vlcd.amps < kLeastLadderAmps && supplies().vdd.amps > kLeastLadderAmps &&
         std::ranges::none_of(std::views::iota(0U, kLcdPins), high);
}

/// A pin that is open follows the force unit without taking any current.
bool takes_current(Rig& rig, Pin pin) {
  const double vlcd = rig.rails().vlcd;
  const std::array readings{force_and_read(rig, pin, vlcd / 4, instrument::Range::ua1200, 8),
                            force_and_read(rig, pin, vlcd * 3 / 4, instrument::Range::ua1200, 8)};
  release_force(rig, pin);
  rig.timeline.sync();
  return std::ranges::any_of(readings, [&](const ForcedReading& reading) {
    return std::abs(rig.timeline[reading.current].value) > 2 * current_uncertainty(0, reading.range);
  });
}

/// No sheet says where an LCD pin rests, so its contact shows only while the LCD runs. A pin that stays still
/// then is stuck or open.
void measure_lcd_contact(const Probe& probe) {
  Rig& rig = probe.rig;
  ensure_lcd(rig, false);
  const LcdLook look = view_lcd(rig);
  const PinSet lcd_pins = rig.pins << (kPins - kLcdPins) >> (kPins - kLcdPins);
  Measurement m{.name = "contact.lcd", .limit_source = LimitSource::house, .cause = cause::kOpen};
  if (rig.hurried()) {
    return rig.timeline.later([=] { probe.check(m, (look.view().cycle.moving & lcd_pins) == lcd_pins); });
  }
  rig.timeline.sync();
  const PinSet moving = look.view().cycle.moving & lcd_pins;
  if (moving.none() && vlcd_is_open(rig, look.view())) {
    m.where = {"VLCD", "CS", "WR", "DATA"};
    m.message = "no current flows into VLCD after LCD ON, so VLCD has no contact or the command is ignored";
    return probe.check(std::move(m), false);
  }
  // One or two pins can move by a short to a digital pin.
  if (moving.count() < std::min<std::size_t>(3, (lcd_pins.count() + 1) / 2))
    return probe.skip(m.name, "there is no LCD waveform to judge contact by");
  for (unsigned n = 0; n < kLcdPins; ++n) {
    if (!lcd_pins[n] || moving[n]) continue;
    if (!rig.capabilities.force_unit || !takes_current(rig, pin_at(n)))
      m.where.push_back(pin_name(pin_at(n)));
  }
  m.message = rig.capabilities.force_unit ? "the pin has no contact"
                                          : "the pin does not move, so it is open or stuck";
  const bool right = m.where.empty();
  probe.check(std::move(m), right);
}

/// The pins that have just jumped to the forced pin's level. Wherever an idle pin rests, or if it floats, it
/// does not do that.
std::vector<Pin> followers_of(Pin forced, const instrument::Scan& before, const instrument::Scan& now,
                              const PinSet& pins) {
  std::vector<Pin> followers;
  for (unsigned n = 0; n < kLcdPins; ++n) {
    const bool jumped = std::abs(now.pins[n] - before.pins[n]) > now.vlcd / 6;
    const bool joined = std::abs(now.pins[n] - now.pins[index(forced)]) < now.vlcd / 8;
    if (pins[n] && n != index(forced) && jumped && joined) followers.push_back(pin_at(n));
  }
  return followers;
}

/// With the LCD off, each pin in turn is held at half of VLCD while all are scanned.
void measure_lcd_shorts(const Probe& probe) {
  Rig& rig = probe.rig;
  if (rig.state().lcd_on) rig.command({Command::lcd_off});
  rig.await_effect(Function::lcd);
  const auto look = [&] { return scan_for(rig, rig.capabilities.scan_duration); };
  const auto at_rest = look();
  std::vector<std::pair<Pin, std::pair<Ref, Ref>>> looks;
  for (unsigned n = 0; n < kLcdPins; ++n) {
    if (!rig.pins[n]) continue;
    rig.timeline.add(instrument::Force{pin_at(n), rig.rails().vlcd / 2, instrument::Range::ma12});
    looks.emplace_back(pin_at(n), look());
  }
  release_force(rig, com(0));
  rig.timeline.later([probe, at_rest, looks] {
    const auto scan = [&](const std::pair<Ref, Ref>& marks) -> const instrument::Scan& {
      const auto scans = probe.rig.timeline.scans(marks.first, marks.second);
      if (scans.empty()) throw FixtureError("a scan of the LCD pins is missing");
      return scans.front();
    };
    Measurement m{.name = "contact.lcd_shorts", .limit_source = LimitSource::house, .cause = cause::kShort};
    std::vector<std::string> causes;
    const instrument::Scan* before = &scan(at_rest);
    for (const auto& [pin, marks] : looks) {
      std::vector<Pin> joined =
          followers_of(pin, *std::exchange(before, &scan(marks)), scan(marks), probe.rig.pins);
      // Where many follow, the chip ties its idle pins together, which no sheet forbids.
      if (joined.empty() || joined.size() > 2 || joined.front() < pin) continue;
      joined.insert(joined.begin(), pin);
      std::ranges::copy(pin_names(joined), std::back_inserter(m.where));
      causes.push_back(fmt::format("{} and {} are shorted", pin_name(pin),
                                   join(pin_names({joined.begin() + 1, joined.end()}))));
    }
    m.message = join(causes, "; ");
    probe.check(std::move(m), causes.empty());
  });
}

}  // namespace

std::vector<Kind> lcd_contact_kinds() {
  return {{.name = "contact.lcd", .perform = measure_lcd_contact},
          {.name = "contact.lcd_shorts",
           .perform = measure_lcd_shorts,
           .facilities = {plan::Facility::force_unit}}};
}

}  // namespace lcdqual::measure
