// The powered chip as the host knows it: what it was told, what surrounds it, and what has been learnt of it
// since power-on. Nothing here comes from the bench.
#pragma once

#include <initializer_list>

#include "host/engine/measure/lcd_look.hpp"
#include "host/engine/measure/shortcuts.hpp"
#include "protocol/edge_decoder.hpp"

namespace lcdqual::measure {

using bus::Command;

/// Thrown by a measurement that is beyond the fixture, before it has judged anything. It is then skipped.
struct Unmeasurable {
  std::string reason;
};

/// What a command can change.
enum class Function : std::uint8_t { timer, tone, lcd };

struct RcOscillator {
  double hertz = 0;
  std::optional<double> clocks_per_tone;  ///< In one period of the low tone, where that could be seen.
};

class Rig {
 public:
  Rig(instrument::Instrument& instrument, const chip::Profile& profile, const chip::Package& its_package);

  Timeline timeline;
  Shortcuts shortcuts;
  const chip::Profile& chip;
  const chip::Package& package;
  const instrument::Capabilities& capabilities;
  /// Those that the package has and the fixture reaches; and of these, those that the sheet has commands for.
  const PinSet bonded, pins;

  [[nodiscard]] bool has(Pin pin) const { return pins[index(pin)]; }
  /// Why it is not among `pins`, in words.
  [[nodiscard]] std::string lacks(Pin pin) const;
  [[nodiscard]] const bus::ChipState& state() const { return state_; }
  /// VLCD is VDD where the package has no VLCD pin.
  [[nodiscard]] const instrument::Rails& rails() const { return rails_; }
  [[nodiscard]] double driven_hertz() const { return driven_hertz_; }
  [[nodiscard]] SystemClock clock() const;
  [[nodiscard]] bus::Timing safe_timing() const { return chip.safe_timing(rails_.vdd); }

  /// The step under way leans on a shortcut. Measurements then take less time and never wait for the host,
  /// as any failure of theirs is only a reason to repeat the step.
  [[nodiscard]] bool hurried() const { return hurried_; }
  void begin_step(const script::Step& step);

  // The one rule for when a command has taken effect. No sheet gives a time, so the chip is allowed three
  // periods of its 32 kHz clock, and then to finish the tone's half-period or the LCD's slot.

  [[nodiscard]] Moment settled(Function function) const {
    return settled_.at(static_cast<std::size_t>(function));
  }
  /// How long after a command that is, on the present clock.
  [[nodiscard]] Seconds effect_delay(Function function) const {
    return command_delay() + finishing(function);
  }
  /// Waits until then, and for `more`.
  void await_effect(Function function, Seconds more = {}) { timeline.dwell(settled(function), more); }
  /// The fixture itself has disturbed the function's pins until now.
  void disturbed(Function function);
  /// When the last CLR WDT was sent, unless something has changed the watchdog's timing since.
  [[nodiscard]] std::optional<Moment> watchdog_cleared() const { return watchdog_cleared_; }

  // What has been learnt. Each is dropped when something that it depends on changes.

  [[nodiscard]] bool clock_runs() const { return clock_runs_; }
  void learn_clock_runs(bool runs = true) { clock_runs_ = runs; }
  [[nodiscard]] const std::optional<RcOscillator>& rc() const { return rc_; }
  void learn_rc(std::optional<RcOscillator> rc);
  /// A hurried reading of the RC oscillator, which is good enough to size a window by.
  void learn_rough_rc(std::optional<double> hertz) { rough_rc_hertz_ = hertz; }
  /// The clock's frequency, if it is driven or has been read in either way.
  [[nodiscard]] std::optional<double> known_hertz() const;
  /// The last look, if only measurements have run since, and have not touched the LCD.
  [[nodiscard]] const std::optional<LcdLook>& lcd_look() const { return lcd_look_; }
  /// The last timed look on this clock source.
  [[nodiscard]] const std::optional<LcdLook>& timed_lcd_look() const;
  /// For a hurried step: the same, or else one on another source.
  [[nodiscard]] std::optional<LcdLook> any_timed_lcd_look() const;
  /// The length of a phase on the present clock, by that look. It waits for the look, and for nothing later.
  std::optional<Seconds> lcd_phase();
  void learn_lcd(const LcdLook& look);

  void power_up(instrument::Rails rails);
  void power_down();
  void set_rails(instrument::Rails rails);
  /// A clock on OSCI, or 0 for none. A clock and the crystal each disconnect the other.
  void set_clock(double hertz);
  void set_crystal(bool connected);

  /// Sends a frame as it is, and follows what the sheet says that it does.
  Ref send(const bus::Clocks& clocks, const bus::Timing& timing);
  Ref send(const std::vector<bus::Edge>& edges);
  /// One frame of those of the commands that the profile has.
  Ref send_commands(std::vector<std::uint8_t> codes, const bus::Timing& timing);
  /// The same, at safe timing.
  Ref command(std::initializer_list<Command> commands);
  Ref write(unsigned address, const bus::Nibbles& data);
  /// Gives the pulse on CS that the sheets ask for before the first frame, unless that has been done.
  void initialise_bus();
  /// Leaves CS, WR, RD and DATA high and undriven.
  void release_bus();
  /// Disconnects the drivers without first driving anything, as a pin may be shorted.
  void let_go_of_bus();

 private:
  void follow(const bus::Clocks& clocks, Ref ref, Seconds write_period);
  void follow_command(std::uint8_t code, Moment moment);
  void changed(Function function, Ref ref, Seconds delay);
  void clock_changed(Ref ref, Seconds delay);
  void read_back(const instrument::Rails& rails);
  [[nodiscard]] Seconds command_delay() const;
  [[nodiscard]] Seconds finishing(Function function) const;
  [[nodiscard]] instrument::Rails at_source(instrument::Rails rails) const;

  bus::ChipState state_;
  instrument::Rails rails_;
  double driven_hertz_ = 0;
  bool crystal_ = false, bus_initialised_ = false, hurried_ = false;
  bool bias_waits_ = false;  ///< No LCD ON has followed the last BIAS, and some parts need one.
  bus::EdgeDecoder decoder_;

  std::array<Moment, 3> settled_{};
  Moment commands_done_;
  std::optional<Moment> watchdog_cleared_;
  bool clock_runs_ = false;
  std::optional<RcOscillator> rc_;
  std::optional<double> rough_rc_hertz_;
  std::optional<LcdLook> lcd_look_;
  /// By clock source: the last, and the last that a step may go by which can fail the part.
  std::array<std::optional<LcdLook>, 3> timed_looks_, sure_looks_;
};

}  // namespace lcdqual::measure
