// Readings that several measurements share, and the checks that keep a broken fixture from judging a part.
#pragma once

#include "host/engine/measure/probe.hpp"

namespace lcdqual::measure {

struct ForcedReading {
  Pin pin{};
  instrument::Range range{};
  Ref current = 0, voltage = 0;
};

/// Holds a pin at `volts`, and reads the current into it and the voltage that it really has. The force
/// unit stays connected.
ForcedReading force_and_read(Rig& rig, Pin pin, double volts, instrument::Range range, unsigned count);
/// Disconnects the force unit, and leaves it pointing at `pin`.
void release_force(Rig& rig, Pin pin);
/// The voltage of a pin that the force unit leaves alone, after `delay`.
Ref sense(Rig& rig, Pin pin, Seconds delay);

struct SupplyReading {
  double amps = 0;
  instrument::Range range{};
  bool clipped = false;  ///< The current is beyond the range, so `amps` is only its least.
};
struct Supplies {
  SupplyReading vdd, vlcd;
};
struct SupplyRanges {
  instrument::Range vdd, vlcd;
};
/// How a supply current is averaged.
struct Averaging {
  Seconds vdd{}, vlcd{};  ///< Without a break. 0 for a brief reading.
  bool mains = false;     ///< Four readings, so spaced that they cancel hum of both 50 Hz and 60 Hz.
};

/// For a judge: both meters, read with the drivers disconnected, as 10 mV between them and VDD would pass
/// 0.7 uA through the pull-ups. The meters go back to the range that bus traffic needs.
std::function<Supplies()> read_supplies(Rig& rig, SupplyRanges ranges, Averaging averaging);
/// The same, each on the lowest range that holds its current. It waits for the fixture.
Supplies read_supplies_finely(Rig& rig, Averaging averaging);
Measurement current_from(const SupplyReading& reading, std::string name, std::string parameter);

// Each of these throws FixtureError. They are wide enough for a fixture that has not been calibrated.

/// What the fixture has set must read back.
void require_reading(std::string_view what, double read, double set);
/// A part can pass current from one supply to the other, but cannot give any.
void require_consumption(const instrument::Report& vdd, const instrument::Report& vlcd);

}  // namespace lcdqual::measure
