// A frame that is lost, repeated or damaged never becomes a measurement.
#include <gmock/gmock.h>

#include "host/device/instrument/bytecode.hpp"
#include "host/device/link/session.hpp"
#include "tests/gateware/rtl/rig.hpp"

namespace lcdqual::test {
namespace {

using testing::HasSubstr;
using Bytes = Tap::Bytes;

Program ram_program() {
  const bus::Nibbles data(32, 0xb);
  return {PowerUp{kFiveVolts}, SetScan{1ms}, Frame{bus::write_frame(0, data), kSlowBus},
          Frame{bus::read_frame(0, 32), kSlowBus}};
}

bool reads_back(Rig& rig) {
  return bus::to_nibbles(rig.run(ram_program()).reports[3].bits) == bus::Nibbles(32, 0xb);
}

TEST(Link, ALostRepeatedOrDamagedFrameInEitherDirectionIsAnErrorAndTheLinkRecovers) {
  const std::vector<std::function<void(Bytes&)>> faults{[](Bytes& frame) { frame.clear(); },
                                                        [](Bytes& frame) {
                                                          const Bytes copy = frame;
                                                          frame.insert(frame.end(), copy.begin(), copy.end());
                                                        },
                                                        [](Bytes& frame) { frame[frame.size() / 2] ^= 0x10; },
                                                        [](Bytes& frame) { frame.erase(frame.begin() + 3); }};
  Rig rig;
  for (auto* hook : {&rig.tap.on_write, &rig.tap.on_read}) {
    for (std::size_t kind = 0; kind < faults.size(); ++kind) {
      for (int target = 0; target < 2; ++target) {
        int seen = 0;
        *hook = [&](Bytes& frame) {
          if (seen++ == target) faults[kind](frame);
        };
        EXPECT_THAT(fixture_error([&] { reads_back(rig); }), HasSubstr("frame")) << kind << " " << target;
        EXPECT_TRUE(rig.dead());
        *hook = nullptr;
        EXPECT_TRUE(reads_back(rig));
      }
    }
  }
}

TEST(Link, AFixtureThatFallsSilentIsAnErrorWithinSeconds) {
  Rig rig;
  rig.run({PowerUp{kFiveVolts}});
  rig.tap.on_read = [](Bytes& bytes) { bytes.clear(); };
  EXPECT_THAT(fixture_error([&] { rig.run({Wait{60s}}); }), HasSubstr("stopped answering"));
  EXPECT_LT(rig.board.now(), 3s);
  EXPECT_TRUE(rig.dead());
}

TEST(Link, ANewSessionTakesOverFromADirtyOne) {
  Rig rig;
  rig.fixture->submit({PowerUp{kFiveVolts}, SetScan{250us}, Wait{60s}});
  // The old host dies in mid-frame, and nobody reads until the FT2232H's FIFO is full.
  rig.transport.idle(25ms);
  rig.board.send(Bytes{link::command::program, 7, 1, 2, link::wire::escape});
  rig.board.run_until(rig.board.now() + 20ms);
  const auto dead_host = std::move(rig.fixture);
  rig.fixture = connect(rig.tap, {.token = 1000});
  EXPECT_TRUE(rig.dead());
  EXPECT_TRUE(reads_back(rig));
}

TEST(Link, RtsHoldsTheFpgaBackWithNothingLost) {
  Rig rig({.with_part = false});
  rig.run({PowerUp{kFiveVolts}});
  rig.fixture->submit({SetScan{250us}, Wait{24900us}, SetScan{}});
  rig.transport.idle(verilated::BenchTransport::kLatency);
  // 75 bytes a scan fill the FIFO in 14 ms.
  rig.board.run_until(rig.board.now() + 22ms);
  std::size_t largest = 0;
  rig.tap.on_read = [&](Bytes& bytes) { largest = std::max(largest, bytes.size()); };
  EXPECT_EQ(rig.fixture->collect().scans.size(), 100);
  EXPECT_GT(largest, 4000);
  EXPECT_LE(largest, verilated::Board::kFifoBytes);
}

TEST(Link, FlowControlIsTurnedOnOnceAndOnlyForABoardThatHasIt) {
  Rig full, without_lines(on_breadboard(R"("fpga": "icebreaker")"));
  for (Rig* rig : {&full, &without_lines}) rig->fixture->abort();
  EXPECT_EQ(full.tap.flow_control_requests, 1U);
  EXPECT_EQ(without_lines.tap.flow_control_requests, 0U);
}

TEST(Link, ToleratesATwoPercentBaudError) {
  for (const double ratio : {0.98, 1.02}) {
    Rig rig({.board = {.baud_ratio = ratio}});
    EXPECT_TRUE(reads_back(rig)) << ratio;
  }
  EXPECT_NE(fixture_error([] { Rig rig({.board = {.baud_ratio = 1.15}}); }), "no error");
}

TEST(Link, AnotherVersionOrBitstreamIsRefusedByName) {
  for (const auto& [offset, complaint] : {std::pair{0, "link protocol"}, {12, "bitstream"}}) {
    Rig rig;
    EXPECT_EQ(rig.fixture->identity().bitstream_id, link::bitstream_id());
    link::FrameDecoder decoder;
    rig.tap.on_read = [&, offset = offset](Bytes& bytes) {
      for (const std::uint8_t byte : std::exchange(bytes, {})) {
        if (decoder.take(byte) != link::FrameDecoder::Event::frame) continue;
        link::Frame frame = decoder.frame();
        if (frame.kind == link::reply::identity) frame.payload[offset] ^= 1;
        link::encode(frame, bytes);
      }
    };
    EXPECT_THAT(fixture_error([&] { connect(rig.tap); }), HasSubstr(complaint));
  }
}

/// What the gateware says of program bytes that the compiler would never send.
std::string raw_program_error(const Bytes& program, bool ignore_credit = false) {
  Rig rig;
  link::Session session(rig.tap, 50);
  session.restart(link::Session::Power::cut);
  if (ignore_credit) {
    for (std::uint8_t sequence = 1; sequence < 100; ++sequence) {
      Bytes wire;
      link::encode({link::command::program, sequence, program}, wire);
      rig.tap.write(wire);
    }
  } else {
    session.send_program(program);
  }
  return fixture_error([&] {
    while (rig.board.now() < 40ms) session.poll(1ms);
  });
}

TEST(Link, TheGatewareCatchesAnUnderrunAnOverflowAndAnUnknownOperation) {
  Bytes starving, waiting;
  // A burst that is never finished starts once the queue has its lead, and then runs dry.
  for (unsigned i = 0; i < link::count::wave_lead; ++i)
    append_op(starving, link::op::literal, 1U << link::wave::last | 2);
  EXPECT_THAT(raw_program_error(starving), HasSubstr("underrun"));
  for (int i = 0; i < 40; ++i) append_op(waiting, link::op::delay, link::cycles::second);
  EXPECT_THAT(raw_program_error(waiting, true), HasSubstr("buffer overflowed"));
  EXPECT_THAT(raw_program_error({link::op::first_short - 1}), HasSubstr("does not know"));
}

}  // namespace
}  // namespace lcdqual::test
