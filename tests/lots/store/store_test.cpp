#include <fmt/core.h>

#include "host/core/base/text.hpp"
#include "host/lots/store/database.hpp"
#include "host/lots/store/facts.hpp"
#include "tests/lots/store/samples.hpp"

namespace lcdqual::test {
namespace {

using store::LotReader;
using store::LotWriter;
using testing::ElementsAre;

/// "ID=VALUE" for each test.
std::vector<std::string> contents(const Path& file, LotReader::Which which = LotReader::Which::current) {
  std::vector<std::string> parts;
  LotReader(file, "A1").for_each(which, [&](const store::Record& record) {
    parts.push_back(record.id() + "=" +
                    std::to_string(static_cast<int>(*record.result.measurements[0].value)));
  });
  return parts;
}

void add_parts(const Path& file, const store::Lot& lot,
               const std::vector<std::pair<std::string, double>>& parts) {
  LotWriter writer(file, lot, {}, false);
  for (const auto& [id, value] : parts) {
    results::Result result = sample_result(value);
    result.simulated = lot.simulated;
    writer.add(result, id, 0);
  }
}

using Store = WithDatabase;

TEST_F(Store, ARetestSupersedesTheEarlierResultAndKeepsIt) {
  add_parts(file, sample_lot(), {{"", 200}, {"SN7", 2}, {"", 3}});
  add_parts(file, sample_lot(), {{"#1", 1}, {"SN7", 300}, {"#2", 400}});
  EXPECT_THAT(contents(file), ElementsAre("#3=3", "#1=1", "SN7=400"));
  EXPECT_THAT(contents(file, LotReader::Which::superseded), ElementsAre("#1=200", "SN7=2", "SN7=300"));
  const LotReader reader(file, "A1");
  EXPECT_EQ(reader.lot().parts, 3);
  EXPECT_EQ(reader.lot().passed, 2);
  EXPECT_EQ(reader.lot().retests, 3);
  EXPECT_EQ(reader.latest(1).at(0).attempt, 3);
  EXPECT_THAT([&] { add_parts(file, sample_lot(), {{"#9", 1}}); }, throws<InputError>("has no part #9"));
}

TEST_F(Store, ARetestWinsEvenIfTheClockWasSetBack) {
  add_parts(file, sample_lot(), {{"SN7", 200}});
  store::Database(file, store::Database::Access::write).run("UPDATE tests SET tested = tested + 86400000");
  add_parts(file, sample_lot(), {{"SN7", 1}});
  EXPECT_THAT(contents(file), ElementsAre("SN7=1"));
}

TEST_F(Store, TakesNoErrorAndNoFailureInThePassBin) {
  LotWriter writer(file, sample_lot(), {}, false);
  results::Result result = sample_result(1);
  for (const auto verdict : {results::Verdict::error, results::Verdict::fail, results::Verdict::info}) {
    result.verdict = verdict;
    EXPECT_THROW(writer.add(result, "", 0), RunError);
  }
  EXPECT_EQ(writer.lot().parts, 0);
}

TEST_F(Store, NeverMixesSimulatedAndMeasuredParts) {
  store::Lot measured = sample_lot();
  measured.simulated = false;
  LotWriter simulating(file, sample_lot(), {}, false);
  add_parts(file, measured, {{"", 1}});  // The empty lot is set up anew under the first writer.
  EXPECT_THAT([&] { simulating.add(sample_result(1), "", 0); }, throws<InputError>("holds measured parts"));
  EXPECT_THAT([&] { LotWriter(file, sample_lot(), {}, true); }, throws<InputError>("holds measured parts"));
  EXPECT_THAT([&] { LotWriter(file, measured, {}, true).add(sample_result(1), "", 0); },
              throws<InputError>("holds measured parts"));
  add_parts(folder / "other.db", sample_lot(), {{"", 2}});
  EXPECT_THAT([&] { store::merge(file, folder / "other.db", {}, true); },
              throws<InputError>("holds simulated parts"));
  EXPECT_THAT(contents(file), ElementsAre("#1=1"));
}

TEST_F(Store, NeverPoolsVendorsOrChips) {
  store::Lot lot = sample_lot();
  lot.vendor = "Holtek";
  add_parts(file, lot, {{"", 1}});
  EXPECT_EQ(LotWriter(file, sample_lot(), {}, false).lot().vendor, "Holtek");
  lot.vendor = "Titan";
  EXPECT_THAT([&] { LotWriter(file, lot, {}, true); }, throws<InputError>("has the vendor \"Holtek\""));
  lot = sample_lot();
  lot.chip = "GN1621";
  EXPECT_THAT([&] { LotWriter(file, lot, {}, true); }, throws<InputError>("has the chip \"HT1621\""));
}

TEST_F(Store, RefusesAChangedSuiteOrProfileUnlessTold) {
  LotWriter old(file, sample_lot(), {}, false);
  old.add(sample_result(1), "", 0);
  store::Lot changed = sample_lot();
  changed.recipe.script_hash = "s2";
  EXPECT_THAT([&] { LotWriter(file, changed, {}, false); }, throws<store::RecipeChanged>("suite changed"));
  changed.recipe = {"production", "s1", "p2"};
  EXPECT_THAT([&] { LotWriter(file, changed, {}, false); }, throws<store::RecipeChanged>("profile"));
  EXPECT_EQ(LotWriter(file, changed, {}, true).lot().recipe, changed.recipe);
  EXPECT_NO_THROW(LotWriter(file, changed, {}, false));
  EXPECT_THAT([&] { old.add(sample_result(1), "", 0); }, throws<store::RecipeChanged>("at another fixture"));
  EXPECT_EQ(LotReader(file, "A1").events().at(0).kind, "change");
}

TEST_F(Store, AChangeNamesItsFirstEightLimitsAndCountsTheRest) {
  const auto sit = [&](const std::string& recipe, int loosened) {
    store::Rows limits;
    for (int n = 0; n < 12; ++n)
      limits.push_back({fmt::format("limit {}", n), n < loosened ? recipe : "1 V"});
    const std::string text = store::to_text(limits);
    store::Lot lot = sample_lot();
    lot.recipe.profile_hash = recipe;
    LotWriter writer(file, lot, {.documents = {{"limits", "", sha256(text)}}}, true, {{sha256(text), text}});
    results::Result result = sample_result(1);
    result.profile_hash = recipe;
    writer.add(result, "", 0);
  };
  sit("1 V", 0);
  sit("2 V", 8);
  sit("3 V", 11);
  const std::vector<store::Event> events = LotReader(file, "A1").events();
  EXPECT_THAT(events.at(0).message, testing::EndsWith("limit 7 was 1 V and is now 2 V"));
  EXPECT_THAT(events.at(1).message,
              testing::EndsWith("limit 7 was 2 V and is now 3 V; 3 more limits changed"));
  EXPECT_EQ(events.at(1).detail.size(), 11U);
}

// A link to nowhere in the place of the log's index stands for read-only media, which would not stop root.
TEST_F(Store, ReadsFromMediaThatCannotBeWrittenUnlessPartsAreOnlyInTheLog) {
  add_parts(file, sample_lot(), {{"SN1", 1}});
  const auto archive = [&](const std::string& name, bool with_log) {
    Path copy = folder / name;
    std::filesystem::copy_file(file, copy);
    if (with_log) std::filesystem::copy_file(file.string() + "-wal", copy.string() + "-wal");
    std::filesystem::create_symlink(folder / "nowhere/index", copy.string() + "-shm");
    return copy;
  };
  const Path whole = archive("whole.db", false);
  EXPECT_THAT(contents(whole), ElementsAre("SN1=1"));
  EXPECT_ANY_THROW(add_parts(whole, sample_lot(), {{"SN2", 2}}));

  LotWriter running(file, sample_lot(), {}, false);
  running.add(sample_result(2), "SN2", 0);
  EXPECT_ANY_THROW(contents(archive("part.db", true)));
}

TEST_F(Store, ResumesEachSourceAtItsOwnPlace) {
  LotWriter(file, sample_lot(), {.source = "sim:/a"}, false).add(sample_result(1), "", 4);
  EXPECT_EQ(LotWriter(file, sample_lot(), {.source = "sim:/a"}, false).next_position(), 5);
  EXPECT_EQ(LotWriter(file, sample_lot(), {.source = "sim:/b"}, false).next_position(), 0);
}

TEST_F(Store, AReaderSeesOneMomentOfAGrowingLot) {
  add_parts(file, sample_lot(), {{"", 1}});
  const LotReader reader(file, "A1");
  add_parts(file, sample_lot(), {{"", 2}});
  EXPECT_EQ(reader.latest(5).size(), 1U);
}

TEST_F(Store, MergingTwiceOrBothWaysAddsNothing) {
  const Path other = folder / "other.db";
  add_parts(other, sample_lot(), {{"", 1}, {"SN7", 2}});
  store::Database(other, store::Database::Access::write).run("UPDATE tests SET tested = tested - 60000");
  add_parts(file, sample_lot(), {{"", 3}, {"SN7", 4}});
  EXPECT_EQ(store::merge(other, file, {}, false).at(0).added, 2);
  EXPECT_EQ(store::merge(other, file, {}, false).at(0).added, 0);
  EXPECT_THAT(contents(file), ElementsAre("#3=1", "#1=3", "SN7=4"));
  EXPECT_EQ(LotReader(file, "A1").lot().passed, 3);

  const store::Merged back = store::merge(file, other, {"A1"}, false).at(0);
  EXPECT_EQ(back.added, 2);
  EXPECT_EQ(back.known, 2);
  add_parts(other, sample_lot(), {{"#1", 500}});  // There the part keeps its own number.
  EXPECT_EQ(store::merge(other, file, {}, false).at(0).added, 1);
  EXPECT_THAT(contents(file), ElementsAre("#1=3", "SN7=4", "#3=500"));
  EXPECT_THAT([&] { store::merge(file, file, {}, false); }, throws<InputError>("into itself"));
}

TEST_F(Store, ARefusedMergeCopiesNothing) {
  const Path other = folder / "other.db";
  store::Lot changed = sample_lot();
  changed.recipe.script_hash = "s2";
  add_parts(other, changed, {{"", 2}});
  add_parts(other, sample_lot("B2"), {{"", 3}});
  add_parts(file, sample_lot(), {{"", 1}});
  EXPECT_THROW(store::merge(other, file, {}, false), store::RecipeChanged);
  EXPECT_EQ(store::list_lots(file).size(), 1U);
  EXPECT_EQ(store::merge(other, file, {}, true).size(), 2U);
  EXPECT_EQ(store::merge(other, file, {"A1"}, false).at(0).known, 1);
  EXPECT_EQ(LotReader(file, "A1").lot().recipe.script_hash, "s1");
}

TEST_F(Store, NoClockLetsAPassHideAFailureAtAnotherStation) {
  for (const int slow_by : {-60'000, 60'000}) {
    const Path one = folder / fmt::format("one{}.db", slow_by),
               two = folder / fmt::format("two{}.db", slow_by);
    add_parts(one, sample_lot(), {{"SN7", 1}, {"SN8", 2}});
    add_parts(two, sample_lot(), {{"SN7", 200}, {"SN8", 3}});
    store::Database(two, store::Database::Access::write).run("UPDATE tests SET tested = tested - ?", slow_by);
    EXPECT_THAT(store::merge(two, one, {}, false).at(0).conflicts, ElementsAre("SN7"));
    EXPECT_THAT(contents(one), testing::Contains("SN7=200"));
    EXPECT_EQ(LotReader(one, "A1").lot().passed, 1);

    add_parts(one, sample_lot(), {{"SN7", 4}});  // This test knows of both.
    EXPECT_THAT(store::merge(one, two, {}, false).at(0).conflicts, testing::IsEmpty());
    EXPECT_THAT(contents(two), testing::Contains("SN7=4"));
  }
}

void void_last(const Path& file, std::size_t back = 0) {
  store::LotLog log(file, "A1");
  log.log({.kind = store::kind::kVoid, .subject = log.tests().rbegin()[static_cast<int>(back)].uid});
}

TEST_F(Store, AVoidTestIsKeptAndCountsNowhere) {
  add_parts(file, sample_lot(), {{"SN7", 200}, {"SN7", 300}, {"SN7", 1}});
  void_last(file, 1);
  EXPECT_THAT(contents(file), ElementsAre("SN7=1"));
  EXPECT_EQ(LotReader(file, "A1").latest(1).at(0).attempt, 2);
  void_last(file);
  EXPECT_THAT(contents(file, LotReader::Which::all), ElementsAre("SN7=200"));
  EXPECT_THAT(contents(file, LotReader::Which::voided), ElementsAre("SN7=300", "SN7=1"));
  store::merge(file, folder / "copy.db", {}, false);
  const store::Lot lot = LotReader(folder / "copy.db", "A1").lot();
  EXPECT_THAT((std::array{lot.parts, lot.passed, lot.retests, lot.voided}), ElementsAre(1, 0, 0, 2));
}

TEST_F(Store, AWritersListOfTestsFollowsOtherPrograms) {
  LotWriter writer(file, sample_lot(), {}, false);
  writer.add(sample_result(200), "SN7", 0);
  EXPECT_FALSE(writer.tests().at(0).superseded);
  add_parts(file, sample_lot(), {{"SN7", 1}});
  EXPECT_TRUE(writer.tests().at(0).superseded);
  void_last(file);
  EXPECT_FALSE(writer.tests().at(0).superseded);
  EXPECT_EQ(writer.tests().size(), 2U);
}

TEST_F(Store, AClosedLotIsLocked) {
  LotWriter writer(file, sample_lot(), {}, false);
  writer.add(sample_result(200), "", 0);
  store::LotLog(file, "A1").log({.kind = store::kind::kClose, .subject = "return"});
  const auto refused = throws<InputError>("is closed with the disposition \"return\"");
  EXPECT_THAT([&] { writer.add(sample_result(1), "#1", 0); }, refused);
  EXPECT_THAT([&] { LotWriter(file, sample_lot(), {}, true); }, refused);
  EXPECT_THAT([&] { void_last(file); }, refused);
  add_parts(folder / "other.db", sample_lot(), {{"", 1}});
  EXPECT_THAT([&] { store::merge(folder / "other.db", file, {}, true); }, refused);
  for (int twice = 0; twice < 2; ++twice) store::merge(file, folder / "backup.db", {}, false);
  EXPECT_EQ(LotReader(folder / "backup.db", "A1").lot().disposition, "return");
}

TEST_F(Store, AnOutboxOffersEachFactUntilItIsAcknowledged) {
  add_parts(file, sample_lot(), {{"", 1}, {"", 2}, {"", 3}});
  void_last(file);
  const store::Batch first = store::Outbox(file, "server").next("A1", 2);
  EXPECT_TRUE(first.more && first.events.empty());
  store::Outbox outbox(file, "server");
  EXPECT_EQ(outbox.waiting_tests(), 3);
  outbox.acknowledge(first);
  const store::Batch rest = outbox.next("A1", 2);
  EXPECT_EQ(rest.tests.at(0).sequence, 3);
  EXPECT_EQ(rest.events.at(0).subject, rest.tests.at(0).uid());
  outbox.acknowledge(rest);
  EXPECT_THAT(outbox.waiting_lots(), testing::IsEmpty());
  EXPECT_THAT(store::Outbox(file, "another").waiting_lots(), ElementsAre("A1"));
  store::LotLog(file, "A1").log("error", "later");
  EXPECT_THAT(outbox.waiting_lots(), ElementsAre("A1"));
  EXPECT_EQ(outbox.last_sent().at("A1"), rest.tests.at(0).uid());
  outbox.rewind("A1");
  EXPECT_EQ(outbox.waiting_tests(), 3);
}

TEST_F(Store, ListsThePartsThatAFixtureTestedSinceATime) {
  LotWriter(file, sample_lot(), {.fixture = "usb:A"}, false).add(sample_result(1), "old", 0);
  store::Database(file, store::Database::Access::write).run("UPDATE tests SET tested = 86400000");
  LotWriter(file, sample_lot(), {.fixture = "usb:A"}, false).add(sample_result(1), "new", 0);
  LotWriter(file, sample_lot(), {.fixture = "usb:B"}, false).add(sample_result(1), "elsewhere", 0);
  EXPECT_THAT(store::tested_on(file, "usb:A", "1970-01-02T00:00:01Z").at(0).passed, ElementsAre("new"));
  EXPECT_THAT(store::tested_on(file, "usb:A", "").at(0).passed, ElementsAre("old", "new"));
  EXPECT_THAT(store::tested_on(folder / "none.db", "usb:A", ""), testing::IsEmpty());
}

TEST_F(Store, SyncsEachCommitToTheDisk) {
  constexpr std::int64_t kFull = 2;
  EXPECT_GE(store::Database(file, store::Database::Access::write).integer("PRAGMA synchronous"), kFull);
}

/// All that version 1 could say of a lot.
std::string account(const LotReader& reader) {
  const store::Lot& lot = reader.lot();
  std::string text = fmt::format("{} {} {} {}\n", lot.vendor, lot.parts, lot.passed, lot.retests);
  reader.for_each(LotReader::Which::all, [&](const store::Record& record) {
    text += fmt::format("{} {} {} {} {}\n", record.id(), record.attempt, record.superseded,
                        store::format_time(record.tested), sha256(to_json(record.result)));
  });
  for (const store::Event& event : reader.events()) text += event.message + event.uid;
  return text;
}

TEST_F(Store, TheFirstReleasesDatabaseReadsAlikeBeforeAndAfterMigration) {
  std::filesystem::copy_file("tests/released/8da592d/lots.db", file);
  const auto number = [&](const std::string& sql) {
    return store::Database(file, store::Database::Access::read).integer(sql);
  };
  store::Database(file, store::Database::Access::write)
      .run("INSERT INTO events SELECT id, created, 'stop', 'a stop' FROM lots");
  const std::string before = account(LotReader(file, "A1"));
  EXPECT_THAT(before, testing::HasSubstr("a stop"));
  EXPECT_EQ(account(LotReader(*store::open_source(file), "A1")), before);
  store::merge(file, folder / "all.db", {}, false);
  EXPECT_EQ(number("PRAGMA user_version"), 1);

  const store::LotLog migrated(file, "A1");
  EXPECT_EQ(number("PRAGMA user_version"), 2);
  EXPECT_EQ(migrated.lot().parts, 8);
  EXPECT_EQ(migrated.lot().retests, 1);
  EXPECT_EQ(migrated.sessions().at(0).fixture, "sim");
  EXPECT_EQ(account(LotReader(file, "A1")), before);
  for (const store::Merged& again : store::merge(file, folder / "all.db", {}, false))
    EXPECT_EQ(again.added, 0);
  EXPECT_EQ(account(LotReader(folder / "all.db", "A1")), before);
}

TEST_F(Store, NamesAPartWhoseBytesAreDamaged) {
  add_parts(file, sample_lot(), {{"SN7", 1}});
  store::Database(file, store::Database::Access::write).run("UPDATE results SET data = x'ff'");
  EXPECT_THAT([&] { contents(file); }, throws<InputError>("line.db: part SN7 cannot be read"));
}

}  // namespace
}  // namespace lcdqual::test
