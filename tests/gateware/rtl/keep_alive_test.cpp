// The link stays alive while the host's own thread is held up, and no wait on it lasts for ever.
#include <gmock/gmock.h>

#include <atomic>
#include <mutex>
#include <thread>

#include "protocol/frame.hpp"
#include "tests/gateware/rtl/rig.hpp"

namespace lcdqual::test {
namespace {

/// The bench as a real-time link, whose time the test moves while it makes no call on the instrument.
class RealTime final : public link::Transport {
 public:
  explicit RealTime(verilated::BenchTransport& bench) : bench_(bench) {}
  [[nodiscard]] bool real_time() const override { return true; }
  [[nodiscard]] Time now() const override {
    const std::lock_guard lock(mutex_);
    return bench_.now();
  }
  void write(std::span<const std::uint8_t> bytes) override {
    const std::lock_guard lock(mutex_);
    ++writes;
    if (unplugged) throw FixtureError("the fixture was unplugged");
    bench_.write(bytes);
  }
  void read(std::vector<std::uint8_t>& bytes, Time deadline) override {
    const std::lock_guard lock(mutex_);
    bench_.read(bytes, deadline);
  }
  /// Lets time pass, and says whether the host then spoke within `patience` of the computer's own time.
  bool speaks_after(Time time, Time patience) {
    const unsigned before = writes;
    {
      const std::lock_guard lock(mutex_);
      bench_.idle(time);
    }
    for (; writes == before && patience > 0ms; patience -= 1ms) std::this_thread::sleep_for(1ms);
    return writes != before;
  }

  std::atomic<unsigned> writes = 0;
  std::atomic<bool> unplugged = false;

 private:
  verilated::BenchTransport& bench_;
  mutable std::mutex mutex_;
};

TEST(KeepAlive, AHostThatIsHeldUpForAMinuteKeepsItsSocketAndItsTime) {
  Rig rig;
  RealTime link(rig.transport);
  const auto fixture = connect(link, {.token = 77});
  const bus::Nibbles data{1, 2, 3, 4};
  const Capture before = fixture->run({PowerUp{kFiveVolts}, Frame{bus::write_frame(0, data), kSlowBus}});
  // Over half of the 89 s in which the gateware's time wraps.
  for (int i = 0; i < 125; ++i) ASSERT_TRUE(link.speaks_after(400ms, 60s));
  const Capture after = fixture->run({Frame{bus::read_frame(0, 4), kSlowBus}, PowerDown{}});
  EXPECT_EQ(bus::to_nibbles(after.reports[0].bits), data);
  EXPECT_NEAR((after.start - before.end).count(), 50, 0.01);
  EXPECT_FALSE(link.speaks_after(1s, 100ms)) << "with the socket off, nothing is sent";
}

TEST(KeepAlive, ItGivesUpOnABrokenPipe) {
  Rig rig;
  RealTime link(rig.transport);
  const auto fixture = connect(link, {.token = 78});
  fixture->run({PowerUp{kFiveVolts}});
  link.unplugged = true;
  EXPECT_TRUE(link.speaks_after(400ms, 60s));
  EXPECT_FALSE(link.speaks_after(400ms, 300ms));
}

/// Gives each status to `change`, and leaves out all records.
void tamper_with_statuses(Rig& rig, const std::function<void(std::vector<std::uint8_t>&)>& change) {
  rig.tap.on_read = [change, decoder = link::FrameDecoder{}](Tap::Bytes& bytes) mutable {
    for (const std::uint8_t byte : std::exchange(bytes, {})) {
      if (decoder.take(byte) != link::FrameDecoder::Event::frame) continue;
      link::Frame frame = decoder.frame();
      if (frame.kind == link::reply::status) change(frame.payload);
      if (frame.kind == link::reply::records) frame.payload.clear();
      bytes.push_back(link::wire::delimiter);
      link::encode(frame, bytes);
    }
  };
}

TEST(Deadlines, AFixtureThatTalksButMakesNoProgressIsAnError) {
  Rig stuck_clock, no_acknowledgement;
  tamper_with_statuses(stuck_clock, [](auto& status) { std::fill(status.begin() + 6, status.end(), 0); });
  EXPECT_THAT(fixture_error([&] { stuck_clock.run({Wait{1ms}}); }), testing::HasSubstr("did not finish"));
  EXPECT_LT(stuck_clock.board.now(), 10s);
  tamper_with_statuses(no_acknowledgement, [](auto& status) { status[5] = 0; });
  EXPECT_THAT(fixture_error([&] { no_acknowledgement.fixture->abort(); }),
              testing::HasSubstr("did not acknowledge"));
  EXPECT_LT(no_acknowledgement.board.now(), 10s);
}

}  // namespace
}  // namespace lcdqual::test
