#include <fmt/core.h>

#include <algorithm>
#include <set>
#include <utility>

#include "host/cli/keyboard.hpp"
#include "host/cli/line_options.hpp"
#include "host/cli/lot_options.hpp"
#include "host/cli/terminal.hpp"
#include "host/core/base/text.hpp"
#include "host/lots/inspection/reel_label.hpp"
#include "host/lots/server/forwarder.hpp"
#include "host/lots/statistics/report.hpp"
#include "host/lots/tester/lot_loop.hpp"

namespace lcdqual::cli::lot_run_command {
namespace {

class Terminal final : public tester::Operator {
 public:
  Terminal(const tester::Line& line, tester::Start start, server::Forwarder* forwarder)
      : several_(line.sites().size() > 1), start_(start), forwarder_(forwarder) {}

  void begin(const std::vector<const tester::Tester*>& sites) override {
    const store::Lot lot = sites.front()->lot();
    std::vector<std::string> fixtures, unseen;
    for (const tester::Tester* site : sites) {
      fixtures.push_back(site_prefix(site->site().number) + site->identity().name);
      if (const std::string& kind = site->identity().capabilities.front_end;
          kind != instrument::Capabilities{}.front_end)
        fixtures.back() += fmt::format(" ({})", kind);
      if (const std::optional<store::Test> last = site->last_test())
        unseen.push_back(fmt::format("{}{} {}", site_prefix(last->site), last->id(), outcome(*last)));
    }
    std::string text = fmt::format("{}: {} {} by the {} suite, on {}", title(lot), lot.chip, lot.package,
                                   lot.recipe.suite, join(fixtures));
    if (lot.parts > 0) text += fmt::format("; resumed after part {}", lot.parts);
    if (!unseen.empty()) text += "; last stored: " + join(unseen);
    print_line(text);
    announce_plan(inspection::assess(sites.front()->view()));
    for (const tester::Tester* site : sites) {
      warn_once(site->site().number, site->site().warnings);
      warn_once(site->site().number, site->identity().warnings);
    }
    if (start_ == tester::Start::handler) print_line("Waiting for the handler's start-of-test. Ctrl-C ends.");
    if (start_ != tester::Start::key) return;
    print_line(
        several_
            ? "Press Enter after a site's number (2), or after a serial number too (2:SN7), to test a part. "
              "2:r retests its last one, q ends."
            : "Press Enter or scan a serial number to test a part. r retests the last one, q ends.");
  }

  void tested(const store::Record& record, const store::Lot& lot,
              const inspection::Assessment& assessment) override {
    if (forwarder_ != nullptr) forwarder_->wake();
    const results::Result& result = record.result;
    warn_once(record.site, result.overrides);
    warn_once(record.site, result.warnings);
    std::string text = fmt::format("{:<8} {:<24} {:4.0f} ms  yield {}", record.id(), outcome(record, 12),
                                   result.fixture_time_s * 1000, statistics::percent(lot.passed, lot.parts));
    const inspection::Progress& progress = assessment.progress;
    if (several_) text += fmt::format("  site {}", record.site);
    if (assessment.plan) text += fmt::format("  {} of {}", progress.inspected, progress.sampling.size);
    if (record.attempt > 1) text += "  retest";
    if (result.simulated) text += "  simulated" + (result.part == record.serial ? "" : " " + result.part);
    if (const results::Measurement* failure = first_failure(result))
      text += "\n         " + describe(*failure);
    print_line(text);
    for (const std::string& gap : result.not_tested) {
      const std::string line = fmt::format("Not tested: {}", gap);
      if (!record.passed() || std::ranges::count(not_tested_, line) > 0) continue;
      not_tested_.push_back(line);
      if (start_ != tester::Start::automatic) print_line(line);  // The end may be hours away.
    }
    if (progress.final && !std::exchange(decided_, true))
      print_line("The decision is reached. " + progress_text(assessment));
    for (const inspection::SiteYield& site : assessment.sites) {
      if (site.differs)
        warn_once(site.site, {"its yield is lower than the other sites'; check its socket and its fixture"});
    }
  }

