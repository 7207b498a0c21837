#include <fmt/core.h>

#include "host/cli/line_options.hpp"
#include "host/cli/lot_options.hpp"
#include "host/cli/terminal.hpp"
#include "host/lots/tester/references.hpp"

namespace lcdqual::cli::reference_command {
namespace {

tester::Site site_of(const Arguments& arguments, const store::Reference& known = {}) {
  const auto plan =
      arguments.has("--plan") ? std::optional(inspection::load_plan(arguments.text("--plan"))) : std::nullopt;
  tester::SiteRequest request = site_request(arguments);
  if (request.chip.empty() && (!plan || plan->chip.empty())) request.chip = known.chip;
  if (request.package.empty()) request.package = known.package;
  return make_sites(request, plan).front();
}

Exit record_part(const Arguments& arguments) {
  const std::string name = tester::clean_label("the reference part's name", arguments.text("NAME"));
  if (name.empty()) throw InputError("the reference part needs a name");
  const double tolerance = share_option(arguments, "--tolerance").value_or(tester::kReferenceTolerance);
  const tester::Site site = site_of(arguments);
  store::References references(database_path(arguments));
  const store::Reference reference =
      record_reference(references, site, name, tolerance, approval_of(arguments).operator_name);
  print_line(fmt::format("{} is on record as a {} {} {}{}.", name, reference.good ? "good" : "bad",
                         reference.chip, reference.package, reference.simulated ? " (SIMULATED)" : ""));
  const results::Result result = references.result_of(reference);
  if (const results::Measurement* failure = first_failure(result)) print_line("  " + describe(*failure));
  return Exit::pass;
}

/// Looking a name up must not make a database.
store::References existing_references(const Arguments& arguments) {
  std::ignore = store::list_lots(database_path(arguments));
  return store::References(database_path(arguments));
}

Exit check_part(const Arguments& arguments) {
  constexpr std::size_t kShown = 10;
  store::References references = existing_references(arguments);
  const store::Reference reference = references.named(arguments.text("NAME"));
  const tester::Site site = site_of(arguments, reference);
  if (site.recipe.suite != reference.suite) {
    throw InputError(fmt::format("{} was recorded by the suite {}; give that with --suite or --plan",
                                 reference.name, reference.suite));
  }
  const store::ReferenceCheck check =
      check_reference(references, site, reference.name, approval_of(arguments).operator_name);
  if (check.differences.empty()) {
    print_line(
        fmt::format("{} reads as it did on {:.10}.", reference.name, store::format_time(reference.recorded)));
    return Exit::pass;
  }
  for (std::size_t i = 0; i < std::min(check.differences.size(), kShown); ++i)
    print_line(check.differences[i]);
  throw FixtureError(fmt::format("{} does not read as it is stored ({})", reference.name,
                                 counted(check.differences.size(), "difference")),
                     "check that it is the right chip, then empty the socket and run `lcdqual selftest`");
}

Exit list_parts(const Arguments& arguments) {
  const store::References references = existing_references(arguments);
  store::Rows table{{"Name", "Kind", "Chip", "Package", "Recorded", "Last checked", "On", "By", "Outcome"}};
  for (const store::Reference& reference : references.all()) {
    table.push_back(
        {reference.name,
         std::string(reference.good ? "good" : "bad") + (reference.simulated ? ", SIMULATED" : ""),
         reference.chip, reference.package, store::format_time(reference.recorded)});
    for (const store::ReferenceCheck& check : references.checks(reference, "", 1)) {
      table.back().insert(table.back().end(), {store::format_time(check.time), check.fixture, check.who,
                                               check.differences.empty() ? "agreed" : "DIFFERED"});
    }
  }
  print_table(table);
  return Exit::pass;
}

Exit retire_part(const Arguments& arguments) {
  store::References references = existing_references(arguments);
  references.retire(references.named(arguments.text("NAME")));
  print_line(arguments.text("NAME") + " is no longer a reference part.");
  return Exit::pass;
}

std::vector<Option> shared_options(std::vector<Option> own) {
  own.insert(own.begin(), {{"NAME", "", "The name on the reference part", true},
                           input_file({"--chip", "CHIP", "A name from `lcdqual chips`, or a profile's path"}),
                           package_option(),
                           input_file({"--plan", "PLAN.json", "Test it by this plan's suite and limits"}),
                           operator_option()});
  return with_site_options(std::move(own), false);
}

const Registration kRecord(
    {"reference record",
     "Test a chip that is known to be good or bad, and keep its values to check fixtures by",
     {"lcdqual reference record GOOD-1 --chip HT1621 --db line.db --fixture sim"},
     shared_options({{"--tolerance", "SHARE",
                      "How far a value may move, beyond the uncertainties; 5% by default"}}),
     record_part});

const Registration kCheck({"reference check",
                           "Test a reference part again, and compare it with its stored values",
                           {"lcdqual reference check GOOD-1 --db line.db --fixture sim"},
                           shared_options({}),
                           check_part});

const Registration kList({"reference list",
                          "List the reference parts, and the last check of each",
                          {"lcdqual reference list --db line.db"},
                          {database_option()},
                          list_parts});

const Registration kRetire({"reference retire",
                            "Stop using a reference part that is worn or lost",
                            {"lcdqual reference retire GOOD-1 --db line.db"},
                            {{"NAME", "", "The name on the reference part", true}, database_option()},
                            retire_part});

}  // namespace
}  // namespace lcdqual::cli::reference_command
