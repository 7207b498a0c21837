// Measures the suites themselves, on parts drawn at random. docs/figures.md gives the method.
//
//   fault_campaign [--sample] [--faulty N] [--good N] [--marginal N] [--thorough N] [--seed N] [--jobs N]
//                  [--stride N] [--keep FOLDER] [--board FILE] [--verbose]
//
// Part n has the seed `--seed` + n, so that a campaign can be run in pieces. The seeds go through every
// shipped chip and package in turn, and each fourth has a package and a command table drawn at random, so
// `--seed 3 --stride 4` takes those alone. Every part runs `production`, and the first `--thorough` good ones
// also run `conformance` and `characterise`.
//
// With --board, the table shows which kinds of fault that fixture catches. A faulty part may then pass, or
// end in error.
//
// The exit status is 1 if a faulty part passes, a good part fails or is abused, a run ends in error, or too
// few of the failures name their fault.
#include <fmt/core.h>

#include <algorithm>
#include <atomic>
#include <cstdlib>
#include <map>
#include <mutex>
#include <thread>

#include "host/core/base/text.hpp"
#include "tests/engine/campaign/trial.hpp"

namespace lcdqual::campaign {
namespace {

using results::Verdict;

struct Settings {
  std::map<std::string, unsigned> counts{{"--faulty", 5000},  {"--good", 2000}, {"--marginal", 120},
                                         {"--thorough", 120}, {"--seed", 0},    {"--jobs", 1},
                                         {"--stride", 1}};
  Path keep;
  std::string board;
  bool verbose = false;
};

Settings read_settings(const std::vector<std::string>& words) {
  Settings settings;
  for (std::size_t i = 0; i < words.size(); ++i) {
    if (words[i] == "--sample") {
      if (std::getenv("LCDQUAL_LONG") != nullptr) continue;
      settings.counts["--faulty"] = 48;
      settings.counts["--good"] = 16;
      settings.counts["--marginal"] = 0;
      settings.counts["--thorough"] = 4;
    } else if (words[i] == "--verbose") {
      settings.verbose = true;
    } else if (words[i] == "--board") {
      settings.board = words.at(++i);
    } else if (words[i] == "--keep") {
      settings.keep = words.at(++i);
    } else {
      unsigned& count = settings.counts.at(words[i]);
      count = static_cast<unsigned>(std::stoul(words.at(++i)));
    }
  }
  return settings;
}

struct Tally {
  unsigned parts = 0, wrong = 0, named = 0;
};

/// What a seed's part is sold as.
struct Product {
  chip::Profile chip;
  std::string package;
  bool drawn = false;
};

class Campaign {
 public:
  Campaign(Settings settings, Path folder) : settings_(std::move(settings)), folder_(std::move(folder)) {
    for (const chip::Profile& chip : chip::all_profiles()) {
      for (const chip::Package& package : chip.packages) shipped_.push_back({chip, package.name});
    }
  }

  bool run() {
    each("--faulty", [&](unsigned /*n*/, unsigned seed) { faulty(seed); });
    each("--good", [&](unsigned n, unsigned seed) { good(seed, n < settings_.counts.at("--thorough")); });
    each("--marginal", [&](unsigned /*n*/, unsigned seed) { marginal(seed); });
    return report();
  }

 private:
  void each(const std::string& count, const std::function<void(unsigned, unsigned)>& trial) {
    std::atomic<unsigned> next{0};
    std::vector<std::jthread> workers;
    workers.reserve(settings_.counts.at("--jobs"));
    for (unsigned job = 0; job < settings_.counts.at("--jobs"); ++job) {
      workers.emplace_back([&] {
        for (unsigned n = next++; n < settings_.counts.at(count); n = next++)
          trial(n, settings_.counts.at("--seed") + n * settings_.counts.at("--stride"));
      });
    }
  }

  [[nodiscard]] Product product_of(unsigned seed) const {
    constexpr unsigned kDrawnOneIn = 4;
    const unsigned round = seed / kDrawnOneIn;
    if (seed % kDrawnOneIn != kDrawnOneIn - 1) return shipped_[(seed - round) % shipped_.size()];
    const Path file = folder_ / fmt::format("chip-{}.json", seed);
    write_file(file, bench::draw_profile(shipped_[round % shipped_.size()].chip, seed));
    return {chip::load_profile(file.string()), "DRAWN", true};
  }

  Outcome attempt(const bench::DrawnPart& part, const char* family, unsigned seed, const Product& product,
                  const script::Script& suite) {
    Outcome outcome = try_part(part, folder_ / fmt::format("{}-{}.json", family, seed), suite, product.chip,
                               {}, settings_.board);
    std::vector<std::string> faults;
    faults.reserve(part.faults.size());
    for (const bench::DrawnFault& fault : part.faults)
      faults.push_back(fmt::format("{} [{}]", fault.kind, join(fault.names()).substr(0, 60)));
    outcome.text = fmt::format("{}-{} {} {} {} on {}: {} in {:.0f} ms, {}", family, seed, product.chip.name,
                               product.package, join(faults), suite.name, results::name(outcome.verdict),
                               1e3 * outcome.fixture_time_s, outcome.text);
    return outcome;
  }