  void tell(const std::string& news) override { print_line(news); }
  void complain(const std::string& error) override { print_error(error); }

  void end(const store::Lot& lot, const inspection::Assessment& assessment) override {
    for (const std::string& line : not_tested_) print_line(line);
    for (const inspection::SiteYield& site : assessment.sites) {
      if (!several_ || site.station != tester::computer_name()) continue;
      print_line(fmt::format("Site {}: {} tested, {} passed at first; yield {}{}", site.site, site.parts,
                             site.passed, statistics::percent(site.passed, site.parts),
                             site.differs ? ", unlike the others" : ""));
    }
    print_line(fmt::format("{}: {} tested, {} passed, {} failed; yield {}", title(lot), lot.parts, lot.passed,
                           lot.parts - lot.passed, statistics::percent(lot.passed, lot.parts)));
    if (assessment.plan) print_line(progress_text(assessment));
  }

  [[nodiscard]] bool is_person() const override { return input_is_terminal(); }
  void drop_keys() override { drop_typed_keys(); }
  std::optional<std::string> read_line(const std::function<bool()>& give_up) override {
    return read_input_line(give_up);
  }

  bool confirm_retest(const store::Test& failure) override {
    const std::string news = fmt::format("{} has failed before, in bin {}", failure.id(), failure.bin.name);
    if (!is_person()) {
      warn(news + "; this test supersedes that one");
      return true;
    }
    print_line(news + ". Type y if this is the same part, to test it again.");
    const bool same = lower(trim(read_input_line().value_or(""))) == "y";
    if (!same) print_line("Not tested. Another part needs its own serial number, or none.");
    return same;
  }

 private:
  static std::string title(const store::Lot& lot) {
    return fmt::format("Lot {}{}", lot.name, lot.simulated ? " (SIMULATED)" : "");
  }

  static std::string outcome(const store::Test& test, std::size_t name_width = 1) {
    return fmt::format("{}  bin {} {:<{}}",
                       verdict_text(test.passed() ? results::Verdict::pass : results::Verdict::fail),
                       test.bin.hard, test.bin.name, name_width);
  }

  [[nodiscard]] std::string site_prefix(std::int64_t site) const {
    return several_ ? fmt::format("site {}: ", site) : "";
  }

  void announce_plan(const inspection::Assessment& assessment) {
    if (!assessment.plan) return;
    const inspection::Plan& plan = *assessment.plan;
    const inspection::Sampling& sampling = assessment.progress.sampling;
    print_line(fmt::format(
        "Plan {}: {}{}. Test {}; accept with {} nonconforming, reject with {}.", plan.name,
        describe(plan.scheme),
        plan.scheme.switches() ? fmt::format(", {} inspection", name(assessment.severity)) : "",
        counted(static_cast<std::size_t>(sampling.size), "part"), sampling.accept, sampling.reject));
    decided_ = assessment.progress.final;
  }

  void warn_once(std::int64_t site, const std::vector<std::string>& warnings) {
    for (const std::string& warning : warnings) {
      if (const auto [text, added] = warned_.insert(site_prefix(site) + warning); added) warn(*text);
    }
  }

