#include <fmt/core.h>

#include "host/cli/command.hpp"
#include "host/cli/terminal.hpp"
#include "host/core/base/text.hpp"
#include "host/device/usb/programmer.hpp"
#include "host/fixture/fixture.hpp"

namespace lcdqual::cli::program_command {
namespace {

std::string wanted_board(const std::string& fixture) {
  constexpr std::string_view kPrefix = "usb:";
  if (fixture == "usb") return {};
  if (fixture.starts_with(kPrefix) && fixture != kPrefix) return fixture.substr(kPrefix.size());
  throw InputError(fmt::format("--fixture: only usb or usb:SERIAL can be programmed, not \"{}\"", fixture));
}

/// Both loaders end with status 0 when the FPGA does not start. Returns what is wrong, or nothing.
std::string complaint_about(const usb::Board& board, const std::string& advice) {
  try {
    fixture::open({.name = "usb:" + board.name, .calibrated = false});
    return {};
  } catch (const FixtureError& error) {
    // The link's own advice is to run this command.
    return fmt::format("the loader has finished, but {}. {}", error.symptom(), advice);
  }
}

Exit perform(const Arguments& arguments) {
  const std::string wanted = wanted_board(arguments.text("--fixture", "usb"));
  const usb::Board board = usb::choose_board(usb::list_boards(), wanted);
  const link::Target& target =
      usb::choose_target(board, arguments.text("--front-end"), arguments.text("--fpga"));
  const Path bitstream =
      arguments.has("--bitstream") ? Path(arguments.text("--bitstream")) : usb::shipped_bitstream(target);
  const bool sram = arguments.has("--sram");
  const usb::Memory memory = sram ? usb::Memory::sram : usb::Memory::flash;
  const auto command = usb::loader_command(arguments.text("--tool"), board, target, bitstream, memory);
  print_line("Running " + join(command, " "));
  usb::run_loader(command, usb::jumper_advice(target, memory));
  if (const std::string complaint = complaint_about(board, usb::jumper_advice(target, memory));
      !complaint.empty()) {
    if (!arguments.has("--bitstream")) throw FixtureError(complaint);
    // The user's own design need not be a fixture.
    warn(complaint);
    return Exit::pass;
  }
  print_line(
      fmt::format("Loaded {}. Next, {} --fixture usb:{}", sram ? "until the board loses power" : "into flash",
                  target.front_end == "full" ? "with the socket empty: lcdqual selftest"
                                             : "wire a chip, and: lcdqual wiring --chip CHIP --converters N",
                  board.name));
  return Exit::pass;
}

const Registration kCommand({
    .name = "program",
    .summary = "Load the bitstream into a fixture, with iceprog or openFPGALoader",
    .examples = {"lcdqual program", "lcdqual program --front-end breadboard --fpga icebreaker",
                 "lcdqual program --sram --fixture usb:FT4ZQ1AB"},
    .options = {{"--fixture", "F", "usb (the default), or usb:SERIAL as `lcdqual devices` lists it"},
                {"--front-end", "KIND",
                 "full or breadboard; the default is full, on a board that can take it"},
                {"--fpga", "BOARD",
                 "hx8k or icebreaker; the default follows the board's USB name, or is hx8k"},
                {"--sram", "", "Load the FPGA itself, until it loses power, and leave the flash alone"},
                {"--bitstream", "FILE", "Load this file in place of the shipped one"},
                {"--tool", "TOOL", "iceprog or openFPGALoader; the default is the first that is installed"}},
    .action = perform,
});

}  // namespace
}  // namespace lcdqual::cli::program_command
