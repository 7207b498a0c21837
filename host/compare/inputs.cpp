#include "host/compare/inputs.hpp"

#include <algorithm>

#include "host/core/base/files.hpp"
#include "host/core/base/json.hpp"
#include "host/core/base/text.hpp"
#include "host/core/base/warnings.hpp"
#include "host/lots/server/lots.hpp"
#include "host/lots/store/store.hpp"

namespace lcdqual::compare {
namespace {

/// The part that the others are clones of.
constexpr std::string_view kUsualReference = "HT1621";

/// "LABEL=WHAT", or just "WHAT".
struct LabelledInput {
  std::string label, what;
};

LabelledInput split_label(const std::string& text, bool whole) {
  const std::size_t equals = text.find('=');
  if (whole || equals == std::string::npos) return {"", text};
  return {text.substr(0, equals), text.substr(equals + 1)};
}

bool is_profile(const Json& json) { return json.find("figures") != nullptr || json.find("like") != nullptr; }

/// Parses no result, as those are many and large, and reads no pipe, which can be read only once.
bool is_profile_file(const std::string& path) {
  std::error_code missing;
  if (!std::filesystem::is_regular_file(path, missing)) return false;
  std::string text = read_text(path);
  return text.find("\"measurements\"") == std::string::npos && is_profile(Json::parse(std::move(text), path));
}

}  // namespace

void Inputs::add_inputs(const std::vector<std::string>& inputs) {
  // A result is read in the light of its sheet, wherever that stands among the inputs.
  for (const std::string& text : inputs) {
    const std::string what = split_label(text, is_file(text)).what;
    if (is_profile_file(what)) evidence_.expect_sheet(chip::load_profile(what, house_));
  }
  for (const std::string& text : inputs) add_input(text);
}

void Inputs::add_input(const std::string& text) {
  const auto [label, what] = split_label(text, is_file(text));
  if (!is_file(what) && what.find_first_of("./") == std::string::npos) {
    evidence_.add_sheet(chip::load_profile(what, house_));
    return;
  }
  const Json json = Json::load(what);
  if (!files_.insert(std::filesystem::weakly_canonical(what)).second) {
    log_warning(what + " is named twice, and counts once");
  } else if (is_replay_result(json)) {
    replays_.emplace_back(read_replay_result(json), label);
  } else if (json.find("measurements") != nullptr) {
    evidence_.add(results::from_json(json), label);
  } else if (const Json* parts = json.find("parts"); parts != nullptr && parts->is(Json::Kind::array)) {
    if (parts->array().empty()) log_warning(what + " holds no parts");
    for (const Json& part : parts->array()) evidence_.add(results::from_json(part), label);
  } else if (is_profile(json)) {
    evidence_.add_sheet(chip::load_profile(what, house_));
  } else {
    json.fail(
        "this is neither a result of `lcdqual run` or `replay`, nor a lot from `lot export --json`, nor a "
        "chip profile");
  }
}

void Inputs::add_lots(const std::string& database, const std::vector<std::string>& lots) {
  server::Lots place(database);
  const std::vector<store::Lot> known = place.list();
  std::vector<std::string> wanted = lots;
  for (const store::Lot& lot : known) {
    if (lots.empty()) wanted.push_back(lot.name);
  }
  std::set<std::string> done;
  for (const std::string& text : wanted) {
    const LabelledInput input =
        split_label(text, std::ranges::find(known, text, &store::Lot::name) != known.end());
    if (!done.insert(input.what).second) continue;
    place.read(input.what)->for_each(store::LotReader::Which::current, [&](const store::Record& record) {
      evidence_.add(record.result, input.label);
    });
  }
}

void Inputs::add_replays(const std::vector<Firmware>& firmware) {
  for (auto& entry : replays_) {
    ReplayRun& run = entry.first;
    const auto played = [&](const Firmware& one) { return run.has_traffic_of(one); };
    if (run.speed != 1) {
      log_warning(run.file + " was not played at the captured speed, and is left out");
    } else if (!firmware.empty() && std::ranges::none_of(firmware, played)) {
      log_warning(run.file + " is a replay of other traffic than that of --firmware, and is left out");
    } else {
      evidence_.add(std::move(run), entry.second);
    }
  }
  replays_.clear();
}

void Inputs::add_all_sheets() {
  for (const chip::Profile& sheet : chip::all_profiles(house_)) evidence_.add_sheet(sheet);
}

std::string Inputs::choose_reference(const std::string& wanted) {
  std::string name = wanted.empty() ? std::string(kUsualReference) : wanted;
  for (const Column& column : evidence_.columns()) {
    if (lower(column.label) == lower(name) || lower(column.sheet.name) == lower(name)) return name;
  }
  if (wanted.empty()) return "";
  const chip::Profile sheet = chip::load_profile(wanted, house_);
  evidence_.add_sheet(sheet);
  return sheet.name;
}

}  // namespace lcdqual::compare
