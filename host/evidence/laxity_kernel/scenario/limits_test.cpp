#include <gmock/gmock.h>

#include "evidence/laxity_kernel/scenario/testing.hpp"

namespace laxity::scenario {
namespace {

using namespace std::chrono_literals;
using testing::HasSubstr;

plan::Plan one_task() { return parsed("scheduler: rm\ntasks: [{name: a, period: 10ms, wcet: 1ms}]"); }

std::string fit_of(const plan::Plan& plan) {
  return refusal_of([&] { check_fits(plan); });
}

// What check_fits() accepts at a limit, the target's own decoder must take too.
void expect_limit(std::size_t most, const std::string& refusal, void (*resize)(plan::Plan&, std::size_t)) {
  SCOPED_TRACE(refusal);
  plan::Plan plan = one_task();
  resize(plan, most);
  EXPECT_EQ(fit_of(plan), "accepted");
  EXPECT_EQ(refusal_of([&] { make_scenario(plan, nominal_timing(plan)); }), "accepted");
  resize(plan, most + 1);
  EXPECT_THAT(fit_of(plan), HasSubstr(refusal));
}

TEST(Limits, EachListHoldsItsCapacityAndNoMore) {
  using plan::Plan;
  expect_limit(60, "too many tasks",
               [](Plan& plan, std::size_t size) { plan.tasks.resize(size, one_task().tasks[0]); });
  expect_limit(768, "too many steps", [](Plan& plan, std::size_t size) { plan.tasks[0].body.resize(size); });
  expect_limit(128, "too many histogram bins", [](Plan& plan, std::size_t size) {
    plan.tasks[0].execution.emplace().bins.resize(size, {1us, 2us});
  });
  expect_limit(640, "too many listed jobs", [](Plan& plan, std::size_t size) {
    plan.streams = {{.jobs = std::vector<plan::AperiodicJob>(size, {0ms, 1us, 1us})}};
  });
  expect_limit(16, "too many servers", [](Plan& plan, std::size_t size) {
    plan.servers.resize(size, {.budget = 1ms, .period = 50ms});
  });
  expect_limit(128, "too many injections",
               [](Plan& plan, std::size_t size) { plan.injections.resize(size); });
  expect_limit(32, "too many resources", [](Plan& plan, std::size_t size) {
    plan.resources.resize(size);
    plan.tasks[0].body = {{.kind = plan::Step::Kind::call, .uses = {static_cast<ResourceId>(size - 1)}}};
  });
  // Sources and maskings share one list.
  expect_limit(32, "too many interrupt sources", [](Plan& plan, std::size_t size) {
    plan.interrupts.resize(20, {.cost = 1us, .min_gap = 1ms});
    plan.injections.resize(size - 20, {.kind = plan::Injection::Kind::mask, .amount = 1us});
  });
}

TEST(Limits, ARefusalNamesThePlaceTheKeyAndTheLimit) {
  plan::Plan plan = one_task();
  plan.tasks[0].wcet = 50s;
  EXPECT_EQ(fit_of(plan), "accepted");
  plan.tasks[0].wcet = 51s;
  EXPECT_EQ(fit_of(plan), "plan.yaml:2: wcet: 51 s is too long for the target, whose limit is 50 s");
}

TEST(Limits, ThePeriodsLimitDependsOnWhatTheKernelDoesWithIt) {
  plan::Plan plan = one_task();
  plan.tasks[0].period = 51s;
  EXPECT_EQ(fit_of(plan), "accepted");
  plan.scheduler = plan::Scheduler::timeline;
  EXPECT_THAT(fit_of(plan), HasSubstr("whose limit is 50 s"));
  plan.scheduler = plan::Scheduler::rm;
  plan.servers = {{.kind = plan::ServerKind::slack}};
  EXPECT_THAT(fit_of(plan), HasSubstr("whose limit is 20 s"));
}

TEST(Limits, CountersMustNotOverflow) {
  plan::Plan plan = one_task();
  plan.tasks[0].period = 1us;
  plan.duration = 2147s;  // 2^31 is 2147.48e6
  EXPECT_EQ(fit_of(plan), "accepted");
  plan.duration = 2148s;
  EXPECT_THAT(fit_of(plan), HasSubstr("at most 2^31 jobs"));

  plan = one_task();
  plan.tasks[0].execution.emplace().bins.assign(2, {1us, 2us, 1U << 31});
  EXPECT_THAT(fit_of(plan), HasSubstr("the weights add up"));
}

TEST(Limits, ATimelineTakesLongerJobsButNoShiftedOnes) {
  plan::Plan plan = one_task();
  plan.scheduler = plan::Scheduler::timeline;
  plan.injections = {{.kind = plan::Injection::Kind::overrun, .amount = 1ms}};
  EXPECT_EQ(fit_of(plan), "accepted");
  plan.injections[0].kind = plan::Injection::Kind::early;
  EXPECT_THAT(fit_of(plan), HasSubstr("cannot be moved under a timeline"));
}

}  // namespace
}  // namespace laxity::scenario
