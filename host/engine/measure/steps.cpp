// What each step of a script does to the rig.
#include <fmt/core.h>

#include <algorithm>
#include <bit>

#include "host/engine/measure/kinds.hpp"
#include "host/engine/measure/lcd_view.hpp"

namespace lcdqual::measure {
namespace {

std::string pattern_text(const script::Pattern& pattern) {
  std::string text;
  for (const auto& nibble : pattern) text += nibble ? bus::to_hex({&*nibble, 1}) : "?";
  return text;
}

/// Compares what a frame read with what was expected, and names each address and bit that differs.
void judge_nibbles(const Probe& probe, Ref frame, unsigned address, const script::Pattern& expect) {
  const bus::Nibbles read = bus::to_nibbles(probe.rig.timeline[frame].bits);
  Measurement m{.name = "ram.read", .observed = bus::to_hex(read)};
  if (std::ranges::none_of(expect, [](const auto& nibble) { return nibble.has_value(); })) {
    probe.note(std::move(m));
    return;
  }
  for (std::size_t i = 0; i < expect.size(); ++i) {
    const unsigned wrong = expect[i] ? *expect[i] ^ read.at(i) : 0U;
    if (wrong == 0) continue;
    m.where.push_back(fmt::format("address {}", address + i));
    if (std::has_single_bit(wrong)) m.where.back() += fmt::format(" bit {}", std::countr_zero(wrong));
  }
  m.expected = pattern_text(expect);
  m.limit_source = LimitSource::script;
  m.message = fmt::format("the read started at address {}", address);
  m.cause = cause::kWrongData;
  // DATA may keep the last level that was written until its pull-up has lifted it.
  if (m.where.size() + 1 >= bus::kAddresses &&
      std::count(read.begin() + 1, read.end(), 0xF) + 1 == std::ssize(read)) {
    m.where = {"DATA", "CS", "RD", "WR"};
    m.message = "DATA stays high throughout, so the chip does not answer on the bus";
    m.cause = cause::kNoSignal;
  }
  const bool right = m.where.empty();
  probe.check(std::move(m), right);
}

class StepPerformer {
 public:
  explicit StepPerformer(const Probe& probe) : probe_(probe), rig_(probe.rig) {}

  void operator()(const script::SendCommands& send) const {
    rig_.send_commands(send.codes, probe_.step.timing);
  }
  void operator()(const script::Write& write) const {
    frame(bus::write_frame(address_of(write), data_of(write, write.data)));
  }

  void operator()(const script::Read& read) const {
    if (skipped_for(Pin::rd, "ram.read")) return;
    const script::Pattern pattern = data_of(read, read.expect);
    expect(frame(bus::read_frame(address_of(read), pattern.size())), address_of(read), pattern);
  }

  void operator()(const script::Modify& modify) const {
    const unsigned address = address_of(modify);
    const bus::Nibbles data = data_of(modify, modify.data);
    const script::Pattern pattern = data_of(modify, modify.expect);
    const bool reads = !skipped_for(Pin::rd, "ram.read");
    if (reads && rig_.chip.has(chip::Access::modify))
      return expect(frame(bus::modify_frame(address, data)), address, pattern);
    // A chip that cannot do both in one frame does them in two.
    if (reads) expect(frame(bus::read_frame(address, pattern.size())), address, pattern);
    frame(bus::write_frame(address, data));
  }

  void operator()(const script::RawFrame& raw) const {
    const bool reads = std::ranges::count(raw.clocks, bus::Clock::read) != 0;
    if (reads && skipped_for(Pin::rd, "bus.read")) return;
    const Ref ref = frame(raw.clocks);
    if (!reads) return;
    rig_.timeline.later([probe = probe_, ref, &raw] {
      Measurement m{.name = "bus.read", .expected = raw.expect};
      for (const bool bit : probe.rig.timeline[ref].bits) m.observed += bit ? '1' : '0';
      if (raw.expect.empty()) return probe.note(std::move(m));
      for (std::size_t i = 0; i < raw.expect.size(); ++i) {
        if (raw.expect[i] != '?' && raw.expect[i] != m.observed.at(i))
          m.where.push_back(fmt::format("read clock {}", i + 1));
      }
      m.limit_source = LimitSource::script;
      const bool right = m.where.empty();
      probe.check(std::move(m), right);
    });
  }

