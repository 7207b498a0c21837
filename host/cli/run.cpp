// lcdqual run: one script on one part.
#include <fmt/core.h>

#include <algorithm>

#include "host/cli/command.hpp"
#include "host/cli/service_options.hpp"
#include "host/cli/terminal.hpp"
#include "host/core/base/quantity.hpp"
#include "host/core/base/warnings.hpp"
#include "host/core/results/junit.hpp"
#include "host/fixture/test_part.hpp"

namespace lcdqual::cli::run_command {
namespace {

/// Prints each test as it ends, with the findings that a person needs.
class Printer {
 public:
  explicit Printer(bool verbose) : verbose_(verbose) {}

  void operator()(const results::TestSummary& test, std::span<const results::Measurement> findings,
                  std::size_t total) {
    using results::Verdict;
    print_line(fmt::format("{}  {} at {}", verdict_text(test.verdict), test.id,
                           format_quantity(test.vdd.value_or(0), "V")));
    constexpr std::size_t kMostLines = 8;
    std::size_t wanted = 0;
    for (const results::Measurement& finding : findings) {
      // A test with nothing to pass or fail is there for what it found.
      if (!verbose_ && finding.verdict < Verdict::fail && finding.verdict != Verdict::skipped &&
          test.verdict != Verdict::info)
        continue;
      if (++wanted > kMostLines && !verbose_) continue;
      const bool whole_test = finding.verdict == Verdict::skipped && finding.name == test.id;
      print_line("      " + (whole_test ? finding.message : results::describe(finding)));
    }
    if (wanted > kMostLines && !verbose_)
      print_line(fmt::format("      and {} more; --verbose shows them", wanted - kMostLines));
    if (++done_ < total) show_progress(done_, total, "tests");
  }

 private:
  bool verbose_;
  std::size_t done_ = 0;
};

void print_summary(const results::Result& result) {
  using results::Verdict;
  const auto count = [&](Verdict verdict) {
    return static_cast<std::size_t>(
        std::ranges::count(result.tests, verdict, &results::TestSummary::verdict));
  };
  const std::string info =
      count(Verdict::info) == 0 ? "" : fmt::format(", {} for information", count(Verdict::info));
  print_line(fmt::format("\n{}  {} as {} in {}{}: {} passed, {} failed, {} skipped{}; {} in the socket",
                         verdict_text(result.verdict), result.suite, result.chip, result.package,
                         result.simulated ? " (simulated)" : "", counted(count(Verdict::pass), "test"),
                         count(Verdict::fail), count(Verdict::skipped), info,
                         format_quantity(result.fixture_time_s, "s")));
  if (const results::Measurement* failure = results::first_failure(result);
      failure != nullptr && result.bin) {
    print_line(fmt::format("      first failure, bin {} ({}): {} at {}, {}", result.bin->hard,
                           result.bin->name, failure->test, format_quantity(failure->vdd.value_or(0), "V"),
                           results::describe(*failure)));
  }
  for (const std::string& gap : result.not_tested) print_line("      not tested: " + gap);
  if (!result.error.empty()) print_error(result.error + "; this says nothing about the part");
}

Exit perform(const Arguments& arguments) {
  const script::Script script = run::load(arguments.text("SUITE"));
  const chip::Profile chip = chip::load_profile(arguments.text("--chip"), arguments.text("--house"));
  const run::Options options{.package = arguments.text("--package"),
                             .only = arguments.text("--only"),
                             .stop_at_first_failure = arguments.has("--stop"),
                             .guard_band = arguments.has("--guard-band"),
                             .queue_ahead = !arguments.has("--stop-and-wait"),
                             .on_test = Printer(arguments.has("--verbose"))};
  run::check(script, chip, options);
  // Opened first, so that a path which cannot be written is refused before the part is tested.
  std::optional<AtomicFile> out, junit;
  if (arguments.has("--out")) out.emplace(arguments.text("--out"));
  if (arguments.has("--junit")) junit.emplace(arguments.text("--junit"));

  const auto fixture = fixture::open({.name = arguments.text("--fixture", "usb"),
                                      .chip = &chip,
                                      .package = options.package,
                                      .vcd_path = arguments.text("--vcd"),
                                      .board_file = arguments.text("--board"),
                                      .override_selftest = override_reason(arguments)});
  const instrument::Identity& identity = fixture->instrument().identity();
  for (const auto* texts : {&chip.warnings, &identity.warnings, &identity.overrides})
    std::ranges::for_each(*texts, log_warning);
  print_line(fmt::format("{} as {} on {}", script.name, chip.name,
                         identity.simulated
                             ? fmt::format("the SIMULATED bench, holding {}",
                                           fixture->part_name().empty() ? "no part" : fixture->part_name())
                             : identity.name));
  results::Result result = fixture::test_part(*fixture, script, chip, options);
  result.part = arguments.text("--part", result.part);
  std::ranges::for_each(result.warnings, log_warning);
  print_summary(result);
  if (out) {
    out->stream() << results::to_json(result);
    out->commit();
  }
  if (junit) {
    junit->stream() << results::to_junit(result);
    junit->commit();
  }
  fixture->finish();
  if (result.verdict == results::Verdict::skipped)
    throw InputError("every test was skipped, so nothing was judged; this says nothing about the part");
  return results::exit_status(result.verdict);
}

const Registration kCommand{
    {"run",
     "Run a test script on the part in the socket",
     {"lcdqual run conformance --chip HT1621 --fixture sim --out result.json",
      "lcdqual run my-test.json --chip TM1621B --package LQFP44 --only 'lcd.*'"},
     {input_file({"SUITE", "", "conformance, characterise, production, or a script's path", true}),
      chip_option(),
      package_option(),
      fixture_option(),
      house_option(),
      {"--only", "GLOB", "Run only the tests whose id matches"},
      output_file({"--out", "R.json", "Write the result"}),
      output_file({"--junit", "R.xml", "Write the result as JUnit XML"}),
      {"--part", "NAME", "What to call the part in the result, such as its serial number"},
      {"--stop", "", "Stop at the first failure"},
      {"--guard-band", "", "Move each limit inward by the measurement's uncertainty"},
      override_option(),
      {"--verbose", "", "Print every measurement"},
      {"--stop-and-wait", "", "Wait for the fixture after each step, as a baseline for timing"},
      output_file({"--vcd", "P.vcd", "On the bench: record the socket's pins"}),
      input_file({"--board", "FILE", "On the bench: give the front end errors and faults"})},
     perform}};

}  // namespace
}  // namespace lcdqual::cli::run_command
