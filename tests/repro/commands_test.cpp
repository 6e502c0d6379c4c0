#include <fmt/core.h>

#include "../runs/workplace.hpp"
#include "plan/reader.hpp"

namespace laxity::testing {
namespace {

using namespace std::chrono_literals;
using ::testing::HasSubstr;
using ShrinkCommand = Workplace;
using HuntCommand = Workplace;
using SoakCommand = Workplace;

// A load of 0.6. The 13 ms more that job 480 of t2 takes, from 7.2 s on, make it miss; 300 us never matter.
std::string night_run() {
  std::string plan = "name: night\nscheduler: rm\nduration: 10s\ntasks:\n";
  const int periods_ms[] = {10, 12, 15, 20, 24, 30, 40, 50, 60, 80, 100, 120};
  for (int task = 0; task < 12; ++task) {
    plan += fmt::format("  - {{name: t{}, period: {}ms, wcet: {}us}}\n", task, periods_ms[task],
                        periods_ms[task] * 50);
  }
  plan += "inject:\n";
  for (int task = 0; task < 10; ++task) {
    plan += fmt::format("  - {{kind: overrun, task: t{}, job: {}, extra: 300us}}\n", task,
                        (task + 1) * 900 / periods_ms[task]);
    if (task == 4) plan += "  - {kind: overrun, task: t2, job: 480, extra: 13ms}\n";
  }
  return plan;
}

TEST_F(ShrinkCommand, FindsTheOneHarmfulOverrunAmongEleven) {
  ASSERT_THAT(run(night_run(), "night"), Exits(1));
  const Finished done = laxity({"shrink", "night", "--out", "small.yaml"});
  ASSERT_THAT(done, Exits(0));
  EXPECT_THAT(done.out, HasSubstr("deadline_miss of t2 (overrun)"));
  const plan::Plan small = plan::read_plan(path("small.yaml"));
  ASSERT_EQ(small.injections.size(), 1);
  EXPECT_EQ(small.name_of(small.injections[0].task), "t2");
  EXPECT_EQ(small.injections[0].amount, 13ms);
  EXPECT_LE(small.tasks.size(), 4);
  EXPECT_LE(small.duration, 15ms);
  EXPECT_THAT(laxity({"run", "small.yaml"}), Exits(1));
}

TEST_F(ShrinkCommand, KeepsWhatIsNotItsOwnAndNeedsAFinding) {
  ASSERT_THAT(run(overrun_plan, "failed"), Exits(1));
  EXPECT_THAT(laxity({"shrink", "failed", "--out", "plan.yaml"}), Exits(2));
  EXPECT_EQ(text("plan.yaml"), overrun_plan);
  EXPECT_THAT(laxity({"shrink", "failed", "--out", "failed"}), Exits(2));
  EXPECT_THAT(laxity({"shrink", "failed", "--finding", "deadlock"}).err,
              HasSubstr("it has deadline_miss of slow"));

  const Finished done = laxity({"shrink", "failed", "--json"});
  ASSERT_THAT(done, Exits(0));
  EXPECT_EQ(nlohmann::json::parse(done.out)["plan"], "laxity-runs/overrun-shrunk/plan.yaml");
  EXPECT_EQ(json("laxity-runs/overrun-shrunk/report.json")["verdict"], "fail");

  ASSERT_THAT(run(passing_plan, "passed"), Exits(0));
  EXPECT_THAT(laxity({"shrink", "passed"}), Exits(2));
}

TEST_F(HuntCommand, FindsTheMissThatTheOffsetsHideAndWritesPlansThatRepeatIt) {
  // With these offsets `high` never meets the section. At worst it takes 4 + 2 ms, and its deadline is 5.
  ASSERT_THAT(run(R"(
name: hidden
scheduler: rm
protocol: pcp
tasks:
  - {name: high, period: 10ms, deadline: 5ms, body: [{lock: bus, body: [{run: 2ms}]}]}
  - {name: "../=1+<script>", period: 20ms, offset: 3ms, body: [{run: 1ms}, {lock: bus, body: [{run: 4ms}]}]})",
                  "plain"),
              Exits(0));
  const Finished done = laxity({"hunt", "plan.yaml", "--out", "worst", "--json"});
  ASSERT_THAT(done, Exits(1));
  const nlohmann::json hunt = nlohmann::json::parse(done.out);
  EXPECT_NEAR(hunt["tasks"][0]["max_response_us"].get<double>(), 6000, 60);
  EXPECT_EQ(hunt["failures"][0]["task"], "high");
  EXPECT_EQ(hunt["tasks"][1]["plan"], "worst/worst-.._=1+<script>.yaml");

  EXPECT_THAT(laxity({"run", "worst", "--out", "again"}), Exits(1));
  EXPECT_EQ(json("again/hidden-worst-high/report.json")["tasks"][0]["max_response_us"],
            hunt["tasks"][0]["max_response_us"]);
}

TEST_F(SoakCommand, KeepsThePlanOfEachAlarmAndNoOther) {
  const Finished quiet = laxity({"soak", "--count", "3", "--family", "edf", "--out", "kept"});
  EXPECT_THAT(quiet, Exits(0));
  EXPECT_THAT(quiet.out, HasSubstr("0 false alarms in 3 plans"));
  EXPECT_FALSE(has("kept"));

  put("stuck.yaml", "faults: [{kind: stick_pin, pin: 0}]");
  const Finished alarmed = laxity({"soak", "--count", "2", "--seed", "7", "--family", "rm", "--fixture",
                                   "stuck.yaml", "--out", "kept", "--json"});
  EXPECT_THAT(alarmed, Exits(1));
  EXPECT_EQ(nlohmann::json::parse(alarmed.out)["false_alarms"], 2);
  EXPECT_THAT(laxity({"run", "kept/rm-8.yaml", "--fixture", "stuck.yaml"}), Exits(3));
}

}  // namespace
}  // namespace laxity::testing
