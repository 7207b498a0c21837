#include "host/engine/measure/rig.hpp"

#include <algorithm>
#include <tuple>
#include <utility>

#include "generated/analogue.hpp"
#include "host/engine/measure/meters.hpp"
#include "host/engine/plan/needs.hpp"
#include "host/engine/script/usable.hpp"

namespace lcdqual::measure {
namespace {

using bus::ClockSource;
using bus::Level;

constexpr std::array kFunctions{Function::timer, Function::tone, Function::lcd};
/// IRQ rises through its pull-up in a few microseconds.
constexpr Seconds kPinSettling{10e-6};

}  // namespace

Rig::Rig(instrument::Instrument& instrument, const chip::Profile& profile, const chip::Package& its_package)
    : timeline(instrument),
      chip(profile),
      package(its_package),
      capabilities(instrument.identity().capabilities),
      bonded(its_package.pin_set() & capabilities.wired),
      pins(bonded & script::usable_pins(profile, its_package)) {}

std::string Rig::lacks(Pin pin) const { return plan::missing(pin, chip, package, capabilities); }

SystemClock Rig::clock() const {
  const double rc_hertz = rc_ ? rc_->hertz : 0;
  return system_clock(chip, rails_.vdd, state_.source,
                      state_.source == ClockSource::rc ? rc_hertz : driven_hertz_);
}

void Rig::learn_rc(std::optional<RcOscillator> rc) {
  rc_ = rc;
  rough_rc_hertz_.reset();
}

std::optional<double> Rig::known_hertz() const {
  if (const SystemClock known = clock(); known.exact) return known.hertz;
  return state_.source == ClockSource::rc ? rough_rc_hertz_ : std::nullopt;
}

void Rig::begin_step(const script::Step& step) {
  const bool was_hurried = std::exchange(hurried_, shortcuts.leant_on(step) != nullptr);
  // A step that can fail the part does not go by a hurried look.
  if (!std::holds_alternative<script::Measure>(step.action) || (was_hurried && !hurried_)) lcd_look_.reset();
}

Seconds Rig::command_delay() const { return 3 * clock().tick() + kPinSettling; }

Seconds Rig::finishing(Function function) const {
  if (function == Function::timer) return {};
  if (function == Function::tone) return clock().tone_period(2) / 2;
  // An RC oscillator that has been timed is known far better than by its limits.
  constexpr double kDrift = 1.03;
  const std::optional<LcdLook>& look = timed_lcd_look();
  if (state_.source != ClockSource::rc || !look || !timeline.done(look->end())) return clock().slot();
  const LcdView& view = look->view();
  return view.phase ? kDrift * (view.cycle.type_b() ? 1 : 2) * *view.phase : clock().slot();
}

void Rig::changed(Function function, Ref ref, Seconds delay) {
  if (function == Function::lcd) lcd_look_.reset();
  settled_.at(static_cast<std::size_t>(function)) = {ref, delay + finishing(function)};
}

void Rig::disturbed(Function function) {
  settled_.at(static_cast<std::size_t>(function)) = {timeline.mark(), kPinSettling};
}

const std::optional<LcdLook>& Rig::timed_lcd_look() const {
  return (hurried_ ? timed_looks_ : sure_looks_).at(static_cast<std::size_t>(state_.source));
}

std::optional<LcdLook> Rig::any_timed_lcd_look() const {
  const auto* found = std::ranges::find(timed_looks_, true, &std::optional<LcdLook>::has_value);
  return timed_lcd_look() || found == timed_looks_.end() ? timed_lcd_look() : *found;
}

std::optional<Seconds> Rig::lcd_phase() {
  const std::optional<LcdLook> look = timed_lcd_look();
  if (!look) return std::nullopt;
  timeline.sync_to(look->end());
  const LcdView& view = look->view();
  if (!view.phase || state_.source == ClockSource::rc) return view.phase;
  return *view.phase * view.clock.hertz / clock().hertz;
}

void Rig::learn_lcd(const LcdLook& look) {
  lcd_look_ = look;
  if (!look.timed()) return;
  const auto source = static_cast<std::size_t>(state_.source);
  timed_looks_.at(source) = look;
  // A chip may miss edges of a shortcut's clock, and its pace there says nothing of its pace on another.
  if (!hurried_ || state_.source == ClockSource::rc) sure_looks_.at(source) = look;
}

/// A low input carries its pull-up's current through the driver, which would lift it above the level asked
/// for.
instrument::Rails Rig::at_source(instrument::Rails rails) const {
  if (const auto pull_up = chip.limit("pull_up", rails.vdd).typ) {
    const double lift = (rails.vdd - rails.input_low) * analogue::load::driver_ohms / *pull_up;
    rails.input_low = std::max(0.0, rails.input_low - lift);
  }
  return rails;
}

/// A part cannot pull a rail away without tripping it, so a rail that is off is the fixture's fault.
void Rig::read_back(const instrument::Rails& rails) {
  using instrument::Channel;
  if (!capabilities.supply_meters) return;
  for (const auto& [name, channel, volts] : {std::tuple{"VDD", Channel::vdd, rails.vdd},
                                             {"VLCD", Channel::vlcd, rails.vlcd},
                                             {"the input-high level", Channel::input_high, rails.input_high},
                                             {"the input-low level", Channel::input_low, rails.input_low}}) {
    timeline.later([this, name = name, volts = volts, ref = timeline.add(instrument::Sample{channel, 2})] {
      require_reading(name, timeline[ref].value, volts);
    });
  }
}

void Rig::power_up(instrument::Rails rails) {
  if (package.vlcd_on_vdd()) rails.vlcd = rails.vdd;
  rails_ = rails;
  state_ = {};
  driven_hertz_ = 0;
  crystal_ = bus_initialised_ = bias_waits_ = clock_runs_ = false;
  decoder_ = {};
  watchdog_cleared_.reset();
  learn_rc({});
  lcd_look_.reset();
  timed_looks_ = sure_looks_ = {};
  timeline.add(instrument::PowerUp{at_source(rails)});
  read_back(rails);
  if (bonded[index(Pin::irq)]) {
    timeline.add(instrument::SetSwitches{.irq_pull_up = true});
    timeline.wait(2 * kPinSettling);
    timeline.add(instrument::SetEdgeCapture{.irq = true});
  }
  commands_done_ = {timeline.mark()};
  settled_.fill(commands_done_);
}

void Rig::power_down() {
  timeline.add(instrument::PowerDown{});
  timeline.later([this, off = timeline.mark()] { timeline.forget(timeline[off].time); });
}

void Rig::set_rails(instrument::Rails rails) {
  if (package.vlcd_on_vdd()) rails.vlcd = rails.vdd;
  if (rails == rails_) return;
  timeline.add(instrument::SetRails{at_source(rails)});
  read_back(rails);
  const instrument::Rails before = std::exchange(rails_, rails);
  if (rails.vdd != before.vdd) {
    learn_rc({});
    watchdog_cleared_.reset();
    for (auto* looks : {&timed_looks_, &sure_looks_})
      looks->at(static_cast<std::size_t>(ClockSource::rc)).reset();
    // The receivers' threshold has moved with VDD.
    disturbed(Function::timer);
  }
  if (rails.vdd != before.vdd || rails.vlcd != before.vlcd) lcd_look_.reset();
}

void Rig::set_clock(double hertz) {
  const double rate = hertz > 0 ? capabilities.clock_rate(hertz) : 0;
  if (rate == driven_hertz_) return;
  if (rate > 0) set_crystal(false);
  // A command may still need the clock that is about to go.
  if (driven_hertz_ > 0) timeline.dwell(commands_done_);
  const bool lcd_steady = rate > 0 && driven_hertz_ > 0 && timeline.passed(settled(Function::lcd));
  const Moment lcd = settled(Function::lcd);
  driven_hertz_ = rate;
  timeline.add(instrument::SetClock{hertz});
  if (state_.source == ClockSource::rc) return;
  clock_changed(timeline.mark(), command_delay());
  // Another rate from the same source cuts no phase short.
  if (lcd_steady) settled_.at(static_cast<std::size_t>(Function::lcd)) = lcd;
}

void Rig::set_crystal(bool connected) {
  if (connected == crystal_) return;
  if (connected) set_clock(0);
  if (!connected) timeline.dwell(commands_done_);
  crystal_ = connected;
  timeline.add(
      instrument::SetSwitches{.crystal = connected ? instrument::kCrystalIn : instrument::kCrystalOut});
  if (state_.source == ClockSource::crystal) clock_changed(timeline.mark(), command_delay());
}

void Rig::clock_changed(Ref ref, Seconds delay) {
  clock_runs_ = state_.system_on && state_.source != ClockSource::rc && driven_hertz_ > 0;
  if (watchdog_cleared_ && watchdog_cleared_->ref != ref) watchdog_cleared_.reset();
  for (const Function function : kFunctions) changed(function, ref, delay);
}

void Rig::initialise_bus() {
  if (bus_initialised_) return;
  bus_initialised_ = true;
  const Seconds pulse = safe_timing().cs_high;
  timeline.add(instrument::Edges{{{.hold = pulse}, {.cs = Level::low, .hold = pulse}, {.hold = pulse}}});
}

void Rig::release_bus() {
  decoder_ = {};
  const Level off = Level::released;
  // DATA last, and only after CS has made the chip let go of it. Without a pull-up it keeps this charge.
  timeline.add(instrument::Edges{
      {{.data = off, .hold = Seconds(2e-6)}, {.hold = Seconds(2e-6)}, {off, off, off, off}}});
}

void Rig::let_go_of_bus() {
  decoder_ = {};
  timeline.add(instrument::Edges{{{Level::released, Level::released, Level::released, Level::released}}});
}

Ref Rig::send(const bus::Clocks& clocks, const bus::Timing& timing) {
  initialise_bus();
  decoder_ = {};
  const Ref ref = timeline.add(instrument::Frame{clocks, timing});
  follow(clocks, ref, timing.wr_low + timing.wr_high);
  return ref;
}

Ref Rig::send(const std::vector<bus::Edge>& edges) {
  // Whoever gives raw edges decides on the first pulse too.
  bus_initialised_ = true;
  const Ref ref = timeline.add(instrument::Edges{edges});
  for (const bus::Edge& edge : edges) {
    if (const auto clocks = decoder_.step(edge)) follow(*clocks, ref, {});
  }
  return ref;
}

Ref Rig::send_commands(std::vector<std::uint8_t> codes, const bus::Timing& timing) {
  std::erase_if(codes, [&](std::uint8_t code) {
    const bus::CommandRow* known = bus::decode_command(code);
    return known != nullptr && !chip.has(known->command);
  });
  return codes.empty() ? timeline.mark() : send(bus::command_frame(codes), timing);
}

Ref Rig::command(std::initializer_list<Command> commands) {
  std::vector<std::uint8_t> codes(commands.size());
  std::ranges::transform(commands, codes.begin(), bus::code);
  return send_commands(std::move(codes), safe_timing());
}

Ref Rig::write(unsigned address, const bus::Nibbles& data) {
  return send(bus::write_frame(address, data), safe_timing());
}

void Rig::follow(const bus::Clocks& clocks, Ref ref, Seconds write_period) {
  bus::DecodedFrame frame = bus::decode_frame(clocks);
  std::size_t clocks_left = 9 * frame.commands.size() + frame.spare_bits;
  for (const std::uint8_t code : std::exchange(frame.commands, {})) {
    clocks_left -= 9;
    follow_command(code, {ref, -write_period * static_cast<double>(clocks_left)});
  }
  const auto before = state_.ram;
  state_.apply(frame);
  // No sheet says where a write above address 31 lands, or what a cut-off nibble does.
  for (const bus::Access& write : frame.writes) {
    if (write.address >= bus::kAddresses && state_.ram[write.address % bus::kAddresses] != write.nibble)
      state_.ram[write.address % bus::kAddresses].reset();
  }
  if (frame.kind == bus::FrameKind::write && frame.address && frame.spare_bits != 0) {
    state_.ram[(*frame.address + frame.writes.size()) % bus::kAddresses].reset();
  }
  if (state_.ram == before) return;
  lcd_look_.reset();
  // A chip may latch the pixels once a slot. A hurried look counts on one that does not.
  if (!hurried_ && state_.lcd_on) changed(Function::lcd, ref, command_delay());
}

void Rig::follow_command(std::uint8_t code, Moment moment) {
  const bus::CommandRow* known = bus::decode_command(code);
  if (known == nullptr) return;
  const Command command = known->command;
  const bus::ChipState before = state_;
  // Every command of a frame may be as late as the slowest clock that the frame meets.
  Seconds delay =
      std::max(command_delay(), commands_done_.ref == moment.ref ? commands_done_.offset : Seconds{});
  state_.apply(code);
  if (command == Command::sys_dis) {
    // No sheet says what SYS DIS keeps, so nothing is counted on.
    state_.bias = state_.commons = state_.tone_khz = std::nullopt;
    state_.timer.reset();
    if (before.system_on) state_.ram = {};
    // An external clock runs on, but what follows a return to another source is open.
    state_.system_on = state_.lcd_on = false;
  }
  if (state_.source != before.source) delay += command_delay();
  commands_done_ = {moment.ref, delay};
  if (state_.system_on != before.system_on || state_.source != before.source)
    clock_changed(moment.ref, delay);

  const auto differs = [&](auto... members) { return ((state_.*members != before.*members) || ...); };
  using State = bus::ChipState;
  if (command == Command::clr_timer || command == Command::clr_wdt ||
      differs(&State::timer, &State::rate, &State::irq_on)) {
    changed(Function::timer, moment.ref, delay);
    if (watchdog_cleared_ && watchdog_cleared_->ref != moment.ref) watchdog_cleared_.reset();
  }
  if (command == Command::clr_wdt) watchdog_cleared_ = moment;
  // On some parts a pitch command switches the tone on, unknown to the rig.
  if (command == Command::tone_off || differs(&State::tone_on, &State::tone_khz))
    changed(Function::tone, moment.ref, delay);
  const bool takes_bias = command == Command::lcd_on && std::exchange(bias_waits_, false);
  if (differs(&State::bias, &State::commons)) bias_waits_ = true;
  if (takes_bias || differs(&State::lcd_on, &State::bias, &State::commons))
    changed(Function::lcd, moment.ref, delay);
}

}  // namespace lcdqual::measure
