// Getting the chip to run, and knowing that it does. No sheet says how long an oscillator takes to start.
#pragma once

#include "host/engine/measure/probe.hpp"

namespace lcdqual::measure {

/// A crystal's amplitude is still growing when its first cycles come out, so await_clock() waits this long.
inline constexpr Seconds kCrystalSettling{0.1};

/// How long the selected oscillator may take to start before it counts as dead. 0 once it has been seen to
/// run.
Seconds start_allowance(const Rig& rig);

/// A pulse on this signal that is shorter is a spike, and no edge.
Seconds glitch_width(const Rig& rig, instrument::Signal signal);
/// Waits until a signal has a level, and is not fooled by a spike.
Ref await_level(Rig& rig, instrument::Signal signal, bool level, Seconds timeout);

/// For a judge: whether the clock was seen to run, or did not have to be.
using ClockSeen = std::function<bool()>;
/// Unless the clock is known to run, waits for a signal to go through a whole period of at most `period`.
/// Measurements then look back no further than that.
ClockSeen await_clock(Rig& rig, instrument::Signal signal, Seconds period);

/// Selects a clock source, connects what it needs, and sends SYS EN, each only if that is not so already.
/// Throws Unmeasurable if the sheet has no command for it.
void select_clock(Rig& rig, bus::ClockSource source);
/// Sends SYS EN if need be, and waits until the clock runs.
ClockSeen ensure_clock(Rig& rig);
/// Sends SYS EN and LCD ON if need be. The LCD gets four commons at 1/3 bias unless `any_mode` and it has a
/// mode.
void ensure_lcd(Rig& rig, bool any_mode);
/// Brings the chip to standby, with nothing on its oscillator pins.
void stop_chip(Rig& rig);

/// With no RD pin, nothing has shown that a silent chip got its commands, so the bus pins join the suspects.
void suspect_unread_bus(const Rig& rig, results::Measurement& failure);

/// BZ, or /BZ where the package has only that. Absent if it has neither.
std::optional<Pin> tone_pin(const Rig& rig);
instrument::Signal signal_of(Pin pin);

/// Sounds the low tone, until the result is called to put the tone back as it was.
std::function<void()> sound_low_tone(Rig& rig);

/// The longest that one period of the tone, or of the time base, may be.
Seconds tone_period(const Rig& rig);
Seconds time_base_period(const Rig& rig);
/// 1 for F1 up to 128 for F128: the rate that was set, or else the sheet's at power-on.
std::optional<unsigned> timer_rate(const Rig& rig);

/// For a judge: IRQ from when the last timer command took effect until now.
std::function<analysis::Trace()> irq_so_far(Rig& rig);
/// The same, once it holds two like edges. `longest` is the longest period to wait for, if that is more than
/// the sheet's. It waits for the fixture, unless the rig is hurried and knows its clock.
std::function<analysis::Trace()> watch_time_base(Rig& rig, Seconds longest = {});

struct ToneTraces {
  analysis::Trace bz, bzn;
};
/// For a judge: BZ and /BZ while the operations run that `meanwhile` adds.
std::function<ToneTraces()> watch_tone(Rig& rig, const std::function<void()>& meanwhile);

/// The uncertainty of a frequency from time-stamped edges, as a share of it.
double rate_uncertainty(const Rig& rig, const analysis::Rate& rate);

}  // namespace lcdqual::measure
