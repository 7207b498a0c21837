#include "host/cli/line_options.hpp"

#include <fmt/core.h>
#include <pwd.h>
#include <unistd.h>

#include <algorithm>
#include <cctype>
#include <cstdlib>
#include <map>
#include <ranges>

#include "host/cli/keyboard.hpp"
#include "host/cli/lot_options.hpp"
#include "host/cli/service_options.hpp"
#include "host/cli/terminal.hpp"
#include "host/core/base/text.hpp"

namespace lcdqual::cli {
namespace {

const std::vector<Option>& handler_options() {
  static const std::vector<Option> options{
      {"--handler-invert", "LINES", "Handler lines that are active while open: any of start,busy,end,bins"},
      {"--handler-debounce", "TIME", "How long start-of-test must last; 1ms by default"},
      {"--handler-setup", "TIME", "From the bin line to end-of-test; 1ms by default"},
      {"--handler-pulse", "TIME", "The length of end-of-test; 10ms by default"}};
  return options;
}

instrument::HandlerSetup handler_setup(const Arguments& arguments) {
  instrument::HandlerSetup setup;
  const std::map<std::string, bool*> lines{{"start", &setup.invert_start},
                                           {"busy", &setup.invert_busy},
                                           {"end", &setup.invert_end},
                                           {"bins", &setup.invert_bins}};
  const std::string inverted = lower(arguments.text("--handler-invert"));
  for (const auto piece : std::views::split(inverted, ',')) {
    const std::string name(trim({piece.begin(), piece.end()}));
    if (!lines.contains(name))
      throw InputError(unknown_name("handler line", name, {"start", "busy", "end", "bins"}));
    *lines.at(name) = true;
  }
  const auto read = [&](const std::string& option, auto& time) {
    const double seconds = arguments.quantity(option, "s").value_or(time.count());
    if (!(seconds > 0)) throw InputError(option + " must be longer than 0 s");
    time = std::chrono::duration<double>(seconds);
  };
  read("--handler-debounce", setup.debounce);
  read("--handler-setup", setup.bin_setup);
  read("--handler-pulse", setup.end_pulse);
  return setup;
}

std::string login_name() {
  if (const char* user = std::getenv("USER")) return user;
  const passwd* account = getpwuid(geteuid());
  return account != nullptr ? account->pw_name : "";
}

std::optional<std::size_t> stop_count(const Arguments& arguments, const std::string& option,
                                      std::int64_t least) {
  const auto count = arguments.integer(option, least, 10'000);
  return count ? std::optional(static_cast<std::size_t>(*count)) : std::nullopt;
}

}  // namespace

Option operator_option() { return {"--operator", "NAME", "Your login name by default"}; }

Option plan_option() {
  return input_file({"--plan", "PLAN.json", "An inspection plan, which a lot then keeps"});
}

std::vector<Option> with_approval_options(std::vector<Option> own) {
  own.insert(own.end(), {operator_option(),
                         {"--engineer", "NAME", "Who approves, where a plan needs that"},
                         {"--reason", "TEXT", "Why; it goes into the lot's log"}});
  return own;
}

std::vector<Option> with_site_options(std::vector<Option> own, bool sites) {
  Option fixture = fixture_option();
  Option board = input_file({"--board", "FILE", "On the bench: the front end, such as a breadboard"});
  fixture.many = board.many = sites;
  if (sites) {
    fixture.help += "; repeat it for up to 8 sites";
    board.help += "; one for all sites, or one for each";
  }
  own.insert(own.end(), {database_option(),
                         fixture,
                         board,
                         {"--suite", "SUITE", "A script's path or a shipped suite; production by default"},
                         house_option(),
                         {"--guard-band", "", "Move each limit inward by the measurement's uncertainty"},
                         override_option()});
  return own;
}

std::vector<Option> with_line_options(std::vector<Option> own) {
  own = with_site_options(std::move(own), true);
  own.insert(
      own.end(),
      {plan_option(),
       {"--override-plan", "", "Test although the fixture has not passed what the plan demands"},
       server_option(),
       {"--bin-outliers", "", "Fail parts that are unlike the lot's others, by part average limits"},
       {"--stop-contacts", "N", "Stop after this many contact failures in a row; 3 by default, 0 for never"},
       {"--stop-same-bin", "N", "Stop after this many failures in a row in any other bin; 5 under a plan"},
       {"--stop-yield", "SHARE", "Stop when the recent yield is under this; 80% by default, 0% for never"},
       {"--stop-window", "N", "The number of recent parts for --stop-yield; 50 by default"}});
  own.insert(own.end(), handler_options().begin(), handler_options().end());
  return own;
}

tester::SiteRequest site_request(const Arguments& arguments) {
  tester::SiteRequest request{arguments.text("--chip"),      arguments.text("--package"),
                              arguments.text("--house"),     arguments.text("--suite"),
                              arguments.has("--guard-band"), override_reason(arguments)};
  if (arguments.has("--fixture")) request.fixtures.clear();
  for (const std::string& name : arguments.list("--fixture")) request.fixtures.push_back({name});
  const std::vector<std::string> boards = arguments.list("--board");
  if (boards.size() > 1 && boards.size() != request.fixtures.size())
    throw InputError("give --board once for all sites, or once for each --fixture");
  for (std::size_t i = 0; i < request.fixtures.size() && !boards.empty(); ++i)
    request.fixtures[i].board = boards[i % boards.size()];
  return request;
}

inspection::Approval approval_of(const Arguments& arguments) {
  return {tester::clean_label("the engineer's name", arguments.text("--engineer")),
          tester::clean_label("the reason", arguments.text("--reason")),
          tester::clean_label("the operator's name", arguments.text("--operator", login_name())),
          [] { return read_pin("type the plan's PIN"); }};
}

tester::Setup line_setup(const Arguments& arguments) {
  tester::Setup setup{.database = database_path(arguments),
                      .plan_file = arguments.text("--plan"),
                      .override_plan = arguments.has("--override-plan"),
                      .bin_outliers = arguments.has("--bin-outliers"),
                      .stop = {.contacts = stop_count(arguments, "--stop-contacts", 0),
                               .window = stop_count(arguments, "--stop-window", 1),
                               .same_bin = stop_count(arguments, "--stop-same-bin", 0),
                               .min_yield = share_option(arguments, "--stop-yield")}};
  if (arguments.has("--plan") && setup.plan_file.empty()) throw InputError("--plan needs a file name");
  if (lower(arguments.text("--start")) == "handler") setup.handler = handler_setup(arguments);
  for (const Option& option : handler_options()) {
    if (!setup.handler && arguments.has(option.name))
      throw InputError(option.name + " needs --start handler");
  }
  return setup;
}

void finish_forwarding(std::optional<server::Forwarder>& forwarder) {
  if (!forwarder) return;
  if (const server::ForwardStatus status = forwarder->finish(); !status.problem.empty())
    warn(describe(status));
}

std::string progress_text(const inspection::Assessment& assessment) {
  if (!assessment.plan) return {};
  const inspection::Progress& progress = assessment.progress;
  std::string decision = name(progress.decision);
  std::ranges::transform(decision, decision.begin(), [](unsigned char c) { return std::toupper(c); });
  std::string text = fmt::format("{}: {} of {} inspected, {} nonconforming (accept {}, reject {})", decision,
                                 progress.inspected, progress.sampling.size, progress.nonconforming,
                                 progress.sampling.accept, progress.sampling.reject);
  if (progress.retestable > 0 && !progress.final)
    text += fmt::format("; {} may be retested", progress.retestable);
  if (progress.beyond > 0)
    text +=
        fmt::format("; {} beyond the sample, of which {} failed", progress.beyond, progress.beyond_failed);
  if (assessment.held) text += "; some parts were tested by limits that no engineer approved";
  return text;
}

}  // namespace lcdqual::cli
