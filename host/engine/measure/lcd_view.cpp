#include "host/engine/measure/lcd_view.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <ranges>

#include "generated/analogue.hpp"
#include "host/engine/measure/running.hpp"

namespace lcdqual::measure {
namespace {

using instrument::Signal;

/// The closest scans that the link carries.
constexpr Seconds kLeastScanInterval{250e-6};
/// What a frame rate is promised to, and half of a divider's tolerance.
constexpr double kWantedUncertainty = 0.005;

constexpr const char* kNoConverter = "this fixture has no converter on the LCD pins";
constexpr const char* kPhaseTooShort = "on this clock, an LCD phase is too short for the fixture's scan";

unsigned commons_of(const Rig& rig) { return rig.state().commons.value_or(kCommons); }

/// The slots of missing COMs cannot be counted, so only the length of a frame shows how many there are.
bool lacks_a_com(const Rig& rig) { return !analysis::commons_among(rig.pins, kCommons).all(); }

/// What is known before the fixture has looked.
LcdView blank_view(const Rig& rig) { return {.state = rig.state(), .clock = rig.clock()}; }

void fill_view(const Rig& rig, LcdView& view, Ref from, Ref to, bool closed) {
  const auto scans = rig.timeline.scans(from, to);
  view.scans.assign(scans.begin(), scans.end());
  view.cycle = analysis::find_cycle(scans, view.state.commons.value_or(kCommons), rig.pins, closed);
}

bool as_commanded(Rig& rig, const LcdLook& look) {
  rig.timeline.sync();
  const LcdView& view = look.view();
  return view.cycle.whole() && view.cycle.slots == view.state.commons.value_or(view.cycle.slots);
}

/// The watch is blind during a scan, so an edge noticed just after one may be as old as the scan.
Seconds blind_time(const Rig& rig, const LcdView& view, Seconds noticed) {
  const Seconds blind = rig.capabilities.scan_duration + 3 * rig.capabilities.watch_interval;
  const auto later = std::ranges::upper_bound(view.scans, noticed, {}, &instrument::Scan::time);
  if (later == view.scans.begin()) return {};
  const Seconds age = noticed - std::prev(later)->time;
  return age < blind ? age : Seconds{};
}

LcdLook look_by_time(Rig& rig, Seconds time, std::optional<Seconds> phase) {
  const auto [from, to] = scan_for(rig, time);
  return {to, false, commons_of(rig), [&rig, blank = blank_view(rig), from = from, to = to, phase] {
            LcdView view = blank;
            fill_view(rig, view, from, to, false);
            view.phase = phase;
            // A window of one cycle may fall on just the slots that are due, out of a longer frame. It then
            // reaches into a further slot, however little.
            const bool further_slot = view.cycle.unselected > 0 || view.cycle.open_ended;
            const unsigned slots = view.cycle.slots;
            if (phase && further_slot && slots < kCommons && view.cycle.scanned.count() == slots)
              view.cycle.slots = 0;
            return view;
          }};
}

/// A look that leans on no COM, and is long enough for a part that is well outside its limits.
LcdLook long_look(Rig& rig) { return look_by_time(rig, 1.3 * 2 * commons_of(rig) * rig.clock().slot(), {}); }

/// Scans from one fall of a COM off the high rail to a later one. The rise before the first fall may be the
/// LCD being switched on, but a fall after a rise is the chip's own clock at work.
LcdLook look_by_trigger(Rig& rig, unsigned cycles) {
  Timeline& timeline = rig.timeline;
  const std::optional<Seconds> known_phase = lacks_a_com(rig) ? rig.lcd_phase() : std::nullopt;
  // A type B cycle has two slots for each COM. The margin lets a part well outside its limits be measured.
  const Seconds timeout = (rig.hurried() ? 1.1 : 2.5) * 2 * commons_of(rig) * rig.clock().slot();
  const Seconds glitch = glitch_width(rig, Signal::watch), interval = scan_interval(rig);
  std::vector<Ref> waits;
  // A spike may take a COM to the high rail, but only at the start of a phase, and never away from it.
  const auto fall = [&](Seconds extra) {
    waits.push_back(timeline.add(instrument::Await{Signal::watch, false, timeout + extra}));
  };
  const auto all_met = [&timeline](const std::vector<Ref>& refs) {
    return std::ranges::all_of(refs, [&](Ref wait) { return timeline[wait].met; });
  };
  watch_com(rig, shown_com(rig), true);
  const auto lead_in = [&] {
    waits.push_back(await_level(rig, Signal::watch, true, timeout + start_allowance(rig)));
    fall(start_allowance(rig));
  };
  if (!rig.hurried()) {
    lead_in();
    timeline.sync();
    if (!all_met(waits)) {
      timeline.add(instrument::SetWatch{});
      return long_look(rig);
    }
  }
  lead_in();
  const Ref first = waits.back();
  timeline.add(instrument::SetScan{interval});
  for (unsigned cycle = 0; cycle < cycles; ++cycle) {
    waits.push_back(timeline.add(
        instrument::Await{Signal::watch, true, timeout, glitch + rig.capabilities.scan_duration}));
    if (rig.hurried()) {
      // Two scans are enough of the last phase, and then none hides the edge that ends it.
      timeline.add(instrument::SetScan{interval});
      timeline.wait(interval + rig.capabilities.watch_interval);
      timeline.add(instrument::SetScan{});
    }
    fall({});
  }
  timeline.add(instrument::SetScan{});
  timeline.add(instrument::SetWatch{});
  const double shortest_phase = rig.clock().lcd_divider / 2 / rig.clock().fastest;
  timeline.credit(Seconds(rig.hurried() ? 0.9 * 2 * commons_of(rig) * shortest_phase : 0));
  return {timeline.mark(), true, commons_of(rig),
          [&rig, blank = blank_view(rig), first, waits, cycles, all_met, known_phase] {
            LcdView view = blank;
            fill_view(rig, view, first, waits.back(), true);
            if (!all_met(waits) || !view.cycle.whole()) return view;
            const Seconds end = rig.timeline[waits.back()].time, blind = blind_time(rig, view, end);
            view.from = rig.timeline[first].time;
            view.to = end - blind / 2;
            view.period = (view.to - view.from) / cycles;
            if (known_phase)
              view.cycle.slots = static_cast<unsigned>(std::lround(*view.period / (2 * *known_phase)));
            if (!view.cycle.whole()) view.period.reset();
            if (!view.period) return view;
            view.phase = *view.period / (2 * view.cycle.slots);
            view.period_uncertainty = (rig.capabilities.watch_interval + blind / 2) / (view.to - view.from) +
                                      analogue::uncertainty::clock_fraction;
            return view;
          }};
}

LcdLook learn(Rig& rig, const LcdLook& look) {
  rig.learn_lcd(look);
  return look;
}

LcdLook look_afresh(Rig& rig, unsigned cycles) {
  require_visible_lcd(rig);
  rig.await_effect(Function::lcd);
  const unsigned missed = rig.timeline.missed_phases();
  const LcdLook look = look_by_trigger(rig, cycles);
  if (rig.hurried() || as_commanded(rig, look)) {
    rig.learn_clock_runs();
    return learn(rig, look);
  }
  const SystemClock clock = rig.clock();
  if (rig.timeline.missed_phases() > missed &&
      Seconds(clock.lcd_divider / 2 / clock.fastest) < rig.capabilities.shortest_phase) {
    throw Unmeasurable{kPhaseTooShort};
  }
  // The COM moves, but perhaps not as a COM. A look that does not lean on it names the fault better.
  const LcdLook other = look.timed() && !look.view().period ? long_look(rig) : look;
  rig.timeline.sync();
  return learn(rig, other);
}

}  // namespace

Seconds scan_interval(const Rig& rig) {
  return std::max(kLeastScanInterval, rig.capabilities.shortest_phase / 3.36);
}

Pin shown_com(const Rig& rig) {
  for (unsigned k = 0; k < kCommons; ++k) {
    if (rig.has(com(k))) return com(k);
  }
  throw Unmeasurable{rig.capabilities.converters == 0 ? kNoConverter
                                                      : rig.lacks(rig.package.commons().front())};
}

unsigned shown_address(const Rig& rig) {
  for (unsigned n = 0; n < kSegments && !rig.has(seg(kUsualAddress)); ++n) {
    if (rig.has(seg(n))) return n;
  }
  return kUsualAddress;
}

void require_visible_lcd(const Rig& rig) {
  if (index(shown_com(rig)) >= kSegments + commons_of(rig))
    throw Unmeasurable{fmt::format("the {} package has no COM that this mode uses", rig.package.name)};
  // Only a look can show how fast an RC oscillator is.
  if (rig.state().source == bus::ClockSource::rc) return;
  const SystemClock clock = rig.clock();
  // A hurried look makes do with one settled scan of each phase, and may have a type B part's longer phases.
  if (!rig.hurried() && Seconds(clock.lcd_divider / clock.hertz / 2) < rig.capabilities.shortest_phase)
    throw Unmeasurable{kPhaseTooShort};
}

std::pair<Ref, Ref> scan_for(Rig& rig, Seconds time) {
  if (rig.capabilities.converters == 0) throw Unmeasurable{kNoConverter};
  const Ref from = rig.timeline.mark();
  rig.timeline.add(instrument::SetScan{scan_interval(rig)});
  rig.timeline.wait(time);
  const Ref to = rig.timeline.mark();
  rig.timeline.add(instrument::SetScan{});
  return {from, to};
}

PinSet driven_pins(Rig& rig) {
  const Seconds cycle = 2.2 * kCommons * rig.clock().slot();
  scan_for(rig, cycle);
  const auto [from, to] = scan_for(rig, cycle);
  rig.timeline.sync();
  const auto scans = rig.timeline.scans(from, to);
  // With VLCD open, the pins that rest on it float together, and follow whatever reaches them.
  if (analysis::move_as_one(scans, rig.pins)) return {};
  return analysis::swinging_pins(scans) & rig.pins;
}

LcdLook view_lcd(Rig& rig) {
  if (rig.lcd_look()) return *rig.lcd_look();
  require_visible_lcd(rig);
  const std::optional<Seconds> phase = rig.lcd_phase();
  if (!phase || !rig.state().commons || !rig.clock_runs()) return look_afresh(rig, 1);
  const bus::ChipState& timed = rig.timed_lcd_look().value().view().state;
  if (lacks_a_com(rig) && (timed.bias != rig.state().bias || timed.commons != rig.state().commons))
    return look_afresh(rig, 1);
  // With the pace known there is no need to wait for a trigger. The phase that the window cuts in two needs
  // some scans more, and an RC oscillator may have slowed.
  const double drift = rig.state().source == bus::ClockSource::rc ? 1.02 : 1;
  rig.await_effect(Function::lcd);
  const LcdLook look =
      look_by_time(rig, drift * 2 * commons_of(rig) * *phase + 2.1 * scan_interval(rig), phase);
  return rig.hurried() || as_commanded(rig, look) ? learn(rig, look) : look_afresh(rig, 1);
}

LcdLook time_lcd(Rig& rig, bool afresh) {
  LcdLook look = !afresh && rig.lcd_look() && rig.lcd_look()->timed() ? *rig.lcd_look() : look_afresh(rig, 1);
  if (rig.hurried()) return look;
  rig.timeline.sync();
  const LcdView& view = look.view();
  if (!view.period || view.period_uncertainty <= kWantedUncertainty) return look;
  const Seconds worst = 2.5 * rig.capabilities.watch_interval + rig.capabilities.scan_duration / 2;
  return look_afresh(
      rig, static_cast<unsigned>(std::min(std::ceil(worst / *view.period / kWantedUncertainty), 32.0)));
}

std::optional<LcdLook> time_lit_segment(Rig& rig) {
  const auto lit = [&](unsigned n) { return rig.has(seg(n)) && rig.state().ram[n] == 0xF; };
  const auto segments = std::views::iota(0U, kSegments);
  const auto segment = std::ranges::find_if(segments, lit);
  const std::optional<LcdLook> earlier = rig.any_timed_lcd_look();
  const Seconds slot{rig.clock().lcd_divider / rig.clock().fastest};
  if (segment == segments.end() || !earlier || !rig.timeline.done(earlier->end()) || !rig.state().commons ||
      !rig.state().lcd_on || rig.capabilities.watch_interval > kWantedUncertainty * slot) {
    return std::nullopt;
  }
  Timeline& timeline = rig.timeline;
  const unsigned commons = commons_of(rig);
  // Type A inverts a lit SEG twice in each slot, and type B twice in a cycle.
  const unsigned periods_in_cycle = earlier->view().cycle.type_b() ? 1 : commons;
  timeline.add(instrument::SetWatch{instrument::channel_of(seg(*segment)), rig.rails().vlcd / 2});
  std::array<Ref, 4> waits{};
  for (std::size_t n = 0; n < waits.size(); ++n)
    waits.at(n) = await_level(rig, Signal::watch, n % 2 == 0, 1.1 * commons * rig.clock().slot());
  timeline.add(instrument::SetWatch{});
  return LcdLook(timeline.mark(), true, commons, [=, &rig, blank = blank_view(rig)] {
    LcdView view = blank;
    view.cycle.inverts_in_slot = earlier->view().cycle.inverts_in_slot;
    view.cycle.slots = commons;
    if (!std::ranges::all_of(waits, [&](Ref wait) { return rig.timeline[wait].met; })) return view;
    view.from = rig.timeline[waits[1]].time;
    view.to = rig.timeline[waits[3]].time;
    view.period = (view.to - view.from) * periods_in_cycle;
    view.period_uncertainty =
        rig.capabilities.watch_interval / (view.to - view.from) + analogue::uncertainty::clock_fraction;
    return view;
  });
}

std::optional<double> frame_rate(const LcdView& view) {
  if (!view.period) return std::nullopt;
  return (view.cycle.type_b() ? 2 : 1) / view.period->count();
}

void watch_com(Rig& rig, Pin com, bool high) {
  rig.timeline.add(
      instrument::SetWatch{instrument::channel_of(com), rig.rails().vlcd * (high ? 5.0 : 1.0) / 6});
}

}  // namespace lcdqual::measure
