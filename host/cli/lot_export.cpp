#include <fmt/core.h>

#include <algorithm>
#include <array>

#include "host/cli/lot_options.hpp"
#include "host/cli/terminal.hpp"
#include "host/lots/export/export.hpp"

namespace lcdqual::cli::lot_export_command {
namespace {

struct Format {
  const char* option;
  const char* help;
  void (*write)(const store::LotReader&, std::ostream&);
};

constexpr std::array<Format, 4> kFormats{
    {{"--stdf", "Write STDF V4", exports::write_stdf},
     {"--csv", "Write CSV with a row for each part", exports::write_csv},
     {"--long-csv", "Write CSV with a row for each measurement, with its limits", exports::write_long_csv},
     {"--json", "Write each part's whole result", exports::write_json}}};

Exit perform(const Arguments& arguments) {
  const auto wanted = [&](const Format& format) { return arguments.has(format.option); };
  if (std::ranges::none_of(kFormats, wanted)) {
    throw InputError("say what to write: --stdf FILE, --csv FILE, --long-csv FILE or --json FILE");
  }
  const auto reader = open_lots(arguments).read(arguments.text("LOT"));
  for (const Format& format : kFormats) {
    if (!wanted(format)) continue;
    const std::string path = arguments.text(format.option);
    AtomicFile file(path);
    format.write(*reader, file.stream());
    file.commit();
    print_line(fmt::format("Wrote {} {}parts to {}", reader->lot().parts,
                           reader->lot().simulated ? "SIMULATED " : "", path));
  }
  return Exit::pass;
}

std::vector<Option> all_options() {
  std::vector<Option> options{{"LOT", "", "The lot's name", true}, lots_option()};
  for (const Format& format : kFormats) options.push_back(output_file({format.option, "FILE", format.help}));
  return options;
}

const Registration kCommand({"lot export",
                             "Write a lot as STDF, CSV or JSON",
                             {"lcdqual lot export A1 --db line.db --stdf A1.stdf"},
                             all_options(),
                             perform});

}  // namespace
}  // namespace lcdqual::cli::lot_export_command
