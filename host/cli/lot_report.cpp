#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cmath>

#include "host/cli/listing.hpp"
#include "host/cli/lot_options.hpp"
#include "host/cli/terminal.hpp"
#include "host/lots/statistics/report.hpp"

namespace lcdqual::cli::lot_report_command {
namespace {

/// Two bars to a character, with "|" where a limit is.
std::string print_histogram(const statistics::Parameter& parameter) {
  static constexpr std::string_view kHeights = " .:=#";
  const statistics::Histogram& histogram = parameter.histogram;
  std::array<std::int64_t, statistics::Histogram::kBars / 2> counts{};
  for (std::size_t i = 0; i < statistics::Histogram::kBars; ++i)
    counts.at(i / 2) += histogram.good[i] + histogram.failed[i];
  const std::int64_t most = std::max<std::int64_t>(std::ranges::max(counts), 1);
  std::string text;
  for (const std::int64_t count : counts)
    text += kHeights[static_cast<std::size_t>((4 * count + most - 1) / most)];
  for (const auto& limit : {parameter.column.max, parameter.column.min}) {
    if (!limit) continue;
    const double share = (*limit - histogram.range.low) / (histogram.range.high - histogram.range.low);
    text.insert(static_cast<std::size_t>(std::lround(std::clamp(share, 0.0, 1.0) * counts.size())), "|");
  }
  return text;
}

void print_summary(const statistics::Report& report, std::size_t rows) {
  const statistics::Summary& summary = report.summary();
  if (summary.lot.simulated) print_line(report.simulated_words());
  print_line(
      fmt::format("{}\n{}  {}\n{}", report.title(), report.decision(), report.grounds(), report.rule()));
  for (const std::string& line : {report.risks(), report.disposition()}) {
    if (!line.empty()) print_line(line);
  }
  for (const std::string& notice : report.notices(rows)) print_line("! " + notice);
  print_facts(report.identity());
  print_facts(report.figures());
  print_line("\n" + report.say("Not tested"));
  for (const std::string& line : report.not_tested()) print_line("- " + line);
  print_listing(report.pareto(), SIZE_MAX);
  print_listing(report.sites(), SIZE_MAX);

  const std::vector<const statistics::Parameter*> order = by_concern(summary);
  statistics::Table parameters = report.parameters(order);
  for (std::size_t i = 0; i < parameters.size(); ++i) {
    parameters[i].insert(parameters[i].end() - 1,
                         i == 0 ? report.say("Histogram") : print_histogram(*order[i - 1]));
  }
  print_listing({report.say("Parameters to look at first"), parameters}, rows);
  for (const statistics::Listing& listing : {report.outliers(), report.failures(), report.recovered(),
                                             report.voids(), report.events(), report.fixtures()})
    print_listing(listing, rows);
}

/// The options of a lot with no plan.
std::vector<Option> with_rule_options(std::vector<Option> options) {
  options.insert(options.end(),
                 {{"--min-yield", "SHARE", "With no plan, accept at this yield or more; 99% by default"},
                  {"--min-parts", "N", "With no plan, leave a lot of fewer parts undecided"},
                  {"--min-ppk", "PPK", "With no plan, also ask this Ppk of every parameter"}});
  return options;
}

statistics::Summary summary_of(const Arguments& arguments) {
  statistics::Rule rule;
  rule.min_yield = share_option(arguments, "--min-yield").value_or(rule.min_yield);
  rule.min_parts = arguments.integer("--min-parts", 1, INT32_MAX).value_or(rule.min_parts);
  rule.min_ppk = arguments.quantity("--min-ppk", "");
  statistics::Summary summary =
      statistics::summarise(*open_lots(arguments).read(arguments.text("LOT")), rule);
  for (const Option& option : with_rule_options({})) {
    if (summary.assessment.plan && arguments.has(option.name))
      warn(option.name + " has no effect: this lot's inspection plan decides it");
  }
  return summary;
}

Exit write_report(const Arguments& arguments) {
  const Language language = language_of(arguments);
  const statistics::Summary summary = summary_of(arguments);
  const statistics::Report report(summary, language);
  print_summary(report, listed_rows(arguments));
  if (arguments.has("--out")) write_file(arguments.text("--out"), to_html(report));
  if (arguments.has("--json")) write_file(arguments.text("--json"), to_json(summary));
  return summary.decision == statistics::Decision::accept ? Exit::pass : Exit::part_failed;
}

Exit write_record(const Arguments& arguments) {
  const std::vector<Language> languages =
      arguments.has("--lang") ? std::vector{language_of(arguments)} : std::vector{Language::en, Language::zh};
  const statistics::Summary summary = summary_of(arguments);
  write_file(arguments.text("--out"), inspection_record(summary, languages));
  print_line(fmt::format("Wrote the record of {}lot {} ({}) to {}; print it from a browser",
                         summary.lot.simulated ? "SIMULATED " : "", summary.lot.name,
                         statistics::Report(summary, Language::en).decision(), arguments.text("--out")));
  return Exit::pass;
}

const Registration kReport(
    {"lot report",
     "Show a lot's yield, bins, capability, drift and outliers, and accept or reject it",
     {"lcdqual lot report A1 --db line.db --out A1.html",
      "lcdqual lot report A1 --db line.db --min-yield 98% --min-ppk 1.33"},
     with_rule_options({{"LOT", "", "The lot's name", true},
                        lots_option(),
                        output_file({"--out", "REPORT.html",
                                     "Also write the report as one page, with its charts"}),
                        output_file({"--json", "FILE", "Also write its figures as JSON"}),
                        language_option(),
                        all_rows_option()}),
     write_report});

const Registration kRecord(
    {"lot record",
     "Write a lot's inspection record, one sheet of A4 to print and sign",
     {"lcdqual lot record A1 --db line.db --out A1-record.html"},
     with_rule_options({{"LOT", "", "The lot's name", true},
                        lots_option(),
                        output_file({"--out", "RECORD.html", "The page to write", true}),
                        {"--lang", language_option().value,
                         "One language alone, en or zh; the record has both by default"}}),
     write_record});

}  // namespace
}  // namespace lcdqual::cli::lot_report_command
