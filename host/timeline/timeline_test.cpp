#include <gtest/gtest.h>

#include <cmath>

#include "timeline/clock_fit.hpp"
#include "timeline/pin_walk.hpp"

using namespace laxity;
using namespace std::chrono_literals;

namespace {

// What an analyzer at 24 MHz, which started 3 ms earlier and runs slow by this much, makes of an instant.
capture::SampleTime sampled(Duration time, double ppm) {
  const double samples = std::ceil((time + 3ms).count() * (1 - ppm * 1e-6) * 0.024);
  return capture::SampleTime{Duration{std::llround(samples / 0.024)}};
}

std::vector<capture::PinChange> walk_through(std::uint8_t (*wires)(std::uint8_t)) {
  std::vector<capture::PinChange> changes;
  for (const std::uint8_t code : {0, 1, 2, 4, 8, 16, 32, 64, 128, 255, 0}) {
    if (changes.empty() || changes.back().code != wires(code)) changes.push_back({{}, wires(code)});
  }
  return changes;
}

}  // namespace

TEST(ClockFit, FindsTheDriftAndMapsToWithinTwoSamples) {
  for (const double ppm : {-200.0, 0.0, 200.0}) {
    timeline::ClockFit fit(24'000'000);
    for (Duration time{}; time < 30s; time += time < 1s ? 777'777ns : 999'999'937ns) {
      ASSERT_TRUE(fit.add(sampled(time, ppm), Instant{time}));
      ASSERT_LE(abs(fit.map(sampled(time + 3us, ppm)) - Instant{time + 3us}), 84ns);
    }
    EXPECT_NEAR(fit.drift_ppm(), ppm, 0.1);
  }
}

TEST(ClockFit, NoticesAMicrosecondOfLostSamples) {
  timeline::ClockFit fit(24'000'000);
  for (Duration time{}; time < 20ms; time += 1ms) ASSERT_TRUE(fit.add(sampled(time, 50), Instant{time}));
  EXPECT_FALSE(fit.add(sampled(20ms - 1us, 50), Instant{20ms}));
}

TEST(ClockFit, RefusesAClockThatIsOnePercentOff) {
  timeline::ClockFit fit(24'000'000);
  ASSERT_TRUE(fit.add(sampled(0us, 10'000), Instant{}));
  EXPECT_FALSE(fit.add(sampled(200us, 10'000), Instant{200us}));
}

TEST(PinWalk, NamesTheWire) {
  using timeline::wiring_faults;
  EXPECT_TRUE(wiring_faults(walk_through([](std::uint8_t code) { return code; })).empty());
  EXPECT_TRUE(wiring_faults(walk_through([](std::uint8_t code) -> std::uint8_t { return code & ~8; }))
                  .at(0)
                  .starts_with("pin PC3 is stuck low"));
  EXPECT_TRUE(wiring_faults(walk_through([](std::uint8_t code) -> std::uint8_t { return code | 1; }))
                  .at(0)
                  .starts_with("pin PC0 is stuck high"));
  const auto swapped = wiring_faults(walk_through([](std::uint8_t code) -> std::uint8_t {
    return code == 2 ? 4 : code == 4 ? 2 : code;
  }));
  ASSERT_EQ(swapped.size(), 2U);
  EXPECT_TRUE(swapped[0].starts_with("pin PC1 shows on the channel meant for PC2"));
}
