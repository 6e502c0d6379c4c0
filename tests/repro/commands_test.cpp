#include <fmt/core.h>

#include "../runs/workplace.hpp"
#include "model/plan/reader.hpp"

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

TEST_F(HuntCommand, NamesTheOverrunThatTakesATaskPastItsBound) {
  const auto hunt = [&](const std::string& wcet, std::vector<std::string> options = {}) {
    // The blocking that it declares never comes, and leaves room below its bound.
    put("plan.yaml",
        "{scheduler: rm, tasks: [{name: t, period: 10ms, blocking: 1ms, body: [{run: 3ms}], wcet: " + wcet +
            "}]}");
    options.insert(options.begin(), {"hunt", "plan.yaml", "--trials", "2"});
    return laxity(options);
  };
  const Finished past = hunt("500us");
  EXPECT_THAT(past, Exits(1));
  EXPECT_THAT(past.out,
              ::testing::ContainsRegex(
                  "FAIL: t came to 19[0-9.]+% of its bound, after an overrun. Job 0 of 't' overruns"));
  const Finished within = hunt("2500us");
  EXPECT_THAT(within, Exits(0));
  EXPECT_THAT(within.out, HasSubstr("'t' overruns"));
  EXPECT_THAT(hunt("2500us", {"--strict"}), Exits(1));
  EXPECT_THAT(hunt("3ms", {"--strict"}), Exits(0));
  put("plan.yaml", "{scheduler: rm, tasks: [{name: t, period: 10ms, blocking: 9ms, wcet: 3ms}]}");
  EXPECT_THAT(laxity({"hunt", "plan.yaml", "--trials", "2", "--strict"}), Exits(3));
}

TEST_F(HuntCommand, SendsAServerNoMoreThanItsStreamsAllow) {
  put("plan.yaml", R"(
scheduler: edf
servers: [{name: s, kind: cbs, budget: 4ms, period: 10ms, hard: true}]
tasks: [{name: t, period: 40ms, wcet: 2ms, server: s}]
aperiodic:
  - {name: drawn, server: s, arrivals: {min_gap: 7ms, mean_gap: 30ms, wcet: 1ms}}
  - {name: listed, server: s, jobs: [{at: 0ms, wcet: 500us}, {at: 4ms, wcet: 700us}]})");
  ASSERT_THAT(laxity({"hunt", "plan.yaml", "--out", "worst"}), Exits(0));
  const plan::Plan worst = plan::read_plan(path("worst/worst-t.yaml"));
  for (const plan::Stream& stream : worst.streams) {
    const bool drawn = stream.name == "drawn";
    for (std::size_t job = 0; job < stream.jobs.size(); ++job) {
      EXPECT_LE(stream.jobs[job].run, drawn ? 1ms : 700us);
      EXPECT_TRUE(job == 0 || stream.jobs[job].at - stream.jobs[job - 1].at >= (drawn ? 7ms : 4ms));
    }
  }
  EXPECT_EQ(worst.streams.size(), 2U);
}

TEST_F(HuntCommand, KeepsThePlansOffsetsIfAsked) {
  // Together b would take 4 + 3 ms. With its offset only a's jitter can bring them to overlap.
  const auto hunt = [&](const std::string& jitter, const std::string& option) {
    put("plan.yaml",
        "{scheduler: rm, tasks: [{name: a, period: 10ms, wcet: 4ms, body: [{run: 1ms}], jitter: " + jitter +
            "}, {name: b, period: 10ms, offset: 5ms, deadline: 4ms, wcet: 3ms}]}");
    return laxity({"hunt", "plan.yaml", "--out", "worst", option});
  };
  EXPECT_THAT(hunt("0ms", "--json"), Exits(1));
  EXPECT_THAT(hunt("0ms", "--keep-offsets"), Exits(0));
  EXPECT_EQ(plan::read_plan(path("worst/worst-b.yaml")).tasks[1].offset, 5ms);
  EXPECT_THAT(hunt("2500us", "--keep-offsets"), Exits(1));
}

TEST_F(HuntCommand, AStreamWithNoArrivalHidesNoDoubtAboutATask) {
  const auto plan_with = [](const std::string& deadline) {
    return "scheduler: timeline\nduration: 20ms\n"
           "aperiodic: [{name: late, server: background, jobs: [{at: 1s, wcet: 1ms}]}]\n"
           "tasks: [{name: t, period: 10ms, wcet: 2ms, deadline: " +
           deadline + "}]";
  };
  ASSERT_THAT(run(plan_with("10ms"), "out"), Exits(0));
  // The uncertainty is over 0.1 us, so a finish that is 0.05 us early is too close to call.
  const double response_us = json("out/report.json")["tasks"][0]["max_response_us"];
  put("close.yaml", plan_with(fmt::format("{:.3f}us", response_us + 0.05)));
  const Finished hunt = laxity({"hunt", "close.yaml", "--out", "worst"});
  EXPECT_THAT(hunt, Exits(3));
  EXPECT_THAT(hunt.out, HasSubstr("within the measurement uncertainty"));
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
