#include "host/engine/measure/meters.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "generated/analogue.hpp"
#include "host/core/base/error.hpp"
#include "host/core/base/quantity.hpp"

namespace lcdqual::measure {
namespace {

[[noreturn]] void blame_fixture(const std::string& symptom) {
  throw FixtureError(
      fmt::format("the fixture is at fault: {}. Empty the socket and run `lcdqual selftest`", symptom));
}

/// Adds samples that last for `time`, or one brief one.
void add_samples(Timeline& timeline, instrument::Channel channel, Seconds time, std::vector<Ref>& samples) {
  constexpr double kMostConversions = 255, kBriefConversions = 32;
  // The converter's pipeline and the sequencer add this many to each sample.
  constexpr double kOverhead = 2;
  const double conversions = time.count() / analogue::settle::adc_frame_seconds;
  const double pieces = std::max(1.0, std::ceil(conversions / kMostConversions));
  const auto count =
      static_cast<unsigned>(std::max(kBriefConversions, std::round(conversions / pieces) - kOverhead));
  for (int n = 0; n < static_cast<int>(pieces); ++n)
    samples.push_back(timeline.add(instrument::Sample{channel, count}));
}

instrument::Report mean_of(const Timeline& timeline, const std::vector<Ref>& samples) {
  instrument::Report mean;
  for (const Ref sample : samples) {
    mean.value += timeline[sample].value / static_cast<double>(samples.size());
    mean.clipped = mean.clipped || timeline[sample].clipped;
  }
  return mean;
}

/// The meter's lifted zero and its headroom leave 11.4 uA and 114 uA.
instrument::Range range_for(const SupplyReading& coarse, double peak_amps) {
  using enum instrument::Range;
  const double most = coarse.amps + current_uncertainty(coarse.amps, coarse.range) + peak_amps;
  if (coarse.clipped) return ma12;
  if (most < 11.2e-6) return ua12;
  return most < 112e-6 ? ua120 : ua1200;
}

}  // namespace

ForcedReading force_and_read(Rig& rig, Pin pin, double volts, instrument::Range range, unsigned count) {
  Timeline& timeline = rig.timeline;
  // The pin has its voltage long before the meter has settled, so it is read at the end of that wait.
  const unsigned frames = count / 2 + 1;
  const Seconds reading{frames * analogue::settle::adc_frame_seconds};
  timeline.add(instrument::Force{.pin = pin, .volts = volts, .range = range, .settle = false});
  timeline.wait(std::max(instrument::force_settling(range) - reading, instrument::force_settling(range) / 2));
  const Ref voltage = timeline.add(instrument::Sample{instrument::channel_of(pin), count / 2});
  return {pin, range, timeline.add(instrument::Sample{instrument::Channel::force_current, count}), voltage};
}

void release_force(Rig& rig, Pin pin) { rig.timeline.add(instrument::Force{pin}); }

Ref sense(Rig& rig, Pin pin, Seconds delay) {
  release_force(rig, pin);
  rig.timeline.wait(delay);
  return rig.timeline.add(instrument::Sample{instrument::channel_of(pin), 4});
}

std::function<Supplies()> read_supplies(Rig& rig, SupplyRanges ranges, Averaging averaging) {
  using enum instrument::Range;
  Timeline& timeline = rig.timeline;
  rig.release_bus();
  timeline.add(instrument::SetSwitches{.vdd_range = ranges.vdd, .vlcd_range = ranges.vlcd});
  const bool lowest = std::max(ranges.vdd, ranges.vlcd) == ua12;
  timeline.wait(Seconds(lowest ? analogue::settle::supply_low_current_seconds
                               : analogue::settle::supply_current_seconds));
  std::vector<Ref> vdd, vlcd;
  const Moment start{timeline.mark()};
  constexpr double kHalf60 = 1 / 120.0, kHalf50 = 1 / 100.0;
  for (const double offset : {0.0, kHalf60, kHalf50, kHalf50 + kHalf60}) {
    timeline.dwell(start, Seconds(offset));
    add_samples(timeline, instrument::Channel::vdd_current, averaging.vdd, vdd);
    add_samples(timeline, instrument::Channel::vlcd_current, averaging.vlcd, vlcd);
    if (!averaging.mains) break;
  }
  timeline.add(instrument::SetSwitches{.vdd_range = ma12, .vlcd_range = ma12});
  return [&timeline, ranges, vdd, vlcd] {
    const instrument::Report into_vdd = mean_of(timeline, vdd), into_vlcd = mean_of(timeline, vlcd);
    require_consumption(into_vdd, into_vlcd);
    return Supplies{{into_vdd.value, ranges.vdd, into_vdd.clipped && into_vdd.value > 0},
                    {into_vlcd.value, ranges.vlcd, into_vlcd.clipped && into_vlcd.value > 0}};
  };
}

Supplies read_supplies_finely(Rig& rig, Averaging averaging) {
  using enum instrument::Range;
  // Each LCD edge charges the socket with a pulse, and a running chip's own current has a ripple.
  constexpr double kEdgeAmps = 100e-6;
  const auto coarse = read_supplies(rig, {ua1200, ua1200}, {});
  rig.timeline.sync();
  const bus::ChipState& state = rig.state();
  const double edges = state.system_on && state.lcd_on ? kEdgeAmps : 0;
  SupplyRanges ranges{range_for(coarse().vdd, state.system_on ? kEdgeAmps : 0),
                      range_for(coarse().vlcd, edges)};
  while (true) {
    const auto fine = read_supplies(rig, ranges, averaging);
    rig.timeline.sync();
    const Supplies supplies = fine();
    const auto widen = [](instrument::Range& range, bool clipped) {
      if (!clipped || range == ma12) return false;
      range = static_cast<instrument::Range>(static_cast<unsigned>(range) - 1);
      return true;
    };
    const bool vdd_again = widen(ranges.vdd, supplies.vdd.clipped);
    if (!widen(ranges.vlcd, supplies.vlcd.clipped) && !vdd_again) return supplies;
  }
}

Measurement current_from(const SupplyReading& reading, std::string name, std::string parameter) {
  return {.name = std::move(name),
          .value = reading.amps,
          .unit = "A",
          .bound = reading.clipped ? results::Bound::at_least : results::Bound::exact,
          .uncertainty = current_uncertainty(reading.amps, reading.range),
          .parameter = std::move(parameter)};
}

void require_reading(std::string_view what, double read, double set) {
  // A DAC and an ADC channel that are each 2 % off, and their offsets.
  if (std::abs(read - set) <= 0.045 * set + 0.07) return;
  blame_fixture(fmt::format("{} reads {} where {} was set", what, format_quantity(read, "V"),
                            format_quantity(set, "V")));
}

void require_consumption(const instrument::Report& vdd, const instrument::Report& vlcd) {
  for (const auto& [own, other] : {std::pair{&vdd, &vlcd}, {&vlcd, &vdd}}) {
    if (!own->clipped || own->value >= 0 || other->value > -own->value / 2) continue;
    blame_fixture(fmt::format("the {} meter is below its range", own == &vdd ? "VDD" : "VLCD"));
  }
}

}  // namespace lcdqual::measure
