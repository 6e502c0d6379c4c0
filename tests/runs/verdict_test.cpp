// What a pass is worth, and the runs that must not pass.
#include <fmt/core.h>

#include "support/base/sha256.hpp"
#include "workplace.hpp"

namespace laxity::testing {
namespace {

using ::testing::AllOf;
using ::testing::ElementsAre;
using ::testing::HasSubstr;
using ::testing::Not;
using ::testing::StartsWith;

class Verdicts : public Workplace {
 protected:
  // One key of each entry of a list in out/report.json.
  std::vector<std::string> column(const std::string& list, const std::string& key) const {
    std::vector<std::string> values;
    const nlohmann::json report = json("out/report.json");
    for (const auto& entry : report[list]) {
      const nlohmann::json value = entry.value(key, nlohmann::json());
      values.push_back(value.is_string() ? value.get<std::string>() : value.dump());
    }
    return values;
  }
};

std::string last_line(const std::string& text) { return text.substr(text.rfind('\n', text.size() - 2) + 1); }

// `loop` takes three times its wcet. `first` is above it, and `last` below it but never in its way.
constexpr char understated_plan[] = R"(
scheduler: rm
duration: 40ms
tasks:
  - {name: first, period: 5ms, wcet: 100us, requirements: [R-FIRST, R-BOTH]}
  - {name: loop, period: 10ms, wcet: 200us, body: [{run: 600us}], requirements: [R-BOTH]}
  - {name: last, period: 20ms, offset: 2ms, wcet: 1ms}
)";

TEST_F(Verdicts, APlainPassSaysEverywhereWhatItDoesNotGuarantee) {
  const Finished done = run(understated_plan, "out");
  ASSERT_THAT(done, Exits(0));
  EXPECT_THAT(column("tasks", "evidence"), ElementsAre("guaranteed", "observed", "observed"));
  EXPECT_THAT(column("requirements", "evidence"), ElementsAre("guaranteed", "observed"));
  EXPECT_THAT(last_line(done.out), StartsWith("PASS: "));
  for (const std::string& output :
       {last_line(done.out), text("out/summary.md"), text("out/junit.xml"), text("out/report.html")}) {
    EXPECT_THAT(output,
                AllOf(HasSubstr("1 of 3 hard tasks is guaranteed"), HasSubstr("void bounds: loop, last")));
  }

  put("other.yaml", passing_plan);
  const Finished suite = laxity({"run", "plan.yaml", "other.yaml", "--out", "suite"});
  for (const std::string& output : {last_line(suite.out), text("suite/summary.md"), text("suite/index.html")})
    EXPECT_THAT(output, AllOf(HasSubstr("3 of 5 hard tasks are guaranteed"), HasSubstr("void bounds: 2")));
}

TEST_F(Verdicts, StrictFailsAnOverrunThatThePlanNeitherInjectsNorExpects) {
  const Finished done = run(understated_plan, "out", {"--strict"});
  EXPECT_THAT(done, Exits(1));
  EXPECT_THAT(last_line(done.out), HasSubstr("'loop' overruns"));
  EXPECT_THAT(column("tasks", "verdict"), ElementsAre("pass", "fail", "inconclusive"));
  EXPECT_THAT(laxity({"report", "out"}), Exits(1));
  EXPECT_THAT(laxity({"shrink", "out", "--out", "small.yaml"}), Exits(0));

  const std::string strict = understated_plan + std::string("strict: true\n");
  EXPECT_THAT(run(strict, "out"), Exits(1));
  EXPECT_THAT(run(strict + "expect: {overruns: loop}", "out"), Exits(0));
  EXPECT_THAT(run(strict + "expect: {overruns: last, unguaranteed: [loop, last]}", "out"), Exits(1));
}

TEST_F(Verdicts, StrictExcusesEachKindOfInjectionAndNoMore) {
  const std::string plan = R"(
scheduler: rm
protocol: pcp
duration: 100ms
strict: true
interrupts: [{name: tick, cost: 10us, min_gap: 5ms}]
tasks:
  - {name: a, period: 10ms, wcet: 1ms, body: [{lock: bus, body: [{run: RUN}]}]}
  - {name: b, period: 20ms, body: [{lock: bus, body: [{run: 1ms}]}]}
inject:
)";
  const auto with = [&](const std::string& run_time, const std::string& injection) {
    return std::string(plan).replace(plan.find("RUN"), 3, run_time) + "  - " + injection;
  };
  for (const char* injection :
       {"{kind: overrun, task: a, job: 2, extra: 1ms}",
        "{kind: long_section, task: a, job: 2, lock: bus, extra: 1ms}",
        "{kind: early, task: a, job: 2, by: 1ms}", "{kind: burst, task: a, job: 2, count: 2, gap: 3ms}",
        "{kind: jitter, task: a, job: 2, delay: 1ms}",
        "{kind: storm, interrupt: tick, at: 9ms, count: 5, gap: 1ms}",
        "{kind: mask, at: 20ms, length: 1ms}"}) {
    EXPECT_THAT(run(with("1ms", injection), "out"), Exits(0)) << injection;
    EXPECT_THAT(column("tasks", "evidence"), ElementsAre("observed", "observed")) << injection;
  }
  // The only job overruns by itself, and is made to as well.
  EXPECT_THAT(run(with("2ms", "{kind: overrun, task: a, job: 0, extra: 1ms}"), "out", {"--duration", "10ms"}),
              Exits(1));
}

