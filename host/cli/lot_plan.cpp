// The commands for writing an inspection plan.
#include <fmt/core.h>

#include <cstdlib>

#include "host/cli/keyboard.hpp"
#include "host/cli/line_options.hpp"
#include "host/cli/lot_options.hpp"
#include "host/cli/terminal.hpp"
#include "host/core/chip/profile.hpp"
#include "host/lots/inspection/pin.hpp"

namespace lcdqual::cli::lot_plan_command {
namespace {

void print_samples(const inspection::Plan& plan, std::int64_t quantity) {
  store::Rows table{
      {"Inspection", "Letter", "Sample", "Accept", "Reject", "Accepted 95 % of the time", "and 10 %"}};
  for (const std::string& severity : inspection::severity_names()) {
    const inspection::Sampling sampling =
        sampling_for(plan.scheme, quantity, inspection::severity_named(severity));
    const auto share = [&](double chance) {
      return fmt::format("{:.3g} % bad", 100 * share_accepted_with(sampling, chance));
    };
    table.push_back({severity, sampling.letter, std::to_string(sampling.size),
                     std::to_string(sampling.accept), std::to_string(sampling.reject), share(0.95),
                     share(0.1)});
    if (!plan.scheme.switches()) break;
  }
  print_line(fmt::format("\nFor a lot of {}:", counted(static_cast<std::size_t>(quantity), "part")));
  print_table(table);
}

void print_next_severity(const Arguments& arguments, const inspection::Plan& plan, const std::string& chip) {
  if (chip.empty()) throw InputError("--vendor needs --chip, unless the plan names one");
  const store::Lot lot{.chip = chip::load_profile(chip).name,
                       .vendor = arguments.text("--vendor"),
                       .simulated = arguments.has("--simulated")};
  const inspection::Switching next = switching_for(database_path(arguments), lot, plan);
  print_line(fmt::format("\nAfter {} of {} from {}, the next gets {} inspection{}.",
                         counted(next.lots, "decided lot"), lot.chip, lot.vendor, name(next.severity),
                         next.discontinued ? ", and needs an engineer's approval"
                         : next.score > 0  ? fmt::format("; the switching score is {} of 30", next.score)
                                           : ""));
}

Exit show_plan(const Arguments& arguments) {
  const inspection::Plan plan = inspection::load_plan(arguments.text("PLAN"));
  const std::string chip = arguments.text("--chip", plan.chip);
  // With no chip named, any will do for finding a slip in the suite or the limits.
  const tester::SiteRequest request{.chip = chip.empty() ? "HT1621" : chip};
  inspection::Plan checked = plan;
  if (chip.empty()) checked.package.clear();
  const std::vector<tester::Site> sites = make_sites(request, checked);
  for (const std::string& warning : sites.front().warnings) warn(warning);
  print_table(terms(plan));
  if (const auto quantity = arguments.integer("--quantity", 1, INT32_MAX)) print_samples(plan, *quantity);
  if (arguments.has("--vendor")) print_next_severity(arguments, plan, chip);
  return Exit::pass;
}

Exit make_pin(const Arguments& /*arguments*/) {
  const std::string pin = read_pin("type the new PIN");
  if (pin.empty()) throw InputError("type the PIN at a terminal, or set LCDQUAL_PIN");
  if (read_pin("type it again") != pin) throw InputError("the two PINs differ");
  print_line(fmt::format(R"("pin_hash": "{}")", inspection::hash_pin(pin)));
  return Exit::pass;
}

const Registration kPlan({"lot plan",
                          "Check an inspection plan, and show its rules, its samples and their risks",
                          {"lcdqual lot plan plan.json --quantity 3000",
                           "lcdqual lot plan plan.json --chip HT1621 --vendor Holtek --db line.db"},
                          {input_file({"PLAN", "", "The plan's file", true}),
                           {"--quantity", "N", "Show the samples for a lot of this many parts"},
                           {"--chip", "CHIP", "Check the suite and the limits against this chip"},
                           {"--vendor", "NAME", "Show the severity that this vendor's next lot gets"},
                           {"--simulated", "", "With --vendor: go by the simulated lots"},
                           database_option()},
                          show_plan});

const Registration kPin(
    {"lot pin", "Make the line that gives an inspection plan its PIN", {"lcdqual lot pin"}, {}, make_pin});

}  // namespace
}  // namespace lcdqual::cli::lot_plan_command
