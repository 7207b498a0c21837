// lcdqual selftest: the fixture checks itself.
#include "host/cli/service_options.hpp"
#include "host/cli/terminal.hpp"

namespace lcdqual::cli::selftest_command {
namespace {

std::string service_advice(const fixture::ServiceOutcome& outcome) {
  if (!outcome.found_fault) return "do not test parts until it passes";
  std::string refusal = "the fixture is refused until it passes";
  if (outcome.checks.back().name != "accuracy" || !outcome.checks.back().ran) return refusal;
  return refusal + ". Check the parts that are named, and then run `lcdqual calibrate`";
}

Exit perform(const Arguments& arguments) {
  const bool plug = arguments.has("--handler-plug");
  const auto opened = service_fixture(arguments, plug);
  const fixture::ServiceOutcome outcome = fixture::run_selftest(*opened, plug);
  print_selftest(outcome.checks);
  print_service_doubts(arguments, opened->instrument().identity(), outcome);
  if (!outcome.passed) throw FixtureError("the self-test failed", service_advice(outcome));
  if (!opened->instrument().identity().capabilities.force_unit) {
    print_line("Nothing is wrong so far. `lcdqual wiring`, with a good chip, checks every wire.");
    return Exit::pass;
  }
  print_line("The fixture is sound. Only a good chip can show the socket's contacts and the crystal itself.");
  if (!plug) print_line("The handler port was not tried: that takes --handler-plug.");
  return Exit::pass;
}

std::vector<Option> all_options() {
  std::vector<Option> options = service_options();
  options.push_back(
      {"--handler-plug", "",
       "Try the handler port too, with the loop-back plug of the manual in place of the handler"});
  return options;
}

const Registration kCommand({
    .name = "selftest",
    .summary = "Check a fixture with an empty socket, and name any broken part",
    .examples = {"lcdqual selftest", "lcdqual selftest --fixture sim"},
    .options = all_options(),
    .action = perform,
});

}  // namespace
}  // namespace lcdqual::cli::selftest_command
