#include "host/cli/lot_options.hpp"
#include "host/cli/terminal.hpp"
#include "host/lots/statistics/wording.hpp"

namespace lcdqual::cli::lot_list_command {
namespace {

Exit perform(const Arguments& arguments) {
  statistics::Table table{{"Lot", "Chip", "Vendor", "Date code", "Parts", "Passed", "Yield", "Last tested",
                           "Kind", "Disposition"}};
  for (const store::Lot& lot : open_lots(arguments).list()) {
    table.push_back({lot.name, lot.chip, lot.vendor, lot.date_code, std::to_string(lot.parts),
                     std::to_string(lot.passed), statistics::percent(lot.passed, lot.parts),
                     store::format_time(lot.last_tested), lot.simulated ? "SIMULATED" : "measured",
                     lot.disposition});
  }
  print_table(table);
  return Exit::pass;
}

const Registration kCommand({"lot list",
                             "List the lots in a database, with their yields",
                             {"lcdqual lot list --db line.db"},
                             {lots_option()},
                             perform});

}  // namespace
}  // namespace lcdqual::cli::lot_list_command
