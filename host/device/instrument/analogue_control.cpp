#include "host/device/instrument/analogue_control.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <utility>

#include "generated/analogue.hpp"
#include "generated/wiring.hpp"
#include "host/core/base/error.hpp"
#include "host/core/base/quantity.hpp"
#include "host/device/instrument/capabilities.hpp"
#include "host/device/instrument/scales.hpp"

namespace lcdqual::instrument {
namespace {

namespace field = wiring::switches;

constexpr std::uint32_t kDacReset = 0x07000000, kDacReferenceOn = 0x08000001;
/// Twice the DAC8568's settling time.
constexpr Seconds kDacSettle{20e-6};
constexpr Seconds kRailSettle{analogue::settle::rail_seconds};
/// A rail covers 90 % of a step in this time.
constexpr Seconds kRampTick = kRailSettle / 3;
/// Strides keep the inrush far below the trip current. With the drivers connected they are shorter, so that
/// a high input stays a valid one while VDD moves.
constexpr double kPowerUpStrideVolts = 1.4, kLiveStrideVolts = 0.5;
/// Holtek: from VDD being up to the first CS.
constexpr Seconds kPowerOnReset{1e-3};
/// For a multiplexer and the follower behind it.
constexpr Seconds kSenseSettle{3e-6};
/// Forgives the rounding in a level that was worked out as a share of VDD.
constexpr double kRoundingVolts = 1e-9;
constexpr std::uint32_t kSupplyRanges = 3U << field::vdd_range | 3U << field::vlcd_range;

constexpr Cycles kAdcFrame{link::cycles::adc_frame};
static_assert(kAdcFrame >= std::chrono::round<Cycles>(Seconds{analogue::settle::adc_frame_seconds}));
static_assert(Cycles{link::cycles::watch} == std::chrono::round<Cycles>(kWatchInterval));
static_assert(kAdcFrame * (link::count::scan_inputs + 2) <= kScanDuration);

/// The ADC, and below it the four bits of its input.
std::uint32_t adc_address(Channel channel) {
  const auto number = static_cast<unsigned>(channel);
  if (number >= kAdcChannels) throw InputError(fmt::format("there is no ADC channel {}", number));
  return (number % kAdcs) << 4 | number / kAdcs;
}

struct RailOutput {
  const char* name;
  unsigned output;
  double Rails::*volts;
};
constexpr std::array kLowerRails{
    RailOutput{"VLCD", wiring::dac::vlcd, &Rails::vlcd},
    RailOutput{"the input-high level", wiring::dac::input_high, &Rails::input_high},
    RailOutput{"the input-low level", wiring::dac::input_low, &Rails::input_low}};

void require_volts(std::string_view name, double volts, std::string_view limit_name, double limit) {
  if (volts >= -kRoundingVolts && volts <= limit + kRoundingVolts) return;
  throw InputError(fmt::format("{} is {}, but must be between 0 V and {} of {}", name,
                               format_quantity(volts, "V"), limit_name, format_quantity(limit, "V")));
}

void require_safe(const Rails& rails) {
  require_volts("VDD", rails.vdd, "the fixture's maximum", analogue::scale::max_volts);
  for (const RailOutput& rail : kLowerRails) require_volts(rail.name, rails.*rail.volts, "VDD", rails.vdd);
}

unsigned load_number(unsigned load) {
  if (load >= kRanges) throw InputError(fmt::format("there is no calibration resistor {}", load));
  return load;
}

unsigned selection_for(const Force& force) {
  if (force.load) return wiring::force::load0 + load_number(*force.load);
  if (!is_lcd(force.pin) && force.pin > Pin::osco)
    throw InputError("the force unit cannot reach " + pin_name(force.pin));
  return force_selection(force.pin);
}

template <typename Value>
std::uint32_t with_field(std::uint32_t word, unsigned lowest, unsigned width, Value value) {
  return (word & ~(((1U << width) - 1) << lowest)) | static_cast<unsigned>(value) << lowest;
}

std::uint32_t with_crystal_path(std::uint32_t word, const CrystalPath& path) {
  for (const auto& [bit, level] : {std::pair{field::osci_apart, !path.feed},
                                   {field::crystal_in, path.in},
                                   {field::crystal_bridge, path.bridge},
                                   {field::crystal_out, path.out},
                                   {field::osco_load, path.load}}) {
    word = with_field(word, bit, 1, level);
  }
  return word;
}

}  // namespace

unsigned force_selection(Pin pin) {
  if (pin == Pin::osco) return wiring::force::osco;
  return is_lcd(pin) ? wiring::force::seg0 + index(pin) : wiring::force::cs + index(pin) - index(Pin::cs);
}

bool AnalogueControl::forcing() const { return (switches_ >> field::force_enable & 1U) != 0; }

void AnalogueControl::set_switches(std::uint32_t word, Bytecode& bytecode) {
  if (word == switches_) return;
  bytecode.emit(link::op::switches, word);
  if (((word ^ switches_) & kSupplyRanges) != 0) bytecode.mark({.kind = Due::Kind::ranges, .value = word});
  switches_ = word;
}

void AnalogueControl::set_dac(unsigned output, double volts, Bytecode& bytecode) const {
  bytecode.emit(link::op::dac, dac_word(*calibration_, output, volts));
}

void AnalogueControl::zero_all_but_vdd(Bytecode& bytecode) {
  bytecode.emit(link::op::switches, 0);
  bytecode.mark({.kind = Due::Kind::ranges});
  for (const RailOutput& rail : kLowerRails) set_dac(rail.output, 0, bytecode);
  set_dac(wiring::dac::force, 0, bytecode);
  *this = AnalogueControl(*calibration_);
}

/// On the way down the other rails keep a tick ahead of VDD, and on the way up a tick behind.
void AnalogueControl::ramp(const Rails& target, double stride_volts, Bytecode& bytecode) {
  const Rails start = rails_;
  const double distance = std::max(std::abs(target.vdd - start.vdd), std::abs(target.vlcd - start.vlcd));
  const int strides = std::max(1, static_cast<int>(std::ceil(distance / stride_volts)));
  const int lag = target.vdd != start.vdd ? 1 : 0;
  bool moving = false;
  const auto move = [&](unsigned output, double Rails::*rail, int stride) {
    const double volts = std::lerp(start.*rail, target.*rail, std::clamp(1.0 * stride / strides, 0.0, 1.0));
    if (volts == rails_.*rail) return;
    if (!std::exchange(moving, true) && rails_ != start) bytecode.delay(kRampTick);
    set_dac(output, rails_.*rail = volts, bytecode);
  };
  for (int tick = 1 - lag; tick <= strides + lag; ++tick) {
    moving = false;
    for (const RailOutput& rail : kLowerRails) {
      move(rail.output, rail.volts, target.*rail.volts < start.*rail.volts ? tick + lag : tick - lag);
    }
    move(wiring::dac::vdd, &Rails::vdd, tick);
  }
}

void AnalogueControl::power_up(const Rails& rails, Bytecode& bytecode) {
  require_safe(rails);
  // After a cut, the DAC and the switch chain still hold what they held, and after a brown-out anything. The
  // gateware resets the ADCs at `power_on`.
  bytecode.emit(link::op::dac, kDacReset);
  bytecode.emit(link::op::dac, kDacReferenceOn);
  set_dac(wiring::dac::vdd, 0, bytecode);
  zero_all_but_vdd(bytecode);
  bytecode.delay(kDacSettle);
  bytecode.emit(link::op::power_on);
  bytecode.waits += Cycles{link::cycles::rest};
  powered_ = true;
  ramp(rails, kPowerUpStrideVolts, bytecode);
  bytecode.delay(kRailSettle + kPowerOnReset);
}

void AnalogueControl::power_down(Bytecode& bytecode) {
  zero_all_but_vdd(bytecode);
  bytecode.delay(kRailSettle);
  set_dac(wiring::dac::vdd, 0, bytecode);
  bytecode.delay(kRailSettle);
  bytecode.emit(link::op::power_off);
}

void AnalogueControl::apply(const SetRails& operation, Bytecode& bytecode) {
  const Rails& target = operation.rails;
  if (!powered_) throw InputError("the rails cannot be moved while the socket is off");
  require_safe(target);
  if (forcing()) require_volts("the forced voltage", force_volts_, "the new VDD", target.vdd);
  if (target == rails_) return;
  // Charging the socket's capacitors through a large shunt would starve the chip.
  const std::uint32_t switches = switches_;
  if (target.vdd != rails_.vdd || target.vlcd != rails_.vlcd)
    set_switches(switches & ~kSupplyRanges, bytecode);
  ramp(target, kLiveStrideVolts, bytecode);
  bytecode.delay(kRailSettle);
  set_switches(switches, bytecode);
}

void AnalogueControl::apply(const SetSwitches& operation, Bytecode& bytecode) {
  std::uint32_t word = switches_;
  const auto change = [&word](unsigned lowest, unsigned width, const auto& value) {
    if (value) word = with_field(word, lowest, width, *value);
  };
  if (operation.load) load_number(*operation.load);
  if (operation.crystal) word = with_crystal_path(word, *operation.crystal);
  change(field::irq_pull_up, 1, operation.irq_pull_up);
  change(field::vdd_range, 2, operation.vdd_range);
  change(field::vlcd_range, 2, operation.vlcd_range);
  change(field::load_select, 2, operation.load);
  change(field::load_vdd, 1, operation.load_vdd);
  change(field::load_vlcd, 1, operation.load_vlcd);
  set_switches(word, bytecode);
}

void AnalogueControl::apply(const Force& operation, Bytecode& bytecode) {
  std::uint32_t apart = with_field(switches_, field::force_select, 6, selection_for(operation));
  apart =
      with_field(with_field(apart, field::force_range, 2, operation.range), field::force_enable, 1, false);
  apart = with_field(apart, field::sense_reference, 1, false);
  forced_pin_ = operation.load ? std::nullopt : std::optional{operation.pin};
  if (!operation.volts) {
    set_switches(apart, bytecode);
    bytecode.delay(kSenseSettle);
    return;
  }
  require_volts("the forced voltage", *operation.volts, "VDD", rails_.vdd);
  const std::uint32_t joined = with_field(apart, field::force_enable, 1, true);
  const bool same_volts = *operation.volts == force_volts_;
  const bool same_range = ((joined ^ switches_) >> field::force_range & 3U) == 0;
  if (forcing() && joined != switches_ && !(same_volts && same_range)) set_switches(apart, bytecode);
  // The amplifier reaches its new voltage while the word that connects it is being shifted.
  if (!same_volts) set_dac(wiring::dac::force, force_volts_ = *operation.volts, bytecode);
  set_switches(joined, bytecode);
  if (operation.settle) bytecode.delay(force_settling(operation.range));
}

void AnalogueControl::apply(const SenseReference& operation, Bytecode& bytecode) {
  const std::uint32_t apart = with_field(switches_, field::force_enable, 1, false);
  set_switches(
      with_field(with_field(apart, field::force_select, 6, !operation.low), field::sense_reference, 1, true),
      bytecode);
  bytecode.delay(kSenseSettle);
}

void AnalogueControl::apply(const Sample& operation, Bytecode& bytecode) const {
  const bool meter = operation.channel >= Channel::vdd_current && operation.channel <= Channel::force_current;
  const std::uint32_t address = adc_address(operation.channel);
  bytecode.sample(address, operation.count,
                  {.value = meter ? operation.count : 0, .scale = scale(operation.channel)});
  bytecode.waits += kAdcFrame * operation.count;
}

void AnalogueControl::apply(const SetScan& operation, Bytecode& bytecode) {
  bytecode.emit(link::op::scan,
                static_cast<std::uint32_t>(bytecode.scan_interval(operation.interval).count()));
}

void AnalogueControl::apply(const SetWatch& operation, Bytecode& bytecode) const {
  if (!operation.channel) return bytecode.emit(link::op::watch, 0);
  const std::uint32_t address = adc_address(*operation.channel);
  bytecode.watch(address, scale(*operation.channel).nominal(operation.volts));
}

void AnalogueControl::apply(const ReadPin& /*operation*/, Bytecode& /*bytecode*/) {
  throw InputError("the full fixture reads a pin through its force unit's sense line");
}

Correction AnalogueControl::scale(Channel channel) const {
  Correction scale = adc_scale(*calibration_, channel, switches_);
  if (channel == Channel::force_current && forcing() && forced_pin_) {
    scale.offset -= calibration_->leakage_siemens.at(index(*forced_pin_)) * force_volts_;
  }
  return scale;
}

}  // namespace lcdqual::instrument
