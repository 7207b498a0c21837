// Leakage of the COM and SEG pins. The force unit cannot hold them, as 1 mV across an output is
// microamperes already. So the chip moves them itself, and a leak shows in its supply current.
#include <algorithm>
#include <bit>
#include <cmath>
#include <random>

#include "generated/analogue.hpp"
#include "host/engine/analysis/leak_fit.hpp"
#include "host/engine/measure/kinds.hpp"
#include "host/engine/measure/lcd.hpp"
#include "host/engine/measure/lcd_view.hpp"
#include "host/engine/measure/leakage/leakage.hpp"
#include "host/engine/measure/meters.hpp"
#include "host/engine/measure/running.hpp"

namespace lcdqual::measure {
namespace {

using analysis::LeakFit;
using analysis::LoadState;
using instrument::Range;
using instrument::Scan;

/// A fit that is further from zero than this many standard errors is no chance.
constexpr double kSignificant = 4.5;
constexpr unsigned kScreenPictures = 2, kSearchPictures = 8;

Range wider(Range range) { return static_cast<Range>(static_cast<unsigned>(range) - 1); }

/// In the first two pictures, any two SEGs are alike in some slot and unlike in another, and half of them are
/// lit in each. The others are random, so that no two leaks have one signature.
bus::Nibbles leak_picture(unsigned number) {
  constexpr std::array<unsigned, kScreenPictures * kCommons> kMasks{1, 2, 3, 4, 8, 16, 21, 28};
  std::minstd_rand random(number + 1);
  bus::Nibbles data(kSegments);
  for (unsigned n = 0; n < kSegments; ++n) {
    unsigned nibble = random() >> 8 & 0xFU;
    if (number < kScreenPictures) {
      nibble = number == 0 ? 0 : 8;
      for (unsigned k = 0; k < kCommons; ++k)
        nibble ^= (static_cast<unsigned>(std::popcount(n & kMasks.at(number * kCommons + k))) & 1U) << k;
    }
    data[n] = static_cast<std::uint8_t>(nibble);
  }
  return data;
}

/// The looks of one run, and what turns their scans into states.
struct LcdLoad {
  std::vector<LcdLook> looks;
  instrument::Rails rails;
  bool shared = false;  ///< The LCD runs from VDD, so that meter is read.
  Range range{};

  [[nodiscard]] double amps(const Scan& scan) const { return shared ? scan.vdd_current : scan.vlcd_current; }

  [[nodiscard]] LoadState state_of(std::span<const Scan> settled, unsigned group) const {
    LoadState state{.group = group};
    for (const Scan& scan : settled) state.amps += amps(scan) / static_cast<double>(settled.size());
    for (unsigned pin = 0; pin < kLcdPins; ++pin) {
      state.volts[pin] = settled.back().pins[pin];
      state.share[pin] = std::round(2 * state.volts[pin] / rails.vlcd) / 2;
    }
    state.volts[index(Pin::vdd)] = rails.vdd;
    state.share[index(Pin::vdd)] = shared ? 1 : 0;
    state.volts[index(Pin::vlcd)] = rails.vlcd;
    state.share[index(Pin::vlcd)] = 1;
    return state;
  }

  /// One state for each phase, from its last scans, by when the edge's charge has passed the meter. The
  /// chip's own current may differ between odd and even phases.
  [[nodiscard]] std::vector<LoadState> states(const PinSet& pins) const {
    std::vector<LoadState> states;
    std::optional<Seconds> last_end;
    unsigned group = 0;
    for (const LcdLook& look : looks) {
      const std::span<const Scan> scans = look.view().scans;
      const Seconds phase = look.view().phase.value_or(Seconds(1));
      for (std::size_t first = 0, end = 1; end < scans.size(); ++end) {
        if ((analysis::moving_pins(scans.subspan(end - 1, 2)) & pins).none()) continue;
        // The last scan of a phase may have read the meter after the next edge.
        if (end - std::exchange(first, end) < 4) continue;
        const std::size_t used =
            std::max(1L, std::lround(0.3 * (phase / (scans[1].time - scans[0].time))) - 1);
        if (last_end) group ^= static_cast<unsigned>(std::lround((scans[end].time - *last_end) / phase)) & 1U;
        last_end = scans[end].time;
        const std::size_t count = std::min(used, end - 3);
        states.push_back(state_of(scans.subspan(end - 1 - count, count), group));
      }
    }
    return states;
  }

