// Looks at the COM and SEG pins for just as long as one whole polarity cycle needs.
#pragma once

#include "host/engine/measure/rig.hpp"

namespace lcdqual::measure {

// Unless the rig is hurried, these two wait for the fixture, and look again if the first look was not whole.
// They throw Unmeasurable as require_visible_lcd() does.

/// The LCD as it is now. Measurements that follow one another share one look.
LcdLook view_lcd(Rig& rig);
/// The same, with the period timed: to 0.5 % or better, unless the rig is hurried. `afresh` shares no look.
LcdLook time_lcd(Rig& rig, bool afresh = false);

/// For a hurried rig: the period alone, from a SEG whose pixels are all lit, which need not wait for any
/// COM's turn. The waveform's type is taken from an earlier look. Absent without such a SEG or such a look.
std::optional<LcdLook> time_lit_segment(Rig& rig);

/// Scans of all commons in a second, for either waveform type. Absent if the waveform is not whole or not
/// timed.
std::optional<double> frame_rate(const LcdView& view);
/// Throws Unmeasurable if the LCD outruns the scan on this clock, or its mode uses no COM of the package.
void require_visible_lcd(const Rig& rig);
/// The first COM that the fixture sees.
Pin shown_com(const Rig& rig);
/// Every package that is sold has SEG13.
inline constexpr unsigned kUsualAddress = 13;
/// That, or else another address whose SEG the fixture sees.
unsigned shown_address(const Rig& rig);

Seconds scan_interval(const Rig& rig);
/// Scans for `time`, and returns the marks around it. Throws Unmeasurable if the fixture sees no COM.
std::pair<Ref, Ref> scan_for(Rig& rig, Seconds time);
/// Tells the chip's own drive from other movement. A pin that floats picks up hum, and the charge of a
/// converter that samples it, but does not go on swinging from rail to rail. This takes two whole cycles.
PinSet driven_pins(Rig& rig);
/// Points the watch at a COM, between one rail and the bias level next to it.
void watch_com(Rig& rig, Pin com, bool high);

/// The fastest clock that a shortcut gives the LCD. A chip that is built for 256 kHz nearly always follows
/// it.
inline constexpr double kFastLcdHertz = 1.5e6;

}  // namespace lcdqual::measure
