// The RAM of a package with no RD pin, tested through the LCD pins in as few pictures as will do.
//
// Before each picture, every address in turn is written with the complement of its data and then with its
// data, so that each bit rises once and falls once. Whatever that disturbs in an address that has already had
// its turn stays on the glass. Pictures come in complementary pairs, upwards and downwards, so each cell is
// seen at both values after each other cell has moved both ways.
#include "host/engine/measure/kinds.hpp"
#include "host/engine/measure/lcd.hpp"
#include "host/engine/measure/lcd_view.hpp"
#include "host/engine/measure/running.hpp"

namespace lcdqual::measure {
namespace {

struct GlassPass {
  bool upwards;
  std::function<unsigned(unsigned)> data;  ///< By address.
  bool one_frame = false;                  ///< The data is written only in one frame of successive addresses.
};

/// Any two bits of one address take all four pairs of values, and any two addresses differ in some picture of
/// each direction, which shows a decoder that reaches both.
std::vector<GlassPass> glass_passes(const Rig& rig) {
  const auto masked = [](unsigned lower, unsigned upper) {
    return [=](unsigned address) { return address ^ (address < 16 ? lower : upper); };
  };
  std::vector<GlassPass> passes{{true, masked(0x0, 0x0)},  {true, masked(0xF, 0xF)},
                                {false, masked(0x5, 0x5)}, {false, masked(0xA, 0xA)},
                                {true, masked(0x3, 0xC)},  {false, masked(0xC, 0x3)}};
  const std::size_t with_all_commons = passes.size();
  // The bit of the address that a missing COM would have shown goes to all the others.
  for (unsigned k = 0; k < kCommons; ++k) {
    for (const bool upwards : {true, false}) {
      if (!rig.has(com(k)))
        passes.push_back({upwards, [k](unsigned address) { return (address >> k & 1U) * 0xF; }});
    }
  }
  // A counter that sticks leaves the frame's last nibble there. With a COM missing, the other pictures may
  // differ from that only in bits that cannot be seen.
  if (passes.size() > with_all_commons)
    passes.push_back(
        {true, [](unsigned address) { return address + 1 == bus::kAddresses ? 0xFU : 0U; }, true});
  return passes;
}

void measure_ram_on_glass(const Probe& probe) {
  Rig& rig = probe.rig;
  if (!rig.has(seg(shown_address(rig)))) throw Unmeasurable{"no SEG pin can be seen"};
  ensure_lcd(rig, false);
  const auto write = [&](unsigned address, const bus::Nibbles& data) {
    rig.send(bus::write_frame(address, data), probe.step.timing);
  };
  unsigned number = 0;
  for (const GlassPass& pass : glass_passes(rig)) {
    bus::Nibbles data(bus::kAddresses);
    for (unsigned address = 0; address < bus::kAddresses; ++address)
      data[address] = pass.data(address) & 0xFU;
    write(0, data);
    for (unsigned turn = 0; turn < bus::kAddresses && !pass.one_frame; ++turn) {
      const unsigned address = pass.upwards ? turn : bus::kAddresses - 1 - turn;
      write(address, {static_cast<std::uint8_t>(data[address] ^ 0xFU)});
      write(address, {data[address]});
    }
    const LcdLook look = view_lcd(rig);
    rig.timeline.later([probe, look, name = "ram.glass." + std::to_string(++number)] {
      if (lcd_runs(probe, look.view(), name)) judge_picture(probe, look.view(), look.view().state.ram, name);
    });
    rig.timeline.flush();
  }
}

/// Fails only where sound pins show the wrong pixels, and leaves every other fault to lcd.picture.
void measure_shown_ram(const Probe& probe) {
  probe.rig.timeline.later([probe, look = view_lcd(probe.rig)] {
    const LcdView& view = look.view();
    if (!view.cycle.whole()) return;
    const auto fault = analysis::picture_fault(view.cycle, probe.rig.pins, view.state.ram);
    if (!fault ||
        (fault->cause == cause::kWrongData && analysis::odd_pins(view.cycle, probe.rig.pins).empty()))
      judge_picture(probe, view, view.state.ram, "ram.shown");
  });
}

}  // namespace

std::vector<Kind> glass_kinds() {
  return {{.name = "ram.glass", .perform = measure_ram_on_glass},
          {.name = "ram.shown", .perform = measure_shown_ram}};
}

}  // namespace lcdqual::measure