TEST_F(Verdicts, AMissingGuaranteeIsNamedAndIsInconclusiveOnlyIfStrict) {
  const std::pair<std::string, std::string> cases[] = {{"a bound past the deadline", R"(
  - {name: other, period: 10ms, wcet: 4ms}
  - {name: t, period: 20ms, offset: 5ms, deadline: 5ms, wcet: 2ms})"},
                                                       {"no bound", R"(
  - {name: other, period: 10ms, wcet: 6ms, body: [{run: 1ms}]}
  - {name: t, period: 20ms, wcet: 10ms, body: [{run: 1ms}]})"},
                                                       {"unbounded inversion", R"(
  - {name: t, period: 10ms, body: [{lock: x, body: [{run: 1ms}]}]}
  - {name: other, period: 20ms, body: [{lock: x, body: [{run: 1ms}]}]})"},
                                                       {"a lock order that can deadlock", R"(
  - {name: t, period: 10ms, body: [{lock: x, body: [{lock: y, body: [{run: 1ms}]}]}]}
  - {name: other, period: 20ms, class: soft, body: [{lock: y, body: [{lock: x, body: [{run: 1ms}]}]}]})"},
                                                       {"a bound past the next arrival", R"(
  - {name: other, period: 10ms, wcet: 7ms, body: [{run: 1ms}]}
  - {name: t, period: 15ms, deadline: 40ms, wcet: 4ms, on_overrun: skip_next})"}};
  for (const auto& [reason, tasks] : cases) {
    const std::string plan = "scheduler: rm\nduration: 60ms\ntasks:" + tasks + '\n';
    const Finished plain = run(plan, "out");
    EXPECT_THAT(plain, Exits(0));
    EXPECT_THAT(last_line(plain.out), HasSubstr(reason + ": t"));
    EXPECT_THAT(run(plan, "out", {"--strict"}), Exits(3)) << reason;
    EXPECT_THAT(run(plan + "expect: {unguaranteed: t}", "out", {"--strict"}), Exits(0)) << reason;
  }
}

TEST_F(Verdicts, TheStarterPlanIsStrictAndPasses) {
  ASSERT_THAT(laxity({"init"}), Exits(0));
  ASSERT_THAT(laxity({"run", "plan.yaml", "--out", "out"}), Exits(0));
  EXPECT_EQ(json("out/report.json")["strict"], true);
}

TEST_F(Verdicts, ARecordingGuaranteesOnlyWhatItsPinsShow) {
  const auto check = [&](const std::string& keys, const std::string& second_fall) {
    put("plan.yaml",
        "{scheduler: rm, tasks: [{name: a, period: 10ms, wcet: 2ms, channel: job" + keys + "}]}");
    put("pins.vcd",
        "$timescale 1 us $end\n$var wire 1 ! job $end\n$var wire 1 % go $end\n$enddefinitions $end\n#0 0! "
        "0%\n"
        "#1000 1%\n#1010 1! 0%\n#2900 0!\n#11000 1%\n#11010 1! 0%\n#" +
            second_fall + " 0!\n#20000\n");
    return laxity({"check", "plan.yaml", "--capture", "pins.vcd", "--out", "out", "--strict"});
  };
  EXPECT_THAT(check(", release_channel: go", "12900"), Exits(0));
  EXPECT_THAT(column("tasks", "evidence"), ElementsAre("guaranteed"));
  EXPECT_THAT(check(", release_channel: go", "15000"), Exits(1));
  EXPECT_THAT(check(", release_channel: go", "13020"), Exits(3));
  EXPECT_THAT(column("tasks", "evidence_gap"), ElementsAre("unknown kernel costs"));
  EXPECT_THAT(check("", "12900"), Exits(3));
  EXPECT_THAT(column("tasks", "evidence_gap"), ElementsAre("too few pins"));
}

TEST_F(Verdicts, SaysWhatTheRunDidNotExercise) {
  const auto notes = [&](const std::string& protocol, const std::string& kind, const std::string& offset,
                         const std::string& work) {
    EXPECT_THAT(run(fmt::format(R"(
scheduler: edf
protocol: {}
duration: 100ms
servers: [{{name: io, kind: {}, budget: 1ms, period: 50ms}}]
aperiodic: [{{name: keys, server: io, jobs: [{{at: 10ms, wcet: {}}}]}}]
tasks:
  - {{name: a, period: 20ms, offset: {}, body: [{{lock: bus, body: [{{run: 1ms}}]}}]}}
  - {{name: b, period: 100ms, body: [{{lock: bus, body: [{{run: 5ms}}]}}]}})",
                                protocol, kind, work, offset),
                    "out"),
                Exits(0));
    return json("out/report.json")["caveats"].dump();
  };
  for (const auto& [protocol, kind] : {std::pair("pip", "polling"), {"srp", "cbs"}, {"npp", "sporadic"}}) {
    // Alone, `a` takes 1 ms of a bound of 6 to 7 ms. From 100 us on it finds b in its section.
    EXPECT_THAT(notes(protocol, kind, "7ms", "300us"),
                AllOf(HasSubstr("lock bus was never contended"), HasSubstr("server io never ran out"),
                      HasSubstr("far below the bound for a (1"), HasSubstr("laxity hunt")));
    EXPECT_THAT(notes(protocol, kind, "100us", "1500us"),
                AllOf(Not(HasSubstr("never")), Not(HasSubstr("for a ("))))
        << kind;
  }
}

