#include "host/device/selftest/paths.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <tuple>

#include "generated/analogue.hpp"
#include "host/device/selftest/path_trial.hpp"

namespace lcdqual::selftest {
namespace {

using instrument::Instrument;

/// Below this a calibration resistor takes too little of its range, and the levels are too close together.
constexpr double kLeastVdd = 2, kUsualVdd = 3;
/// The weakest pull-up of any datasheet lifts a released line in a fifth of this.
constexpr Seconds kPullUpTime{50e-6};

instrument::Rails trial_rails(const Reliance& used, double vdd) {
  // A package may have one pin for both supplies, so VLCD keeps the share of VDD that the run gave it.
  return {vdd, vdd * used.vlcd_share, vdd, 0.11 * vdd};
}

std::array<double, 2> trial_levels(const instrument::Rails& rails) {
  const double top = rails.vlcd > 0.75 * rails.vdd ? rails.vlcd : rails.vdd;
  return {0.21 * top, 0.86 * top};
}

void append(PathReport& whole, PathReport part) {
  std::ranges::move(part.broken, std::back_inserter(whole.broken));
  std::ranges::move(part.imprecise, std::back_inserter(whole.imprecise));
  std::ranges::move(part.unproven, std::back_inserter(whole.unproven));
  whole.errors.widen(part.errors);
  whole.imprecise_pins |= part.imprecise_pins;
}

/// What the other attempt did not find broken is only unproven.
void keep_recurring(PathReport& report, const PathReport& other) {
  std::erase_if(report.broken, [&](const Defect& defect) {
    const bool recurs = std::ranges::count(other.broken, defect.suspects, &Defect::suspects) != 0;
    if (!recurs)
      report.unproven.push_back(fmt::format("a path that gave no steady reading ({})", defect.symptom));
    return !recurs;
  });
}

class Thorough {
 public:
  Thorough(Instrument& instrument, const Reliance& used, const ThoroughOptions& options)
      : instrument_(&instrument),
        used_(used),
        vdd_(std::min(std::clamp(used.highest_vdd, kUsualVdd, kSupplyVolts), options.most_vdd)),
        look_for_shorts_(options.look_for_shorts) {}

  ThoroughCheck run() {
    const Seconds start = instrument_->abort();
    try {
      stages();
    } catch (const Tripped&) {
      // A short in the chip does this, and the run has then met it too.
      report_.unproven.emplace_back("the paths that need power, as over-current cut the socket");
    }
    return {std::move(report_), instrument_->abort() - start};
  }

 private:
  using Stage = void (*)(PathTrial&);

  /// Each stage relies on those before it.
  void stages() {
    if (const instrument::Capabilities& fixture = instrument_->identity().capabilities; !fixture.force_unit) {
      const double volts = fixture.fixed_volts.value_or(vdd_);
      if (instrument_->run({instrument::PowerUp{{volts, volts, volts, 0}}}).tripped) throw Tripped();
      sound(try_loop_backs);
      return;
    }
    if (!sound(try_fixed_channels)) return;
    if (instrument_->run({instrument::PowerUp{trial_rails(used_, vdd_)}}).tripped) throw Tripped();
    for (const Stage stage : {try_rails, try_supply_loads, try_isolation, try_supply_meters, try_force_meter,
                              try_pins, try_drivers, try_pull_up, try_oscillator_pins}) {
      if (!sound(stage)) return;
    }
    if (look_for_shorts_)
      report_.dead_short = find_dead_short(*instrument_, {*instrument_, used_, used_, vdd_, true});
    sound(try_receivers);
  }

  /// A faulty chip may move a pin or change its current between two readings, but does not upset the same
  /// path in every attempt, as a broken one is.
  bool sound(Stage stage) {
    constexpr unsigned kAttempts = 5;
    PathReport best = attempt(stage, 0);
    for (unsigned n = 1; n < kAttempts && !best.clean(); ++n) {
      PathReport next = attempt(stage, n);
      const auto badness = [](const PathReport& report) {
        return std::tuple(report.broken.size(), report.imprecise.size(), report.unproven.size());
      };
      keep_recurring(best, next);
      keep_recurring(next, best);
      if (badness(next) < badness(best)) best = std::move(next);
    }
    append(report_, std::move(best));
    return report_.broken.empty();
  }

