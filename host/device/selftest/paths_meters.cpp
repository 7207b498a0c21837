// With a chip in the socket: each range of each meter against its calibration resistor.
#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <memory>

#include "generated/analogue.hpp"
#include "host/device/selftest/accuracy.hpp"
#include "host/device/selftest/path_trial.hpp"

namespace lcdqual::selftest {
namespace {

using Handle = Exerciser::Handle;
constexpr std::size_t kSupplies = 2;

std::string range_name(const Meter& meter, unsigned range) {
  return fmt::format("range {} of the {} meter", range, meter.name);
}

Parts range_parts(const Meter& meter, unsigned range) {
  const std::string name(meter.name);
  return Parts{part(fmt::format("{}.shunt{}", name, range)), part(name + ".ranges"),
               register_part(meter.range_bit), channel_parts(meter.amps).front()} +
         (meter.is_force() ? Parts{force_switch_part(wiring::force::load0 + range)}
                           : load_switch_parts(meter) + Parts{part("LOADS.select")}) +
         Parts{part(fmt::format("LOADS.load{}", range))};
}

/// The stated uncertainty without its floor for leakage, which the difference of two readings does not have.
double gain_uncertainty(double amps, unsigned range) {
  namespace stated = analogue::uncertainty;
  return stated::current_fraction * amps + stated::current_floor_steps * step_amps(range);
}

/// The chip's own current is `idle`. The thorough check takes the earlier reading again after the later one,
/// so that a drift of that current, as from hum on the pins, cancels.
struct RangeReadings {
  Handle idle = 0, loaded = 0;
  Handle idle_again = 0, loaded_again = 0;
};
using SupplyReadings = std::array<std::optional<RangeReadings>, kLoads>;

/// Whether any range shows the chip's current to leave room on this one for its resistor.
bool has_room(const PathTrial& trial, const Meter& meter, const SupplyReadings& all, unsigned range,
              double load_amps) {
  namespace scale = analogue::scale;
  const double top = full_scale_amps(meter, range);
  const double bottom = -top * scale::supply_zero_volts / scale::adc_reference_volts;
  for (unsigned other = 0; other < kLoads; ++other) {
    if (!all.at(other) || trial.report(all.at(other)->idle).clipped) continue;
    const double amps = trial[all.at(other)->idle];
    const double doubt = amps_uncertainty(amps, other);
    if (amps - doubt > bottom && amps + doubt + load_amps < 0.92 * top) return true;
  }
  return false;
}

double drift_of(const PathTrial& trial, const RangeReadings& readings) {
  return std::abs(trial[readings.idle] - trial[readings.idle_again]) +
         std::abs(trial[readings.loaded] - trial[readings.loaded_again]);
}

/// The most that the coarser ranges show the chip's current to change by, which an overload of this one
/// hides.
double unrest_of(const PathTrial& trial, const SupplyReadings& all, unsigned finer) {
  double most = 0;
  for (unsigned range = 0; range < finer; ++range) {
    if (const auto& readings = all.at(range))
      most = std::max(most, drift_of(trial, *readings) - 2 * amps_uncertainty(0, range));
  }
  return most;
}

void judge_supply_range(PathTrial& trial, std::size_t number, const SupplyReadings& all, unsigned range) {
  const Meter& meter = kAllMeters.at(number);
  const RangeReadings& readings = *all.at(range);
  const double idle = (trial[readings.idle] + trial[readings.idle_again]) / 2;
  const double loaded = (trial[readings.loaded] + trial[readings.loaded_again]) / 2;
  const double drift = drift_of(trial, readings);
  const double due = (number == 0 ? trial.rails.vdd : trial.rails.vlcd) / load_ohms(meter, range);
  const bool steady = std::max(drift, unrest_of(trial, all, range)) <= due / 10;
  const std::string name = range_name(meter, range);
  if (steady && has_room(trial, meter, all, range, due)) {
    return trial.compare_amps(name, loaded - idle, due, gain_uncertainty(due, range) + drift / 2,
                              range_parts(meter, range));
  }
  // The chip's own current is then the load, and the next range must agree on it.
  const RangeReadings* coarser = range > 0 && all.at(range - 1) ? &*all.at(range - 1) : nullptr;
  const bool overloaded = trial.report(readings.idle).clipped;
  if (!steady || !coarser || (overloaded && idle < 0) || (trial.report(coarser->idle).clipped && !overloaded))
    return trial.cannot_try(name, trial.used.ranges.at(number)[range]);
  trial.compare_amps(name, idle, overloaded ? std::min(idle, trial[coarser->idle]) : trial[coarser->idle],
                     amps_uncertainty(idle, range) + amps_uncertainty(idle, range - 1) + drift,
                     range_parts(meter, range));
}

/// The stated times leave 0.1 % of a step, and these 0.5 %.
Seconds supply_wait(const PathTrial& trial, unsigned range) {
  namespace settle = analogue::settle;
  const double stated =
      range == kLightestLoad ? settle::supply_low_current_seconds : settle::supply_current_seconds;
  return Seconds{stated * (trial.thorough ? 1 : 0.77)};
}

/// The readings of the force unit's meter, which can be taken while a supply's meter settles.
class ForceRanges {
 public:
  explicit ForceRanges(PathTrial& trial)
      : trial_(&trial), left_(trial.wanted.ranges.back()), idle_left_(left_[kLightestLoad]) {}

