#include <gmock/gmock.h>

#include "bench/target/session.hpp"

namespace laxity::target {
namespace {

using namespace std::chrono_literals;

// Each job is two records, and 60 records take a frame of 256 bytes: 1500 jobs a second are 12,800 B/s.
plan::Plan three_tasks_at_500_hz(Duration duration) {
  return {.duration = duration, .tasks = std::vector(3, plan::Task{.period = 2ms})};
}

TEST(Shortfalls, TheLinkMustCarryWhatTheBufferCannotHold) {
  // 85% of 11,520 B/s leave 3008 B/s for the buffer, whose 7000 bytes last 2.327 s.
  const bench::Fixture slow{.baud = 115'200};
  EXPECT_THAT(predict_shortfalls(three_tasks_at_500_hz(2320ms), slow), testing::IsEmpty());
  EXPECT_THAT(predict_shortfalls(three_tasks_at_500_hz(2330ms), slow),
              testing::ElementsAre(
                  testing::HasSubstr("about 13 kB/s and the serial link carries 12 kB/s at 115200")));
  EXPECT_THAT(predict_shortfalls(three_tasks_at_500_hz(1h), {.baud = 921'600}), testing::IsEmpty());
}

TEST(Shortfalls, TheAnalyzerNeedsTwelveMegahertz) {
  const plan::Plan plan = three_tasks_at_500_hz(1s);
  EXPECT_THAT(predict_shortfalls(plan, {.sample_rate_hz = 12'000'000}), testing::IsEmpty());
  EXPECT_THAT(predict_shortfalls(plan, {.sample_rate_hz = 11'999'999}),
              testing::ElementsAre(testing::HasSubstr("Use 12 MHz or more")));
}

}  // namespace
}  // namespace laxity::target