// Job 0 of `t` ends at 26 ms, so the arrivals at 10 and 20 ms are dropped.
std::string dropping_plan(const std::string& deadline) {
  return R"(
scheduler: fp
duration: 50ms
tasks:
  - {name: hog, priority: 2, period: 50ms, wcet: 25ms}
  - {name: t, priority: 1, period: 10ms, wcet: 1ms, on_overrun: skip_next, requirements: R, deadline: )" +
         deadline + "}\n";
}

TEST_F(Verdicts, AnArrivalThatSkipNextDropsIsMissed) {
  EXPECT_THAT(run(dropping_plan("30ms"), "out"), Exits(1));
  EXPECT_THAT(column("findings", "job"), ElementsAre("1", "2"));
  EXPECT_THAT(column("findings", "cause"), ElementsAre("overload", "overload"));
  EXPECT_THAT(laxity({"analyze", "plan.yaml"}), Exits(1));
  EXPECT_THAT(run(dropping_plan("30ms") + "expect: {misses: [{task: t, jobs: [1, 2]}]}", "out"), Exits(0));
  EXPECT_THAT(column("requirements", "verdict"), ElementsAre("fail"));
  EXPECT_THAT(run(dropping_plan("30ms, class: soft"), "out"), Exits(0));
}

TEST_F(Verdicts, TheDropsBehindALateJobArePartOfItsMiss) {
  for (const std::string jobs : {"[0]", "[0, 1, 2]"}) {
    EXPECT_THAT(run(dropping_plan("10ms") + "expect: {misses: [{task: t, jobs: " + jobs + "}]}", "out"),
                Exits(0));
    EXPECT_THAT(column("findings", "message"), ElementsAre(HasSubstr("dropped 2 arrivals")));
  }
}

