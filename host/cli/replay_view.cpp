#include "host/cli/replay_view.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "host/cli/terminal.hpp"
#include "host/core/base/quantity.hpp"
#include "host/core/base/text.hpp"
#include "host/replay/playback/frame_text.hpp"

namespace lcdqual::cli {
namespace {

using Rows = std::vector<std::vector<std::string>>;

std::string finding_verdict(capture::Verdict verdict) {
  if (verdict == capture::Verdict::uncertain) return "UNCERTAIN";
  return verdict_text(verdict == capture::Verdict::fail   ? results::Verdict::fail
                      : verdict == capture::Verdict::info ? results::Verdict::info
                                                          : results::Verdict::pass);
}

std::string limit_text(const capture::Finding& check) {
  return fmt::format("{} {}", check.min ? "min" : "max",
                     format_quantity(check.min ? *check.min : *check.max, check.unit));
}

std::string speed_limit_text(const capture::Judgement& judgement) {
  return judgement.speed_limit ? fmt::format("{:.3g}", *judgement.speed_limit) : "-";
}

void print_source(const replay::Report& report) {
  const capture::Description& capture = report.traffic.capture;
  const bool inferred = capture.sampling.source == capture::Sampling::Source::inferred;
  print_line(fmt::format("{}: {}, sampled every {}{}", report.file,
                         format_quantity(Seconds(capture.end - capture.start).count(), "s"),
                         format_quantity(capture.sampling.period.count(), "s"),
                         inferred ? " or faster (inferred from its edges; --sample-rate states it)" : ""));
  std::vector<std::string> channels;
  for (std::size_t line = 0; line < capture::kLines; ++line) {
    const std::string& channel = capture.channels[line];
    channels.push_back(channel.empty() ? fmt::format("no {}", capture::kLineNames[line])
                                       : fmt::format("{}={}", capture::kLineNames[line], channel));
  }
  print_line("Channels: " + join(channels));
  for (std::size_t line = 0; line < capture::kLines; ++line) {
    const std::optional<capture::Swing>& swing = capture.swings[line];
    if (!swing || swing->logic) continue;
    print_line(fmt::format("{} goes from {:.2f} V to {:.2f} V; its threshold is {:.2f} V",
                           capture::kLineNames[line], swing->low, swing->high, swing->threshold));
  }
}

void print_frames(const replay::Report& report) {
  const capture::Traffic& traffic = report.traffic;
  const std::size_t shown = std::min(report.listed_frames, traffic.frames.size());
  if (shown == 0) return;
  Rows rows{{"Frame", "Time", "Clocks", "Meaning"}};
  for (std::size_t i = 0; i < shown; ++i) {
    const capture::Frame& frame = traffic.frames[i];
    rows.push_back({std::to_string(i + 1), replay::time_in_capture(frame.start),
                    std::to_string(frame.clock_count), replay::describe_frame(frame)});
  }
  print_line("");
  print_table(rows);
  if (shown < traffic.frame_count) {
    print_line(
        fmt::format("... and {} more; --frames sets how many are listed", traffic.frame_count - shown));
  }
}

void print_state(const capture::Traffic& traffic) {
  constexpr std::size_t kShown = 24;
  std::vector<std::string> names;
  for (std::size_t i = 0; i < std::min(kShown, traffic.commands.size()); ++i) {
    const std::uint8_t code = traffic.commands[i];
    const bool listed = bus::decode_command(code) != nullptr;
    names.push_back(fmt::format("{} ({:02X})", listed ? replay::command_name(code) : "unlisted", code));
  }
  if (traffic.command_count > kShown)
    names.push_back(fmt::format("and {} more", traffic.command_count - kShown));
  print_line("");
  Rows rows{{"Frames", std::to_string(traffic.frame_count)},
            {"Commands", names.empty() ? "none" : join(names)},
            {"RAM", traffic.state.ram_text()}};
  if (traffic.meant_ram != traffic.state.ram) rows.push_back({"RAM if 0 follows 63", traffic.meant_text()});
  rows.push_back({"Display", capture::describe_display(traffic)});
  print_table(rows);
}

void print_findings(const std::vector<capture::Finding>& findings) {
  if (!findings.empty()) print_line("");
  for (const capture::Finding& finding : findings) {
    std::string where;
    if (finding.spot) {
      const std::string times =
          fmt::format("{} times; {} in ", finding.count, finding.worst ? "worst" : "first");
      where = fmt::format(" ({}frame {}, at {})", finding.count > 1 ? times : "", finding.spot->frame,
                          replay::time_in_capture(finding.spot->time));
    }
    print_line(
        fmt::format("{} {}: {}{}", finding_verdict(finding.verdict), finding.rule, finding.message, where));
  }
}

void print_sheet(const capture::Judgement& judgement) {
  Rows rows{{"Rule", "Worst", "Limit", "From", "Verdict"}};
  for (const capture::Finding& check : judgement.timing) {
    rows.push_back({check.rule, format_quantity(*check.worst, check.unit), limit_text(check),
                    std::string(name(check.source)), finding_verdict(check.verdict)});
  }
  if (rows.size() > 1) print_table(rows);
  if (judgement.speed_limit) {
    print_line(fmt::format("The sheet's least times hold up to {} times the captured speed.",
                           speed_limit_text(judgement)));
  }
  print_findings(judgement.findings);
}

/// One row for each end of each time, and one column for each sheet.
void print_sheets(const replay::Report& report) {
  const std::size_t sheets = report.judgements.size();
  Rows rows{{"Rule", "Worst"}};
  std::vector<std::string> speeds{"Holds up to speed", ""}, verdicts{"Verdict", ""};
  for (std::size_t column = 0; column < sheets; ++column) {
    const capture::Judgement& judgement = report.judgements[column];
    rows[0].push_back(judgement.chip);
    speeds.push_back(speed_limit_text(judgement));
    verdicts.push_back(finding_verdict(judgement.verdict));
    std::vector<capture::Finding> checks = judgement.timing;
    std::ranges::copy_if(judgement.findings, std::back_inserter(checks),
                         [](const capture::Finding& finding) { return finding.rule == "supply.vdd"; });
    // Where a sheet and the house both have a figure, the graver verdict is the one to show.
    std::ranges::stable_sort(checks, std::greater(), &capture::Finding::verdict);
    for (const capture::Finding& check : checks) {
      const bool house = check.source != LimitSource::datasheet;
      const bool supply = check.min && check.max;
      const bool longest = !supply && check.line == 0 && check.max.has_value() != (check.unit == "Hz");
      const std::string rule = check.rule + (longest ? " (slowest)" : "");
      auto row = std::ranges::find(rows, rule, [](const auto& cells) { return cells[0]; });
      if (row == rows.end()) {
        row = rows.insert(row, {rule, format_quantity(*check.worst, check.unit)});
        row->resize(2 + sheets, "-");
      }
      if ((*row)[2 + column] != "-") continue;
      const std::string limit =
          supply ? "range" : format_quantity(check.min ? *check.min : *check.max, check.unit);
      (*row)[2 + column] = fmt::format("{} {}{}", finding_verdict(check.verdict), limit, house ? "*" : "");
    }
  }
  std::sort(rows.begin() + 1, rows.end());
  rows.push_back(speeds);
  rows.push_back(verdicts);
  print_table(rows);
  print_line("Each cell gives the limit. * marks a house figure, which never fails.");
  print_findings(capture::check_content(report.traffic));
  for (const capture::Judgement& judgement : report.judgements) {
    std::vector<capture::Finding> lacking = judgement.findings;
    std::erase_if(lacking,
                  [](const capture::Finding& finding) { return finding.rule != "command.not_in_sheet"; });
    print_findings(lacking);
  }
}

std::string margin_text(const replay::Margin& margin) {
  if (!margin.works_at)
    return fmt::format("none; it fails even at {:.3g} times the captured speed", *margin.fails_at);
  const std::string works = fmt::format("it works at {:.3g} times the captured speed", *margin.works_at);
  return margin.fails_at ? fmt::format("{}, and fails at {:.3g}", works, *margin.fails_at)
                         : works + ", the fastest that the fixture can show";
}

void print_part(const replay::PartOutcome& outcome, double judged_vdd) {
  const results::Result& result = outcome.result;
  print_line("");
  const std::string supply = format_quantity(outcome.vdd, "V") +
                             (outcome.vdd == judged_vdd ? "" : ", the only supply of this fixture");
  print_line(result.simulated ? fmt::format("On the SIMULATED bench, holding {}, at {}:",
                                            result.part.empty() ? "no part" : result.part, supply)
                              : fmt::format("On the part in the socket, at {}:", supply));
  for (const std::string& warning : result.warnings) warn(warning);
  for (const results::Measurement& measurement : result.measurements) {
    const bool in_contact =
        measurement.name.starts_with("contact") && measurement.verdict == results::Verdict::pass;
    if (in_contact || measurement.name == "edges.stretched") continue;
    print_line(fmt::format("{} {}", verdict_text(measurement.verdict), results::describe(measurement)));
  }
  print_line(fmt::format("Outcome: {}.", outcome.message));
  for (const std::string& sentence : result.not_tested) print_line("Not tested: " + sentence);
  if (result.verdict == results::Verdict::error || result.verdict == results::Verdict::skipped) return;
  print_line(outcome.stretched ? "Gaps with CS high were stretched; every frame kept its timing."
                               : "No gap was stretched.");
  if (outcome.margin) print_line(fmt::format("Margin: {}.", margin_text(*outcome.margin)));
}

}  // namespace

void print_replay_analysis(const replay::Report& report) {
  print_source(report);
  print_frames(report);
  print_state(report.traffic);
  const double speed = report.conditions.speed;
  print_line("");
  print_line(
      fmt::format("Against {} at {}{}{}:",
                  report.all_chips ? "each sheet" : "the " + report.judgements[0].chip + " sheet",
                  format_quantity(report.conditions.vdd, "V"),
                  report.conditions.vdd_assumed ? " (assumed, as the stricter column; --vdd sets it)" : "",
                  speed == 1 ? "" : fmt::format(", at {:g} times the captured speed", speed)));
  if (report.all_chips) {
    print_sheets(report);
  } else {
    print_sheet(report.judgements[0]);
  }
}

void print_replay_verdict(const replay::Report& report) {
  if (report.part) print_part(*report.part, report.conditions.vdd);
  const Exit status = report.exit_status();
  const results::Verdict verdict = status == Exit::pass          ? results::Verdict::pass
                                   : status == Exit::part_failed ? results::Verdict::fail
                                                                 : results::Verdict::error;
  print_line("");
  print_line(fmt::format("Verdict: {}{}{}",
                         report.verdict() == "uncertain" ? "UNCERTAIN" : verdict_text(verdict),
                         !report.traffic.makes_sense()     ? "; this does not read as the traffic of a 1621"
                         : report.traffic.starts_mid_run() ? "; the capture starts in mid-run, so see --setup"
                         : report.traffic.display_on()     ? ""
                                                           : "; this traffic leaves the display off",
                         report.part && report.part->result.simulated ? " (simulated part)" : ""));
}

}  // namespace lcdqual::cli
