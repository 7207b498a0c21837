// The rule that turns a value and a limit into a verdict.
#include <gmock/gmock.h>

#include <cmath>

#include "host/engine/measure/probe.hpp"

namespace lcdqual::measure {
namespace {

using results::Bound;
using results::Verdict;

/// Judging sends nothing.
class Unused final : public instrument::Instrument {
 public:
  [[nodiscard]] const instrument::Identity& identity() const override { return identity_; }
  void submit(const instrument::Program& /*program*/) override { ADD_FAILURE(); }
  instrument::Capture collect() override { return {}; }
  Seconds abort() override { return {}; }
  void enable_handler(const instrument::HandlerSetup& /*setup*/) override {}
  bool wait_for_start(Seconds /*timeout*/) override { return false; }
  void signal_bin(unsigned /*bin*/) override {}

 private:
  instrument::Identity identity_;
};

class Judging : public testing::Test, public Recorder {
 protected:
  void add(Measurement measurement) override { last = std::move(measurement); }
  void add(results::Waveform /*waveform*/) override {}
  void add(results::Shmoo /*shmoo*/) override {}

  Verdict judge(double value, std::optional<double> min, std::optional<double> max,
                Bound bound = Bound::exact) {
    probe.judge({.name = "x", .value = value, .bound = bound, .uncertainty = 0.5, .where = {"CS"}},
                chip::Limit{.min = min, .max = max, .source = LimitSource::house});
    return last.verdict;
  }

