// Every single fault of the board against a good part, and against the bad parts that it could hide, with no
// self-test or calibration on record. A seeded sample by default, and all of them under LCDQUAL_LONG=1.
// LCDQUAL_SAMPLE=N takes up to N faults of each kind.
#include <fmt/core.h>
#include <gmock/gmock.h>

#include <algorithm>
#include <cstdlib>
#include <map>
#include <random>

#include "host/device/selftest/parts.hpp"
#include "host/fixture/service.hpp"
#include "tests/device/broken/catalogue.hpp"

namespace lcdqual::broken {
namespace {

using results::Verdict;
using selftest::ScratchBoard;

bool in_full() { return std::getenv("LCDQUAL_LONG") != nullptr; }

/// So many of each kind, each with one of its bad parts.
std::vector<BoardFault> sampled(std::vector<BoardFault> faults, unsigned each) {
  if (in_full()) return faults;
  if (const char* wanted = std::getenv("LCDQUAL_SAMPLE")) each = static_cast<unsigned>(std::stoul(wanted));
  std::mt19937 random(14);  // NOLINT(cert-msc51-cpp): the sample is meant to repeat.
  std::ranges::shuffle(faults, random);
  std::map<std::string, unsigned> taken;
  std::erase_if(faults, [&](const BoardFault& fault) { return ++taken[fault.kind] > each; });
  for (BoardFault& fault : faults) {
    std::ranges::shuffle(fault.hides, random);
    fault.hides.resize(std::min<std::size_t>(fault.hides.size(), 1));
  }
  return faults;
}

struct Tally {
  unsigned boards = 0, harmless = 0, bad_parts = 0, bad_passed = 0, failed = 0;
  unsigned stopped = 0;  ///< The tests did not pass, and the verdict is error.
  unsigned found = 0;    ///< The tests passed, and the checks then found the fault.
};

class Campaign {
 public:
  void try_fault(const BoardFault& fault) {
    SCOPED_TRACE(fault.members);
    const ScratchBoard board(fault.members);
    Tally& tally = tallies_[fault.kind];
    ++tally.boards;
    const results::Result good = test_on(board);
    const bool tests_passed = std::ranges::none_of(
        good.tests, [](const auto& test) { return test.verdict >= Verdict::fail && test.id != "fixture"; });
    ++(good.verdict == Verdict::pass   ? tally.harmless
       : good.verdict == Verdict::fail ? tally.failed
       : tests_passed                  ? tally.found
                                       : tally.stopped);
    if (good.verdict == Verdict::fail && fault.exception.empty())
      ADD_FAILURE() << "a good part fails: " << results::describe(*results::first_failure(good));
    if (good.verdict == Verdict::fail) {
      fmt::print("exception: {}: {}\n", fault.members, fault.exception);
      const ScratchBoard same(fault.members);
      EXPECT_FALSE(fixture::run_selftest(*same.open()).passed) << "the self-test misses it too";
    }
    if (good.verdict == Verdict::error) expect_no_count(good, fault);
    for (const std::string& part : fault.hides) {
      if (!fails_on_a_sound_board(part)) continue;
      const ScratchBoard same(fault.members);
      ++tally.bad_parts;
      if (test_on(same, part).verdict != Verdict::pass) continue;
      ++tally.bad_passed;
      ADD_FAILURE() << "a bad part passes: " << part;
    }
  }

  void print() const {
    fmt::print("{:<16}{:>7}{:>10}{:>14}{:>14}{:>6}{:>11}{:>12}\n", "kind", "boards", "harmless",
               "error (pass)", "error (fail)", "fail", "bad parts", "bad passed");
    for (const auto& [kind, t] : tallies_) {
      fmt::print("{:<16}{:>7}{:>10}{:>14}{:>14}{:>6}{:>11}{:>12}\n", kind, t.boards, t.harmless, t.found,
                 t.stopped, t.failed, t.bad_parts, t.bad_passed);
    }
  }

 private:
  static void expect_no_count(const results::Result& result, const BoardFault& fault) {
    EXPECT_FALSE(result.bin);
    EXPECT_EQ(results::first_failure(result), nullptr);
    EXPECT_THAT(result.error, testing::ContainsRegex("check [A-Z]+[0-9]+"));
    if (!fault.role.empty()) {
      EXPECT_THAT(result.error, testing::HasSubstr(selftest::part(fault.role)));
    }
  }

  bool fails_on_a_sound_board(const std::string& part) {
    // A pass is all that the campaign forbids, so the sample spares itself this run.
    if (!in_full()) return true;
    const auto [known, is_new] = bad_.emplace(part, false);
    if (is_new) {
      known->second = test_on(ScratchBoard(R"("seed": 1)"), part).verdict == Verdict::fail;
      EXPECT_TRUE(known->second) << "a sound board does not fail " << part;
    }
    return known->second;
  }

  std::map<std::string, Tally> tallies_;
  std::map<std::string, bool> bad_;
};

TEST(BrokenBoards, NoFaultOfTheCircuitFailsAGoodPartOrPassesABadOne) {
  Campaign campaign;
  for (const BoardFault& fault : sampled(faults_of_the_circuit(), 1)) campaign.try_fault(fault);
  campaign.print();
}

TEST(BrokenBoards, NoFaultOfTheSocketPassesABadPartAndFewFailAGoodOne) {
  Campaign campaign;
  for (const BoardFault& fault : sampled(faults_of_the_socket(), 3)) campaign.try_fault(fault);
  campaign.print();
}

}  // namespace
}  // namespace lcdqual::broken
