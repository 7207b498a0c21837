#include "tests/engine/campaign/trial.hpp"

#include <fmt/core.h>
#include <unistd.h>

#include <algorithm>

#include "host/core/base/text.hpp"
#include "host/fixture/test_part.hpp"

namespace lcdqual::campaign {
namespace {

/// A failure that lists every pin has named none.
constexpr std::size_t kMostPlaces = 4;

/// The first few places, the parameter, and what the script says that the failing measurement covers.
std::vector<std::string> names_in(const results::Measurement& failure, const script::Script& suite) {
  std::vector<std::string> names = failure.where;
  names.resize(std::min(names.size(), kMostPlaces));
  names.push_back(failure.parameter);
  const auto gave_it = [&](const script::Step& step) {
    if (const auto* measure = std::get_if<script::Measure>(&step.action))
      return failure.name.starts_with(measure->label.empty() ? measure->name : measure->label);
    return failure.name == "ram.read" &&
           (failure.parameter.empty() || (!step.covers.empty() && step.covers.front() == failure.parameter));
  };
  for (const script::Group& group : suite.groups) {
    for (const script::Test& test : group.tests) {
      if (test.id != failure.test) continue;
      for (const script::Step& step : test.steps) {
        if (gave_it(step)) names.insert(names.end(), step.covers.begin(), step.covers.end());
      }
    }
  }
  return names;
}

bool names_fault(const bench::DrawnFault& fault, const std::vector<std::string>& names,
                 const results::Result& result) {
  if (fault.contact && result.bin->name == "contact") return true;
  if (fault.contact && fault.kind != "pins_exchanged") return false;
  // "address 17 bit 2" names address 17, and "BIAS 1/2 3COM" names BIAS 1/2.
  return std::ranges::any_of(fault.names(), [&](const std::string& truth) {
    return std::ranges::any_of(
        names, [&](const std::string& name) { return name == truth || name.starts_with(truth + " "); });
  });
}

}  // namespace

Outcome try_part(const bench::DrawnPart& part, const Path& file, const script::Script& suite,
                 const chip::Profile& chip, const std::string& only, const std::string& board) {
  write_file(file, part.json);
  const auto bench = fixture::open(
      {.name = "sim:" + file.string(), .chip = &chip, .package = part.package, .board_file = board});
  const results::Result result = fixture::test_part(
      *bench, suite, chip, {.package = part.package, .only = only, .stop_at_first_failure = true});
  Outcome outcome{.verdict = result.verdict,
                  .abused = !bench->abuse().empty(),
                  .fixture_time_s = result.fixture_time_s,
                  .checks_s = result.fixture_time_s,
                  .text = result.error};
  for (const results::TestSummary& test : result.tests) outcome.checks_s -= test.time_s;
  if (const results::Measurement* failure = results::first_failure(result);
      failure != nullptr && result.bin) {
    const std::vector<std::string> names = names_in(*failure, suite);
    outcome.failed_test = failure->test;
    outcome.named = std::ranges::any_of(part.faults,
                                        [&](const auto& fault) { return names_fault(fault, names, result); });
    outcome.text =
        fmt::format("{} at {} V, {}", failure->test, failure->vdd.value_or(0), results::describe(*failure));
  }
  for (const results::Measurement& m : result.measurements) {
    if (!m.name.starts_with("shortcut.") && m.name != "contact.second_try") continue;
    outcome.repeated = true;
    outcome.text += fmt::format(" [{} in {}: {}]", m.name, m.test, m.observed);
  }
  if (outcome.abused) outcome.text += " ABUSE: " + join(bench->abuse());
  return outcome;
}

Scratch::Scratch()
    : path(std::filesystem::temp_directory_path() / fmt::format("lcdqual-campaign-{}", ::getpid())) {
  std::filesystem::create_directories(path);
}

Scratch::~Scratch() {
  std::error_code ignored;
  std::filesystem::remove_all(path, ignored);
}

}  // namespace lcdqual::campaign