  PathReport attempt(Stage stage, unsigned number) {
    // On a lower supply a chip's own current leaves more of the smallest range for the resistor.
    const double vdd = stage == try_supply_meters ? std::min(vdd_, kUsualVdd) : vdd_;
    PathTrial trial(*instrument_, used_.everything(), used_, vdd, true);
    trial.attempt = number;
    if (stage != try_fixed_channels && stage != try_receivers && stage != try_loop_backs)
      trial.add(instrument::SetRails{trial.rails});
    // Not in step with the mains.
    trial.add(instrument::Wait{number * Seconds{1.7e-3}});
    stage(trial);
    trial.run();
    return trial.judge();
  }

  Instrument* instrument_;
  Reliance used_;
  double vdd_;
  bool look_for_shorts_;
  PathReport report_;
};

}  // namespace

PathTrial::PathTrial(Instrument& instrument, const Reliance& tried, const Reliance& relied_on, double vdd,
                     bool is_thorough)
    : Exerciser(instrument),
      wanted(tried),
      used(relied_on),
      thorough(is_thorough),
      rails(trial_rails(relied_on, vdd)),
      levels(trial_levels(rails)),
      calibrated_(!instrument.identity().calibration.empty()) {}

PathReport PathTrial::judge() {
  for (const auto& judge : judges_) judge();
  return std::move(report_);
}

void PathTrial::blame(std::string symptom, Parts suspects) {
  report_.broken.push_back({std::move(symptom), std::move(suspects)});
}

void PathTrial::cannot_try(const std::string& path, bool relied_on) {
  if (relied_on) report_.unproven.push_back(path);
}

void PathErrors::widen(const PathErrors& other) {
  volts = std::max(volts, other.volts);
  amps_share = std::max(amps_share, other.amps_share);
  amps_zero = std::max(amps_zero, other.amps_zero);
}

void PathTrial::doubt(Defect defect, const PathErrors& errors, PinSet pins) {
  (calibrated_ ? report_.broken : report_.imprecise).push_back(std::move(defect));
  report_.errors.widen(errors);
  report_.imprecise_pins |= pins;
}

void PathTrial::compare_volts(const std::string& what, double read, double due, const Parts& suspects,
                              PinSet pins, double drop) {
  const double error = std::abs(read - due);
  if (error <= 2 * analogue::uncertainty::volts + drop) return;
  if (!near_volts(read, due)) return blame(misreading(what, read, due, "V"), suspects);
  doubt({misreading(what, read, due, "V"), suspects}, {.volts = error}, pins);
}

void PathTrial::compare_amps(const std::string& what, double read, double due, double uncertainty,
                             const Parts& suspects) {
  if (std::abs(read - due) <= uncertainty) return;
  if (!near_amps(read, due)) return blame(misreading(what, read, due, "A"), suspects);
  doubt({misreading(what, read, due, "A"), suspects}, {.amps_share = std::abs(read / due - 1)});
}

QuickCheck::QuickCheck(Instrument& instrument, const Reliance& used)
    : trial_(std::make_unique<PathTrial>(instrument, used, used, used.present_vdd, false)) {
  if (used.present_vdd < kLeastVdd) return;
  PathTrial& trial = *trial_;
  trial.add(instrument::SetScan{});
  trial.add(instrument::SetEdgeCapture{});
  trial.add(instrument::SetWatch{});
  trial.add(instrument::SetClock{});
  trial.drive(Pin::cs, bus::Level::released);
  if (!instrument.identity().capabilities.force_unit) {
    trial.add(instrument::Wait{kPullUpTime});
    try_loop_backs(trial);
    return;
  }
  trial.release();
  trial.add(instrument::SetRails{trial.rails});
  for (const auto stage :
       {try_rails, try_all_meters, try_pins, try_drivers, try_pull_up, try_oscillator_pins})
    stage(trial);
  trial.add(instrument::PowerDown{});
  try_fixed_channels(trial);
}

QuickCheck::~QuickCheck() = default;

const instrument::Program& QuickCheck::program() const { return trial_->program(); }

bool QuickCheck::clears(std::vector<instrument::Report> reports) {
  if (reports.empty()) return false;
  trial_->take(std::move(reports));
  return trial_->judge().clean();
}

ThoroughCheck check_paths(Instrument& instrument, const Reliance& used, const ThoroughOptions& options) {
  return Thorough(instrument, used, options).run();
}

}  // namespace lcdqual::selftest
