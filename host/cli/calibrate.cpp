// lcdqual calibrate: the fixture measures its own errors.
#include "host/device/selftest/calibrate.hpp"

#include <fmt/core.h>

#include "host/cli/service_options.hpp"
#include "host/cli/terminal.hpp"
#include "host/core/base/quantity.hpp"

namespace lcdqual::cli::calibrate_command {
namespace {

void print_calibration(const instrument::Calibration& calibration) {
  std::vector<std::vector<std::string>> rows{{"Largest correction", "Value", "Where"}};
  for (const selftest::Largest& largest : selftest::largest_corrections(calibration)) {
    rows.push_back({largest.kind,
                    largest.unit == "%" ? fmt::format("{:.3f} %", largest.value)
                                        : format_quantity(largest.value, largest.unit),
                    largest.where});
  }
  print_table(rows);
}

Exit perform(const Arguments& arguments) {
  const auto opened = service_fixture(arguments);
  const fixture::ServiceOutcome outcome = fixture::run_calibration(*opened);
  if (!outcome.calibration) print_selftest(outcome.checks);
  print_service_doubts(arguments, opened->instrument().identity(), outcome);
  if (!outcome.calibration) throw FixtureError("the self-test failed, so the fixture was not calibrated");
  const instrument::Calibration& calibration = *outcome.calibration;
  print_calibration(calibration);
  print_line(fmt::format("Stored calibration {} in {}", calibration.id(),
                         instrument::calibration_path(calibration.fixture).string()));
  return Exit::pass;
}

const Registration kCommand({
    .name = "calibrate",
    .summary = "Measure and store a fixture's gain, offset and leakage, with an empty socket",
    .examples = {"lcdqual calibrate", "lcdqual calibrate --fixture usb:FT4ZQ1AB"},
    .options = service_options(),
    .action = perform,
});

}  // namespace
}  // namespace lcdqual::cli::calibrate_command
