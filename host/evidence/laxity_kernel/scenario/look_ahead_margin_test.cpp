#include "evidence/laxity_kernel/scenario/look_ahead_margin.hpp"

#include <gtest/gtest.h>

#include "evidence/laxity_kernel/scenario/testing.hpp"

namespace laxity::scenario {
namespace {

using namespace std::chrono_literals;

// In ns: an episode's share of a frame is 990 / 10 + 1 = 100, so an interrupt takes 2000 + 900 + 100 = 3000.
// The two kinds of keepalive add a load of 3000 ns / 1 s + 990 ns / 99 ms = 13e-6.
// Each allowance in the reserve is rounded up by 1 ns: the keepalives', the task's and the stream's.
constexpr double keepalive_load = 13e-6;
constexpr Duration roundings = 4ns;

LookAheadMargin margin_of(const std::string& yaml) {
  const plan::Plan plan = parsed("duration: 100ms\ntasks: [{name: a, period: 10ms, wcet: 1ms}]\n" + yaml);
  analysis::Analysis timing = nominal_timing(plan);
  timing.overheads = {.release = 2000ns,
                      .context_switch = 900ns,
                      .finish = 4000ns,
                      .server_upkeep = 500ns,
                      .timer_event = 5000ns,
                      .overshoot = 6000ns,
                      .planning = 20'000ns,
                      .masked = 7000ns,
                      .frame = 990ns,
                      .episodes_per_frame = 10,
                      .keepalive = 99ms,
                      .uncertainty = 10ns};
  return look_ahead_margin(plan, timing);
}

LookAheadMargin tb_star_margin(const std::string& arrivals) {
  return margin_of(
      "scheduler: edf\nservers: [{name: s, kind: tbs, budget: 1ms, period: 10ms, steps: 2}]\n"
      "aperiodic: [{name: x, server: s, " +
      arrivals + "}]");
}

constexpr char every_2ms[] = "arrivals: {kind: poisson, min_gap: 2ms, mean_gap: 9ms, wcet: 100us}";

TEST(LookAheadMargin, TbStarAllowsForOneReleaseOfEachTaskAndForEveryArrival) {
  const LookAheadMargin margin = tb_star_margin(every_2ms);
  // A frame and the uncertainty, the task's release without the upkeep, and one arrival.
  EXPECT_EQ(margin.reserve, 1000ns + 2500ns + 3000ns + roundings);
  EXPECT_NEAR(margin.kernel_load, keepalive_load + 3000 / 2e6, 1e-12);
}

TEST(LookAheadMargin, TheSlackStealerAlsoPaysForPlanningAtEachEvent) {
  const LookAheadMargin margin = margin_of(
      std::string("scheduler: rm\nservers: [{name: s, kind: slack}]\naperiodic: [{name: x, server: s, ") +
      every_2ms + "}]");
  // Once: masked + timer_event + overshoot + finish + planning = 42,000.
  // A release: 2500 + planning = 22,500. An arrival: 3000 + finish + 100 + planning = 27,100.
  EXPECT_EQ(margin.reserve, 1000ns + 42'000ns + 22'500ns + 27'100ns + roundings);
  EXPECT_NEAR(margin.kernel_load, keepalive_load + 22'500 / 10e6 + 27'100 / 2e6, 1e-12);
}

TEST(LookAheadMargin, ListedJobsCountAsTheirLargestBurstAndTheirMeanRate) {
  // Four jobs in 100 ms are one each 25 ms. Only the two at 0 come faster.
  const LookAheadMargin margin = tb_star_margin(
      "jobs: [{at: 0ms, wcet: 1ms}, {at: 0ms, wcet: 1ms}, {at: 60ms, wcet: 1ms}, {at: 90ms, wcet: 1ms}]");
  EXPECT_EQ(margin.reserve, 1000ns + 2500ns + 2 * 3000ns + roundings);
  EXPECT_NEAR(margin.kernel_load, keepalive_load + 3000 / 25e6, 1e-12);
}

TEST(LookAheadMargin, JobsThatAreNearlyOneBurstAddNoLoad) {
  const LookAheadMargin margin =
      tb_star_margin("jobs: [{at: 0ms, wcet: 1ms}, {at: 0ms, wcet: 1ms}, {at: 90ms, wcet: 1ms}]");
  EXPECT_EQ(margin.reserve, 1000ns + 2500ns + 3 * 3000ns + roundings);
  EXPECT_NEAR(margin.kernel_load, keepalive_load, 1e-12);
}

}  // namespace
}  // namespace laxity::scenario