TEST_F(Verdicts, NothingPassesWithoutAFinishedJob) {
  const auto with = [](const std::string& keys) {
    return "scheduler: rm\nduration: 40ms\ntasks:\n  - {name: a, period: 10ms, wcet: 6ms}\n"
           "  - {name: b, period: 20ms, wcet: 10ms, " +
           keys + "}\n";
  };
  const Finished absent = run(with("offset: 1s"), "out");
  EXPECT_THAT(absent, Exits(3));
  EXPECT_THAT(absent.out, HasSubstr("No job of the hard task b finished"));
  EXPECT_THAT(column("tasks", "evidence"), ElementsAre("guaranteed", "none"));

  EXPECT_THAT(run(with("class: soft, on_overrun: abort, requirements: R"), "out"), Exits(3));
  EXPECT_THAT(column("requirements", "verdict"), ElementsAre("inconclusive"));
  EXPECT_THAT(column("requirements", "evidence"), ElementsAre("none"));
  EXPECT_THAT(run(with("class: soft, on_overrun: abort"), "out"), Exits(0));

  EXPECT_THAT(run(with("on_overrun: abort") + "expect: {misses: b}", "out", {"--strict"}), Exits(0));
  EXPECT_THAT(column("tasks", "verdict"), ElementsAre("pass", "inconclusive"));
  EXPECT_THAT(text("out/junit.xml"), HasSubstr("<skipped"));
}

TEST_F(Verdicts, TheDefaultDurationReachesTheFirstMissOfAnOverload) {
  for (const char* plan :
       {// Each job leaves 100 us more behind, until that fills the deadline after about 2 s.
        "{scheduler: edf, tasks: [{name: a, period: 10ms, deadline: 30ms, wcet: 10100us}]}",
        // The kernel's own time is all the overload.
        "{scheduler: rm, tasks: [{name: a, period: 1ms, deadline: 5ms, wcet: 1ms}]}",
        "{scheduler: edf, servers: [{name: s, kind: cbs, budget: 2ms, period: 10ms, hard: true}],"
        " tasks: [{name: a, period: 10ms, deadline: 90ms, wcet: 2200us, server: s}]}"}) {
    EXPECT_THAT(run(plan, "out"), Exits(1)) << plan;
    EXPECT_THAT(text("out/plan.yaml"), HasSubstr("duration: 10s"));
  }
  EXPECT_THAT(run("{scheduler: rm, tasks: [{name: a, period: 10ms, deadline: 30ms, wcet: 9ms}]}", "out"),
              Exits(0));
  EXPECT_THAT(column("tasks", "jobs"), ElementsAre("3"));
}

TEST_F(Verdicts, ElasticCoefficientsFarApartKeepTheirRatio) {
  const auto with = [](const std::string& a, const std::string& b, const std::string& c) {
    return fmt::format(R"(
scheduler: edf
target_utilization: 0.7
duration: 400ms
tasks:
  - {{name: a, period: 10ms, wcet: 4ms, elastic: {{max_period: 100ms, coefficient: {}}}}}
  - {{name: b, period: 10ms, wcet: 4ms, elastic: {{max_period: 100ms, coefficient: {}}}}}
  - {{name: c, period: 10ms, wcet: 1ms, elastic: {{max_period: 20ms, coefficient: {}}}}}
  - {{name: d, period: 10ms, wcet: 2500us}}
changes: [{{at: 50ms, kind: join, task: d}}])",
                       a, b, c);
  };
  for (const char* softest : {"10000", "1000000"}) {
    ASSERT_THAT(run(with("0.1", "0.3", softest), "out"), Exits(0)) << softest;
    // With c at 5% and d at 25%, a and b give up 40% between them, 1 to 3: b's 4 ms then take 40 ms.
    EXPECT_NEAR(json("out/report.json")["tasks"][1]["response_bound_us"].get<double>(), 40'000, 1'500);
  }
  const Finished too_fine = run(with("0.00001", "0.00003", "1000000"), "out");
  EXPECT_THAT(too_fine, Exits(2));
  EXPECT_THAT(too_fine.err, HasSubstr("plan.yaml:6: coefficient"));
}

