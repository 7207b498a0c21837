// Keeps the fixture's work queued ahead of the host, and holds what comes back.
//
// Code that measures adds operations, and then either leaves the judging for later(), which costs the
// fixture no time, or calls sync() because its next move depends on the answer.
#pragma once

#include <deque>
#include <functional>
#include <span>

#include "host/device/instrument/instrument.hpp"
#include "host/engine/analysis/edges.hpp"

namespace lcdqual::measure {

/// An operation, by its number in the run.
using Ref = std::size_t;

/// A time, from when an operation ended.
struct Moment {
  Ref ref = 0;
  Seconds offset{};
};

/// Over-current cut the socket.
struct Tripped {};

class Timeline {
 public:
  explicit Timeline(instrument::Instrument& instrument) : instrument_(instrument) {}

  Ref add(instrument::Operation operation);
  Ref mark() { return add(instrument::Mark{}); }
  void wait(Seconds time) { add(instrument::Wait{time}); }
  /// Waits for whatever part of `time` has not surely passed since `since`.
  void dwell(Moment since, Seconds time = {});
  [[nodiscard]] bool passed(Moment moment) const { return elapsed(moment.ref) >= moment.offset; }
  /// Says that the waits for signals just added take this long at least, on a part that is to pass.
  void credit(Seconds time) { planned_.back() += time; }
  /// Runs `judge`, in order with the others, once everything added so far is done. It must add nothing.
  void later(std::function<void()> judge);

  // These three run the judges that are due, and let their exceptions and Tripped through.
  /// Hands what has been added to the fixture, and waits only if it is far ahead.
  void flush();
  /// Waits until everything is done.
  void sync();
  /// Waits until one operation is done, while the fixture goes on with those behind it.
  void sync_to(Ref ref);
  /// Drops everything that is queued, and switches the socket off.
  void abort();

  [[nodiscard]] const instrument::Report& operator[](Ref ref) const { return reports_.at(ref); }
  [[nodiscard]] bool done(Ref ref) const { return ref < reports_.size(); }
  [[nodiscard]] Seconds time(Moment moment) const { return (*this)[moment.ref].time + moment.offset; }
  [[nodiscard]] std::span<const instrument::Scan> scans(Ref from, Ref to) const;
  /// Without the pulses that are shorter than `glitch`.
  [[nodiscard]] analysis::Trace trace(instrument::Signal signal, Seconds from, Seconds to,
                                      Seconds glitch) const;
  /// Frees the scans and edges up to a time.
  void forget(Seconds until);

  /// The earliest time at which the next operation can start.
  [[nodiscard]] Seconds earliest() const;
  [[nodiscard]] Seconds start() const { return start_.value_or(end_); }
  [[nodiscard]] Seconds end() const { return end_; }
  /// How long the fixture has waited for the host.
  [[nodiscard]] Seconds starved() const { return starved_; }
  /// How many LCD phases so far were too short for the fixture to scan.
  [[nodiscard]] unsigned missed_phases() const { return missed_phases_; }

 private:
  using Judges = std::vector<std::function<void()>>;
  [[nodiscard]] Seconds elapsed(Ref since) const;
  void submit();
  void collect();

  instrument::Instrument& instrument_;
  instrument::Program program_;
  Judges judges_;
  std::deque<Judges> queued_;
  /// For each operation, the sum of the least durations up to its end.
  std::vector<Seconds> planned_;
  std::vector<instrument::Report> reports_;
  std::vector<instrument::Scan> scans_;
  std::vector<instrument::SignalEdge> edges_;
  std::optional<Seconds> start_;
  Seconds end_{}, starved_{};
  unsigned missed_phases_ = 0;
};

}  // namespace lcdqual::measure