  void count(const std::string& row, const Outcome& outcome, Verdict due) {
    const std::scoped_lock lock(mutex_);
    Tally& tally = tallies_[row];
    if (!settings_.board.empty() && due == Verdict::fail && outcome.verdict != due) {
      ++band_[fmt::format("{} on this fixture, {}", results::name(outcome.verdict), row)];
      ++tally.parts;
      return;
    }
    const bool wrong = outcome.verdict != due || (due == Verdict::pass && outcome.abused);
    const bool unnamed = due == Verdict::fail && !outcome.named;
    ++tally.parts;
    tally.wrong += wrong ? 1 : 0;
    tally.named += outcome.named ? 1 : 0;
    if (!wrong && !unnamed && !settings_.verbose) return;
    fmt::print("{}  {}\n", wrong ? "WRONG" : unnamed ? "unnamed" : "right", outcome.text);
    std::fflush(stdout);
  }

  void faulty(unsigned seed) {
    const Product product = product_of(seed);
    const bench::DrawnPart part = bench::draw_faulty(product.chip, seed, product.package);
    count("faulty: " + (part.faults.size() > 1 ? "two faults" : part.kind),
          attempt(part, "faulty", seed, product, production_), Verdict::fail);
  }

  void good(unsigned seed, bool thorough) {
    const Product product = product_of(seed);
    const bench::DrawnPart part = bench::draw_good(product.chip, seed, product.package);
    const Outcome outcome = attempt(part, "good", seed, product, production_);
    count("production, good", outcome, Verdict::pass);
    if (thorough) {
      count("conformance, good", attempt(part, "good", seed, product, conformance_), Verdict::pass);
      count("characterise, good", attempt(part, "good", seed, product, characterise_), Verdict::pass);
    }
    const std::scoped_lock lock(mutex_);
    // A repeat's own time is in no test's.
    if (!outcome.repeated) times_["the fixture's checks, with no repeat"].push_back(outcome.checks_s);
    if (product.drawn) return;
    const chip::Package& package = product.chip.package(product.package);
    const char* row = !package.has(Pin::rd)                              ? "no RD"
                      : package.has(Pin::irq) && !package.has(Pin::osci) ? "IRQ but no OSCI"
                                                                         : "other packages";
    times_[fmt::format("{}, {}", row, outcome.repeated ? "repeated" : "at the first go")].push_back(
        outcome.fixture_time_s);
    times_["all shipped packages"].push_back(outcome.fixture_time_s);
  }

  /// Either verdict is honest this close to a limit, so these are counted and not judged.
  void marginal(unsigned seed) {
    const Product product = product_of(seed);
    const bench::DrawnPart part = bench::draw_marginal(product.chip, seed, product.package);
    const Outcome outcome = attempt(part, "marginal", seed, product, production_);
    const std::scoped_lock lock(mutex_);
    ++band_[fmt::format("within two uncertainties, {} its limit, {}", part.good ? "inside" : "outside",
                        results::name(outcome.verdict))];
  }

  bool report() {
    Tally faults;
    unsigned wrong = 0;
    fmt::print("\n{:28} {:>6} {:>14} {:>6}\n", "", "parts", "wrong verdict", "named");
    const auto print = [](const std::string& row, const Tally& tally) {
      fmt::print("{:28} {:6} {:14} {:6}\n", row, tally.parts, tally.wrong, tally.named);
    };
    for (const auto& [row, tally] : tallies_) {
      print(row, tally);
      wrong += tally.wrong;
      if (row.starts_with("faulty"))
        faults = {faults.parts + tally.parts, faults.wrong + tally.wrong, faults.named + tally.named};
    }
    print("all faulty", faults);
    for (const auto& [row, parts] : band_) fmt::print("{}: {}\n", row, parts);
    fmt::print("\n{:40} {:>6} {:>8} {:>8} {:>8}\n", "good parts in the socket, ms", "parts", "median", "99 %",
               "most");
    for (auto& [row, times] : times_) {
      std::ranges::sort(times);
      fmt::print("{:40} {:6} {:8.0f} {:8.0f} {:8.0f}\n", row, times.size(), 1e3 * times[times.size() / 2],
                 1e3 * times[times.size() * 99 / 100], 1e3 * times.back());
    }
    if (!settings_.board.empty()) return wrong == 0;
    // A sample is too small to show 98 %, and is allowed two more.
    return wrong == 0 && 100 * (faults.named + (faults.parts < 1000 ? 2 : 0)) >= 98 * faults.parts;
  }

  Settings settings_;
  Path folder_;
  std::vector<Product> shipped_;
  const script::Script production_ = run::load("production"), conformance_ = run::load("conformance"),
                       characterise_ = run::load("characterise");
  std::mutex mutex_;
  std::map<std::string, Tally> tallies_;
  std::map<std::string, unsigned> band_;
  std::map<std::string, std::vector<double>> times_;
};

}  // namespace
}  // namespace lcdqual::campaign

int main(int argc, char** argv) {
  using namespace lcdqual;
  const campaign::Settings settings = campaign::read_settings({argv + 1, argv + argc});
  const campaign::Scratch scratch;
  const Path folder = settings.keep.empty() ? scratch.path : settings.keep;
  std::filesystem::create_directories(folder);
  return campaign::Campaign(settings, folder).run() ? 0 : 1;
}