TEST_F(Verdicts, AMaskOrAStormRaisesNoBoundOfTheTaskThatComesFirstInTheFile) {
  const std::string fast = "  - {name: fast, period: 1ms, wcet: 100us}\n";
  const std::string slow = "  - {name: slow, period: 50ms, wcet: 20ms}\n";
  for (const std::string injection :
       {"{kind: mask, at: 1ms, length: 1ms}", "{kind: storm, interrupt: i, at: 1ms, count: 2, gap: 1ms}"}) {
    const auto bound_of_slow = [&](const std::string& tasks, std::size_t position) {
      put("plan.yaml", "scheduler: rm\ninterrupts: [{name: i, cost: 5us, min_gap: 9ms}]\ntasks:\n" + tasks +
                           "inject: [" + injection + "]");
      const Finished done = laxity({"analyze", "plan.yaml", "--fixture", "virtual", "--json"});
      return nlohmann::json::parse(done.out)["tasks"][position]["response_bound_us"].get<double>();
    };
    EXPECT_EQ(bound_of_slow(fast + slow, 1), bound_of_slow(slow + fast, 0));
  }
}

TEST_F(Verdicts, ACostThatTheCalibrationLacksIsNotTakenForZero) {
  const auto without = [&](const std::string& cost, const std::string& plan = passing_plan) {
    std::filesystem::remove_all(path("out"));
    run(plan, "out");
    nlohmann::json calibration = json("out/calibration.json");
    EXPECT_EQ(calibration["costs_ns"].erase(cost), 1U);
    restamp("out", "calibration.json", calibration.dump());
    return laxity({"report", "out"});
  };
  const Finished needed = without("frame");
  EXPECT_THAT(needed, Exits(3));
  EXPECT_THAT(needed.out, HasSubstr("lacks the kernel's cost 'frame'"));
  EXPECT_THAT(column("tasks", "response_bound_us"), ::testing::Each("null"));
  EXPECT_THAT(without("own.bare"), Exits(3));
  EXPECT_THAT(without("cbs.timer"), Exits(0));
  // A miss needs no bound to be proven.
  EXPECT_THAT(without("frame", "scheduler: rm\ntasks: [{name: t, period: 10ms, deadline: 1ms, wcet: 2ms}]"),
              Exits(1));
}

TEST_F(Verdicts, EveryPolicyViolationIsCounted) {
  // Judged by the opposite priorities, the kernel goes wrong once in each of 50 periods.
  ASSERT_THAT(run(R"(
scheduler: fp
duration: 500ms
tasks: [{name: a, priority: 1, period: 10ms, wcet: 2ms}, {name: b, priority: 2, period: 10ms, offset: 1ms, wcet: 2ms}])",
                  "out"),
              Exits(0));
  std::string plan = text("out/plan.yaml");
  restamp("out", "plan.yaml", plan.replace(plan.find("priority: 1"), 11, "priority: 3"));
  ASSERT_THAT(laxity({"report", "out"}), Exits(1));
  int wrong_choices = 0;
  const nlohmann::json report = json("out/report.json");
  for (const auto& finding : report["findings"]) {
    if (finding["kind"] == "policy_violation") wrong_choices += 1 + finding["more"].get<int>();
  }
  EXPECT_EQ(wrong_choices, 50);
}

}  // namespace
}  // namespace laxity::testing