  [[nodiscard]] bool clipped(const std::vector<LoadState>& states) const {
    return std::ranges::any_of(states,
                               [&](const LoadState& state) { return state.amps > full_scale(range); });
  }
};

/// At 1/2 bias every SEG is at a rail in every phase, so any two of them can have all of VLCD between them.
LcdLoad load_lcd(const Probe& probe, unsigned pictures, Range range) {
  Rig& rig = probe.rig;
  Timeline& timeline = rig.timeline;
  const instrument::Rails before = rig.rails();
  instrument::Rails rails = before;
  rails.vlcd = std::min(rails.vlcd, kLoweredVlcd * rails.vdd);
  ensure_lcd(rig, true);
  if (rig.state().bias != 2U || rig.state().commons != kCommons)
    rig.command({Command::bias_1_2_4com, Command::lcd_on});
  require_visible_lcd(rig);
  if (rig.state().tone_on) rig.command({Command::tone_off});
  rig.set_rails(rails);
  LcdLoad load{{}, rig.rails(), rig.package.vlcd_on_vdd(), range};
  if (!rig.lcd_phase()) time_lcd(rig);
  // A pin that floats could carry no leak, so OSCO gets the self-test's load. IRQ has its pull-up.
  const bool crystal_in = rig.state().source == bus::ClockSource::crystal && rig.driven_hertz() == 0;
  if (!crystal_in) rig.set_crystal(false);
  const bool hold_osco = rig.state().source != bus::ClockSource::crystal;
  if (hold_osco) timeline.add(instrument::SetSwitches{.crystal = instrument::CrystalPath{.load = true}});
  const bool hold_osci = !crystal_in && rig.bonded[index(Pin::osci)] && rig.driven_hertz() == 0;
  if (hold_osci) timeline.add(instrument::Force{Pin::osci, 0, Range::ua1200});
  timeline.add(load.shared ? instrument::SetSwitches{.vdd_range = range}
                           : instrument::SetSwitches{.vlcd_range = range});
  for (unsigned picture = 0; picture < pictures; ++picture) {
    rig.write(0, leak_picture(picture));
    // DATA rests on the picture's last bit, and a low one would add its pull-up's current to VDD's.
    if (load.shared) rig.send(std::vector{bus::Edge{}});
    load.looks.push_back(view_lcd(rig));
  }
  timeline.add(instrument::SetSwitches{.vdd_range = Range::ma12, .vlcd_range = Range::ma12});
  if (hold_osco) timeline.add(instrument::SetSwitches{.crystal = instrument::kCrystalOut});
  if (hold_osci) release_force(rig, Pin::osci);
  rig.set_rails(before);
  // The last picture is still on the glass, and a look at it holds its own VLCD.
  if (rig.hurried()) rig.learn_lcd(load.looks.back());
  return load;
}

Range first_range(const Rig& rig) { return rig.package.vlcd_on_vdd() ? Range::ua1200 : Range::ua120; }

std::vector<LeakFit> lcd_fits(const Rig& rig, const std::vector<LoadState>& states) {
  std::vector<analysis::PinPair> candidates;
  for (unsigned a = 0; a < kLcdPins; ++a) {
    for (unsigned b = a + 1; b < kPins && rig.pins[a]; ++b) {
      if (rig.pins[b] && (b < kLcdPins || pin_at(b) >= Pin::vlcd))
        candidates.emplace_back(pin_at(a), pin_at(b));
    }
  }
  return analysis::fit_leaks(states, candidates);
}

Leak leak_of(const Rig& rig, const LcdLoad& load, const LeakFit& fit) {
  const double volts = load.rails.vlcd, amps = fit.siemens * volts;
  Leak leak{fit.pins.first, fit.pins.second, amps,
            analogue::uncertainty::current_fraction * std::abs(amps) + 2 * fit.error * volts};
  if (is_lcd(leak.to)) return leak;
  // From VLCD's meter, a path to VDD and one to VLCD look nearly alike.
  if (leak.to == Pin::vlcd) leak.to = Pin::vdd;
  std::ranges::copy_if(neighbours_of(rig, leak.pin), std::back_inserter(leak.or_to),
                       [](Pin pin) { return !is_lcd(pin); });
  return leak;
}

/// The largest of the fits to a supply, and the largest between two pins, with nothing said of their cause.
std::vector<Leak> largest_leaks(const Rig& rig, const LcdLoad& load, const std::vector<LeakFit>& fits) {
  std::vector<Leak> leaks;
  for (const bool pair : {false, true}) {
    const LeakFit* largest = nullptr;
    for (const LeakFit& fit : fits) {
      if (is_lcd(fit.pins.second) == pair && (largest == nullptr || fit.siemens > largest->siemens))
        largest = &fit;
    }
    if (largest != nullptr) leaks.push_back(leak_of(rig, load, *largest));
  }
  return leaks;
}

struct LcdSearch {
  LcdLoad load;
  std::vector<LeakFit> fits;
  std::optional<Leak> found;
};

LcdSearch search_lcd(const Probe& probe, unsigned pictures) {
  for (Range range = first_range(probe.rig);; range = wider(range)) {
    LcdSearch search{load_lcd(probe, pictures, range)};
    probe.rig.timeline.sync();
    const std::vector<LoadState> states = search.load.states(probe.rig.pins);
    if (search.load.clipped(states) && range != Range::ma12) continue;
    search.fits = lcd_fits(probe.rig, states);
    if (const auto best = analysis::likeliest(search.fits);
        best && best->siemens > kSignificant * best->error) {
      if (Leak leak = leak_of(probe.rig, search.load, *best); above_limit(probe, leak))
        search.found = std::move(leak);
    }
    // A leak that is hard enough to hold its pin bends the signatures that the fit goes by.
    std::vector<Scan> scans;
    for (const LcdLook& look : search.load.looks)
      std::ranges::copy(look.view().scans, std::back_inserter(scans));
    const auto pulled = analysis::pulled_pin(scans, probe.rig.pins);
    if (pulled && search.found && search.found->pin != pulled->pin && search.found->to != pulled->pin)
      search.found = {pulled->pin, pulled->high ? Pin::vdd : Pin::vss, search.found->amps,
                      search.found->uncertainty};
    if (pulled && !search.found && !states.empty() && search.load.looks.front().view().cycle.moving.any()) {
      const auto [least, most] = std::ranges::minmax(states, {}, &LoadState::amps);
      const double amps = most.amps - least.amps;
      const Leak leak{pulled->pin, pulled->high ? Pin::vdd : Pin::vss, amps,
                      current_uncertainty(amps, range)};
      if (above_limit(probe, leak)) search.found = leak;
    }
    return search;
  }
}

void measure_lcd_leakage(const Probe& probe) {
  Rig& rig = probe.rig;
  const std::string name = "leakage.lcd";
  if (rig.hurried()) {
    return rig.timeline.later([probe, name, load = load_lcd(probe, kScreenPictures, first_range(rig))] {
      const std::vector<LoadState> states = load.states(probe.rig.pins);
      // Each picture may lose the phase that its window cuts in two, and those in which no pin moves.
      const bool few = states.size() < kScreenPictures * (load.looks.front().view().cycle.phases.size() - 1);
      if (few || load.clipped(states)) probe.doubt(name);
      for (const Leak& leak : largest_leaks(probe.rig, load, lcd_fits(probe.rig, states)))
        judge_leak(probe, leak, name, true);
    });
  }
  const LcdSearch search = search_lcd(probe, kSearchPictures);
  if (search.found) return judge_leak(probe, *search.found, name, true);
  if (!lcd_runs(probe, search.load.looks.front().view(), name)) return;
  if (search.fits.empty())
    return probe.skip(name, "the LCD pins do not move in a way that would show a leak");
  for (const Leak& leak : largest_leaks(rig, search.load, search.fits)) judge_leak(probe, leak, name, false);
}

}  // namespace

std::optional<Leak> find_lcd_leak(const Probe& probe) { return search_lcd(probe, kSearchPictures).found; }

std::vector<Kind> lcd_leakage_kinds() {
  return needing({plan::Facility::force_unit, plan::Facility::supply_meters, plan::Facility::variable_supply},
                 {{.name = "leakage.lcd",
                   .perform = measure_lcd_leakage,
                   .parameters = {"leakage.pin", "leakage.pair"}}});
}

}  // namespace lcdqual::measure
