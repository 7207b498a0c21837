#include "host/cli/listing.hpp"
#include "host/cli/lot_options.hpp"
#include "host/cli/terminal.hpp"
#include "host/core/base/text.hpp"
#include "host/lots/statistics/gauge_report.hpp"

namespace lcdqual::cli::lot_gauge_command {
namespace {

Exit perform(const Arguments& arguments) {
  using By = statistics::GaugeCollector::By;
  const Language language = language_of(arguments);
  const std::string by = arguments.text("--by", "fixture");
  if (by != "fixture" && by != "operator")
    throw InputError(unknown_name("--by", by, {"fixture", "operator"}));

  statistics::GaugeCollector collector(by == "fixture" ? By::fixture : By::operator_name);
  server::Lots lots = open_lots(arguments);
  for (const std::string& name : arguments.list("LOT")) collector.add(*lots.read(name));
  const statistics::GaugeStudy study = collector.analyse();

  const statistics::GaugeReport report(study, language);
  if (study.simulated) print_line(report.simulated_words());
  print_line(report.title());
  print_line(report.finding());
  for (const std::string& notice : report.notices()) print_line("! " + notice);
  print_facts(report.identity());
  print_listing(report.parameters(), listed_rows(arguments));
  if (arguments.has("--out")) write_file(arguments.text("--out"), report.html());
  if (arguments.has("--json")) write_file(arguments.text("--json"), to_json(study));
  return study.count(statistics::GaugeRating::poor) == 0 ? Exit::pass : Exit::part_failed;
}

const Registration kCommand(
    {"lot gauge",
     "Show the gauge R&R of each parameter, from the same parts tested several times on each fixture",
     {"lcdqual lot gauge GRR --db line.db --out gauge.html"},
     {{"LOT", "", "The lot or lots that hold the tests", true, true},
      lots_option(),
      {"--by", "WHAT", "What reproducibility compares: fixture, the default, or operator"},
      output_file({"--out", "GAUGE.html", "Also write one page, with the analysis of variance"}),
      output_file({"--json", "FILE", "Also write the figures as JSON"}),
      language_option(),
      all_rows_option()},
     perform});

}  // namespace
}  // namespace lcdqual::cli::lot_gauge_command