  Measurement last;
  chip::Profile chip = chip::load_profile("HT1621");
  Unused fixture;
  Rig rig{fixture, chip, chip.package("")};
  script::Test source{.id = "t"};
  script::Step step_source{.action = script::Measure{.name = "x"}};
  plan::Test test{.source = &source};
  plan::Step step{.source = &step_source, .rails = {5, 5, 5, 0}};
  Probe probe{rig, *this, test, step};
};

TEST_F(Judging, AValueOnItsLimitPasses) {
  for (const double value : {2.0, 3.0, 4.0}) EXPECT_EQ(judge(value, 2, 4), Verdict::pass);
  EXPECT_TRUE(last.where.empty() && last.message.empty());
  for (const double value : {1.999, 4.001}) EXPECT_EQ(judge(value, 2, 4), Verdict::fail);
  EXPECT_THAT(last.where, testing::ElementsAre("CS"));
  EXPECT_EQ(judge(-9, {}, 4), Verdict::pass);
  EXPECT_EQ(last.limit_source, LimitSource::house);
  EXPECT_EQ(judge(9, 2, {}), Verdict::pass);
  EXPECT_EQ(judge(9, {}, {}), Verdict::info);
  EXPECT_TRUE(last.limit_source == LimitSource::none && last.message.empty());
  EXPECT_EQ(judge(std::nan(""), 2, 4), Verdict::error);
}

TEST_F(Judging, ABoundDecidesOnlyIfAllThatItAllowsAgrees) {
  EXPECT_EQ(judge(5, 2, 4, Bound::at_least), Verdict::fail);
  EXPECT_EQ(judge(3, 2, {}, Bound::at_least), Verdict::pass);
  EXPECT_EQ(judge(3, 2, 4, Bound::at_least), Verdict::info);
  EXPECT_EQ(judge(1, 2, {}, Bound::at_least), Verdict::info);
  EXPECT_THAT(last.message, testing::HasSubstr("beyond the fixture's range"));
  EXPECT_EQ(judge(1, 2, 4, Bound::at_most), Verdict::fail);
  EXPECT_EQ(judge(3, {}, 4, Bound::at_most), Verdict::pass);
  EXPECT_EQ(judge(3, 2, 4, Bound::at_most), Verdict::info);
  EXPECT_EQ(judge(5, {}, 4, Bound::at_most), Verdict::info);
}

TEST_F(Judging, AGuardBandMovesEachLimitInward) {
  probe.guard_band = true;
  for (const double value : {2.5, 3.5}) EXPECT_EQ(judge(value, 2, 4), Verdict::pass);
  for (const double value : {2.49, 3.51}) EXPECT_EQ(judge(value, 2, 4), Verdict::fail);
  EXPECT_THAT(last.message, testing::HasSubstr("less than the uncertainty"));
  EXPECT_EQ(judge(5, 2, 4), Verdict::fail);
  EXPECT_EQ(last.message, "");
}

TEST_F(Judging, TheScriptsLimitComesFirstAndTheSheetsLast) {
  probe.judge({.name = "x", .value = 11e-6, .parameter = "current.standby"});
  EXPECT_EQ(std::tuple(last.verdict, last.max, last.limit_source),
            std::tuple(Verdict::fail, 10e-6, LimitSource::datasheet));
  step.limit = chip::Limit{.max = 7, .source = LimitSource::script};
  EXPECT_EQ(judge(5, 2, 4), Verdict::pass);
  probe.check({.name = "x"}, false);
  EXPECT_EQ(last.verdict, Verdict::fail);
  step.limit = chip::Limit{};
  EXPECT_EQ(judge(5, 2, 4), Verdict::info);
  probe.check({.name = "x"}, false);
  EXPECT_EQ(last.verdict, Verdict::info);
}

TEST_F(Judging, AFailureTakesItsLabelAndSaysWhatItCovers) {
  step_source.action = script::Measure{.name = "x", .label = "y"};
  step_source.covers = {"timing.wr_low", "WRITE"};
  probe.check({.name = "x.CS", .message = "wrong"}, false);
  EXPECT_EQ(std::tuple(last.test, last.name, last.vdd, last.parameter),
            std::tuple("t", "y.CS", 5.0, "timing.wr_low"));
  EXPECT_THAT(last.message, testing::StartsWith("wrong; this checks timing.wr_low, WRITE"));
  probe.check({.name = "z", .parameter = "pull_up", .message = "wrong"}, true);
  EXPECT_EQ(std::tuple(last.verdict, last.name, last.parameter, last.message),
            std::tuple(Verdict::pass, "z", "pull_up", ""));
}

TEST_F(Judging, AShortcutMayPassButOnlyItsRepeatMayFail) {
  EXPECT_EQ(judge(3, 2, 4), Verdict::pass);
  EXPECT_EQ(last.method, "");
  step_source.shortcuts = {{"brief", script::Shortcut::Runs::either_way}};
  EXPECT_EQ(judge(3, 2, 4), Verdict::pass);
  EXPECT_EQ(last.method, "shortcut");
  probe.skip("x", "no pin");
  EXPECT_EQ(last.method, "");
  EXPECT_THROW(judge(5, 2, 4), Repeat);
  EXPECT_EQ(last.verdict, Verdict::skipped) << "the failure is not recorded";
  EXPECT_EQ(judge(5, 2, 4), Verdict::fail);
  EXPECT_EQ(last.method, "sheet");
  probe.note({.name = "x", .method = "own"});
  EXPECT_EQ(last.method, "own");
}

TEST_F(Judging, OnlyLostContactEarnsASecondTryAndOnlyOnce) {
  const auto fail = [&](const char* why) { probe.check({.name = "x", .cause = why}, false); };
  EXPECT_NO_THROW(fail(cause::kOpen));
  source.second_try = true;
  EXPECT_NO_THROW(fail(cause::kShort));
  EXPECT_NO_THROW(probe.note({.name = "x", .cause = cause::kOpen}));
  EXPECT_THROW(fail(cause::kNoSignal), Repeat);
  EXPECT_NO_THROW(fail(cause::kOpen));
  EXPECT_EQ(last.verdict, Verdict::fail);
}

TEST_F(Judging, AnyFailureOfAGateEarnsTheSecondTry) {
  source.second_try = source.gate = true;
  EXPECT_THROW(probe.check({.name = "x", .cause = cause::kShort}, false), Repeat);
}

TEST(CurrentUncertainty, IsTwoPerCentAndAFloor) {
  EXPECT_NEAR(current_uncertainty(-10e-6, instrument::Range::ua12), 250e-9, 1e-12);
}

}  // namespace
}  // namespace lcdqual::measure
