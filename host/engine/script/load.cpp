#include "host/engine/script/load.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <set>

#include "host/core/base/text.hpp"
#include "host/engine/script/expansion.hpp"
#include "host/engine/script/values.hpp"

namespace lcdqual::script {
namespace {

constexpr int kScriptFormat = 1;
constexpr std::size_t kMaxScriptBytes = std::size_t{16} << 20;
constexpr std::size_t kMaxIncludes = 100;
/// Safe for every chip of the family, and the stricter column of their sheets.
const Value kDefaultVdd{3.0};

Path suite_folder() { return data_path("scripts/suites"); }

bool flag(const Json& object, std::string_view key) {
  const Json* member = object.find(key);
  return member != nullptr && member->boolean();
}

std::vector<Value> voltages_of(const Json& object) {
  const Json* vdd = object.find("vdd");
  if (vdd == nullptr) return {kDefaultVdd};
  std::vector<Value> voltages;
  for (const Json* item : vdd->one_or_many()) {
    voltages.push_back(read_value(*item, "V"));
    if (voltages.back().parameter == "vdd") item->fail("a test's \"vdd\" cannot be given in terms of itself");
  }
  if (voltages.empty()) vdd->fail("\"vdd\" has no voltages");
  return voltages;
}

class ScriptReader {
 public:
  Script read(const std::string& text, const Path& file) {
    add_file(text, file);
    // Sequences and bins may be used before, or in another file than, where they are defined.
    for (const Json& root : files_) {
      if (const Json* tests = root.find("tests")) {
        for (const Json& entry : tests->array())
          expander_.for_each_turn(entry,
                                  [&](const Json& turn) { add_entry(turn, flag(root, "any_supply")); });
      }
    }
    const Json& root = files_.back();
    if (script_.groups.empty()) root.fail("the script has no \"tests\"");
    script_.name = root.find("name") != nullptr ? root.at("name").string() : file.stem().string();
    script_.stop_at_first_failure = flag(root, "stop_at_first_failure");
    script_.guard_band = flag(root, "guard_band");
    script_.hash = sha256(texts_);
    return std::move(script_);
  }

 private:
  void add_file(const std::string& text, const Path& file) {
    Json root = Json::parse(text, file.string());
    root.allow_only({"format", "name", "description", "include", "sequences", "bins", "tests",
                     "stop_at_first_failure", "guard_band", "any_supply", "second_try"});
    root.format(kScriptFormat);
    std::error_code ignored;
    including_.push_back(std::filesystem::weakly_canonical(file, ignored));
    included_.insert(including_.back());
    if (const Json* includes = root.find("include")) {
      for (const Json* name : includes->one_or_many()) include(*name, file);
    }
    including_.pop_back();
    if (const Json* sequences = root.find("sequences")) expander_.define(*sequences);
    if (const Json* bins = root.find("bins")) define_bins(*bins);
    texts_ += text;
    script_.texts.emplace_back(file.string(), text);
    files_.push_back(std::move(root));
  }

  void include(const Json& name, const Path& from) {
    Path file = from.parent_path() / name.string();
    if (!is_file(file)) file = suite_folder() / name.string();
    if (!is_file(file))
      name.fail(
          fmt::format("there is no \"{}\" beside this file or among the shipped suites", name.string()));
    const Path identity = std::filesystem::weakly_canonical(file);
    if (std::ranges::count(including_, identity) != 0)
      name.fail(fmt::format("\"{}\" includes itself", name.string()));
    if (included_.contains(identity)) return;
    if (included_.size() > kMaxIncludes)
      name.fail(fmt::format("more than the limit of {} includes", kMaxIncludes));
    add_file(read_text(file, kMaxScriptBytes), file);
  }

  void define_bins(const Json& bins) {
    for (const Json& bin : bins.object()) {
      if (bin.key() == "comment") continue;
      bin.allow_only({"hard", "soft"});
      // Bin 1 is the pass bin, and the handler has eight lines.
      const std::pair numbers{static_cast<unsigned>(bin.at("hard").integer(2, 8)),
                              static_cast<unsigned>(bin.at("soft").integer(2, 32767))};
      if (!bins_.emplace(bin.key(), numbers).second)
        bin.fail(fmt::format("the bin \"{}\" is defined twice", bin.key()));
    }
  }

