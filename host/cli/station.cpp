#include <fmt/core.h>

#include <optional>
#include <thread>

#include "host/cli/line_options.hpp"
#include "host/cli/terminal.hpp"
#include "host/core/base/interrupt.hpp"
#include "host/core/base/text.hpp"
#include "host/lots/server/forwarder.hpp"
#include "host/lots/station/routes.hpp"

namespace lcdqual::cli::station_command {
namespace {

constexpr std::uint16_t kDefaultPort = 16210;

/// With no --port, a second station on this computer takes the next port.
std::unique_ptr<station::HttpServer> listen_address(const Arguments& arguments,
                                                    const station::HttpServer::Handler& handler) {
  constexpr std::uint16_t kPortsTried = 32;
  const auto chosen = arguments.integer("--port", 0, 65535);
  for (auto port = static_cast<std::uint16_t>(chosen.value_or(kDefaultPort));; ++port) {
    try {
      return std::make_unique<station::HttpServer>(port, handler);
    } catch (const InputError&) {
      if (chosen || port == kDefaultPort + kPortsTried) throw;
    }
  }
}

void serve_until_ended(const Arguments& arguments, const station::Settings& settings) {
  station::Station station(settings);
  const auto listener =
      listen_address(arguments, [&](const station::Request& request) { return route(station, request); });
  std::vector<std::string> fixtures;
  fixtures.reserve(settings.site.fixtures.size());
  for (const tester::FixtureChoice& fixture : settings.site.fixtures) fixtures.push_back(fixture.name);
  print_line(fmt::format("Open http://127.0.0.1:{}/ in a browser on this computer.", listener->port()));
  print_line(fmt::format("Fixture {}{}; lots in {}. Ctrl-C ends the station.", join(fixtures),
                         settings.site.simulated() ? " (SIMULATED)" : "", station.database().string()));
  while (!interrupted()) std::this_thread::sleep_for(std::chrono::milliseconds(100));
}

Exit perform(const Arguments& arguments) {
  if (const std::string start = lower(arguments.text("--start", "key"));
      start != "key" && start != "handler") {
    throw InputError("--start: " + unknown_name("start", start, {"key", "handler"}));
  }
  station::Settings settings{site_request(arguments), line_setup(arguments)};
  std::optional<server::Forwarder> forwarder;
  if (arguments.has("--server")) {
    forwarder.emplace(settings.setup.database, arguments.text("--server"));
    settings.server = [&] {
      const server::ForwardStatus status = forwarder->status();
      return status.problem.empty() ? "" : describe(status);
    };
  }
  serve_until_ended(arguments, settings);
  finish_forwarding(forwarder);
  return Exit::pass;
}

const Registration kCommand(
    {"station",
     "Serve the operator's page for testing lots, to a browser on this computer",
     {"lcdqual station", "lcdqual station --fixture sim --db practice.db"},
     with_line_options(
         {{"--port", "PORT", "16210 or the next free one by default; 0 for any"},
          {"--chip", "CHIP", "Offer only this chip: a name from `lcdqual chips`, or a profile's path"},
          {"--start", "HOW", "key (the page's button, Enter or a scanner; the default) or handler"}}),
     perform});

}  // namespace
}  // namespace lcdqual::cli::station_command