  bool several_;
  tester::Start start_;
  server::Forwarder* forwarder_;
  std::set<std::string> warned_;
  std::vector<std::string> not_tested_;
  bool decided_ = false;
};

tester::Start start_of(const Arguments& arguments, const tester::SiteRequest& site, bool has_plan) {
  const auto is_folder = [](const tester::FixtureChoice& fixture) {
    return is_directory(fixture.parts_path());
  };
  const bool finite = has_plan || arguments.has("--count") || arguments.has("--retest") ||
                      std::ranges::all_of(site.fixtures, is_folder);
  const std::string start = lower(arguments.text("--start", site.simulated() && finite ? "auto" : "key"));
  if (start == "key") return tester::Start::key;
  if (start == "handler") return tester::Start::handler;
  if (start != "auto")
    throw InputError("--start: " + unknown_name("start", start, {"key", "handler", "auto"}));
  if (!site.simulated())
    throw InputError("--start auto is for the bench: on a real fixture it would count one part many times");
  return tester::Start::automatic;
}

/// What is typed goes before what the label says.
tester::Setup setup_of(const Arguments& arguments, const inspection::ReelLabel& label) {
  tester::Setup setup = line_setup(arguments);
  if (!arguments.has("LOT") && label.lot.empty()) throw InputError("LOT is required; see --help");
  setup.lot = arguments.text("LOT", label.lot);
  setup.vendor = arguments.text("--vendor", label.manufacturer);
  setup.date_code = arguments.text("--date-code", label.date_code);
  setup.supplier = arguments.text("--supplier");
  setup.order = arguments.text("--order", label.order);
  setup.quantity = arguments.integer("--quantity", 1, INT32_MAX).value_or(label.quantity);
  setup.approval = approval_of(arguments);
  setup.accept_change = arguments.has("--accept-change");
  return setup;
}

Exit print_forwarded(const Arguments& arguments, std::optional<server::Forwarder>& forwarder) {
  const tester::SiteRequest site = site_request(arguments);
  const auto label = arguments.has("--label") ? inspection::parse_reel_label(arguments.text("--label"))
                                              : inspection::ReelLabel{};
  const auto line = std::make_shared<tester::Line>(site, setup_of(arguments, label));
  const std::string& chip = line->wanted_lot().chip;
  if (!label.part_number.empty() && lower(label.part_number).find(lower(chip)) == std::string::npos)
    warn(fmt::format("the reel's label says {}, and the lot is tested as {}", label.part_number, chip));
  const tester::LoopOptions options{start_of(arguments, site, line->plan().has_value()),
                                    arguments.integer("--count", 1, INT32_MAX), arguments.list("--retest"),
                                    arguments.has("--clear-stop")};
  if (arguments.has("--server")) forwarder.emplace(line->setup().database, arguments.text("--server"));
  Terminal terminal(*line, options.start, forwarder ? &*forwarder : nullptr);
  return run_lot(line, options, terminal) ? Exit::pass : Exit::part_failed;
}

Exit perform(const Arguments& arguments) {
  std::optional<server::Forwarder> forwarder;
  try {
    const Exit status = offering_accept_change(
        [&] { return naming_approval_options([&] { return print_forwarded(arguments, forwarder); }); });
    finish_forwarding(forwarder);
    return status;
  } catch (...) {
    finish_forwarding(forwarder);
    throw;
  }
}

Option optional_chip() {
  Option option = chip_option();
  option.required = false;
  option.help += "; required unless the plan names it";
  return option;
}

const Registration kCommand(
    {"lot run",
     "Test the parts of a lot, and store each before its verdict is shown",
     {"lcdqual lot run A1 --chip HT1621 --db line.db --fixture sim --count 5",
      "lcdqual lot run A2 --chip HT1621 --db line.db --vendor Holtek --date-code 2641 --start handler",
      "lcdqual lot run A3 --chip HT1621 --db line.db --vendor Holtek --plan plan.json --quantity 3000"},
     with_line_options(with_approval_options(
         {{"LOT", "", "The lot's name; one that exists is resumed. Required unless --label has it"},
          optional_chip(),
          package_option(),
          {"--count", "N", "End after this many tests, at all sites together"},
          {"--start", "HOW",
           "key (Enter or a scanner), handler, or auto (the bench's default with --count, a plan or a "
           "folder)"},
          {"--vendor", "NAME", "Who made the parts"},
          {"--date-code", "CODE", "As marked on the parts"},
          {"--supplier", "NAME", "Who delivered them"},
          {"--order", "ORDER", "The purchase order"},
          {"--quantity", "N", "The parts delivered, from which a plan chooses its sample"},
          {"--label", "CODE",
           "The reel's 2D code (ECIA), for the lot, date code, quantity, vendor and order"},
          {"--retest", "PART", "Only test this part again: its serial number, or '#NUMBER'", false, true},
          {"--clear-stop", "", "Under a plan: go on after a stop rule has held the line"},
          {"--accept-change", "",
           "Go on with the lot although the suite, the profile or the plan has changed"}})),
     perform});

}  // namespace
}  // namespace lcdqual::cli::lot_run_command
