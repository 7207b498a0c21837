// lcdqual check: finds a script's mistakes without a fixture.
#include <fmt/core.h>

#include "host/cli/command.hpp"
#include "host/cli/terminal.hpp"
#include "host/engine/run/runner.hpp"

namespace lcdqual::cli::check_command {
namespace {

/// With no chip named, a script is in order if some chip can be given it.
void check_against_any_chip(const script::Script& script, const std::string& house) {
  std::optional<InputError> first;
  const std::vector<chip::Profile> profiles = chip::all_profiles(house);
  std::vector<std::string> refusals;
  for (const chip::Profile& profile : profiles) {
    try {
      run::check(script, profile, {});
    } catch (const InputError& error) {
      refusals.push_back(fmt::format("it would be refused for {}: {}", profile.name, error.what()));
      if (!first) first = error;
    }
  }
  if (first && refusals.size() == profiles.size()) throw InputError(*first);
  for (const std::string& refusal : refusals) warn(refusal);
}

Exit perform(const Arguments& arguments) {
  if (arguments.has("--package") && !arguments.has("--chip")) throw InputError("--package needs --chip");
  for (const std::string& path : arguments.list("SCRIPT")) {
    const script::Script script = run::load(path);
    if (arguments.has("--chip")) {
      const chip::Profile chip = chip::load_profile(arguments.text("--chip"), arguments.text("--house"));
      for (const std::string& warning : chip.warnings) warn(warning);
      run::check(script, chip, {.package = arguments.text("--package")});
    } else {
      check_against_any_chip(script, arguments.text("--house"));
    }
    std::size_t tests = 0, steps = 0;
    for (const script::Group& group : script.groups) {
      tests += group.tests.size();
      for (const script::Test& test : group.tests) steps += test.steps.size();
    }
    print_line(fmt::format("{}: in order; {} with {}", path, counted(tests, "test"), counted(steps, "step")));
  }
  return Exit::pass;
}

const Registration kCommand{
    {"check",
     "Find the mistakes in a script without running it",
     {"lcdqual check my-test.json", "lcdqual check my-test.json --chip GN1621 --package SOP16"},
     {{"SCRIPT", "", "A script's path, or a shipped suite", true, true},
      {"--chip", "CHIP", "Check it against this chip's ratings; by default, against each chip's"},
      package_option(),
      house_option()},
     perform}};

}  // namespace
}  // namespace lcdqual::cli::check_command
