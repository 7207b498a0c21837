// lcdqual wiring: says how a breadboard is wired, lists its wires and checks them.
#include "host/device/selftest/wiring.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <sstream>

#include "generated/breadboard.hpp"
#include "host/cli/service_options.hpp"
#include "host/cli/terminal.hpp"
#include "host/core/base/interrupt.hpp"
#include "host/core/base/text.hpp"
#include "host/core/chip/profile.hpp"
#include "host/device/instrument/selftest_record.hpp"
#include "host/fixture/standing.hpp"

namespace lcdqual::cli::wiring_command {
namespace {

std::vector<Pin> pins_in(const Arguments& arguments, const std::string& option) {
  std::vector<Pin> pins;
  std::istringstream names(join(arguments.list(option), ","));
  for (std::string name; std::getline(names, name, ',');) {
    const std::optional<Pin> pin = find_pin(trim(name));
    if (!pin) throw InputError(fmt::format("{}: {}", option, unknown_name("pin", trim(name), pin_names())));
    pins.push_back(*pin);
  }
  return pins;
}

/// Absent if the command line leaves the wiring as it is on record.
std::optional<instrument::Wiring> declared_wiring(const Arguments& arguments, const chip::Package& package) {
  const auto converters = arguments.integer("--converters", 0, breadboard::count::converters);
  if (!converters) {
    if (arguments.has("--segments") || arguments.has("--without"))
      throw InputError(
          "--segments and --without go with --converters, as they describe the whole wiring anew");
    return std::nullopt;
  }
  instrument::Wiring wiring = instrument::wiring_for(static_cast<unsigned>(*converters), package.pin_set());
  if (arguments.has("--segments")) wiring.segments = pins_in(arguments, "--segments");
  for (const Pin pin : pins_in(arguments, "--without")) wiring.unwired.set(index(pin));
  wiring.validate();
  return wiring;
}

void print_wires(const instrument::Identity& identity, const chip::Package& package) {
  const link::Target& target = link::find_target("breadboard", identity.fpga);
  std::vector<std::vector<std::string>> rows{{"Signal", package.name + " pin", "Goes to"}};
  const auto add = [&](Pin pin, const std::string& far_end) {
    const auto position = std::ranges::find(package.positions, pin);
    if (position != package.positions.end() && identity.capabilities.wired[index(pin)])
      rows.push_back({pin_name(pin), std::to_string(position - package.positions.begin() + 1), far_end});
  };
  add(Pin::vss, "ground, at " + target.fact("ground"));
  add(Pin::vdd, target.header_pin("vdd") + ", with 100 nF to VSS");
  add(Pin::vlcd, "the chip's VDD");
  for (const Pin pin : {Pin::cs, Pin::rd, Pin::wr, Pin::data, Pin::osci, Pin::irq, Pin::bz, Pin::bzn}) {
    add(pin,
        fmt::format(
            "{}, through 100 Ohm{}", target.header_pin(pin == Pin::bzn ? "bzn" : lower(pin_name(pin))),
            pin == Pin::irq ? fmt::format(", and {}, through 10 kOhm", target.header_pin("pull_up")) : ""));
  }
  const std::vector<Pin>& inputs = identity.capabilities.converter_inputs;
  for (std::size_t n = 0; n < inputs.size(); ++n) {
    const std::size_t input = n % breadboard::count::inputs;
    add(inputs[n],
        fmt::format("CH{} (pin {}) of converter {}", input, input + 1, n / breadboard::count::inputs));
  }
  print_table(rows);
}

Exit perform(const Arguments& arguments) {
  const chip::Profile profile = chip::load_profile(arguments.text("--chip"));
  const chip::Package& package = profile.package(arguments.text("--package"));
  const std::optional<instrument::Wiring> declared = declared_wiring(arguments, package);
  catch_interrupts();
  const auto opened = fixture::open_for_service({.name = arguments.text("--fixture", "usb"),
                                                 .chip = &profile,
                                                 .package = package.name,
                                                 .board_file = arguments.text("--board"),
                                                 .wiring = declared});
  const instrument::Identity& identity = opened->instrument().identity();
  if (identity.capabilities.front_end != "breadboard") {
    throw InputError(fmt::format("{} is the full fixture, which `lcdqual selftest` checks; {}", identity.name,
                                 identity.simulated
                                     ? R"(give a --board file with "front_end": "breadboard")"
                                     : "for a breadboard, run `lcdqual program --front-end breadboard`"));
  }
  if (declared) instrument::save_wiring(identity.calibration_name, *declared);
  if (!identity.simulated && !instrument::load_wiring(identity.calibration_name))
    throw InputError("no wiring is on record for this board; say how many MCP3208 it has with --converters");
  print_line(fmt::format("Breadboard {}{}, on the {}, with {}", identity.name,
                         identity.simulated ? " (SIMULATED)" : "",
                         link::find_target("breadboard", identity.fpga).fact("title"),
                         counted(identity.capabilities.converters, "converter")));
  print_line("");
  print_wires(identity, package);
  print_line("");
  const std::vector<selftest::Check> checks =
      selftest::check_wiring(opened->instrument(), true, package.pin_set());
  print_selftest(checks);
  if (!selftest::passed(checks))
    throw FixtureError("the wiring check failed",
                       "mend what it names, or try another chip, and run it again");
  instrument::record_selftest(fixture::record_name(identity), true, utc_now(), {});
  print_line(
      fmt::format("These checks found no mistake. Next: lcdqual run conformance --chip {} --package {}",
                  profile.name, package.name));
  return Exit::pass;
}

const Registration kCommand({
    .name = "wiring",
    .summary =
        "Say which pins of a breadboard fixture are wired, list the wires, and check them with a good chip",
    .examples = {"lcdqual wiring --chip HT1621 --converters 5",
                 "lcdqual wiring --chip HT1621 --converters 0 --without RD,IRQ,BZ,/BZ,OSCI",
                 "lcdqual wiring --chip HT1621"},
    .options = {chip_option(),
                package_option(),
                {"--converters", "N",
                 "How many MCP3208 there are, from 0 to 5. With the next two options, it is remembered for "
                 "this board"},
                {"--segments", "PINS",
                 "The SEG pins on the converters' inputs, in order and with commas; the default is the "
                 "package's lowest"},
                {"--without", "PINS",
                 "Pins that have no wire, with commas; those that the package lacks need not be named"},
                fixture_option(),
                input_file({"--board", "FILE", "A simulated breadboard, and its mistakes"})},
    .action = perform,
});

}  // namespace
}  // namespace lcdqual::cli::wiring_command
