// Every rate of the time base, F1 to F128, on the clock that the script has selected.
#include <fmt/core.h>

#include <bit>
#include <cmath>

#include "host/engine/measure/kinds.hpp"
#include "host/engine/measure/oscillator.hpp"
#include "host/engine/measure/running.hpp"
#include "host/engine/measure/timer.hpp"

namespace lcdqual::measure {
namespace {

/// Each differs from the one before and from both power-on rates, so that a command which is ignored shows.
constexpr std::array kRateOrder{32U, 128U, 64U, 16U, 8U, 4U, 2U, 1U};

/// A hurried run times whole periods of these many, and only a part of each slower one. The host looks at the
/// first while the fixture does the others, which on a fast clock leaves time for a fourth.
std::size_t whole_rates(const SystemClock& clock) {
  constexpr Seconds kRoundTrip{1e-3};
  return Seconds(clock.time_base_divider(kRateOrder[3]) / clock.hertz) < kRoundTrip ? 4 : 3;
}

Command rate_command(unsigned rate) {
  return static_cast<Command>(bus::code(Command::f1) + std::countr_zero(rate));
}

/// What IRQ does after CLR TIMER, in a way that holds at every rate of a binary counter.
struct AfterClear {
  bool level = false;
  std::size_t edge = 0;  ///< The first one that comes late enough to be timed well.
  double share = 0;      ///< Of a period, at which that edge comes.
  Seconds delay{};       ///< From the end of the command, on top of that.
};

struct RateRun {
  unsigned rate = 0;
  Ref cleared = 0;
  std::function<analysis::Trace()> irq;
  std::optional<AfterClear> by_edge;
};

std::optional<AfterClear> after_clear(const Timeline& timeline, const RateRun& run) {
  constexpr double kSteps = 16, kLeastShare = 0.4;
  const analysis::Trace trace = run.irq();
  const auto rate = analysis::rate_of(trace);
  for (std::size_t edge = 0; rate && edge < trace.changes.size(); ++edge) {
    const Seconds time = trace.changes[edge] - timeline[run.cleared].time;
    const double share = std::round(kSteps * time.count() * rate->hertz) / kSteps;
    if (share >= kLeastShare)
      return AfterClear{trace.level, edge, share, time - Seconds(share / rate->hertz)};
  }
  return std::nullopt;
}

RateRun run_rate(Rig& rig, unsigned rate, const std::optional<AfterClear>& by_edge) {
  RateRun run{rate, rig.command({rate_command(rate), Command::clr_timer}), nullptr, by_edge};
  if (!rig.hurried()) {
    run.irq = watch_time_base(rig);
    return run;
  }
  rig.await_effect(Function::timer);
  // Four waits hold two like edges, from either level.
  bool level = by_edge && by_edge->level;
  for (std::size_t waits = by_edge ? by_edge->edge + 1 : 4; waits > 0; --waits) {
    level = !level;
    await_level(rig, instrument::Signal::irq, level, time_base_period(rig));
  }
  rig.timeline.wait(glitch_width(rig, instrument::Signal::irq));
  run.irq = irq_so_far(rig);
  return run;
}

std::optional<analysis::Rate> rate_in(const Timeline& timeline, const RateRun& run) {
  const analysis::Trace trace = run.irq();
  if (!run.by_edge) return analysis::rate_of(trace);
  if (trace.level != run.by_edge->level || trace.changes.size() <= run.by_edge->edge) return std::nullopt;
  const Seconds start = timeline[run.cleared].time + run.by_edge->delay;
  const Seconds span = trace.changes[run.by_edge->edge] - start;
  return analysis::Rate{run.by_edge->share / span.count(), start, span};
}

void judge_rate(const Probe& probe, const RateRun& run, const SystemClock& clock, const ClockReader& hertz) {
  const std::string command(bus::name(rate_command(run.rate))), name = "timer." + command;
  const auto rate = rate_in(probe.rig.timeline, run);
  if (!rate) {
    Measurement m = no_period(name);
    m.where.push_back(command);
    return probe.check(std::move(m), false);
  }
  // A clear may act on any of three edges of the 32 kHz clock.
  const Seconds doubt = run.by_edge ? clock.tick() : Seconds{};
  Measurement m = timer_ratio(
      name, rate->hertz, hertz(rate->start, rate->start + rate->span) / clock.time_base_divider(run.rate),
      rate_uncertainty(probe.rig, *rate) + doubt / rate->span);
  m.where = {command};
  probe.judge(std::move(m));
}

void measure_rates(const Probe& probe) {
  Rig& rig = probe.rig;
  ensure_clock(rig);
  rig.command({Command::f128, Command::timer_en, Command::irq_en});
  if (!rig.clock().exact) {
    if (Measurement rc = read_rc_frequency(rig); !rc.value) {
      rc.where.emplace_back(bus::name(Command::f128));
      return probe.check(std::move(rc), false);
    }
  }
  std::vector<RateRun> runs;
  bool cut_short = false;
  const ClockReader hertz = read_clock_during(rig, [&] {
    std::optional<AfterClear> by_edge;
    Ref first_done = 0;
    for (const unsigned rate : kRateOrder) {
      if (!rig.chip.has(rate_command(rate))) continue;
      if (rig.hurried() && runs.size() == whole_rates(rig.clock())) {
        rig.timeline.sync_to(first_done);
        by_edge = after_clear(rig.timeline, runs.front());
        cut_short = !by_edge;
        if (cut_short) break;
      }
      runs.push_back(run_rate(rig, rate, by_edge));
      if (runs.size() == 1) {
        first_done = rig.timeline.mark();
        rig.timeline.flush();
      }
    }
  });
  // Whatever comes next need not wait for a period of a second.
  rig.command({Command::f128, Command::clr_timer});
  rig.timeline.later([probe, runs, hertz, cut_short, clock = rig.clock()] {
    for (const RateRun& run : runs) judge_rate(probe, run, clock, hertz);
    if (cut_short) probe.doubt("timer.rates");
  });
}

}  // namespace

std::vector<Kind> timer_rate_kinds() {
  return {{"timer.rates", measure_rates, "", {Pin::irq}, {"timer.ratio"}}};
}

}  // namespace lcdqual::measure
