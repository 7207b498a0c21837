#include <fmt/core.h>

#include "host/cli/lot_options.hpp"
#include "host/cli/terminal.hpp"
#include "host/core/base/text.hpp"
#include "host/lots/server/address.hpp"

namespace lcdqual::cli::lot_merge_command {
namespace {

Exit perform(const Arguments& arguments) {
  for (const std::string& source : arguments.list("SOURCE")) {
    const std::vector<store::Merged> lots = offering_accept_change([&] {
      return server::merge(source, lots_place(arguments), arguments.list("--lot"),
                           arguments.has("--accept-change"));
    });
    const std::string from = server::shown(source);
    if (lots.empty()) print_line(from + ": no parts to merge");
    for (const store::Merged& merged : lots) {
      print_line(fmt::format("{}: lot {}{}: {} added, {} there already", from, merged.lot,
                             merged.simulated ? " (SIMULATED)" : "", merged.added, merged.known));
      if (merged.conflicts.empty()) continue;
      warn(fmt::format(
          "lot {}: conflicting verdicts for {}. Each passed in one database and failed in another, and "
          "counts as failed",
          merged.lot, join(merged.conflicts)));
    }
  }
  return Exit::pass;
}

const Registration kCommand({"lot merge",
                             "Copy the lots of other stations' databases into one",
                             {"lcdqual lot merge station2.db station3.db --db line.db",
                              "lcdqual lot merge line.db --db postgresql://quality@server/lots"},
                             {{"SOURCE", "", "Databases to copy from; they stay as they are", true, true},
                              lots_option(),
                              {"--lot", "LOT", "Only this lot", false, true},
                              {"--accept-change", "",
                               "Merge a lot even if it was tested with another suite or profile"}},
                             perform});

}  // namespace
}  // namespace lcdqual::cli::lot_merge_command
