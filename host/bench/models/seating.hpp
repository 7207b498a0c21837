// Which of the socket's contacts each pin of a part touches.
#pragma once

#include <array>
#include <optional>
#include <utility>

#include "host/bench/models/circuit.hpp"
#include "host/bench/models/physics.hpp"
#include "host/bench/models/settings.hpp"

namespace lcdqual::bench {

class Seating {
 public:
  Seating(const Part& part, const TrueValues& values);

  /// Starts the clock for the pins whose contact comes and goes.
  void power_on(Picoseconds now, const TrueValues& values);
  [[nodiscard]] Picoseconds next_event() const { return next_event_; }
  /// Opens and closes the contacts that are due.
  void advance(Picoseconds now);

  /// The contact that a pin lies on, though it may not touch it yet.
  [[nodiscard]] std::optional<unsigned> contact(Pin pin) const { return contacts_[index(pin)]; }
  [[nodiscard]] bool touches(Pin pin) const { return contact(pin) && !lifted_[index(pin)]; }
  [[nodiscard]] bool in_place(Pin pin) const { return touches(pin) && contact(pin) == index(pin); }
  /// The pin that touches a node.
  [[nodiscard]] std::optional<Pin> pin_on(unsigned node) const { return pin_on_[node]; }

  /// The nodes of the chip's three rails.
  [[nodiscard]] unsigned vdd() const { return vdd_; }
  [[nodiscard]] unsigned vss() const { return vss_; }
  [[nodiscard]] unsigned vlcd() const { return vlcd_; }
  /// VDD and VSS come straight from the fixture's supply.
  [[nodiscard]] bool supplied() const { return vdd_ == node::kVdd && vss_ == node::kGround; }
  /// A supply is astray, so current may find its way through any pin's diodes.
  [[nodiscard]] bool tangled() const { return tangled_; }
  /// The nodes that the chip joins to each other.
  [[nodiscard]] NodeSet joined() const { return joined_; }

 private:
  void turn(const std::vector<std::optional<Pin>>& socket);
  void rewire();

  std::array<std::optional<unsigned>, kPins> contacts_{};
  std::array<std::optional<Pin>, node::kCount> pin_on_{};
  /// A pin is off its contact from the first of these times until the second.
  std::array<std::pair<Picoseconds, Picoseconds>, kPins> gaps_{};
  PinSet lifted_;
  Picoseconds next_event_ = kNever;
  bool shared_supply_, started_ = false, tangled_ = false;
  unsigned vdd_ = 0, vss_ = 0, vlcd_ = 0;
  NodeSet joined_ = 0;
};

}  // namespace lcdqual::bench
