#include "host/cli/overwriting.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>

#include "host/core/base/files.hpp"

namespace lcdqual::cli {
namespace {

/// Through links, and whether or not the file exists yet.
bool is_same_file(const Path& a, const Path& b) {
  std::error_code ignored;
  if (equivalent(a, b, ignored)) return true;
  const Path whole = weakly_canonical(absolute(a, ignored), ignored);
  return !whole.empty() && whole == weakly_canonical(absolute(b, ignored), ignored);
}

bool has_sqlite_header(const Path& path) {
  std::error_code ignored;
  if (!is_regular_file(path, ignored)) return false;
  std::array<char, 16> header{};
  std::ifstream(path, std::ios::binary).read(header.data(), header.size());
  return std::string_view(header.data(), header.size()) == std::string_view("SQLite format 3\0", 16);
}

/// A database's newest records may be in the files beside it.
bool belongs_to_database(const std::string& path) {
  constexpr std::array<std::string_view, 4> kSuffixes{"", "-wal", "-shm", "-journal"};
  return std::ranges::any_of(kSuffixes, [&](std::string_view suffix) {
    return path.ends_with(suffix) && has_sqlite_header(path.substr(0, path.size() - suffix.size()));
  });
}

/// An input may be FILE, LABEL=FILE, sim:FILE or sim:FOLDER.
bool input_reads(const std::string& input, const Path& output) {
  std::error_code ignored;
  if (!exists(output, ignored)) return false;
  if (input.starts_with("sim:")) {
    const Path part = input.substr(input.find(':') + 1);
    return equivalent(part, output, ignored) ||
           (output.extension() == ".json" &&
            equivalent(part, absolute(output, ignored).parent_path(), ignored));
  }
  return equivalent(input, output, ignored) || equivalent(input.substr(input.find('=') + 1), output, ignored);
}

/// Why `output` must not be written, or empty.
std::string objection_to(const Option& output, const Command& command, const Arguments& arguments) {
  const std::string path = arguments.text(output.name);
  std::error_code ignored;
  if (std::filesystem::is_other(path, ignored)) return "";  // A device or a pipe loses nothing.
  if (belongs_to_database(path)) return "is a database";
  for (const Option& other : command.options) {
    for (const std::string& value : arguments.list(other.name)) {
      if (other.file == FileUse::input && input_reads(value, path))
        return fmt::format("is an input too ({})", other.name);
      if (other.file == FileUse::output && &other != &output && is_same_file(value, path))
        return fmt::format("is another output too ({})", other.name);
    }
  }
  return "";
}

}  // namespace

void refuse_overwriting(const Command& command, const Arguments& arguments) {
  for (const Option& option : command.options) {
    if (option.file != FileUse::output || !arguments.has(option.name)) continue;
    const std::string objection = objection_to(option, command, arguments);
    if (objection.empty()) continue;
    throw InputError(fmt::format("{} {} {}, which it would overwrite; name another file", option.name,
                                 arguments.text(option.name), objection));
  }
}

}  // namespace lcdqual::cli