  void add_entry(const Json& entry, bool any_supply) {
    const std::vector<Value> voltages = voltages_of(entry);
    Group group;
    if (entry.find("group") == nullptr) {
      group.tests.push_back(read_test(entry));
    } else {
      entry.allow_only({"group", "description", "vdd", "tests", "for"});
      for (const Json& member : entry.at("tests").array()) {
        expander_.for_each_turn(member, [&](const Json& turn) { add_member(turn, group); });
      }
      if (group.tests.empty()) entry.fail("the group has no tests");
      if (group.tests.front().vdd)
        entry.fail("the group's \"vdd\" is that of its first test, which cannot have its own");
    }
    for (Test& test : group.tests) test.any_supply = any_supply;
    if (entry.find("vdd") == nullptr) group.tests.front().any_supply = true;
    for (const Value& vdd : voltages) {
      group.tests.front().vdd = vdd;
      if (&vdd != voltages.data()) {
        for (const Test& test : group.tests) expander_.count_steps(entry, test.steps.size() + 1);
      }
      refuse_repeated_ids(group);
      script_.groups.push_back(group);
    }
  }

  void add_member(const Json& json, Group& group) {
    group.tests.push_back(read_test(json));
    if (const Json* vdd = json.find("vdd")) {
      if (vdd->is(Json::Kind::array))
        vdd->fail("in a group, a test has one voltage; the group may have several");
      group.tests.back().vdd = voltages_of(json).front();
    }
  }

  void refuse_repeated_ids(const Group& group) {
    std::string vdd;
    for (const Test& test : group.tests) {
      if (test.vdd) vdd = fmt::format("{} {}", test.vdd->number, figure_name(*test.vdd));
      if (!ids_.emplace(test.id, vdd).second) {
        throw InputError(test.place, fmt::format("the id \"{}\" is used twice at the same voltage", test.id));
      }
    }
  }

  Test read_test(const Json& json) {
    json.allow_only({"id", "description", "vdd", "vlcd", "needs", "gate", "bin", "timing", "covers", "quick",
                     "for", "steps"});
    Test test{.id = json.at("id").string(), .place = json.place(), .gate = flag(json, "gate")};
    test.second_try = flag(files_.back(), "second_try");
    if (trim(test.id).empty()) json.at("id").fail("\"id\" is empty");
    if (const Json* vlcd = json.find("vlcd")) test.vlcd = read_value(*vlcd, "V");
    if (const Json* needs = json.find("needs")) test.needs = read_condition(*needs);
    if (const Json* bin = json.find("bin")) {
      std::vector<std::string> names;
      names.reserve(bins_.size());
      for (const auto& known : bins_) names.push_back(known.first);
      test.bin_name = names[bin->choice("bin", names)];
      std::tie(test.hard_bin, test.soft_bin) = bins_.at(test.bin_name);
    }
    expander_.count_steps(json, 1);
    expander_.expand(json, "steps", test.steps);
    if (test.steps.empty()) json.fail(fmt::format("the test \"{}\" has no steps", test.id));
    return test;
  }

  Script script_;
  Expander expander_;
  std::vector<Json> files_;
  std::vector<Path> including_;
  std::set<Path> included_;
  std::map<std::string, std::pair<unsigned, unsigned>> bins_;
  std::set<std::pair<std::string, std::string>> ids_;
  std::string texts_;
};

}  // namespace

std::vector<std::string> suite_names() {
  std::vector<std::string> names;
  for (const auto& entry : std::filesystem::directory_iterator(suite_folder())) {
    if (entry.path().extension() == ".json") names.push_back(entry.path().stem().string());
  }
  std::ranges::sort(names);
  return names;
}

Script load_script(const std::string& name_or_path) {
  Path file = name_or_path;
  // A bare name always means the shipped suite, so that a stray file cannot stand in for it on a line.
  if (!file.has_extension() && !file.has_parent_path()) {
    const std::vector<std::string> names = suite_names();
    if (std::ranges::count(names, lower(name_or_path)) != 0) {
      file = suite_folder() / (lower(name_or_path) + ".json");
    } else if (!is_file(file)) {
      throw InputError(unknown_name("suite or file", name_or_path, names));
    }
  }
  return parse_script(read_text(file, kMaxScriptBytes), file);
}

Script parse_script(const std::string& text, const Path& file) { return ScriptReader().read(text, file); }

}  // namespace lcdqual::script
