// A command of the program as data, from which its parser, help, man page and completion all come.
#pragma once

#include <cstdint>
#include <functional>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "host/core/base/error.hpp"
#include "host/core/chip/vocabulary.hpp"
#include "host/core/words/words.hpp"

namespace lcdqual::cli {

/// What a command does with the file that an option may name.
enum class FileUse : std::uint8_t { none, input, output };

struct Option {
  std::string name;   ///< "--chip", or "SUITE" for a positional argument.
  std::string value;  ///< "CHIP" in the help. Empty for a flag or a positional argument.
  std::string help;
  bool required = false;
  bool many = false;  ///< May be given several times.
  FileUse file = FileUse::none;
};

/// The option, marked so that no command can write over what it reads.
Option input_file(Option option);
Option output_file(Option option);

/// What the user typed, by Option::name. The typed accessors throw InputError that names the option.
class Arguments {
 public:
  explicit Arguments(std::map<std::string, std::vector<std::string>> values) : values_(std::move(values)) {}
  [[nodiscard]] bool has(const std::string& name) const { return values_.contains(name); }
  [[nodiscard]] std::string text(const std::string& name, const std::string& fallback = {}) const;
  [[nodiscard]] std::vector<std::string> list(const std::string& name) const;
  [[nodiscard]] std::optional<std::int64_t> integer(const std::string& name, std::int64_t min,
                                                    std::int64_t max) const;
  /// "3.3V" or "3.3 V". A bare number is taken only for volts and ratios.
  [[nodiscard]] std::optional<double> quantity(const std::string& name, const std::string& unit) const;

 private:
  std::map<std::string, std::vector<std::string>> values_;
};

struct Command {
  std::string name;  ///< "run", or "lot run".
  std::string summary;
  std::vector<std::string> examples;  ///< Whole command lines; at least one.
  std::vector<Option> options;
  /// main() turns InputError into status 2, and any other exception into status 3.
  std::function<Exit(const Arguments&)> action;
};

/// Each command's file holds one of these, so that adding a command touches no other file. The file has
/// a namespace of its own, so its names need not differ from those of any other command.
struct Registration {
  explicit Registration(Command command);
};
const std::vector<Command>& commands();

/// Options that several commands share.
Option chip_option();      ///< --chip, required
Option package_option();   ///< --package
Option fixture_option();   ///< --fixture
Option house_option();     ///< --house
Option language_option();  ///< --lang

Language language_of(const Arguments& arguments);

}  // namespace lcdqual::cli
