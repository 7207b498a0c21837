#include <algorithm>

#include "host/cli/listing.hpp"
#include "host/cli/lot_options.hpp"
#include "host/cli/terminal.hpp"
#include "host/core/base/text.hpp"
#include "host/lots/statistics/history_report.hpp"

namespace lcdqual::cli::lot_trend_command {
namespace {

constexpr std::int64_t kUsualLots = 20;

/// Keeps the lots that have this option's value, in any letter case.
void narrow_lots(std::vector<store::Lot>& lots, const Arguments& arguments, const std::string& option,
                 std::string store::Lot::*field) {
  if (!arguments.has(option)) return;
  const std::string wanted = arguments.text(option);
  std::vector<std::string> known;
  for (const store::Lot& lot : lots) {
    if (!(lot.*field).empty() && std::ranges::find(known, lot.*field) == known.end())
      known.push_back(lot.*field);
  }
  std::erase_if(lots, [&](const store::Lot& lot) { return lower(trim(lot.*field)) != lower(trim(wanted)); });
  if (lots.empty()) throw InputError(unknown_name(option.substr(2), wanted, known));
}

/// With a lot's name, its own group alone, up to that lot.
std::vector<std::vector<store::Lot>> groups_of(std::vector<store::Lot> lots, const Arguments& arguments) {
  narrow_lots(lots, arguments, "--vendor", &store::Lot::vendor);
  narrow_lots(lots, arguments, "--chip", &store::Lot::chip);
  std::vector<std::vector<store::Lot>> groups = statistics::comparable_lots(std::move(lots));
  if (groups.empty()) throw InputError("the database has no lot with a part in it");
  if (!arguments.has("LOT")) return groups;
  std::vector<std::string> names;
  for (const std::vector<store::Lot>& group : groups) {
    for (auto lot = group.begin(); lot != group.end(); ++lot) {
      if (lot->name == arguments.text("LOT")) return {{group.begin(), lot + 1}};
      names.push_back(lot->name);
    }
  }
  throw InputError(unknown_name("lot", arguments.text("LOT"), names));
}

Exit perform(const Arguments& arguments) {
  const Language language = language_of(arguments);
  const auto last = static_cast<std::size_t>(arguments.integer("--last", 1, 10'000).value_or(kUsualLots));
  server::Lots lots = open_lots(arguments);
  std::vector<statistics::History> histories;
  for (const std::vector<store::Lot>& group : groups_of(lots.list(), arguments)) {
    statistics::History& history = histories.emplace_back();
    for (std::size_t i = group.size() - std::min(group.size(), last); i < group.size(); ++i) {
      show_progress(i, group.size(), group[i].name);
      history.add(statistics::lot_figures(*lots.read(group[i].name)));
    }
    const statistics::HistoryReport report(history, language);
    print_line((histories.size() > 1 ? "\n" : "") + report.title());
    print_line(report.state() + "  " + report.finding());
    print_listing(report.lots(), SIZE_MAX);
    print_listing(report.alarms(), listed_rows(arguments));
  }
  if (arguments.has("--out")) write_file(arguments.text("--out"), to_html(histories, language));
  if (arguments.has("--json")) write_file(arguments.text("--json"), to_json(histories));
  const auto alarming = [](const statistics::History& history) {
    return !history.lots.back().alarms.empty();
  };
  return std::ranges::any_of(histories, alarming) ? Exit::part_failed : Exit::pass;
}

const Registration kCommand(
    {"lot trend",
     "Show each vendor's yield and parameters over time, with an alarm for a lot that differs",
     {"lcdqual lot trend --db line.db --out vendors.html", "lcdqual lot trend A1 --db line.db"},
     {{"LOT", "", "Compare this lot with its vendor's earlier ones; by default, each vendor's newest"},
      lots_option(),
      {"--vendor", "NAME", "Only this vendor's lots"},
      {"--chip", "CHIP", "Only the lots of this chip"},
      {"--last", "N", "How many lots of each vendor to read; 20 by default"},
      output_file({"--out", "TREND.html", "Also write one page, with a chart for each parameter"}),
      output_file({"--json", "FILE", "Also write the figures as JSON"}),
      language_option(),
      all_rows_option()},
     perform});

}  // namespace
}  // namespace lcdqual::cli::lot_trend_command
