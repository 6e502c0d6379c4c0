// The in-process bench and each of its faults, around images/ticker.c.
#include "bench/drivers/virtual_bench.hpp"

#include <gmock/gmock.h>

#include <future>

#include "support/base/errors.hpp"

namespace laxity::bench {
namespace {

using namespace std::chrono_literals;
using capture::PinChange;
using Kind = Fault::Kind;
using ::testing::ElementsAre;
using ::testing::HasSubstr;

struct Evidence {
  std::string uart;
  std::vector<PinChange> pins;
  friend bool operator==(const Evidence&, const Evidence&) = default;

  std::vector<int> codes() const {
    std::vector<int> codes;
    for (const PinChange& change : pins) codes.push_back(change.code);
    return codes;
  }
};

std::unique_ptr<Bench> ticker(Fixture fixture = {}) {
  fixture.baud = 1'000'000;
  auto bench = open_virtual_bench(fixture);
  bench->probe().flash(TEST_IMAGES "/ticker.elf");
  return bench;
}

std::string read_text(Bench& bench) {
  std::vector<std::uint8_t> bytes;
  bench.serial().read(bytes);
  return {bytes.begin(), bytes.end()};
}

// Sends "abcdef" after 1.5 ms, and ends between two ticks.
Evidence observe(Bench& bench, Duration length = 5ms) {
  bench.probe().reset();
  bench.analyzer().start();
  bench.wait(1500us);
  bench.serial().write(std::vector<std::uint8_t>{'a', 'b', 'c', 'd', 'e', 'f'});
  bench.wait(length - 1500us);
  Evidence evidence{read_text(bench)};
  bench.analyzer().read(evidence.pins);
  return evidence;
}

Evidence under(Fault fault) { return observe(*ticker({.faults = {fault}})); }

TEST(VirtualBench, EveryBoardRunsTheImage) {
  for (const char* board : {"nucleo-f446re", "nucleo-f401re", "nucleo-f411re"}) {
    const Evidence evidence = observe(*ticker({.board = board}));
    EXPECT_EQ(evidence.uart, "HSE\nabcdef");
    EXPECT_THAT(evidence.codes(), ElementsAre(0, 1, 2, 3, 4));
    EXPECT_EQ(evidence.pins[0].time, capture::SampleTime{});
    EXPECT_EQ(evidence.pins[4].time - evidence.pins[3].time, 1ms);
  }
}

TEST(VirtualBench, BytesTakeTheirTimeBothWays) {
  const auto bench = ticker();
  observe(*bench);
  bench->serial().write(std::vector<std::uint8_t>(100, 'x'));
  bench->wait(515us);  // 51 bytes have arrived, and 50 are back
  EXPECT_EQ(read_text(*bench).size(), 50);
}

TEST(VirtualBench, EdgesFallOnTheSamplesOfADriftingClock) {
  const Evidence evidence = observe(*ticker({.sample_rate_hz = 1'000'000, .analyzer_drift_ppm = 200}), 104ms);
  for (const PinChange& change : evidence.pins) EXPECT_EQ(change.time.time_since_epoch() % 1us, 0ns);
  EXPECT_EQ(evidence.pins.at(103).time - evidence.pins[3].time, 100ms + 20us);
}

TEST(VirtualBench, NeitherHistoryNorThreadsNorFastForwardChangeTheEvidence) {
  const auto used = ticker();
  observe(*used, 7'777'777ns);
  const Evidence expected = observe(*used);
  std::vector<std::future<Evidence>> others;
  for (const bool fast_forward : {true, false, true, false}) {
    others.push_back(
        std::async(std::launch::async, [=] { return observe(*ticker({.fast_forward = fast_forward})); }));
  }
  for (auto& other : others) EXPECT_EQ(other.get(), expected);
}

TEST(VirtualBench, AComplaintComesOutOfWait) {
  const auto bench = open_virtual_bench({.baud = 921'600});
  bench->probe().flash(TEST_IMAGES "/ticker.elf");
  EXPECT_THAT([&] { bench->wait(1ms); }, ::testing::ThrowsMessage<BenchError>(HasSubstr("1000000 baud")));
  EXPECT_THAT(bench->probe().post_mortem(), HasSubstr("pc 0x0800"));
}

TEST(VirtualBench, SerialFaults) {
  EXPECT_EQ(under({.kind = Kind::drop_bytes, .at = 1ms, .count = 2}).uart, "HSE\ncdef");
  EXPECT_EQ(under({.kind = Kind::flip_byte, .at = 1ms}).uart, "HSE\nqbcdef");
  EXPECT_EQ(under({.kind = Kind::repeat_bytes, .at = 1ms, .count = 3}).uart, "HSE\nabcabcdef");
  EXPECT_EQ(under({.kind = Kind::stall_uart, .at = 1ms, .length = 3975us}).uart, "HSE\nab");
  EXPECT_THAT(under({.kind = Kind::modem_probe, .at = 1ms}).uart, HasSubstr("HSE\nAT\r\n"));
  const auto stale = ticker({.faults = {{.kind = Kind::stale_bytes}}});
  EXPECT_GT(observe(*stale).uart.size(), 1000);
  EXPECT_EQ(observe(*stale).uart, "HSE\nabcdefHSE\nabcdef");
}

TEST(VirtualBench, AnalyzerFaults) {
  EXPECT_THAT(under({.kind = Kind::stick_pin, .pin = 0, .high = true}).codes(), ElementsAre(1, 3, 5));
  EXPECT_THAT(under({.kind = Kind::swap_pins, .at = 1ms, .pin = 0, .other_pin = 7}).codes(),
              ElementsAre(0, 128, 2, 130, 4));

  const Evidence intact = observe(*ticker());
  const Evidence cut = under({.kind = Kind::lose_samples, .at = 2ms, .count = 36'000});
  ASSERT_THAT(cut.codes(), ElementsAre(0, 1, 3, 4));
  EXPECT_EQ(cut.pins[2].time.time_since_epoch(), 2ms);
  EXPECT_EQ(cut.pins[3].time, intact.pins[4].time - 1500us);

  const auto ending = ticker({.faults = {{.kind = Kind::end_capture, .at = 3ms}}});
  Evidence evidence = observe(*ending);
  EXPECT_THAT(evidence.codes(), ElementsAre(0, 1, 2));
  EXPECT_THROW(ending->analyzer().read(evidence.pins), BenchError);
}

TEST(VirtualBench, TargetFaults) {
  const Evidence reset = under({.kind = Kind::reset_target, .at = 3ms});
  EXPECT_EQ(reset.uart, "HSE\nabcdefHSE\n");
  EXPECT_THAT(reset.codes(), ElementsAre(0, 1, 2, 0, 1));
  const Evidence hung = under({.kind = Kind::hang_target, .at = 1400us});
  EXPECT_EQ(hung.uart, "HSE\n");
  EXPECT_THAT(hung.codes(), ElementsAre(0, 1));
  const Evidence stopped = under({.kind = Kind::stop_clock, .at = 1400us});
  EXPECT_EQ(stopped.uart, "HSE\nabcdef");
  EXPECT_THAT(stopped.codes(), ElementsAre(0, 1));
  EXPECT_EQ(under({.kind = Kind::no_crystal}).uart, "HSI\nabcdef");
}

}  // namespace
}  // namespace laxity::bench
