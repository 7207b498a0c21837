// A simulated fixture with every part in reach, and a probe on the FPGA's pins.
#pragma once

#include <functional>
#include <map>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "generated/wiring.hpp"
#include "host/bench/models/board_setup.hpp"
#include "host/bench/models/part.hpp"
#include "host/bench/verilated/bench_transport.hpp"
#include "host/device/instrument/connect.hpp"
#include "host/device/instrument/grid.hpp"

namespace lcdqual::test {

using namespace std::chrono_literals;
using namespace instrument;
using bench::Picoseconds;
namespace in = wiring::input;
namespace out = wiring::output;

/// Records the FPGA's outputs, and can overrule its inputs.
class Probe final : public bench::FrontEnd {
 public:
  struct Change {
    Picoseconds time;
    std::uint32_t outputs;
    bool operator==(const Change&) const = default;
  };

  explicit Probe(const bench::BoardSetup& setup) : real_(bench::make_front_end(setup, "")) {}

  /// Holds an input at a level from `time` on, or with none lets go of it.
  void overrule(Picoseconds time, unsigned input, std::optional<bool> level) {
    script_.emplace(time, std::pair{input, level});
  }
  [[nodiscard]] const std::vector<Change>& changes() const { return changes_; }
  /// The inputs, from the first step at which the FPGA can see them.
  [[nodiscard]] const std::map<Steps, std::uint32_t>& inputs() const { return inputs_; }
  /// When an output went to `level`, from `since` on.
  [[nodiscard]] std::vector<Steps> edges(unsigned output, bool level, Seconds since = {}) const;
  [[nodiscard]] bool level(unsigned output, Steps time) const;
  [[nodiscard]] bool level(unsigned output) const { return (changes_.back().outputs >> output & 1U) != 0; }
  std::function<void(Picoseconds now, std::uint32_t before, std::uint32_t after)> on_change;

  std::uint32_t exchange(Picoseconds now, std::uint32_t outputs) override;
  [[nodiscard]] Picoseconds next_change() const override;
  void insert(const bench::Part* part) override { real_->insert(part); }
  void set_handler_start(bool conducting) override { real_->set_handler_start(conducting); }
  [[nodiscard]] double socket_volts() const override { return real_->socket_volts(); }
  [[nodiscard]] std::vector<std::string> abuse() const override { return real_->abuse(); }
  void finish() override { real_->finish(); }

 private:
  std::unique_ptr<bench::FrontEnd> real_;
  std::vector<Change> changes_;
  std::map<Steps, std::uint32_t> inputs_;
  std::multimap<Picoseconds, std::pair<unsigned, std::optional<bool>>> script_;
  std::uint32_t held_ = 0, held_levels_ = 0;
};

/// Records the link's bytes, and lets a test tamper with each write and each read.
class Tap final : public link::Transport {
 public:
  using Bytes = std::vector<std::uint8_t>;
  explicit Tap(link::Transport& real) : real_(real) {}

  [[nodiscard]] Time now() const override { return real_.now(); }
  void write(std::span<const std::uint8_t> bytes) override;
  void read(Bytes& bytes, Time deadline) override;
  void use_flow_control() override { ++flow_control_requests; }

  unsigned flow_control_requests = 0;
  std::function<void(Bytes&)> on_write, on_read;
  Bytes written, received;
  std::multimap<Time, Bytes> writes;

 private:
  link::Transport& real_;
};

struct RigOptions {
  bool with_part = true;  ///< A good HT1621.
  verilated::BoardOptions board;
  bench::BoardSetup setup;
  Calibration calibration;
  Wiring wiring;
};
/// A breadboard whose file has these members too, wired as that file says.
RigOptions on_breadboard(const std::string& members = R"("comment": "")");

struct Rig {
  explicit Rig(const RigOptions& options = {});
  Capture run(const Program& program) { return fixture->run(program); }
  /// Power is off, nothing is connected, and no socket pin has a voltage on it.
  [[nodiscard]] bool dead() const;

  Probe probe;
  verilated::Board board;
  verilated::BenchTransport transport{board};
  Tap tap{transport};
  std::unique_ptr<Instrument> fixture;
};

inline constexpr Rails kFiveVolts{5, 5, 5, 0};
/// Slower than Holtek's limits at 3 V, with DATA steady for the whole WR period.
inline constexpr bus::Timing kSlowBus{4us, 4us, 8us, 8us, 4us, 4us, 1us, 1us, 1us, 12us};

Frame commands(const std::vector<std::string>& names);
/// The message of the RunError that `action` throws, or "no error".
std::string fixture_error(const std::function<void()>& action);

}  // namespace lcdqual::test
