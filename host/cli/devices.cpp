#include <fmt/core.h>

#include "host/cli/command.hpp"
#include "host/cli/terminal.hpp"
#include "host/device/usb/usb.hpp"
#include "host/fixture/fixture.hpp"

namespace lcdqual::cli::devices_command {
namespace {

/// The board's entry in the table. What the user should do about it is added to `advice`.
std::string state_of(const usb::Board& board, bool identify, std::vector<std::string>& advice) {
  if (board.access != usb::Access::free) {
    advice.push_back(usb::access_advice(board));
    return board.access == usb::Access::busy ? "busy" : "no permission";
  }
  if (!identify) return "free";
  try {
    const auto opened = fixture::open({.name = "usb:" + board.name});
    const instrument::Identity& identity = opened->instrument().identity();
    advice.insert(advice.end(), identity.warnings.begin(), identity.warnings.end());
    return fmt::format("ready: bitstream {}, protocol {}, {} front end on {}", identity.bitstream_id,
                       identity.protocol, identity.capabilities.front_end, identity.fpga);
  } catch (const FixtureError& error) {
    advice.push_back(fmt::format("on port {}: {}", board.port, error.what()));
    return "not ready";
  }
}

Exit perform(const Arguments& arguments) {
  const std::vector<usb::Board> boards = usb::list_boards();
  if (boards.empty()) {
    print_line(usb::no_board_advice());
    return Exit::pass;
  }
  std::vector<std::string> advice;
  std::vector<std::vector<std::string>> rows{{"Fixture", "Serial", "Port", "Product", "State"}};
  for (const usb::Board& board : boards) {
    rows.push_back({"usb:" + board.name, board.serial.empty() ? "none" : board.serial, board.port,
                    board.product, state_of(board, arguments.has("--identify"), advice)});
    if (board.name != board.serial) {
      advice.push_back(fmt::format(
          "usb:{} has no serial number of its own, so its name and its calibration go with that USB port",
          board.name));
    }
  }
  print_table(rows);
  for (const std::string& line : advice) warn(line);
  return Exit::pass;
}

const Registration kCommand({
    .name = "devices",
    .summary = "List the FT2232H boards on USB, by the names that --fixture takes",
    .examples = {"lcdqual devices", "lcdqual devices --identify"},
    .options = {{"--identify", "",
                 "Ask each free board for its bitstream. This sends a few bytes to its serial port, whether "
                 "or not it is a fixture"}},
    .action = perform,
});

}  // namespace
}  // namespace lcdqual::cli::devices_command
