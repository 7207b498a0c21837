// lcdqual replay: a capture of the bus against the sheets, and on the part in the socket.
#include "host/replay/playback/replay.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "host/cli/command.hpp"
#include "host/cli/replay_options.hpp"
#include "host/cli/replay_view.hpp"
#include "host/cli/service_options.hpp"
#include "host/cli/terminal.hpp"
#include "host/core/base/interrupt.hpp"
#include "host/core/base/text.hpp"
#include "host/replay/page/page.hpp"

namespace lcdqual::cli::replay_command {
namespace {

constexpr std::int64_t kDefaultFrames = 100;

void check_options(const Arguments& arguments, bool all_chips) {
  for (const char* option : {"--package", "--vcd", "--margin", "--board", "--override-selftest"}) {
    if (arguments.has(option) && !arguments.has("--fixture")) {
      throw InputError(fmt::format("{} needs --fixture; without it, replay only analyses the file", option));
    }
  }
  if (all_chips && arguments.has("--fixture")) {
    throw InputError("--fixture needs the one chip that is in the socket, not --chip all");
  }
  const std::string file = arguments.text("CAPTURE");
  if (std::error_code ignored;
      arguments.has("--page") && std::filesystem::exists(file, ignored) && !capture::can_read_again(file))
    throw InputError({file}, "--page reads the capture twice, so it cannot come through a pipe");
}

replay::Request request_of(const Arguments& arguments) {
  const bool all_chips = lower(arguments.text("--chip")) == "all";
  check_options(arguments, all_chips);
  const std::string house = arguments.text("--house");
  return {.file = arguments.text("CAPTURE"),
          .read = capture_reading(arguments),
          .setup = capture::parse_setup(arguments.text("--setup")),
          .conditions = capture_conditions(arguments),
          .chips = all_chips ? chip::all_profiles(house)
                             : std::vector{chip::load_profile(arguments.text("--chip"), house)},
          .all_chips = all_chips,
          .listed_frames = static_cast<std::size_t>(
              arguments.integer("--frames", 0, capture::kMaxListedFrames).value_or(kDefaultFrames)),
          .wants_frames = arguments.has("--script") || arguments.has("--page"),
          .wants_part = arguments.has("--fixture"),
          .allow_test = arguments.has("--allow-test")};
}

void play_in_socket(const Arguments& arguments, replay::Replay& replay) {
  catch_interrupts();
  constexpr std::size_t kUsualMarginRuns = 12;
  const std::size_t usual_runs = arguments.has("--margin") ? kUsualMarginRuns : 1;
  std::size_t runs = 0;
  const auto on_run = [&](const std::string& what) {
    show_progress(runs, std::max(usual_runs, runs + 1), what);
    ++runs;
  };
  replay.play({.name = arguments.text("--fixture"),
               .vcd_path = arguments.text("--vcd"),
               .board_file = arguments.text("--board"),
               .override_selftest = override_reason(arguments)},
              {arguments.text("--package"), arguments.has("--margin"), on_run});
}

Exit perform(const Arguments& arguments) {
  replay::Request request = request_of(arguments);
  const Language language = language_of(arguments);
  for (const chip::Profile& chip : request.chips) std::ranges::for_each(chip.warnings, warn);
  // A path that cannot be written is refused before the work, not after it.
  std::optional<AtomicFile> out, page;
  if (arguments.has("--out")) out.emplace(arguments.text("--out"));
  if (arguments.has("--page")) page.emplace(arguments.text("--page"));

  replay::Replay replay(std::move(request));
  const replay::Report& report = replay.report();
  print_replay_analysis(report);
  if (arguments.has("--script")) write_file(arguments.text("--script"), replay.script());
  if (arguments.has("--fixture")) play_in_socket(arguments, replay);
  print_replay_verdict(report);
  if (out) {
    replay::write_json(report, out->stream());
    out->commit();
  }
  if (page) {
    page->stream() << replay::page_html(report, replay.request().read, language);
    page->commit();
  }
  return report.exit_status();
}

const Registration kCommand({
    .name = "replay",
    .summary = "Check a capture of the bus against the sheets, and play it into a part",
    .examples = {"lcdqual replay boot.vcd --chip all",
                 "lcdqual replay boot.sr --chip TM1621B --vdd 5V --map CS=D0,WR=D1,DATA=D2 --out boot.json",
                 "lcdqual replay scope.csv --chip HT1621 --vdd 3.3V --map CS=1,WR=2,DATA=3 --page boot.html",
                 "lcdqual replay boot.csv --chip GN1621 --fixture sim --margin --script boot-script.json"},
    .options =
        {input_file({"CAPTURE", "", "A logic analyser's session, export or VCD, or a scope's CSV", true}),
         input_file({"--chip", "CHIP",
                     "The sheet to judge by: a name, a profile's path, or `all` for one table", true}),
         {"--vdd", "V", "The product's supply; 3 V, the stricter column, by default"},
         map_option(),
         sample_rate_option(),
         threshold_option(),
         setup_option(),
         {"--speed", "FACTOR", "Judge and play the traffic this many times as fast"},
         {"--frames", "N", "How many frames to list; 100 by default"},
         input_file({"--fixture", "F",
                     "Also play the capture into a part: usb, usb:SERIAL, sim, sim:NAME or sim:PART.json"}),
         input_file({"--board", "FILE",
                     "On the bench: the kind of fixture, and the errors and faults of its front end"}),
         package_option(),
         override_option(),
         {"--margin", "", "Search for the highest speed factor at which the part still shows the picture"},
         {"--allow-test", "", "Let --fixture and --script pass on the factory's TEST command"},
         house_option(),
         output_file({"--script", "OUT.json", "Write the capture as an editable script"}),
         output_file({"--out", "R.json", "Write the result"}),
         output_file({"--page", "P.html",
                      "Write a page with the frames, the findings on their waveforms, and the pixels"}),
         language_option(),
         output_file({"--vcd", "P.vcd", "Record the simulated socket's pins"})},
    .action = perform,
});

}  // namespace
}  // namespace lcdqual::cli::replay_command
