#include "host/engine/measure/contact_levels.hpp"

#include <fmt/core.h>

#include "host/core/base/text.hpp"

namespace lcdqual::measure {

bool pulled_up(const Rig& rig, Pin pin) {
  return rig.bonded[index(pin)] && (pin != Pin::data || rig.chip.promises("data_pull_up", "internal"));
}

std::string no_pull_up(Pin pin) {
  return fmt::format("{} has no pull-up, so it is open or shorted to ground", pin_name(pin));
}

void check_input_levels(const Probe& probe) {
  // Ten times what the weakest pull-up of any sheet needs to lift a wire.
  const Seconds rise{2e6 * probe.rig.capabilities.digital_pin_farads};
  Rig& rig = probe.rig;
  std::vector<std::pair<Pin, Ref>> readings;
  for (const Pin pin : {Pin::data, Pin::cs, Pin::wr, Pin::rd}) {
    if (!pulled_up(rig, pin)) continue;
    const auto level = [&](Pin line) { return line == pin ? bus::Level::low : bus::Level::released; };
    rig.timeline.add(instrument::Edges{
        {{level(Pin::cs), level(Pin::wr), level(Pin::rd), level(Pin::data), Seconds(5e-6)}}});
    rig.let_go_of_bus();
    rig.timeline.wait(rise);
    readings.emplace_back(pin, rig.timeline.add(instrument::ReadPin{pin}));
  }
  rig.timeline.later([probe, readings] {
    Measurement m{.name = "contact.inputs", .limit_source = LimitSource::house, .cause = cause::kOpen};
    std::vector<std::string> causes;
    for (const auto& [pin, risen] : readings) {
      if (probe.rig.timeline[risen].met) continue;
      m.where.push_back(pin_name(pin));
      causes.push_back(no_pull_up(pin));
    }
    const bool right = causes.empty();
    m.message = join(causes, "; ");
    if (causes.size() == readings.size()) {
      m.where = {"VDD"};
      m.message = kNoInputRises;
    }
    probe.check(std::move(m), right);
  });
}

}  // namespace lcdqual::measure
