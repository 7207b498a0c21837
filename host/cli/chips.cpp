#include <fmt/core.h>

#include <algorithm>

#include "host/cli/command.hpp"
#include "host/cli/terminal.hpp"
#include "host/compare/output.hpp"
#include "host/core/base/quantity.hpp"
#include "host/core/base/text.hpp"
#include "host/core/base/warnings.hpp"
#include "host/core/chip/profile.hpp"
#include "host/engine/run/coverage.hpp"
#include "host/engine/run/runner.hpp"

namespace lcdqual::cli::chips_command {
namespace {

using Rows = std::vector<std::vector<std::string>>;

std::string cell(std::optional<double> value, std::string_view unit) {
  return value ? format_quantity(*value, unit) : "";
}

/// Numbers the notes, so that the tables stay narrow.
class Notes {
 public:
  std::string cite(const std::string& source, const std::string& note) {
    if (note.empty()) return source;
    auto known = std::ranges::find(notes_, note);
    if (known == notes_.end()) known = notes_.insert(known, note);
    return fmt::format("{} [{}]", source, known - notes_.begin() + 1);
  }

  void print() const {
    if (!notes_.empty()) print_line("");
    for (std::size_t i = 0; i < notes_.size(); ++i) print_line(fmt::format("[{}] {}", i + 1, notes_[i]));
  }

 private:
  std::vector<std::string> notes_;
};

void print_part(const Rows& table) {
  if (table.size() < 2) return;
  print_line("");
  print_table(table);
}

void print_figures(const std::string& heading, const std::vector<chip::Figure>& figures, Notes& notes) {
  Rows table{{heading, "VDD", "Min", "Typ", "Max", "Source"}};
  for (const chip::Figure& line : figures) {
    const std::string drop = line.drop ? ", at a drop of " + format_quantity(*line.drop, "V") : "";
    const std::string up_to = line.up_to_vdd ? " to " + format_quantity(*line.up_to_vdd, "V") : "";
    table.push_back({line.parameter, cell(line.vdd, "V") + up_to, cell(line.min, line.unit),
                     cell(line.typ, line.unit), cell(line.max, line.unit),
                     notes.cite(line.source + drop, line.note)});
  }
  print_part(table);
}

void print_package(const chip::Package& package, Notes& notes) {
  constexpr std::size_t kPerLine = 12;
  print_line("");
  print_line(fmt::format("{}{}: {}", package.name, package.assumed ? " (assumed)" : "",
                         notes.cite(package.source, package.note)));
  std::string line;
  for (std::size_t i = 0; i < package.positions.size(); ++i) {
    line += fmt::format("{:>3} {:<5}", i + 1, package.label(i));
    if ((i + 1) % kPerLine != 0 && i + 1 != package.positions.size()) continue;
    print_line(line.erase(line.find_last_not_of(' ') + 1));
    line.clear();
  }
}

void show_chip(const chip::Profile& profile) {
  print_line(profile.name + (profile.vendor.empty() ? "" : ", " + profile.vendor));
  if (!profile.sheet.empty()) print_line("Sheet: " + profile.sheet);
  print_line("File: " + profile.file);
  Notes notes;
  print_figures("Figure", profile.figures, notes);
  print_figures("Limit by house rules", profile.house, notes);
  print_figures("Between the columns", profile.house_between, notes);
  Rows resistors{{"Declared resistor", "To", "Min", "Source"}};
  for (const chip::PinResistor& resistor : profile.resistors) {
    resistors.push_back({pin_name(resistor.pin), pin_name(resistor.to),
                         format_quantity(resistor.min_ohms, "Ohm"), resistor.source});
  }
  print_part(resistors);
  Rows commands{{"Command", "Code", "Power-on", "Source"}};
  for (const chip::SheetCommand& command : profile.commands) {
    commands.push_back({command.name, command.pattern, command.power_on ? "yes" : "",
                        notes.cite(command.source, command.note)});
  }
  print_part(commands);
  Rows claims{{"Behaviour", "Value", "Binding", "Source"}};
  for (const auto& [id, claim] : profile.claims) {
    claims.push_back({id, claim.value, claim.binding ? "yes" : "no", notes.cite(claim.source, claim.note)});
  }
  print_part(claims);
  for (const chip::Package& package : profile.packages) print_package(package, notes);
  notes.print();
}

void list_chips(const std::vector<chip::Profile>& profiles) {
  Rows table{{"Chip", "Vendor", "VDD", "Packages", "Sheet"}};
  for (const chip::Profile& profile : profiles) {
    std::vector<std::string> packages;
    packages.reserve(profile.packages.size());
    for (const chip::Package& package : profile.packages) packages.push_back(package.name);
    table.push_back({profile.name, profile.vendor,
                     fmt::format("{:g} to {:g} V", profile.min_vdd(), profile.max_vdd()), join(packages, " "),
                     profile.sheet});
  }
  print_table(table);
}

void show_coverage(const chip::Profile& profile, const Arguments& arguments) {
  const auto rows =
      run::coverage(run::load("conformance"), profile, profile.package(arguments.text("--package")));
  if (arguments.has("--json")) return print_line(run::to_json(profile.name, rows));
  std::vector<std::vector<std::string>> table{{"Row", "VDD", "Checked in conformance by", "Source"}};
  for (const run::Coverage& row : rows) {
    constexpr std::size_t kShown = 3;
    std::vector<std::string> tests = row.tests;
    if (tests.size() > kShown + 1) {
      tests.resize(kShown);
      tests.push_back(fmt::format("{} more", row.tests.size() - kShown));
    }
    const std::string otherwise = row.reason.empty() ? "NOT COVERED" : "none: " + row.reason;
    table.push_back({row.subject, row.vdd ? format_quantity(*row.vdd, "V") : "",
                     tests.empty() ? otherwise : join(tests), row.source});
  }
  print_table(table);
}

Exit perform(const Arguments& arguments) {
  const std::string house = arguments.text("--house");
  const bool one = arguments.has("CHIP");
  const std::vector<chip::Profile> profiles =
      one ? std::vector{chip::load_profile(arguments.text("CHIP"), house)} : chip::all_profiles(house);
  for (const chip::Profile& profile : profiles) std::ranges::for_each(profile.warnings, log_warning);
  if (arguments.has("--coverage") || arguments.has("--package")) {
    if (!one || !arguments.has("--coverage"))
      throw InputError("the form is: lcdqual chips CHIP --coverage [--package PKG]");
    show_coverage(profiles[0], arguments);
  } else if (arguments.has("--json")) {
    print_line(std::string(trim(compare::to_json(profiles))));
  } else if (one) {
    show_chip(profiles[0]);
  } else {
    list_chips(profiles);
  }
  return Exit::pass;
}

const Registration kCommand({
    .name = "chips",
    .summary = "List the known chips, or show one chip's sheet with the source of each figure",
    .examples = {"lcdqual chips", "lcdqual chips GN1621", "lcdqual chips HT1621 --coverage",
                 "lcdqual chips my-clone.json --json"},
    .options = {{"CHIP", "", "A chip's name, or the path of a profile"},
                {"--json", "", "Print JSON, with numbers in base SI units"},
                {"--coverage", "", "List each row and command with the test that checks it"},
                package_option(),
                house_option()},
    .action = perform,
});

}  // namespace
}  // namespace lcdqual::cli::chips_command
