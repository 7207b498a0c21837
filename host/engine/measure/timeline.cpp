#include "host/engine/measure/timeline.hpp"

#include <algorithm>
#include <utility>

#include "generated/analogue.hpp"

namespace lcdqual::measure {
namespace {

/// Enough for the shortest tests to outlast a USB round trip together.
constexpr std::size_t kProgramsAhead = 8;

Seconds least_duration(const instrument::Operation& operation, Seconds step) {
  if (const auto* wait = std::get_if<instrument::Wait>(&operation)) return wait->time;
  if (const auto* sample = std::get_if<instrument::Sample>(&operation))
    return Seconds(analogue::settle::adc_frame_seconds) * sample->count;
  if (const auto* force = std::get_if<instrument::Force>(&operation);
      force != nullptr && force->volts && force->settle)
    return instrument::force_settling(force->range);
  if (std::holds_alternative<instrument::SetRails>(operation)) return Seconds(analogue::settle::rail_seconds);
  Seconds time{};
  if (const auto* frame = std::get_if<instrument::Frame>(&operation)) {
    const bus::Timing& timing = frame->timing;
    // Each pulse may round down by half a step, and the last high pulse ends early.
    for (std::size_t i = 1; i < frame->clocks.size(); ++i) {
      time += frame->clocks[i] == bus::Clock::read ? timing.rd_low + timing.rd_high
                                                   : timing.wr_low + timing.wr_high;
      time -= step;
    }
  }
  return time;
}

}  // namespace

Ref Timeline::add(instrument::Operation operation) {
  planned_.push_back((planned_.empty() ? Seconds{} : planned_.back()) +
                     least_duration(operation, instrument_.identity().capabilities.step));
  program_.push_back(std::move(operation));
  return planned_.size() - 1;
}

Seconds Timeline::earliest() const {
  if (planned_.empty()) return end_;
  return end_ + planned_.back() - (reports_.empty() ? Seconds{} : planned_[reports_.size() - 1]);
}

Seconds Timeline::elapsed(Ref since) const {
  const Seconds planned = planned_.back() - planned_[since];
  if (since >= reports_.size()) return planned;
  return std::max(planned, earliest() - reports_[since].time);
}

void Timeline::dwell(Moment since, Seconds time) {
  if (const Seconds left = since.offset + time - elapsed(since.ref); left > Seconds{}) wait(left);
}

void Timeline::later(std::function<void()> judge) {
  if (!program_.empty()) {
    judges_.push_back(std::move(judge));
  } else if (!queued_.empty()) {
    queued_.back().push_back(std::move(judge));
  } else {
    judge();
  }
}

void Timeline::submit() {
  if (program_.empty()) return;
  instrument_.submit(std::exchange(program_, {}));
  queued_.push_back(std::exchange(judges_, {}));
}

void Timeline::flush() {
  submit();
  while (queued_.size() > kProgramsAhead) collect();
}

void Timeline::sync() {
  submit();
  while (!queued_.empty()) collect();
}

void Timeline::sync_to(Ref ref) {
  if (ref < reports_.size()) return;
  submit();
  while (ref >= reports_.size()) collect();
}

void Timeline::collect() {
  instrument::Capture capture = instrument_.collect();
  const Judges judges = std::move(queued_.front());
  queued_.pop_front();
  if (start_) starved_ += std::max(capture.start - end_, Seconds{});
  if (!start_) start_ = capture.start;
  starved_ += capture.starved;
  missed_phases_ += capture.missed_phases;
  end_ = capture.end;
  if (capture.tripped) throw Tripped{};
  std::ranges::move(capture.reports, std::back_inserter(reports_));
  scans_.insert(scans_.end(), capture.scans.begin(), capture.scans.end());
  edges_.insert(edges_.end(), capture.edges.begin(), capture.edges.end());
  for (const auto& judge : judges) judge();
}

void Timeline::abort() {
  program_.clear();
  judges_.clear();
  queued_.clear();
  end_ = instrument_.abort();
  reports_.resize(planned_.size(), {.time = end_});
  scans_.clear();
  edges_.clear();
}

std::span<const instrument::Scan> Timeline::scans(Ref from, Ref to) const {
  const auto after = [&](Ref ref) {
    return std::ranges::lower_bound(scans_, (*this)[ref].time, {}, &instrument::Scan::time);
  };
  return {after(from), after(to)};
}

analysis::Trace Timeline::trace(instrument::Signal signal, Seconds from, Seconds to, Seconds glitch) const {
  return analysis::trace_of(edges_, signal, from, to, glitch);
}

void Timeline::forget(Seconds until) {
  std::erase_if(scans_, [&](const auto& scan) { return scan.time <= until; });
  std::erase_if(edges_, [&](const auto& edge) { return edge.time <= until; });
}

}  // namespace lcdqual::measure
