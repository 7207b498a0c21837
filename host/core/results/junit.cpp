#include "host/core/results/junit.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "host/core/base/text.hpp"

namespace lcdqual::results {
namespace {

struct Case {
  TestSummary test;
  std::string reason;  ///< The first line that has the case's verdict.
  std::string output;
};

Case& case_of(std::vector<Case>& cases, const std::string& id, std::optional<double> vdd) {
  const auto found = std::find_if(cases.rbegin(), cases.rend(), [&](const Case& entry) {
    return entry.test.id == id && entry.test.vdd == vdd;
  });
  return found != cases.rend() ? *found : cases.emplace_back(Case{.test = {.id = id, .vdd = vdd}});
}

std::vector<Case> cases_of(const Result& result) {
  std::vector<Case> cases;
  for (const TestSummary& test : result.tests) {
    TestSummary& total = case_of(cases, test.id, test.vdd).test;
    total.verdict = std::max(total.verdict, test.verdict);
    total.time_s += test.time_s;
  }
  for (const Measurement& measurement : result.measurements) {
    Case& entry = case_of(cases, measurement.test, measurement.vdd);
    const std::string line = describe(measurement);
    if (measurement.verdict > entry.test.verdict) entry.reason.clear();
    entry.test.verdict = std::max(entry.test.verdict, measurement.verdict);
    if (entry.reason.empty() && measurement.verdict == entry.test.verdict) entry.reason = line;
    entry.output += escape_markup(fmt::format("{} {}", name(measurement.verdict), line)) + "\n";
  }
  if (result.verdict == Verdict::error) {
    cases.push_back({.test = {.id = "fixture", .verdict = Verdict::error}, .reason = result.error});
  }
  return cases;
}

std::string element_of(const Case& entry, const std::string& suite) {
  const TestSummary& test = entry.test;
  const std::string title = test.vdd ? fmt::format("{} at {:g} V", test.id, *test.vdd) : test.id;
  std::string xml = fmt::format("    <testcase classname=\"{}\" name=\"{}\" time=\"{:.6f}\">\n", suite,
                                escape_markup(title), test.time_s);
  if (test.verdict != Verdict::pass && test.verdict != Verdict::info) {
    const std::string_view tag = test.verdict == Verdict::fail ? "failure" : name(test.verdict);
    xml += fmt::format("      <{0} message=\"{1}\">{1}</{0}>\n", tag, escape_markup(entry.reason));
  }
  if (!entry.output.empty()) xml += fmt::format("      <system-out>{}</system-out>\n", entry.output);
  return xml + "    </testcase>\n";
}

std::string properties_of(const Result& result) {
  std::string xml;
  const auto add = [&](std::string_view key, std::string_view value) {
    if (value.empty()) return;
    xml += fmt::format("      <property name=\"{}\" value=\"{}\"/>\n", key, escape_markup(value));
  };
  add("simulated", result.simulated ? "true" : "false");
  add("chip", result.chip);
  add("package", result.package);
  add("part", result.part);
  add("fixture", result.fixture.name);
  add("calibration", result.fixture.calibration);
  add("script_hash", result.script_hash);
  add("profile_hash", result.profile_hash);
  return "    <properties>\n" + xml + "    </properties>\n";
}

}  // namespace

std::string to_junit(const Result& result) {
  const std::vector<Case> cases = cases_of(result);
  const auto count = [&](Verdict verdict) {
    return std::count_if(cases.begin(), cases.end(),
                         [&](const Case& entry) { return entry.test.verdict == verdict; });
  };
  const std::string suite =
      escape_markup(fmt::format("{}{}.{}", result.simulated ? "simulated." : "", result.chip, result.suite));
  const std::string totals =
      fmt::format(R"(name="{}" tests="{}" failures="{}" errors="{}" time="{:.6f}")", suite, cases.size(),
                  count(Verdict::fail), count(Verdict::error), result.fixture_time_s);
  std::string xml = fmt::format(
      "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<testsuites {0}>\n  <testsuite {0} skipped=\"{1}\">\n{2}",
      totals, count(Verdict::skipped), properties_of(result));
  for (const Case& entry : cases) xml += element_of(entry, suite);
  return xml + "  </testsuite>\n</testsuites>\n";
}

}  // namespace lcdqual::results
