// One drawn part, run through one suite, and held against what was really wrong with it.
#pragma once

#include "host/bench/models/draw.hpp"
#include "host/engine/run/runner.hpp"

namespace lcdqual::campaign {

struct Outcome {
  results::Verdict verdict = results::Verdict::error;
  bool named = false;  ///< The first failure names one of the faults.
  bool abused = false;
  bool repeated = false;  ///< A shortcut was given up, or contact needed a second try.
  double fixture_time_s = 0;
  double checks_s = 0;  ///< The share of that which the checks of the fixture's paths took.
  std::string failed_test;
  std::string text;  ///< The first failure, the error or the abuse.
};

/// Writes the part to `file`, and runs the suite on it to the first failure. `only` is a glob over test ids,
/// and `board` a board file.
Outcome try_part(const bench::DrawnPart& part, const Path& file, const script::Script& suite,
                 const chip::Profile& chip, const std::string& only = {}, const std::string& board = {});

/// A folder that goes when the object does.
class Scratch {
 public:
  Scratch();
  ~Scratch();
  Scratch(const Scratch&) = delete;
  Scratch& operator=(const Scratch&) = delete;
  const Path path;
};

}  // namespace lcdqual::campaign
