#include "host/engine/analysis/lcd_cycle.hpp"

#include <algorithm>
#include <cmath>

namespace lcdqual::analysis {
namespace {

using instrument::Scan;

/// Midway between a rail and the nearest bias level, a third of VLCD.
constexpr double kRailWidth = 1.0 / 6;
/// Eight time constants of the weakest ladder with every SEG on one tap.
constexpr Seconds kLadderSettling{200e-6};
constexpr int kNoneSelected = -1, kSeveralSelected = -2;

/// 0 at the low rail, 1 at the high rail, and -1 between them.
int rail_of(const Scan& scan, unsigned k, double vlcd) {
  const double share = scan.pins[index(com(k))] / vlcd;
  if (share < kRailWidth) return 0;
  return share > 1 - kRailWidth ? 1 : -1;
}

/// A COM that rests at a rail, or swings between the rails like a SEG, would hide every other's phases.
std::bitset<kCommons> usable_commons(std::span<const Scan> scans, unsigned commons, double vlcd) {
  std::bitset<kCommons> usable;
  for (unsigned k = 0; k < commons; ++k) {
    const auto at_rail =
        std::ranges::count_if(scans, [&](const Scan& scan) { return rail_of(scan, k, vlcd) >= 0; });
    usable[k] = static_cast<double>(at_rail) < 0.8 * static_cast<double>(scans.size());
  }
  return usable;
}

/// 2 * COM + rail of the selected COM, or one of the negative marks.
int label_of(const Scan& scan, std::bitset<kCommons> usable, double vlcd) {
  int label = kNoneSelected;
  for (unsigned k = 0; k < kCommons; ++k) {
    const int rail = usable[k] ? rail_of(scan, k, vlcd) : -1;
    if (rail >= 0) label = label == kNoneSelected ? 2 * static_cast<int>(k) + rail : kSeveralSelected;
  }
  return label;
}

/// The mean of the middle half, so that a scan which straddles an edge is left out and noise still averages.
double middle_mean(std::vector<float>& values) {
  std::ranges::sort(values);
  const std::size_t cut = (values.size() + 1) / 4;
  double sum = 0;
  for (std::size_t i = cut; i < values.size() - cut; ++i) sum += values[i];
  return sum / static_cast<double>(values.size() - 2 * cut);
}

Levels settled_levels(const std::vector<const Scan*>& scans) {
  Levels levels{};
  std::vector<float> values(scans.size());
  for (unsigned pin = 0; pin < kLcdPins; ++pin) {
    std::ranges::transform(scans, values.begin(), [&](const Scan* scan) { return scan->pins[pin]; });
    levels[pin] = middle_mean(values);
  }
  return levels;
}

/// The most slots, up to `commons`, that account for the COMs that were scanned and for the time without one.
unsigned slots_of(const LcdCycle& cycle, const PinSet& pins, unsigned commons) {
  if (cycle.scanned.none() || cycle.phases.size() != 2 * cycle.scanned.count()) return 0;
  for (unsigned slots = commons; slots >= 2; --slots) {
    if (commons_among(pins, slots) != cycle.scanned) continue;
    // One slot more or less is a quarter of the time or more. A slot with no pin may be seen twice in part.
    const double hidden = 1 - static_cast<double>(cycle.scanned.count()) / slots;
    if (std::abs(cycle.unselected - hidden) + cycle.contested < (hidden > 0 ? 0.2 : 0.1)) return slots;
  }
  return 0;
}

/// From the scans whose level the one before had too.
std::array<std::optional<double>, 2> idle_levels(std::span<const Scan> scans, unsigned k, double vlcd) {
  const unsigned pin = index(com(k));
  std::array<std::vector<float>, 2> values;
  for (std::size_t i = 1; i < scans.size(); ++i) {
    const float volts = scans[i].pins[pin];
    if (rail_of(scans[i], k, vlcd) < 0 && std::abs(volts - scans[i - 1].pins[pin]) < vlcd / 12)
      values[volts > vlcd / 2 ? 1 : 0].push_back(volts);
  }
  std::array<std::optional<double>, 2> levels;
  for (std::size_t side = 0; side < levels.size(); ++side) {
    if (!values[side].empty()) levels[side] = middle_mean(values[side]);
  }
  return levels;
}

}  // namespace

std::bitset<kCommons> commons_among(const PinSet& pins, unsigned commons) {
  std::bitset<kCommons> among;
  for (unsigned k = 0; k < commons; ++k) among[k] = pins[index(com(k))];
  return among;
}

const Phase* LcdCycle::find(unsigned com, bool high) const {
  const auto found =
      std::ranges::find_if(phases, [&](const Phase& p) { return p.com == com && p.high == high; });
  return found == phases.end() ? nullptr : &*found;
}

PinSet moving_pins(std::span<const Scan> scans) {
  PinSet moving;
  for (std::size_t i = 1; i < scans.size(); ++i) {
    const float step = std::max(scans[i].vlcd / 5, 0.1F);
    for (unsigned pin = 0; pin < kLcdPins; ++pin) {
      if (std::abs(scans[i].pins[pin] - scans[i - 1].pins[pin]) > step) moving.set(pin);
    }
  }
  return moving;
}

PinSet swinging_pins(std::span<const Scan> scans) {
  PinSet low, high;
  for (const Scan& scan : scans) {
    for (unsigned pin = 0; pin < kLcdPins; ++pin) {
      if (scan.pins[pin] < scan.vlcd / 4) low.set(pin);
      if (scan.pins[pin] > scan.vlcd * 3 / 4) high.set(pin);
    }
  }
  return low & high;
}

bool move_as_one(std::span<const Scan> scans, const PinSet& pins) {
  std::size_t apart = 0, count = 0;
  for (const Scan& scan : scans) {
    float least = HUGE_VALF, most = -HUGE_VALF;
    count = 0;
    for (unsigned pin = 0; pin < kLcdPins; ++pin) {
      if (!pins[pin]) continue;
      least = std::min(least, scan.pins[pin]);
      most = std::max(most, scan.pins[pin]);
      ++count;
    }
    apart += most - least > kRailWidth * scan.vlcd ? 1U : 0U;
  }
  // A scan may straddle an edge. In a waveform, two pins are apart for half of the time or more.
  return count >= 2 && 3 * apart < scans.size();
}

LcdCycle find_cycle(std::span<const Scan> scans, unsigned commons, const PinSet& pins, bool closed) {
  LcdCycle cycle{.moving = moving_pins(scans)};
  const auto count = static_cast<double>(scans.size());
  for (const Scan& scan : scans) cycle.vlcd += scan.vlcd / count;
  if (cycle.vlcd <= 0) return cycle;

  const auto usable = usable_commons(scans, commons, cycle.vlcd) & commons_among(pins, commons);
  cycle.open_ended = label_of(scans.front(), usable, cycle.vlcd) == kNoneSelected &&
                     label_of(scans.back(), usable, cycle.vlcd) == kNoneSelected;
  std::vector<int> labels;
  std::array<std::vector<const Scan*>, 2 * kCommons> settled;
  for (std::size_t first = 0, end = 0; first < scans.size(); first = end) {
    const int label = label_of(scans[first], usable, cycle.vlcd);
    while (end < scans.size() && label_of(scans[end], usable, cycle.vlcd) == label) ++end;
    // The first scan of a run may have begun before the edge, or while the bias ladder still settled.
    if (end - first < 2) continue;
    labels.push_back(label);
    if (label < 0) {
      (label == kNoneSelected ? cycle.unselected : cycle.contested) +=
          static_cast<double>(end - first) / count;
      continue;
    }
    const auto k = static_cast<unsigned>(label / 2);
    const bool high = label % 2 != 0;
    if (cycle.find(k, high) == nullptr) cycle.phases.push_back({k, high});
    for (Phase& phase : cycle.phases) {
      if (phase.com == k && phase.high == high) phase.start = scans[first].time;
    }
    for (std::size_t i = first + 1; i < end; ++i) {
      if (i + 1 == end || scans[i].time - scans[first].time >= kLadderSettling)
        settled[static_cast<std::size_t>(label)].push_back(&scans[i]);
    }
  }
  for (Phase& phase : cycle.phases) {
    phase.volts = settled_levels(settled[2 * phase.com + (phase.high ? 1 : 0)]);
    cycle.scanned[phase.com] = cycle.find(phase.com, !phase.high) != nullptr;
  }
  if (closed && !labels.empty()) labels.push_back(labels.front());
  const auto inverts = [](int before, int after) { return before >= 0 && (before ^ 1) == after; };
  cycle.inverts_in_slot = std::ranges::adjacent_find(labels, inverts) != labels.end();
  cycle.slots = slots_of(cycle, pins, commons);
  for (unsigned k = 0; k < kCommons; ++k) {
    if (cycle.scanned[k]) cycle.idle[k] = idle_levels(scans, k, cycle.vlcd);
  }
  return cycle;
}

}  // namespace lcdqual::analysis