  /// Lets `time` pass, and leaves the resistor `in_use` alone meanwhile.
  void fill(Seconds time, unsigned in_use) {
    for (unsigned range = kLoads; range-- > 0;) {
      const bool fits = range == kLightestLoad || settling(range) < time;
      if (left_[range] && range != in_use && fits) time -= read_loaded(range);
    }
    if (idle_left_ && settling(kLightestLoad) < time) time -= read_idle();
    trial_->add(instrument::Wait{std::max(time, Seconds{})});
  }

  void finish() {
    for (unsigned range = 0; range < kLoads; ++range) {
      if (left_[range]) read_loaded(range);
    }
    if (idle_left_) read_idle();
    trial_->later([trial = trial_, loaded = loaded_, idle = idle_] {
      for (unsigned range = 0; range < kLoads; ++range) {
        if (loaded.at(range)) judge(*trial, range, *loaded.at(range), idle);
      }
    });
  }

 private:
  static Seconds settling(unsigned range) { return instrument::force_settling(static_cast<Range>(range)); }

  static void judge(PathTrial& trial, unsigned range, Handle loaded, Handle idle) {
    const Meter& meter = kAllMeters.back();
    const double due = trial.levels[1] / load_ohms(meter, range);
    // The leakage of the bus, which a calibration keeps with each pin's, counts only on the smallest range.
    const double leakage = range == kLightestLoad ? trial[idle] : 0;
    trial.compare_amps(range_name(meter, range), trial[loaded] - leakage, due, gain_uncertainty(due, range),
                       range_parts(meter, range));
    if (std::abs(leakage) <= kMostLeakageAmps + amps_uncertainty(0, range)) return;
    trial.blame("the force bus takes current with all of its switches open",
                {force_switch_part(wiring::force::load0), part("FORCE.ranges")});
  }

  // Both return how long they take at least.

  Seconds read_loaded(unsigned range) {
    // The step from another range or from an overload is larger than the reading.
    const Seconds extra = settling(range) * (trial_->thorough ? 1 : 0.2);
    trial_->force_load(range, trial_->levels[1], static_cast<Range>(range));
    trial_->add(instrument::Wait{extra});
    loaded_.at(range) = trial_->read(Channel::force_current);
    trial_->release();
    left_.reset(range);
    return settling(range) + extra;
  }

  Seconds read_idle() {
    trial_->release(Range::ua12);
    trial_->add(instrument::Wait{settling(kLightestLoad)});
    idle_ = trial_->read(Channel::force_current);
    idle_left_ = false;
    return settling(kLightestLoad);
  }