  void operator()(const script::RawEdges& raw) const {
    rig_.timeline.later([probe = probe_, ref = rig_.send(raw.edges)] {
      probe.note({.name = "edges.stretched", .observed = probe.rig.timeline[ref].met ? "no" : "yes"});
    });
  }

  void operator()(const script::Wait& /*wait*/) const { rig_.timeline.wait(Seconds(probe_.step.number)); }

  void operator()(const script::Set& set) const {
    rig_.set_rails(probe_.step.rails);
    if (set.clock) rig_.set_clock(probe_.step.number);
    if (set.crystal) rig_.set_crystal(*set.crystal);
  }

  void operator()(const script::PowerCycle& /*cycle*/) const {
    rig_.power_down();
    rig_.power_up(probe_.step.rails);
  }

  void operator()(const script::Measure& measure) const {
    const Kind* kind = find_kind(measure.name);
    if (kind == nullptr) throw InputError(probe_.step.source->place, "unknown measurement " + measure.name);
    if (std::ranges::any_of(kind->needs, [&](Pin pin) { return skipped_for(pin, kind->name); })) return;
    try {
      for (const plan::Facility facility : kind->facilities) {
        if (std::string reason = plan::missing(facility, rig_.capabilities); !reason.empty())
          throw Unmeasurable{reason};
      }
      kind->perform(probe_);
    } catch (const Unmeasurable& beyond) {
      rig_.timeline.later([probe = probe_, kind, beyond] { probe.skip(kind->name, beyond.reason); });
    }
  }

 private:
  template <typename Access>
  [[nodiscard]] unsigned address_of(const Access& access) const {
    return access.address == script::kShownAddress ? (rig_.has(Pin::rd) ? kUsualAddress : shown_address(rig_))
                                                   : access.address;
  }

  template <typename Access, typename Data>
  [[nodiscard]] Data data_of(const Access& access, Data data) const {
    if (access.address != script::kShownAddress) return data;
    const unsigned first = address_of(access);
    data.resize(std::min<std::size_t>(data.size(), bus::kAddresses - first));
    // A frame that ends too soon loses its last nibble, so on the glass that one must show too.
    const auto last_shows = [&] { return rig_.has(Pin::rd) || rig_.has(pin_at(first + data.size() - 1)); };
    while (data.size() > 1 && !last_shows()) data.pop_back();
    return data;
  }

  Ref frame(const bus::Clocks& clocks) const { return rig_.send(clocks, probe_.step.timing); }

  void expect(Ref ref, unsigned address, const script::Pattern& pattern) const {
    rig_.timeline.later(
        [probe = probe_, ref, address, pattern] { judge_nibbles(probe, ref, address, pattern); });
  }

  [[nodiscard]] bool skipped_for(Pin pin, const std::string& name) const {
    // Either buzzer pin shows the tone.
    if (rig_.has(pin) || (pin == Pin::bz && rig_.has(Pin::bzn))) return false;
    rig_.timeline.later([probe = probe_, name, reason = rig_.lacks(pin)] { probe.skip(name, reason); });
    return true;
  }

  const Probe& probe_;
  Rig& rig_;
};

}  // namespace

void perform(const Probe& probe) {
  const script::Step& step = *probe.step.source;
  if (!probe.rig.shortcuts.runs(step)) return;
  probe.rig.begin_step(step);
  std::visit(StepPerformer(probe), step.action);
}

}  // namespace lcdqual::measure
