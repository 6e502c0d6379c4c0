#include <gtest/gtest.h>

#include <cmath>

#include "evidence/clock_fit/clock_fit.hpp"

using namespace laxity;
using namespace std::chrono_literals;

namespace {

// What an analyzer at 24 MHz, which started 3 ms earlier and runs slow by this much, makes of an instant.
capture::SampleTime sampled(Duration time, double ppm) {
  const double samples = std::ceil((time + 3ms).count() * (1 - ppm * 1e-6) * 0.024);
  return capture::SampleTime{Duration{std::llround(samples / 0.024)}};
}

}  // namespace

TEST(ClockFit, FindsTheDriftAndMapsToWithinTwoSamples) {
  for (const double ppm : {-200.0, 0.0, 200.0}) {
    clock_fit::ClockFit fit(24'000'000);
    for (Duration time{}; time < 30s; time += time < 1s ? 777'777ns : 999'999'937ns) {
      ASSERT_TRUE(fit.add(sampled(time, ppm), Instant{time}));
      ASSERT_LE(abs(fit.map(sampled(time + 3us, ppm)) - Instant{time + 3us}), 84ns);
    }
    EXPECT_NEAR(fit.drift_ppm(), ppm, 0.1);
  }
}

TEST(ClockFit, NoticesAMicrosecondOfLostSamples) {
  clock_fit::ClockFit fit(24'000'000);
  for (Duration time{}; time < 20ms; time += 1ms) ASSERT_TRUE(fit.add(sampled(time, 50), Instant{time}));
  EXPECT_FALSE(fit.add(sampled(20ms - 1us, 50), Instant{20ms}));
}

TEST(ClockFit, RefusesAClockThatIsOnePercentOff) {
  clock_fit::ClockFit fit(24'000'000);
  ASSERT_TRUE(fit.add(sampled(0us, 10'000), Instant{}));
  EXPECT_FALSE(fit.add(sampled(200us, 10'000), Instant{200us}));
}