  PathTrial* trial_;
  RangeSet left_;
  bool idle_left_;
  std::array<std::optional<Handle>, kLoads> loaded_{};
  Handle idle_ = 0;
};

void try_force_source(PathTrial& trial) {
  const Source& source = kSources.back();
  trial.add(instrument::Force{
      .volts = trial.levels[1], .range = Range::ua1200, .load = kLightestLoad, .settle = trial.thorough});
  trial.add(instrument::Wait{kForcedVoltsSettle});
  trial.later([&trial, &source, reading = trial.read(source.channel)] {
    trial.compare_volts(source.name, trial[reading], trial.levels[1],
                        source_parts(source) + channel_parts(source.channel), {});
  });
  trial.release();
}

/// One supply has the resistor while the other shows the chip's own current, and then they change places.
void try_supply_ranges(PathTrial& trial, ForceRanges* meanwhile) {
  const auto all = std::make_shared<std::array<SupplyReadings, kSupplies>>();
  const std::array wanted{trial.wanted.ranges[0], trial.rails.vlcd > 0 ? trial.wanted.ranges[1] : RangeSet()};
  for (unsigned range = 0; range < kLoads; ++range) {
    if (!wanted[0][range] && !wanted[1][range]) continue;
    const auto read_both = [&](bool load_vdd, bool load_vlcd) {
      trial.add(instrument::SetSwitches{.vdd_range = static_cast<Range>(range),
                                        .vlcd_range = static_cast<Range>(range),
                                        .load = range,
                                        .load_vdd = load_vdd,
                                        .load_vlcd = load_vlcd});
      if (meanwhile != nullptr) {
        meanwhile->fill(supply_wait(trial, range), range);
      } else {
        trial.add(instrument::Wait{supply_wait(trial, range)});
      }
      return std::array{trial.read(Channel::vdd_current), trial.read(Channel::vlcd_current)};
    };
    const auto first = read_both(true, false);
    const auto second = read_both(false, true);
    // With a reading between, a current that comes and goes in step with the readings shows as drift.
    const auto between = trial.thorough ? read_both(false, false) : second;
    const auto last = trial.thorough ? read_both(true, false) : first;
    all->at(0).at(range) = {second[0], first[0], between[0], last[0]};
    all->at(1).at(range) = {first[1], second[1], last[1], second[1]};
    for (std::size_t n = 0; n < kSupplies; ++n) {
      if (wanted.at(n)[range])
        trial.later([&trial, all, n, range] { judge_supply_range(trial, n, all->at(n), range); });
    }
  }
  trial.add(instrument::SetSwitches{
      .vdd_range = Range::ma12, .vlcd_range = Range::ma12, .load = 0, .load_vdd = false, .load_vlcd = false});
}

}  // namespace

// Some chips have no pull-up on DATA, and draw an unsteady current while it floats. So it is held at VDD.

void try_supply_meters(PathTrial& trial) {
  // Through a pull-up, an uncalibrated force unit may feed VDD. Such a chip does as well without it.
  if (trial.attempt != 1) trial.force(Pin::data, trial.rails.vdd, Range::ua120);
  try_supply_ranges(trial, nullptr);
  trial.release();
}

void try_force_meter(PathTrial& trial) {
  try_force_source(trial);
  ForceRanges(trial).finish();
}

void try_all_meters(PathTrial& trial) {
  if (trial.wanted.pins.any() || trial.wanted.ranges.back().any()) try_force_source(trial);
  ForceRanges force(trial);
  trial.drive(Pin::data, bus::Level::high);
  try_supply_ranges(trial, &force);
  trial.drive(Pin::data, bus::Level::released);
  force.finish();
}

/// A resistor that stays connected to one supply would join the two when the other's turn came.
void try_supply_loads(PathTrial& trial) {
  std::array<std::array<Handle, kSupplies>, 2> readings{};
  for (const unsigned load : {kLightestLoad, 0U}) {
    trial.add(instrument::SetSwitches{.load = load});
    trial.add(instrument::Wait{supply_wait(trial, 0)});
    readings.at(load == 0 ? 1 : 0) = {trial.read(Channel::vdd_current), trial.read(Channel::vlcd_current)};
  }
  trial.later([&trial, readings] {
    for (std::size_t n = 0; n < kSupplies; ++n) {
      const Meter& meter = kAllMeters.at(n);
      const double load_amps = (n == 0 ? trial.rails.vdd : trial.rails.vlcd) / load_ohms(meter, 0);
      if (load_amps == 0 || !near_amps(trial[readings[1].at(n)] - trial[readings[0].at(n)], load_amps))
        continue;
      trial.blame(fmt::format("a calibration resistor stays connected to {}", meter.name),
                  load_switch_parts(meter));
    }
  });
}

}  // namespace lcdqual::selftest
