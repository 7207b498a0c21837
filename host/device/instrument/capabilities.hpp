// The one description of what a fixture can do. Whatever needs more than this is skipped, with the reason.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "generated/analogue.hpp"
#include "host/device/instrument/program.hpp"

namespace lcdqual::instrument {

/// How long the force unit's meter takes to settle on a range.
constexpr Seconds force_settling(Range range) {
  return Seconds{range <= Range::ua1200 ? analogue::settle::force_seconds
                                        : analogue::settle::force_low_current_seconds};
}

/// The defaults describe the full fixture.
struct Capabilities {
  std::string front_end = "full";  ///< For results and messages. No measurement decides anything by it.
  /// If it is set, VDD, VLCD and the input-high level are this or off, and the input-low level is 0 V.
  std::optional<double> fixed_volts;
  PinSet wired = PinSet().set();  ///< The pins that reach a supply, a driver, a receiver or a converter.
  bool supply_meters = true;      ///< It reads the rails and their currents.
  bool force_unit = true;
  bool crystal = true;
  bool handler_port = true;
  Seconds step = time_step();             ///< Of bus edges.
  Seconds scan_duration = kScanDuration;  ///< From the first LCD pin of a scan to the last.
  Seconds watch_interval = kWatchInterval;
  double volts_uncertainty = analogue::uncertainty::volts;
  Seconds time_uncertainty{analogue::uncertainty::seconds};
  unsigned converters = 3;
  std::vector<Pin> converter_inputs;  ///< On a breadboard, what each input of each converter is for.
  /// An LCD phase must last this long for the scans to show it.
  Seconds shortest_phase{840e-6};
  /// What slows an edge between a driver and the chip.
  double driver_ohms = analogue::load::driver_ohms;
  double digital_pin_farads = analogue::load::digital_pin_farads;
  bool reads_pins = false;  ///< It can do ReadPin.

  /// The frequency that SetClock really gives.
  [[nodiscard]] double clock_rate(double hertz) const;
};

}  // namespace lcdqual::instrument
