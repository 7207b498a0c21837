#include "host/bench/models/seating.hpp"

#include <algorithm>
#include <utility>

namespace lcdqual::bench {

Seating::Seating(const Part& part, const TrueValues& values) : shared_supply_(!part.pins[index(Pin::vlcd)]) {
  for (unsigned n = 0; n < kPins; ++n) {
    const auto elsewhere = part.misplaced.find(pin_at(n));
    if (part.pins[n]) contacts_[n] = elsewhere != part.misplaced.end() ? index(elsewhere->second) : n;
    gaps_[n] = {kLongAgo, kLongAgo};
    lifted_[n] =
        values.of(Setting::contact_delay, pin_at(n)) > 0 && values.of(Setting::contact_lifts, pin_at(n)) == 0;
  }
  for (const Fault& fault : part.faults) {
    if (fault.kind == Fault::Kind::pin_open) contacts_[index(fault.pin)].reset();
    if (fault.kind == Fault::Kind::pins_exchanged) {
      std::swap(contacts_[index(fault.pin)], contacts_[index(fault.other_pin)]);
    }
    if (fault.kind == Fault::Kind::reversed) turn(part.socket);
    if (fault.kind == Fault::Kind::empty_socket) contacts_ = {};
  }
  rewire();
}

/// Half a turn puts pin n on contact n + N / 2, in two rows as on four sides.
void Seating::turn(const std::vector<std::optional<Pin>>& socket) {
  for (std::optional<unsigned>& contact : contacts_) {
    if (!contact) continue;
    const auto here = static_cast<std::size_t>(std::ranges::find(socket, pin_at(*contact)) - socket.begin());
    const auto there =
        here < socket.size() ? socket[(here + socket.size() / 2) % socket.size()] : std::nullopt;
    contact = there ? std::optional(index(*there)) : std::nullopt;
  }
}

void Seating::power_on(Picoseconds now, const TrueValues& values) {
  if (std::exchange(started_, true)) return;
  for (unsigned n = 0; n < kPins; ++n) {
    const double lifts = values.of(Setting::contact_lifts, pin_at(n));
    const double closes = values.of(Setting::contact_delay, pin_at(n));
    if (closes <= lifts) continue;
    gaps_[n] = {lifted_[n] ? kLongAgo : after(now, lifts), after(now, closes)};
    next_event_ = std::min(next_event_, lifted_[n] ? gaps_[n].second : gaps_[n].first);
  }
}

void Seating::advance(Picoseconds now) {
  next_event_ = kNever;
  for (unsigned n = 0; n < kPins; ++n) {
    const auto [lifts, closes] = gaps_[n];
    lifted_[n] = lifts <= now && now < closes;
    if (now < closes) next_event_ = std::min(next_event_, lifted_[n] ? closes : lifts);
  }
  rewire();
}

void Seating::rewire() {
  pin_on_ = {};
  NodeSet lcd = 0, all = 0;
  for (unsigned n = 0; n < kPins; ++n) {
    if (!touches(pin_at(n))) continue;
    pin_on_[*contacts_[n]] = pin_at(n);
    all |= only(*contacts_[n]);
    if (n < kLcdPins) lcd |= only(*contacts_[n]);
  }
  const auto rail = [&](Pin pin, unsigned own) { return touches(pin) ? *contact(pin) : own; };
  vdd_ = rail(Pin::vdd, node::kDieVdd);
  vss_ = rail(Pin::vss, node::kDieVss);
  vlcd_ = shared_supply_ ? vdd_ : rail(Pin::vlcd, node::kDieVlcd);
  const bool vlcd_astray = pin_on_[node::kVlcd] ? !in_place(Pin::vlcd) : touches(Pin::vlcd);
  tangled_ = all != 0 && (!supplied() || vlcd_astray);
  joined_ = ((tangled_ ? all : lcd) | only(vdd_) | only(vss_) | only(vlcd_)) & ~kSupplyNodes;
}

}  // namespace lcdqual::bench
