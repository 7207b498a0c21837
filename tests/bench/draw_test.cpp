// Stock parts and drawn parts against the sheets' own limits.
#include "host/bench/models/draw.hpp"

#include <gmock/gmock.h>
#include <unistd.h>

#include <set>

#include "host/bench/models/legal.hpp"
#include "host/core/chip/profile.hpp"
#include "host/core/chip/vocabulary.hpp"
#include "tests/bench/rig.hpp"

namespace lcdqual::bench::testing {
namespace {

/// The least distance of any of the part's values from its limit, in uncertainties; negative outside.
std::pair<double, std::string_view> least_margin(const Part& part, const chip::Profile& profile) {
  std::pair<double, std::string_view> least{1e9, ""};
  for (const SettingInfo& row : settings()) {
    std::vector<Pin> pins = row.own_pins();
    if (pins.empty()) pins.push_back(Pin::vdd);
    for (const double vdd : kColumns) {
      const LegalRange range = legal_range(profile, row.setting, vdd);
      for (const Pin pin : pins) {
        const double value = part.value(row.key, pin, vdd);
        const auto consider = [&](double limit, double inside) {
          // A counter is exact, and sits as near to its 1 % limits as the sheet puts it.
          const bool counter = row.unit.empty() && row.setting != Setting::bias_error;
          if (!counter || inside < 0)
            least = std::min(least, {inside / uncertainty(row.setting, limit), row.parameter});
        };
        if (range.least) consider(*range.least, value - *range.least);
        if (range.most) consider(*range.most, *range.most - value);
      }
    }
  }
  return least;
}

constexpr double kTwoUncertainties = 1.99;

TEST(LegalRanges, AreHolteksRows) {
  const chip::Profile holtek = chip::load_profile("HT1621");
  EXPECT_DOUBLE_EQ(*legal_range(holtek, Setting::rc_frequency, 3).least, 192e3);
  EXPECT_DOUBLE_EQ(*legal_range(holtek, Setting::pull_up, 3).most, 200e3);
  EXPECT_DOUBLE_EQ(*legal_range(holtek, Setting::input_low, 5).least, 1.0);
  EXPECT_DOUBLE_EQ(*legal_range(holtek, Setting::input_high, 3).most, 2.4);
  EXPECT_DOUBLE_EQ(*legal_range(holtek, Setting::min_wr_high, 5).most, 1.67e-6);
  EXPECT_DOUBLE_EQ(*legal_range(holtek, Setting::max_rd_clock, 3).least, 75e3);
  EXPECT_DOUBLE_EQ(*legal_range(holtek, Setting::max_wr_pulse, 5).least, 125e-6);
  EXPECT_TRUE(legal_range(holtek, Setting::min_data_hold, 5).binding);
  EXPECT_FALSE(legal_range(chip::load_profile("1621B"), Setting::min_data_hold, 5).binding);
}

TEST(StockParts, MeetTheirOwnSheetsAndHaveTheirTypicalFigures) {
  for (const std::string& name : stock_part_names()) {
    const chip::Profile profile = chip::load_profile(name);
    const Part part = part_for(profile);
    EXPECT_GE(least_margin(part, profile).first, kTwoUncertainties)
        << name << least_margin(part, profile).second;
    for (const SettingInfo& row : settings()) {
      for (const double vdd : kColumns) {
        const auto typical = legal_range(profile, row.setting, vdd).typical;
        EXPECT_NEAR(part.value(row.key, vdd), typical.value_or(0), typical ? *typical * 1e-9 : 1e99)
            << name << row.key;
      }
    }
    for (const auto& [id, claim] : profile.claims)
      EXPECT_TRUE(!claim.binding || part.behaves(id, claim.value)) << name << id;
  }
}

TEST(StockParts, AUsersProfileGetsAGoodPartOfItsOwn) {
  for (chip::Profile profile : chip::all_profiles()) {
    const Part stock = part_for(profile);
    profile.name = "My clone";
    const Part part = part_for(profile);
    EXPECT_GE(least_margin(part, profile).first, 1) << stock.name << least_margin(part, profile).second;
    for (const char* key :
         {"rc_frequency", "lcd_divider_rc", "ladder", "sink_seg", "lcd_drop", "absolute_vdd"}) {
      EXPECT_NEAR(part.value(key, 5), stock.value(key, 5), stock.value(key, 5) * 1e-9) << stock.name << key;
    }
    EXPECT_EQ(part.behaviours.at("power_on_rate"), stock.behaviours.at("power_on_rate"));
    EXPECT_EQ(parse_part(draw_good(profile, 1).json, "drawn", &profile).model, "My clone");
  }
}

TEST(Draws, GoodPartsStayInsideAndWorkAtTheSheetsFastestTiming) {
  for (const chip::Profile& profile : chip::all_profiles()) {
    for (unsigned seed = 0; seed < 20; ++seed) {
      const Part part = parse_part(draw_good(profile, seed).json, "drawn", &profile);
      EXPECT_GE(least_margin(part, profile).first, kTwoUncertainties)
          << profile.name << least_margin(part, profile).second;
      const double vdd = std::array{profile.min_vdd(), 3.0, 5.0, profile.max_vdd()}[seed % 4];
      const bus::Timing t = profile.fastest_timing(vdd);
      Rig rig(part);
      rig.power_up(vdd).times = {t.wr_low.count(),   t.wr_high.count(),    t.rd_low.count(),
                                 t.rd_high.count(),  t.data_setup.count(), t.data_hold.count(),
                                 t.cs_setup.count(), t.cs_hold.count(),    t.cs_high.count()};
      // By then a late contact has closed.
      rig.wait(20e-3);
      rig.frame("");
      rig.write(11, "5A0F");
      if (!profile.has(chip::Access::read)) continue;
      EXPECT_EQ(rig.read(11, 4), "5A0F") << profile.name << " seed " << seed;
    }
  }
}

TEST(Draws, GoodPartsCoverEveryOpenBehaviourAndKeepPromises) {
  const chip::Profile profile = chip::load_profile("HT1621");
  std::map<std::string, std::set<std::string>> seen;
  for (unsigned seed = 0; seed < 60; ++seed) {
    for (const auto& [id, value] : parse_part(draw_good(profile, seed).json, "drawn", &profile).behaviours)
      seen[id].insert(value);
  }
  for (const chip::Behaviour& behaviour : chip::behaviours()) {
    const auto claim = profile.claims.find(behaviour.id);
    const bool promised = claim != profile.claims.end() && claim->second.binding;
    EXPECT_EQ(seen[behaviour.id].size(), promised ? 1 : behaviour.values.size()) << behaviour.id;
  }
  for (const Quirk& quirk : quirks()) EXPECT_EQ(seen[quirk.id].size(), quirk.values.size()) << quirk.id;
  EXPECT_EQ(draw_good(profile, 3).json, draw_good(profile, 3).json);
}

TEST(Draws, GoodPartsHaveEachAwkwardValueAndAlsoLackIt) {
  const chip::Profile profile = chip::load_profile("HT1621");
  std::map<std::string, std::set<bool>> seen;
  for (unsigned seed = 0; seed < 160; ++seed) {
    const Part part = parse_part(draw_good(profile, seed).json, "drawn", &profile);
    for (const char* key : {"command_delay", "rc_jitter", "rc_settling", "supply_ripple", "lcd_spike",
                            "output_spike", "hum_current"}) {
      seen[key].insert(part.value(key, 5) != 0);
    }
    seen["slope"].insert(part.value("rc_frequency", 5) != part.value("rc_frequency", 5.2));
    seen["contact"].insert(std::ranges::any_of(
        profile.package({}).pins, [&](Pin pin) { return part.value("contact_delay", pin, 5) > 0; }));
    seen["bounce"].insert(std::ranges::any_of(
        profile.package({}).pins, [&](Pin pin) { return part.value("contact_lifts", pin, 5) > 0; }));
    for (const double vdd : {2.85, 3.15}) {
      const double starting = part.value("rc_frequency", vdd) * (1 + part.value("rc_settling", vdd));
      EXPECT_THAT(starting, ::testing::AllOf(::testing::Gt(192e3), ::testing::Lt(320e3)));
    }
  }
  for (const auto& [key, both] : seen) EXPECT_EQ(both.size(), 2U) << key;
}

TEST(Draws, FaultyPartsCoverEveryKindAndLieOutside) {
  std::set<std::string> kinds;
  unsigned serial = 0, doubles = 0;
  double weakest_leak = 0, weakest_bridge = 0, hardest = HUGE_VAL;
  for (const chip::Profile& profile : chip::all_profiles()) {
    for (const chip::Package& package : profile.packages) {
      for (unsigned seed = 0; seed < 25; ++seed) {
        const DrawnPart drawn = draw_faulty(profile, ++serial, package.name);
        const Part part = parse_part(drawn.json, "drawn", &profile);
        kinds.insert(drawn.kind);
        doubles += drawn.faults.size() - 1;
        EXPECT_FALSE(drawn.good);
        EXPECT_EQ(part.package, package.name);
        EXPECT_EQ(drawn.truth.empty(), drawn.kind == "reversed" || drawn.kind == "empty_socket");
        for (const DrawnFault& fault : drawn.faults) {
          for (const Pin pin : fault.pins) EXPECT_TRUE(package.has(pin)) << drawn.json;
        }
        for (const Fault& fault : part.faults) {
          if (fault.kind != Fault::Kind::pin_leak && fault.kind != Fault::Kind::pin_short) continue;
          double& weakest = fault.kind == Fault::Kind::pin_leak ? weakest_leak : weakest_bridge;
          weakest = std::max(weakest, fault.amount);
          hardest = std::min(hardest, fault.amount);
        }
        if (drawn.faults.size() > 1 || (!part.faults.empty() && drawn.kind != "pin_weak")) continue;
        const auto [margin, parameter] = least_margin(part, profile);
        EXPECT_LE(margin, -kTwoUncertainties) << drawn.json;
        EXPECT_THAT(drawn.truth, ::testing::Contains(std::string(parameter)));
      }
    }
  }
  EXPECT_THAT(kinds, ::testing::UnorderedElementsAreArray(drawn_kinds()));
  EXPECT_NEAR(doubles, serial / 10.0, serial / 25.0);
  EXPECT_EQ(weakest_leak, 500e3);
  EXPECT_EQ(weakest_bridge, 200e3);
  EXPECT_LT(hardest, 2);
}

TEST(Draws, EveryRowThatHasALimitAndEveryCommandButTestHasAFault) {
  const chip::Profile holtek = chip::load_profile("HT1621");
  for (const chip::Figure& row : holtek.figures) {
    if (!chip::find_parameter(row.parameter)->untestable.empty() || row.parameter == "ladder") continue;
    const std::vector<DrawnPart> parts = draw_row_faults(holtek, row.parameter, row.vdd, 1);
    EXPECT_FALSE(parts.empty()) << row.parameter;
    for (const DrawnPart& part : parts) EXPECT_THAT(part.truth, ::testing::Contains(row.parameter));
  }
  for (const chip::SheetCommand& row : holtek.commands) {
    const std::vector<DrawnPart> parts = draw_row_faults(holtek, row.name, {}, 1);
    EXPECT_EQ(parts.size(), row.name == "TEST" ? 0 : row.power_on ? 2 : 1) << row.name;
    for (const DrawnPart& part : parts) EXPECT_EQ(parse_part(part.json, "drawn", &holtek).faults.size(), 1U);
  }
  const std::vector<DrawnPart> ends = draw_row_faults(holtek, "rc.frequency", 3, 1);
  ASSERT_EQ(ends.size(), 2U);
  EXPECT_LT(parse_part(ends[0].json, "drawn", &holtek).value("rc_frequency", 3), 192e3);
  EXPECT_GT(parse_part(ends[1].json, "drawn", &holtek).value("rc_frequency", 3), 320e3);
}

TEST(Draws, WhatAPackageCannotShowIsNotDrawn) {
  const chip::Profile small = chip::load_profile("TM1621D");
  for (const char* row :
       {"XTAL 32K", "RC 256K", "TONE ON", "READ", "sink.digital", "current.crystal", "timing.data_delay"}) {
    const std::vector<DrawnPart> parts = draw_row_faults(small, row, {}, 1);
    EXPECT_TRUE(parts.empty() || parts.front().kind == "wrong_default") << row;
  }
  for (unsigned seed = 0; seed < 100; ++seed) {
    for (const Fault& fault : parse_part(draw_faulty(small, seed).json, "drawn", &small).faults) {
      EXPECT_TRUE(fault.kind > Fault::Kind::address_decoder || (fault.address >= 9 && fault.address <= 22));
    }
  }
}

TEST(Draws, RandomProfilesLoadAndHaveGoodAndFaultyParts) {
  const std::vector<chip::Profile> shipped = chip::all_profiles();
  const Path file = Path(::testing::TempDir()) / ("drawn-" + std::to_string(::getpid()) + ".json");
  std::set<std::string> traits;
  for (unsigned seed = 0; seed < 40; ++seed) {
    write_file(file, draw_profile(shipped[seed % shipped.size()], seed));
    const chip::Profile profile = chip::load_profile(file.string());
    const chip::Package& package = profile.package({});
    if (package.vlcd_on_vdd()) traits.insert("shared supply");
    if (!package.has(com(0))) traits.insert("no COM0");
    if (!package.has(Pin::rd)) traits.insert("no RD");
    if (profile.rc_prescaler == 1) traits.insert("slow clock");
    if (!profile.resistors.empty()) traits.insert("resistor");
    EXPECT_GE(least_margin(part_for(profile), profile).first, 1) << seed;
    EXPECT_GE(least_margin(parse_part(draw_good(profile, seed).json, "drawn", &profile), profile).first,
              kTwoUncertainties)
        << seed;
    EXPECT_EQ(parse_part(draw_faulty(profile, seed).json, "drawn", &profile).package, "DRAWN");
  }
  remove(file);
  EXPECT_EQ(traits.size(), 5U);
}

TEST(Draws, MarginalPartsLieInTheBandBetween) {
  const chip::Profile profile = chip::load_profile("HT1621");
  for (unsigned seed = 0; seed < 40; ++seed) {
    const DrawnPart drawn = draw_marginal(profile, seed);
    const double margin = least_margin(parse_part(drawn.json, "drawn", &profile), profile).first;
    EXPECT_LE(std::abs(margin), 2);
    EXPECT_EQ(drawn.good, margin >= 0);
  }
}

}  // namespace
}  // namespace lcdqual::bench::testing
