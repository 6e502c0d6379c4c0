#include <gmock/gmock.h>

#include "bench/target/fake_bench.hpp"
#include "bench/target/session.hpp"

namespace laxity::target {
namespace {

using namespace std::chrono_literals;

// A run that starts, and is drained 40 ms later by the target's timer and `on_the_pins` by the analyzer's.
void act_out_an_empty_run(FakeBench& board, Duration on_the_pins, bool external_clock = true) {
  board.on_scenario = [&board, on_the_pins, external_clock] {
    const auto episode = [&board] {
      board.show(wire::pins::call_entry);
      board.show(wire::pins::running(wire::idle_thread));
    };
    board.reply({.kind = wire::Reply::Kind::accepted, .external_clock = external_clock});
    board.walk_pins();
    episode();
    board.after(on_the_pins, [&board, episode] {
      using wire::Record;
      using wire::RecordKind;
      const Record records[] = {
          Record::make(RecordKind::dispatch, wire::max_actors, 0),
          Record::make(RecordKind::event, static_cast<std::uint32_t>(wire::Event::drained), 0),
          Record::make(RecordKind::dispatch, wire::max_actors, 40 * 84'000)};
      episode();
      board.show(wire::pins::stopped);
      board.send(wire::FrameKind::trace, board.nonce,
                 {reinterpret_cast<const std::uint8_t*>(records), sizeof records});
      board.reply({.kind = wire::Reply::Kind::ended});
    });
  };
}

TEST(CheckUp, MeasuresTheDrift) {
  FakeBench board;
  act_out_an_empty_run(board, 40ms - 4us);
  const Checkup checkup = check_up(board);
  EXPECT_EQ(checkup.firmware, "Laxity's agent, protocol 1");
  EXPECT_TRUE(checkup.external_clock);
  EXPECT_THAT(checkup.wiring_faults, testing::IsEmpty());
  // 4 us in 39.996 ms.
  EXPECT_THAT(checkup.drift_ppm, testing::Optional(testing::DoubleNear(100.01, 0.01)));
}

TEST(CheckUp, TellsOfAnRcOscillatorButGivesNoDrift) {
  FakeBench board;
  act_out_an_empty_run(board, 40ms, false);
  const Checkup checkup = check_up(board);
  EXPECT_FALSE(checkup.external_clock);
  EXPECT_EQ(checkup.drift_ppm, std::nullopt);
}

TEST(CheckUp, ThrowsForWhatItHasNoFieldFor) {
  FakeBench silent;
  EXPECT_THAT([&] { check_up(silent); },
              testing::ThrowsMessage<BenchError>(testing::HasSubstr("did not answer")));
  FakeBench wrong_clock;
  act_out_an_empty_run(wrong_clock, 50ms);
  EXPECT_THAT([&] { check_up(wrong_clock); },
              testing::ThrowsMessage<BenchError>(testing::HasSubstr("ppm slow")));
}

TEST(Calibrate, TakesNoCostsFromAFailedRunOrFromUnsoundEvidence) {
  const auto fails_with = [](const char* cause) {
    return testing::ThrowsMessage<BenchError>(testing::AllOf(
        testing::StartsWith("the calibration scenario 'shallow' failed"), testing::HasSubstr(cause)));
  };
  FakeBench silent;
  EXPECT_THAT([&] { calibrate(silent, 24'000'000); }, fails_with("did not answer"));
  FakeBench on_rc_oscillator;
  act_out_an_empty_run(on_rc_oscillator, 40ms, false);
  EXPECT_THAT([&] { calibrate(on_rc_oscillator, 24'000'000); }, fails_with("RC oscillator"));
}

}  // namespace
}  // namespace laxity::target
