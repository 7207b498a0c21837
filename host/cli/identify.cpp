// lcdqual identify: which vendors' sheets a part fits.
#include <algorithm>

#include "host/cli/command.hpp"
#include "host/cli/terminal.hpp"
#include "host/compare/inputs.hpp"
#include "host/compare/output.hpp"

namespace lcdqual::cli::identify_command {
namespace {

void print_identity(const compare::Identity& identity, Language language) {
  constexpr std::size_t kMostReasons = 3;
  if (identity.simulated) print_line(say("SIMULATED part").in(language));
  std::vector<std::vector<std::string>> table;
  for (const compare::Match& match : identity.matches) {
    const Words agreed = say(match.checks == 1 ? "No conflict in {0} check." : "No conflict in {0} checks.",
                             {numeral(match.checks)});
    table.push_back({match.chip, fit_words(match.fit).in(language),
                     (match.reasons.empty() ? agreed : match.reasons[0]).in(language)});
    for (std::size_t i = 1; i < std::min(match.reasons.size(), kMostReasons); ++i) {
      table.push_back({"", "", match.reasons[i].in(language)});
    }
  }
  print_table(table);
  print_line("");
  for (const Words& sentence : identity.conclusion) print_line(sentence.in(language));
}

Exit perform(const Arguments& arguments) {
  const Language language = language_of(arguments);
  compare::Inputs reader(arguments.text("--house"));
  reader.add_inputs(arguments.list("RESULT"));
  std::vector<compare::Column> parts;
  for (const compare::Column& column : reader.columns()) {
    if (column.results != 0) parts.push_back(column);
  }
  if (parts.empty())
    throw InputError(
        "there is no finished run to judge by; one that ended in a fixture error says nothing of the part");
  if (parts.size() > 1)
    throw InputError("the results must be of one part, tested as one chip on one kind of fixture");
  reader.add_all_sheets();
  std::vector<chip::Profile> sheets;
  for (const compare::Column& column : reader.columns()) {
    if (column.has_sheet()) sheets.push_back(column.sheet);
  }
  const compare::Identity identity = compare::identify(parts[0], sheets);
  if (arguments.has("--json")) write_file(arguments.text("--json"), compare::to_json(identity, language));
  print_identity(identity, language);
  return identity.label_ruled_out ? Exit::part_failed : Exit::pass;
}

const Registration kCommand({
    .name = "identify",
    .summary = "Check for a relabelled part: say which sheets its results fit and which they rule out",
    .examples = {"lcdqual identify part.json",
                 "lcdqual identify conformance.json characterise.json --json fit.json"},
    .options = {input_file({.name = "RESULT",
                            .help = "Results of one part, and any further profiles to try",
                            .required = true,
                            .many = true}),
                language_option(), output_file({"--json", "FILE", "Write the answer as JSON"}),
                house_option()},
    .action = perform,
});

}  // namespace
}  // namespace lcdqual::cli::identify_command
