// Contact of the bus pins, for a fixture that can read their levels but cannot force them.
#pragma once

#include <string>

#include "host/engine/measure/probe.hpp"

namespace lcdqual::measure {

/// Whether the sheet promises a pull-up on this bus pin, and the fixture reaches it.
bool pulled_up(const Rig& rig, Pin pin);
// The words for an input that does not rise, and for none that does.
std::string no_pull_up(Pin pin);
inline constexpr const char* kNoInputRises =
    "no input is pulled up to VDD, so the socket is empty, VDD has no contact, or the part is the wrong way "
    "round";

/// Each input with a pull-up must come back up alone after it has been driven low.
void check_input_levels(const Probe& probe);

}  // namespace lcdqual::measure
