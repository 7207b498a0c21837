// The commands that change a lot on a person's word.
#include "host/cli/line_options.hpp"
#include "host/cli/lot_options.hpp"
#include "host/cli/terminal.hpp"
#include "host/core/base/text.hpp"

namespace lcdqual::cli::lot_approvals_command {
namespace {

Exit log_on_approval(const Arguments& arguments,
                     const std::function<store::Event(store::LotLog&, const inspection::Approval&)>& action) {
  const Path database = database_path(arguments);
  std::optional<server::Forwarder> forwarder;
  store::LotLog lot(database, arguments.text("LOT"));
  if (arguments.has("--server")) forwarder.emplace(database, arguments.text("--server"));
  const store::Event entry = naming_approval_options([&] { return action(lot, approval_of(arguments)); });
  print_line("Lot " + lot.lot().name + ": " + entry.message);
  if (const std::string progress = progress_text(inspection::assess(lot)); !progress.empty())
    print_line(progress);
  finish_forwarding(forwarder);
  return Exit::pass;
}

Exit void_test(const Arguments& arguments) {
  const std::int64_t attempt = arguments.integer("--attempt", 1, INT32_MAX).value_or(0);
  return log_on_approval(arguments, [&](store::LotLog& lot, const inspection::Approval& approval) {
    return void_test(lot, tester::clean_label("the part", arguments.text("PART")), attempt, approval);
  });
}

Exit close_lot(const Arguments& arguments) {
  return log_on_approval(arguments, [&](store::LotLog& lot, const inspection::Approval& approval) {
    return close_lot(lot, lower(arguments.text("DISPOSITION")), approval);
  });
}

const Registration kVoid(
    {"lot void",
     "Strike out a test that was a mistake, such as one of an empty socket; it stays in the log",
     {"lcdqual lot void A1 '#21' --db line.db --engineer Li --reason 'the socket was empty'"},
     with_approval_options({{"LOT", "", "The lot's name", true},
                            {"PART", "", "The part's serial number, or '#NUMBER'", true},
                            {"--attempt", "N", "Which of the part's tests; its last by default"},
                            database_option(),
                            server_option()}),
     void_test});

const Registration kClose(
    {"lot close",
     "Give a lot its disposition, and lock it for good",
     {"lcdqual lot close A1 accept --db line.db",
      "lcdqual lot close A2 concession --db line.db --engineer Li --reason 'the product has no buzzer'"},
     with_approval_options({{"LOT", "", "The lot's name", true},
                            {"DISPOSITION", "", "accept, concession, return, scrap or sort", true},
                            database_option(),
                            server_option()}),
     close_lot});

}  // namespace
}  // namespace lcdqual::cli::lot_approvals_command
