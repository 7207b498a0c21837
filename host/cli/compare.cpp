// lcdqual compare: whether each vendor's part can replace the reference.
#include <array>
#include <list>
#include <set>

#include "host/cli/command.hpp"
#include "host/cli/compare_product.hpp"
#include "host/cli/replay_options.hpp"
#include "host/cli/terminal.hpp"
#include "host/compare/document.hpp"
#include "host/compare/glass.hpp"
#include "host/compare/inputs.hpp"
#include "host/compare/output.hpp"

namespace lcdqual::cli::compare_command {
namespace {

/// Writes all of the outputs or none.
void write_comparison(const compare::Comparison& comparison, const Arguments& arguments) {
  using Writer = std::string (*)(const compare::Comparison&, Language);
  const std::array<std::pair<const char*, Writer>, 4> formats{{{"--out", compare::to_html},
                                                               {"--json", compare::to_json},
                                                               {"--csv", compare::to_csv},
                                                               {"--markdown", compare::to_markdown}}};
  std::list<AtomicFile> files;
  for (const auto& [option, write] : formats) {
    if (!arguments.has(option)) continue;
    files.emplace_back(arguments.text(option)).stream() << write(comparison, language_of(arguments));
  }
  for (AtomicFile& file : files) file.commit();
}

/// For one product the reasons are few, and each says what to change, so all are listed.
void print_product_findings(const compare::Comparison& comparison, Language language) {
  for (const compare::Candidate& candidate : comparison.candidates) {
    if (candidate.verdict == compare::Weight::note || comparison.product.firmware.empty()) continue;
    print_line("");
    print_line(comparison.columns[candidate.column].label);
    std::set<std::string> topics;
    for (const compare::Difference& finding : candidate.findings) {
      if (finding.weight == compare::Weight::note || !topics.insert(finding.topic).second) continue;
      print_line("  " + say("{0}: {1}", {compare::weight_words(finding.weight), finding.text}).in(language));
    }
  }
  if (comparison.product.glass.has_contrast()) {
    std::vector<std::vector<std::string>> table;
    for (std::size_t i = 0; i < comparison.columns.size(); ++i) {
      const compare::Contrast contrast = compare::contrast_of(comparison, i);
      table.push_back({comparison.columns[i].label, compare::look_words(contrast.look).in(language),
                       compare::vlcd_advice(comparison, contrast).in(language)});
    }
    print_line("");
    print_table(table);
  }
  if (comparison.product.firmware.empty()) return;
  print_line("");
  print_line(say("A capture cannot show code that did not run, or the board around the chip.").in(language));
}

void print_comparison(const compare::Comparison& comparison, Language language) {
  print_line(compare::report_title(comparison).in(language));
  if (comparison.simulated()) print_line(compare::simulation_notice(comparison).in(language));
  if (comparison.candidates.empty() || !comparison.product.firmware.empty())
    print_line(compare::report_subtitle(comparison).in(language));
  std::vector<std::vector<std::string>> table;
  for (const compare::Candidate& candidate : comparison.candidates) {
    const compare::Column& column = comparison.columns[candidate.column];
    const std::vector<Words> why = compare::main_reasons(candidate);
    const Words first =
        why.size() > 1 ? say("{0}; and {1} more", {why[0], numeral(why.size() - 1)}) : list_of(why);
    table.push_back({column.label, compare::evidence_words(column).in(language),
                     compare::verdict_words(candidate.verdict).in(language), first.in(language)});
  }
  print_table(table);
  print_product_findings(comparison, language);
  for (const Words& warning : comparison.warnings) warn(warning.in(language));
}

Exit perform(const Arguments& arguments) {
  const Language language = language_of(arguments);
  if (arguments.has("--lot") && !arguments.has("--db"))
    throw InputError("--lot needs --db, the database that holds it");
  compare::Product product = product_of(arguments);
  compare::Inputs reader(arguments.text("--house"));
  reader.add_inputs(arguments.list("INPUT"));
  reader.add_replays(product.firmware);
  if (arguments.has("--db")) reader.add_lots(arguments.text("--db"), arguments.list("--lot"));
  if (arguments.has("--sheets") || (!arguments.has("INPUT") && !arguments.has("--db")))
    reader.add_all_sheets();
  const std::string reference = reader.choose_reference(arguments.text("--reference"));
  const compare::Comparison comparison =
      compare::compare(reader.columns(), {reference, arguments.text("--package"), std::move(product)});
  write_comparison(comparison, arguments);
  print_comparison(comparison, language);
  if (arguments.has("--out"))
    print_line(say("Report: {0}", {verbatim(arguments.text("--out"))}).in(language));
  return Exit::pass;
}

const Registration kCommand({
    .name = "compare",
    .summary = "Say whether each vendor's part can replace the reference, from results, lots and sheets",
    .examples =
        {"lcdqual compare results/*.json --out report.html", "lcdqual compare --sheets --out sheets.html",
         "lcdqual compare --sheets --firmware boot.vcd --vdd 3.3V --out product.html",
         "lcdqual compare HT1621 GN1621 --vdd 5V --glass-on 1.7V --glass-off 1.2V --vlcd-resistor 33kOhm",
         "lcdqual compare HT1621 GN1621 --package LQFP48 --lang zh --out report.html",
         "lcdqual compare --db line.db --lot A17 --lot B02 --out report.html --csv report.csv"},
    .options =
        {input_file({.name = "INPUT",
                     .help = "A result of `run` or `replay --fixture`, an exported lot, or a chip's name or "
                             "profile. LABEL=FILE gives it a column of "
                             "its own",
                     .many = true}),
         output_file({"--out", "REPORT.html", "Write the report as one self-contained page"}),
         input_file({"--reference", "CHIP",
                     "The chip or label to be replaced (default: HT1621 if it is there, else the first)"}),
         {"--package", "PKG",
          "The reference's package on your board (default: the one that it was tested in)"},
         {"--sheets", "", "Include the sheet of every known chip"},
         input_file(
             {"--db", "FILE",
              "Take lots from this database or postgresql:// server: all of them, or those named by --lot"}),
         {.name = "--lot", .value = "LOT", .help = "A lot in the database, or LABEL=LOT", .many = true},
         input_file({.name = "--firmware",
                     .value = "CAPTURE",
                     .help = "Answer for the firmware in this capture of the product's bus",
                     .many = true}),
         {.name = "--vdd",
          .value = "V",
          .help = "The product's supply, once or for each capture in turn; 3 V by default",
          .many = true},
         map_option(),
         sample_rate_option(),
         threshold_option(),
         setup_option(),
         {"--glass-frame-rate", "HZ", "The frame rate that the glass is made for, as 64Hz or 50Hz..100Hz"},
         {"--glass-on", "V", "The least RMS voltage at which a pixel is fully on"},
         {"--glass-off", "V", "The most RMS voltage at which a pixel is still off"},
         {"--glass-bias", "1/N", "The bias that the glass is made for: 1/2 or 1/3"},
         {"--glass-duty", "1/N", "The duty that the glass is made for: 1/2, 1/3 or 1/4"},
         {"--vlcd", "V", "The voltage that the board gives VLCD; VDD by default"},
         {"--vlcd-resistor", "OHMS", "The resistor from VDD to VLCD on the board, such as 15kOhm"},
         language_option(),
         output_file({"--json", "FILE", "Write the data as JSON"}),
         output_file({"--csv", "FILE", "Write the data as CSV"}),
         output_file({"--markdown", "FILE", "Write the report as Markdown"}),
         house_option()},
    .action = perform,
});

}  // namespace
}  // namespace lcdqual::cli::compare_command
