// The target's 32-bit timer wraps every 51.1 s. A shorter run starts so that it wraps at its middle.
#include <gmock/gmock.h>

#include "model/plan/reader.hpp"
#include "run/engine/rig.hpp"

namespace laxity::testing {
namespace {

using namespace std::chrono_literals;

// Far above the kernel's costs, and far below what a wrong order of jobs would add.
constexpr Duration slack = 100us;

result::Report run(std::string_view yaml, const bench::Fixture& fixture = {}) {
  result::Report report = engine::Rig(fixture).try_plan(plan::parse_plan(yaml, "time.yaml"));
  EXPECT_EQ(report.verdict, result::Verdict::pass) << report.reason;
  return report;
}

void expect_jobs(const result::ActorResult& actor, std::uint64_t count, Duration ideal_response) {
  EXPECT_EQ(actor.jobs, count);
  EXPECT_GE(actor.max_response, ideal_response);
  EXPECT_LE(actor.max_response, ideal_response + slack);
}

TEST(Time, EdfOrdersDeadlinesOnBothSidesOfTheWrap) {
  // The wrap is at 50 ms. The deadlines are at 70, 49 and 57 ms, so `early` preempts, and `middle` follows
  // it.
  const result::Report report = run(R"(
scheduler: edf
duration: 100ms
tasks:
  - {name: late, period: 100ms, offset: 40ms, deadline: 30ms, wcet: 6ms}
  - {name: early, period: 100ms, offset: 42ms, deadline: 7ms, wcet: 3ms}
  - {name: middle, period: 100ms, offset: 43ms, deadline: 14ms, wcet: 2ms})");
  expect_jobs(report.actors[0], 1, 11ms);
  expect_jobs(report.actors[1], 1, 3ms);
  expect_jobs(report.actors[2], 1, 4ms);
}

TEST(Time, DeadlinesManyWrapsAwayAreOrderedToo) {
  // Modulo the wrap, 52 s would come before 40 s, and 40 s would lie in the past.
  const result::Report report = run(R"(
scheduler: edf
duration: 10ms
tasks:
  - {name: hour, period: 1h, wcet: 1ms}
  - {name: past_one_wrap, period: 52s, wcet: 1ms}
  - {name: past_half_a_wrap, period: 40s, wcet: 1ms}
  - {name: near, period: 10ms, wcet: 1ms})");
  for (int task = 0; task < 4; ++task) expect_jobs(report.actors[task], 1, 4ms - task * 1ms);
}

TEST(Time, ADeadlineTooLongToHoldIsRefused) {
  EXPECT_THROW(
      run("{scheduler: edf, duration: 1ms, tasks: [{name: a, period: 1ms, deadline: 99999h, wcet: 1us}]}"),
      InputError);
}

TEST(Time, AJobSpansTheWrap) {
  expect_jobs(
      run("{scheduler: rm, duration: 100ms, tasks: [{name: a, period: 100ms, offset: 45ms, wcet: 10ms}]}")
          .actors[0],
      1, 10ms);
}

TEST(Time, ASilenceOutlastsAWholeWrap) {
  const result::Report report =
      run("{scheduler: rm, duration: 121s, tasks: [{name: a, period: 120s, wcet: 1ms}]}");
  expect_jobs(report.actors[0], 2, 1ms);
  EXPECT_GT(report.end, Instant{120s});
}

TEST(Time, AnEventAtTimeZeroIsAnEvent) {
  const result::Report report = run(R"(
scheduler: rm
duration: 5ms
tasks: [{name: a, period: 10ms, wcet: 1ms}]
interrupts: [{name: i, cost: 500us, min_gap: 10ms}]
aperiodic: [{name: s, server: immediate, jobs: [{at: 0ms, wcet: 2ms}]}])");
  expect_jobs(report.actors[0], 1, 3500us);
  expect_jobs(report.actors[1], 1, 2500us);
}

TEST(Time, AnHourCrossesTheWrapSeventyTimesOnADriftingAnalyzer) {
  const result::Report report = run(R"(
scheduler: edf
duration: 1h
tasks:
  - {name: a, period: 900ms, wcet: 2ms}
  - {name: b, period: 3s, wcet: 5ms})",
                                    {.analyzer_drift_ppm = 200});
  expect_jobs(report.actors[0], 4000, 2ms);
  expect_jobs(report.actors[1], 1200, 7ms);
}

}  // namespace
}  // namespace laxity::testing
