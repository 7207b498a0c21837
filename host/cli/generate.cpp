// The man page and the shell completions, from the same table as the parser and --help.
#include <fmt/core.h>

#include <algorithm>
#include <cstdio>

#include "host/cli/command.hpp"
#include "host/core/base/files.hpp"
#include "host/core/base/text.hpp"

namespace lcdqual::cli::generate_command {
namespace {

using WordList = std::vector<std::string>;

bool is_named(const Option& option) { return option.name.starts_with("-"); }

/// Puts a backslash before each of the `special` characters.
std::string escaped(std::string_view text, std::string_view special) {
  std::string escaped;
  for (const char c : text) {
    if (special.find(c) != std::string_view::npos) escaped += '\\';
    escaped += c;
  }
  return escaped;
}

/// A line of running text. The leading \& keeps a full stop from starting a request.
std::string roff(std::string_view text) { return "\\&" + escaped(text, "\\-") + "\n"; }

std::string man_section(const Command& command) {
  std::string usage = "lcdqual " + command.name, options;
  for (const Option& option : command.options) {
    const std::string form = option.value.empty() ? option.name : option.name + " " + option.value;
    usage += " " + (option.required ? form : "[" + form + "]") + (option.many ? "..." : "");
    options += ".TP\n.B\n" + roff(form) + roff(option.help);
  }
  std::string page = ".SS " + roff(command.name) + roff(usage) + ".PP\n" + roff(command.summary) + options +
                     ".PP\nExample:\n.RS\n.EX\n";
  for (const std::string& example : command.examples) page += roff(example);
  return page + ".EE\n.RE\n";
}

std::string man_page() {
  std::string page = R"(.TH LCDQUAL 1 "" "lcdqual )" LCDQUAL_VERSION R"("
.nh
.ad l
.SH NAME
lcdqual \- qualify 1621-family LCD drivers on a test fixture
.SH SYNOPSIS
.B lcdqual
.IR COMMAND " [" OPTION ]...
.SH DESCRIPTION
Runs test scripts on an HT1621 or a clone, on a fixture on USB or on a simulated bench, and judges the part
by its vendor's datasheet. Every result from the bench is marked simulated.
.SH COMMANDS
)";
  for (const Command& command : commands()) page += man_section(command);
  return page + R"(.SH EXIT STATUS
0 pass; 1 the part failed; 2 bad usage or input; 3 fixture error or abort.
.SH ENVIRONMENT
.TP
.B NO_COLOR
Gives plain text on a terminal, as in a pipe.
.SH FILES
.TP
.I $XDG_CONFIG_HOME/lcdqual
Your own chip profiles and house limits; by default under ~/.config.
.TP
.I $XDG_DATA_HOME/lcdqual
Calibrations; by default under ~/.local/share.
.TP
.I share/lcdqual
The shipped suites, profiles, schemas, simulated parts and bitstream, under the program's prefix.
.SH SEE ALSO
The manual in share/doc/lcdqual.
)";
}

WordList shipped_names(const Path& folder) {
  WordList names;
  std::error_code missing;
  for (const auto& entry : std::filesystem::directory_iterator(data_path(folder), missing)) {
    if (entry.path().extension() == ".json") names.push_back(entry.path().stem().string());
  }
  std::ranges::sort(names);
  return names;
}

/// The words to offer for a value, by its name in the help. File names are offered where none fits.
std::string choices_of(const Option& option) {
  const std::string& value = is_named(option) ? option.value : option.name;
  if (value == "CHIP") return join(shipped_names("protocol/chips"), " ");
  if (value == "SUITE") return join(shipped_names("scripts/suites"), " ");
  return option.name == "--fixture" ? "usb sim" : "";
}

/// The words that can follow "lcdqual" (under the key "") and each family, such as "lot".
std::map<std::string, WordList> command_families() {
  std::map<std::string, WordList> families;
  for (const Command& command : commands()) {
    const std::string first = command.name.substr(0, command.name.find(' '));
    if (std::ranges::count(families[""], first) == 0) families[""].push_back(first);
    if (first != command.name) families[first].push_back(command.name.substr(first.size() + 1));
  }
  return families;
}

/// A function in the subset that bash and zsh share. Given the words typed so far, and the one being
/// typed, it prints the candidates.
std::string candidates_of() {
  std::string script = "_lcdqual_candidates() {\n  case \"$1\" in\n";
  const auto add = [&](const std::string& pattern, const std::string& words) {
    script += fmt::format("    {}) {} ;;\n", pattern, words);
  };
  for (const auto& [family, words] : command_families()) {
    add("'" + family + (family.empty() ? "'" : " '"), "echo " + join(words, " "));
  }
  for (const Command& command : commands()) {
    std::string flags = "--help", positional;
    for (const Option& option : command.options) {
      if (is_named(option)) flags += " " + option.name;
      if (!is_named(option)) positional += " " + choices_of(option);
      if (option.value.empty()) continue;
      add(fmt::format("'{}'*' {} '", command.name, option.name), "echo " + choices_of(option));
    }
    add(fmt::format("'{} '*", command.name),
        fmt::format("case \"$2\" in -*) echo {} ;; *) echo{} ;; esac", flags, positional));
  }
  return script + "  esac\n}\n\n";
}

std::string bash_completion() {
  return "# bash completion for lcdqual\n" + candidates_of() + R"sh(_lcdqual() {
  local typed='' word current=${COMP_WORDS[COMP_CWORD]}
  for word in "${COMP_WORDS[@]:1:COMP_CWORD-1}"; do typed+="$word "; done
  mapfile -t COMPREPLY < <(compgen -W "$(_lcdqual_candidates "$typed" "$current")" -- "$current")
}
complete -o default -F _lcdqual lcdqual
)sh";
}

std::string zsh_completion() {
  return "#compdef lcdqual\n" + candidates_of() + R"sh(local typed='' word
for word in "${(@)words[2,CURRENT-1]}"; do typed+="$word "; done
compadd -- $(_lcdqual_candidates "$typed" "$PREFIX") || _files
)sh";
}

Exit perform(const Arguments& arguments) {
  const std::map<std::string, std::string (*)()> kinds{
      {"man", man_page}, {"bash", bash_completion}, {"zsh", zsh_completion}};
  const std::string kind = arguments.text("KIND");
  if (!kinds.contains(kind)) throw InputError(unknown_name("kind", kind, {"man", "bash", "zsh"}));
  const std::string text = kinds.at(kind)();
  if (arguments.has("--out")) {
    write_file(arguments.text("--out"), text);
  } else {
    std::fputs(text.c_str(), stdout);
  }
  return Exit::pass;
}

const Registration kCommand({
    .name = "generate",
    .summary = "Write the man page, or the completion for a shell",
    .examples = {"lcdqual generate man --out lcdqual.1", "lcdqual generate bash"},
    .options = {{"KIND", "", "man, bash or zsh", true},
                output_file({"--out", "FILE", "Write this file in place of standard output"})},
    .action = perform,
});

}  // namespace
}  // namespace lcdqual::cli::generate_command
