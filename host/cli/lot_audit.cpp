// The commands that show an auditor what happened to a lot, and what it was tested by.
#include <fmt/core.h>

#include <set>

#include "host/cli/line_options.hpp"
#include "host/cli/lot_options.hpp"
#include "host/cli/terminal.hpp"

namespace lcdqual::cli::lot_audit_command {
namespace {

Exit print_log(const Arguments& arguments) {
  server::Lots lots = open_lots(arguments);
  const auto reader = lots.read(arguments.text("LOT"));
  store::Rows table{{"Time", "Kind", "Entry"}};
  for (const store::Event& event : reader->events()) {
    table.push_back({store::format_time(event.time), event.kind, event.message});
    for (const std::vector<std::string>& row : event.detail) {
      if (event.kind == store::kind::kChange && row.size() == 3)
        table.push_back({"", "", fmt::format("  {}: {} -> {}", row[0], row[1], row[2])});
    }
  }
  if (table.size() > 1) print_table(table);
  if (table.size() == 1) print_line("The lot's log is empty.");
  if (const std::string progress = progress_text(inspection::assess(*reader)); !progress.empty())
    print_line(progress);
  return Exit::pass;
}

Exit show_files(const Arguments& arguments) {
  server::Lots lots = open_lots(arguments);
  const auto reader = lots.read(arguments.text("LOT"));
  const Path folder = arguments.text("--out");
  std::error_code ignored;  // Writing a file reports a folder that could not be made.
  if (!folder.empty()) create_directories(folder, ignored);
  store::Rows table{{"Role", "First used", "File", "Read from"}};
  std::set<std::string> listed;
  for (const store::Session& session : reader->sessions()) {
    for (const store::Document& document : session.documents) {
      if (!listed.insert(document.hash).second) continue;
      const std::string text = reader->document(document.hash);
      const std::string file =
          fmt::format("{:.8}-{}", document.hash,
                      document.name.empty() ? "limits.tsv" : Path(document.name).filename().string());
      if (!folder.empty()) write_file(folder / file, text);
      table.push_back({document.role, store::format_time(session.started), file, document.name});
    }
  }
  if (table.size() > 1) print_table(table);
  if (table.size() == 1)
    print_line("The lot has no files: it has no parts, or an earlier lcdqual tested them.");
  return Exit::pass;
}

const Registration kLog(
    {"lot log",
     "Show a lot's log: stops, errors, changes of limits, voids, overrides and its closing",
     {"lcdqual lot log A1 --db line.db"},
     {{"LOT", "", "The lot's name", true}, lots_option()},
     print_log});

const Registration kFiles(
    {"lot files",
     "List or write out the plan, scripts, profile and house rules that a lot was tested by",
     {"lcdqual lot files A1 --db line.db --out A1-files"},
     {{"LOT", "", "The lot's name", true},
      lots_option(),
      {"--out", "FOLDER", "Write each file into this folder"}},
     show_files});

}  // namespace
}  // namespace lcdqual::cli::lot_audit_command
