#include <gtest/gtest.h>

#include <algorithm>

#include "judge/verdict/script.hpp"

namespace laxity::judge {
namespace {

using namespace std::chrono_literals;
using events::Ending;
using result::BlockingKind;
using result::Outcome;
using result::Report;
using result::Verdict;
using Finding = events::Finding::Kind;

constexpr ActorId high{0};
constexpr ActorId medium{1};
constexpr ActorId low{2};

const std::string plain = R"(
scheduler: rm
tasks:
  - {name: high, period: 10ms, wcet: 1ms}
  - {name: medium, period: 20ms, wcet: 2ms}
  - {name: low, period: 40ms, wcet: 4ms, class: soft}
)";

std::string locking(const std::string& protocol, const std::string& medium_locks = "b") {
  return "scheduler: rm\nprotocol: " + protocol + R"(
tasks:
  - {name: high, period: 30ms, body: [{lock: a, body: [{run: 1ms}]}, {lock: b, body: [{run: 1ms}]}]}
  - {name: medium, period: 40ms, body: [{lock: )" +
         medium_locks + R"(, body: [{run: 4ms}]}]}
  - {name: low, period: 50ms, body: [{lock: a, body: [{run: 4ms}]}]}
)";
}

std::vector<result::ReportedFinding> findings(const Report& report, Finding kind) {
  std::vector<result::ReportedFinding> found;
  for (const auto& entry : report.findings) {
    if (entry.finding.kind == kind) found.push_back(entry);
  }
  return found;
}

const result::Breakdown& worst(const Report& report, ActorId actor) {
  return report.actors.at(index(actor)).worst.value().breakdown;
}

TEST(Judge, ABoundMayBeReachedButNotPassed) {
  EXPECT_EQ(Script(plain).bound(high, 1ms).job(high, 1ms).conclude().verdict, Verdict::pass);
  const Report report = Script(plain).bound(high, 1ms).job(high, 1ms + 1ns).job(medium, 1ms).conclude();
  EXPECT_EQ(report.verdict, Verdict::fail);
  EXPECT_EQ(report.findings.at(0).finding.kind, Finding::bound_exceeded);
  EXPECT_EQ(report.actors[0].verdict, Verdict::fail);
  EXPECT_EQ(report.actors[1].verdict, Verdict::pass);
}

TEST(Judge, OnlyAHardMissFails) {
  EXPECT_EQ(Script(plain).job(low, 41ms).conclude().verdict, Verdict::pass);
  EXPECT_EQ(Script(plain).job(high, 11ms).conclude().verdict, Verdict::fail);
  EXPECT_EQ(Script(plain).release(high).run(high, 1ms).end(high, Ending::aborted).conclude().verdict,
            Verdict::fail);
}

TEST(Judge, BreaksAResponseIntoPartsThatAddUp) {
  Script script(plain);
  script.release(medium).run(medium, 500us).release(medium, 200us).pass(Script::Kind::kernel, 30us);
  script.job(high, 1ms).run(medium, 1500us).end(medium).pass(Script::Kind::masked, 400us);
  script.idle(70us).run(medium, 2ms).end(medium);
  const Report report = script.conclude();
  EXPECT_EQ(report.actors[1].max_response, 5200us);
  const auto& parts = worst(report, medium);
  EXPECT_EQ(parts.own, 2ms);
  EXPECT_EQ(parts.release_delay, 200us);
  EXPECT_EQ(parts.kernel, 30us);
  EXPECT_EQ(parts.interrupts, 400us);
  EXPECT_EQ(parts.waiting, 70us);
  ASSERT_EQ(parts.interference.size(), 2U);
  EXPECT_EQ(parts.interference[0].time, 1ms);
  EXPECT_EQ(parts.interference[1].time, 1500us);
}

TEST(Judge, PutsADeepBacklogDownToEarlierJobs) {
  Script script(plain);
  for (int i = 0; i < 100; ++i) script.release(low);
  for (int i = 0; i < 100; ++i) script.run(low, 1ms).end(low);
  const Report report = script.conclude();
  EXPECT_EQ(worst(report, low).interference.at(0).time, 99ms);
  EXPECT_EQ(worst(report, low).kernel, 0ms);
}

TEST(Judge, TellsTheCausesOfAMissApart) {
  const auto cause = [](Script& script) {
    return findings(script.job(medium, 21ms).conclude(), Finding::deadline_miss).at(0).cause;
  };
  EXPECT_EQ(cause(Script(plain).bound(medium, 3ms)), "kernel");
  EXPECT_EQ(cause(Script(plain).bound(medium, 25ms)), "overload");
  EXPECT_EQ(cause(Script(plain).bound(medium, 3ms).overrun(high, 0)), "overrun");
  EXPECT_EQ(cause(Script(plain).bound(medium, 3ms).overrun(low, 0)), "kernel");
  EXPECT_EQ(cause(Script(plain).bound(medium, 3ms).overrun(high, 0).find(Finding::policy_violation)),
            "kernel");
}

TEST(Judge, AnOverrunVoidsItsDependentsUntilTheProcessorIdles) {
  Script script(plain);
  script.bound(high, 1ms).bound(medium, 3ms).bound(low, 7ms);
  // Reported early: the idle time before the job does not end it.
  script.overrun(medium, 0).idle(1ms).job(medium, 5ms).job(high, 2ms).job(low, 9ms).idle(1ms).job(low, 9ms);
  const Report report = script.conclude();
  const auto exceeded = findings(report, Finding::bound_exceeded);
  ASSERT_EQ(exceeded.size(), 2U);
  EXPECT_EQ(exceeded[0].finding.actor, high);
  EXPECT_EQ(exceeded[1].finding.actor, low);
  EXPECT_EQ(exceeded[1].finding.job, 1U);
  EXPECT_EQ(report.actors[2].unbounded, 1U);
}

TEST(Judge, UnderFixedPrioritiesALowerJobEndsTheVoidAboveIt) {
  Script script(plain);
  script.bound(high, 1ms).bound(low, 7ms).release(low);
  script.overrun(high, 0).job(high, 5ms).run(low, 1ms).job(high, 2ms).run(low, 3ms).end(low);
  const auto exceeded = findings(script.conclude(), Finding::bound_exceeded);
  ASSERT_EQ(exceeded.size(), 1U);
  EXPECT_EQ(exceeded[0].finding.actor, high);
  EXPECT_EQ(exceeded[0].finding.job, 1U);
}

TEST(Judge, AReleaseHeldUpByMaskingIsVoidThoughAnotherSliceComesFirst) {
  Script script(plain);
  script.bound(high, 1ms).judge().breached({.message = "Masked."});
  script.pass(Script::Kind::masked, 3ms).idle(1us).release(high, 2ms).run(high, 1ms).end(high);
  EXPECT_EQ(script.conclude().verdict, Verdict::pass);
}

TEST(Judge, ALongSectionVoidsTheBoundsOfThoseItCanBlock) {
  const auto verdict = [](Duration blocking) {
    return Script(locking("pip"))
        .bound(high, 6ms, blocking)
        .overrun(low, 0, true)
        .job(high, 7ms)
        .conclude()
        .verdict;
  };
  EXPECT_EQ(verdict(4ms), Verdict::pass);
  EXPECT_EQ(verdict(0ms), Verdict::fail);
}

TEST(Judge, AServerCarriesAnOverrunUntilItsDeadlineIsNearAgain) {
  Script script(R"(
scheduler: edf
servers: [{name: s, kind: cbs, budget: 2ms, period: 10ms}]
tasks: [{name: t, period: 10ms, wcet: 1ms, class: soft, server: s}]
)");
  script.bound(high, 2ms).overrun(high, 0).job(high, 7ms);
  // 1 ms of budget until 40 ms is the server's bandwidth from 35 ms on.
  script.judge().budgeted(script.now, ServerId{0}, 1ms, Instant(40ms));
  script.idle(27ms)
      .release(high)
      .idle(500us)
      .pass(Script::Kind::kernel, 3ms)
      .end(high)
      .idle(1ms)
      .job(high, 3ms);
  const auto exceeded = findings(script.conclude(), Finding::bound_exceeded);
  ASSERT_EQ(exceeded.size(), 1U);
  EXPECT_EQ(exceeded[0].finding.job, 2U);
}

TEST(Judge, AStormVoidsBoundsUntilItsEnd) {
  Script script(plain + R"(
interrupts: [{name: i, cost: 10us, min_gap: 1ms}]
inject: [{kind: storm, interrupt: i, at: 0ms, count: 10, gap: 500us}]
)");
  script.bound(high, 1ms).judge().breached({.message = "A storm."});
  script.idle(3ms).job(high, 2ms).idle(2ms).job(high, 2ms);
  const auto exceeded = findings(script.conclude(), Finding::bound_exceeded);
  ASSERT_EQ(exceeded.size(), 1U);
  EXPECT_EQ(exceeded[0].finding.job, 1U);
}

// Low holds a; high waits for it from 1 ms; medium arrives at 2 ms.
Report invert(const std::string& protocol, bool medium_gets_in) {
  Script script(locking(protocol));
  script.release(low).lock(low, 0).run(low, 1ms).release(high);
  if (protocol == "none" || protocol == "pip") script.wait(high, 0);
  script.run(low, 1ms).release(medium);
  if (medium_gets_in) script.run(medium, 4ms).end(medium);
  script.run(low, 2ms).unlock(low, 0).lock(high, 0).run(high, 2ms).unlock(high, 0).end(high);
  if (!medium_gets_in) script.run(medium, 4ms).end(medium);
  return script.end(low).conclude();
}

TEST(Judge, NamesTheHolderResourceAndKindOfBlocking) {
  const Report inherited = invert("pip", false);
  const auto direct = worst(inherited, high).blocking.at(0);
  EXPECT_EQ(direct.holder, low);
  EXPECT_EQ(direct.resource, ResourceId{0});
  EXPECT_EQ(direct.kind, BlockingKind::direct);
  EXPECT_EQ(direct.time, 3ms);
  EXPECT_EQ(worst(inherited, medium).blocking.at(0).kind, BlockingKind::push_through);
  EXPECT_EQ(inherited.actors[1].max_blocking, 2ms);
  EXPECT_EQ(worst(inherited, medium).interference.size(), 1U);

  const Report unprotected = invert("none", true);
  EXPECT_EQ(unprotected.actors[0].max_blocking, 7ms);
  EXPECT_EQ(worst(unprotected, high).blocking.at(1).kind, BlockingKind::inversion);
  EXPECT_EQ(worst(invert("srp", false), high).blocking.at(0).kind, BlockingKind::ceiling);
  EXPECT_EQ(worst(invert("npp", false), medium).blocking.at(0).kind, BlockingKind::non_preemptive);
}

TEST(Judge, EqualRanksAndJobsThatDoNotCompeteAreNotBlocked) {
  Script equal(R"(
scheduler: fp
tasks:
  - {name: high, period: 10ms, wcet: 1ms, priority: 1}
  - {name: medium, period: 20ms, wcet: 2ms, priority: 2}
  - {name: low, period: 40ms, wcet: 4ms, priority: 1}
)");
  Script withheld(plain);
  withheld.events().priority_changed(withheld.now, high, {events::Grant::Kind::withheld});
  for (Script* script : {&equal, &withheld}) {
    script->release(high);
    EXPECT_EQ(script->job(low, 1ms).run(high, 1ms).end(high).conclude().actors[0].max_blocking, 0ms);
  }
}

TEST(Judge, HoldsEachProtocolToItsNumberOfSections) {
  const auto chain = [](const std::string& yaml) {
    Script script(yaml);
    script.release(low).lock(low, 0).release(medium).lock(medium, 1).release(high);
    script.run(low, 3ms).unlock(low, 0).run(medium, 3ms).unlock(medium, 1).run(high, 2ms);
    return script.end(high).end(medium).end(low).conclude();
  };
  EXPECT_EQ(chain(locking("pip")).verdict, Verdict::pass);
  EXPECT_EQ(chain(locking("pip", "a")).reason,
            "Job 0 of high was blocked by 2 critical sections, and its locking protocol allows at most 1.");
  for (const char* protocol : {"npp", "pcp", "ipcp", "srp"}) {
    EXPECT_EQ(findings(chain(locking(protocol)), Finding::policy_violation).size(), 1U) << protocol;
  }

  // With 15 ms of jitter, medium's preemption level is above high's, and so above the ceiling of `a`.
  const auto violations_under_edf = [&](const std::string& jitter) {
    return findings(chain(R"(
scheduler: edf
protocol: srp
tasks:
  - {name: high, period: 10ms, body: [{lock: a, body: [{run: 2ms}]}]}
  - {name: medium, period: 20ms, jitter: )" +
                          jitter + R"(, body: [{lock: b, body: [{run: 3ms}]}]}
  - {name: low, period: 40ms, body: [{lock: a, body: [{run: 3ms}]}]})"),
                    Finding::policy_violation)
        .size();
  };
  EXPECT_EQ(violations_under_edf("15ms"), 0U);
  EXPECT_EQ(violations_under_edf("0ms"), 1U);
}

TEST(Judge, InheritanceReachesThroughNestedLocks) {
  Script script(R"(
scheduler: rm
protocol: pip
tasks:
  - {name: high, period: 30ms, body: [{lock: a, body: [{run: 1ms}]}]}
  - {name: medium, period: 40ms, body: [{lock: a, body: [{lock: b, body: [{run: 4ms}]}]}]}
  - {name: low, period: 50ms, body: [{lock: b, body: [{run: 4ms}]}]}
)");
  script.release(low).lock(low, 1).release(medium).lock(medium, 0).wait(medium, 1).release(high).wait(high,
                                                                                                      0);
  script.run(low, 4ms).unlock(low, 1).lock(medium, 1).run(medium, 4ms).unlock(medium, 1).unlock(medium, 0);
  const Report report = script.run(high, 1ms).end(high).end(medium).end(low).conclude();
  EXPECT_EQ(report.verdict, Verdict::pass);
  EXPECT_EQ(worst(report, high).blocking.at(0).kind, BlockingKind::direct);
}

TEST(Judge, AnUnfinishedHardJobNeverPasses) {
  Script early(plain);
  EXPECT_EQ(early.release(high).run(high, 5ms).conclude().verdict, Verdict::inconclusive);
  EXPECT_EQ(early.rows.back().outcome, Outcome::unfinished);
  EXPECT_EQ(Script(plain).release(high).run(high, 11ms).conclude().verdict, Verdict::fail);
  EXPECT_EQ(Script(plain).bound(high, 1ms).release(high).run(high, 5ms).conclude().verdict, Verdict::fail);
  EXPECT_EQ(Script(plain).release(low).run(low, 5ms).conclude().verdict, Verdict::pass);
}

TEST(Judge, AFinishTooCloseToCallPassesOnlyWithAGuarantee) {
  for (const auto bound : {10ms, 11ms}) {
    Script script(plain);
    script.analysis.overheads.uncertainty = 1us;
    const Report report = script.bound(high, bound).job(high, 10ms - 500ns).conclude();
    EXPECT_EQ(report.verdict, bound == 10ms ? Verdict::pass : Verdict::inconclusive);
    EXPECT_NE(report.caveats.at(0).find("uncertainty"), std::string::npos);
  }
}

TEST(Judge, LostEvidenceIsInconclusiveUnlessAFailureIsProven) {
  EXPECT_EQ(Script(plain).job(high, 1ms).conclude(false).verdict, Verdict::inconclusive);
  EXPECT_EQ(Script(plain).job(high, 1ms).find(Finding::evidence_lost).conclude().verdict,
            Verdict::inconclusive);
  EXPECT_EQ(Script(plain).job(high, 11ms).find(Finding::bench_fault).conclude(false).verdict, Verdict::fail);
  EXPECT_EQ(Script(plain).find(Finding::firmware_fault).conclude(false).verdict, Verdict::fail);
  EXPECT_EQ(Script(plain).job(high, 1ms).end(high).conclude().verdict, Verdict::inconclusive);
  EXPECT_EQ(Script(plain).idle(1ms).conclude().verdict, Verdict::inconclusive);

  // The job may have ended in the part that was lost.
  Script script(plain);
  script.release(high).run(high, 1ms).find(Finding::evidence_lost);
  EXPECT_EQ(script.judge().conclude(Instant(1s), false).verdict, Verdict::inconclusive);
}

TEST(Judge, ExpectedMissesMustComeExactly) {
  const std::string plan = plain + "expect: {misses: [{task: high, jobs: [1]}]}";
  EXPECT_EQ(Script(plan).job(high, 1ms).job(high, 11ms).conclude().verdict, Verdict::pass);
  EXPECT_EQ(Script(plan).job(high, 11ms).job(high, 11ms).conclude().verdict, Verdict::fail);
  EXPECT_EQ(Script(plan).job(high, 1ms).job(high, 11ms).job(medium, 21ms).conclude().verdict, Verdict::fail);
  EXPECT_EQ(Script(plan).bound(high, 1ms).job(high, 1ms).job(high, 11ms).conclude().verdict, Verdict::fail);
  EXPECT_EQ(Script(plan).job(high, 1ms).job(high, 1ms).conclude().findings.at(0).finding.kind,
            Finding::expectation_unmet);
  EXPECT_EQ(Script(plan).find(Finding::bench_fault).conclude(false).verdict, Verdict::inconclusive);
}

TEST(Judge, ADeadlockFailsUnlessExpected) {
  const auto deadlock = [](const std::string& yaml) {
    return Script(yaml).bound(high, 2ms).release(high).idle(31ms).find(Finding::deadlock).conclude().verdict;
  };
  const std::string expecting = locking("pip") + "expect: {deadlock: true}";
  EXPECT_EQ(deadlock(locking("pip")), Verdict::fail);
  EXPECT_EQ(deadlock(expecting), Verdict::pass);
  EXPECT_EQ(Script(expecting).job(high, 2ms).conclude().verdict, Verdict::fail);
}

TEST(Judge, HoldsASoftTaskToItsLimits) {
  const auto serve = [](const std::string& limit) {
    Script script("scheduler: rm\ntasks: [{name: t, period: 10ms, wcet: 1ms, class: soft, qos: {" + limit +
                  "}}]");
    for (const auto length : {1ms, 12ms, 13ms, 1ms, 11ms}) script.job(high, length);
    return script.conclude();
  };
  const Report report = serve("max_miss_ratio: 0.6, max_tardiness: 3ms, max_consecutive_misses: 2");
  EXPECT_EQ(report.verdict, Verdict::pass);
  EXPECT_DOUBLE_EQ(report.actors[0].miss_ratio, 0.6);
  EXPECT_EQ(report.actors[0].max_tardiness, 3ms);
  EXPECT_EQ(report.actors[0].longest_miss_run, 2U);
  for (const char* limit : {"max_miss_ratio: 0.59", "max_tardiness: 2.9ms", "max_consecutive_misses: 1"}) {
    EXPECT_EQ(findings(serve(limit), Finding::qos_exceeded).size(), 1U) << limit;
  }
}

TEST(Judge, ABlueJobHasNoBound) {
  Script script("scheduler: rm\ntasks: [{name: t, period: 10ms, wcet: 1ms, skip: 2}]");
  script.bound(high, 1ms).job(high, 1ms).release(high, {}, true).run(high, 9ms).end(high);
  const Report report = script.release(high, {}, true).idle(10ms).end(high, Ending::skipped).conclude();
  EXPECT_EQ(report.verdict, Verdict::pass);
  EXPECT_EQ(report.actors[0].jobs, 3U);
  EXPECT_EQ(report.actors[0].skipped, 1U);
  EXPECT_EQ(report.actors[0].max_response, 1ms);
}

TEST(Judge, ComparesTheShareMetWithItsGuarantee) {
  // Wilson's 99.9% interval around 800 of 1000 is 0.7553 to 0.8383.
  for (const double guarantee : {0.83, 0.84}) {
    Script script(plain);
    script.analysis.actors[2].meet_probability = guarantee;
    for (int i = 0; i < 1000; ++i) script.job(low, i % 5 == 0 ? 41ms : 1ms);
    const Report report = script.conclude();
    EXPECT_NEAR(report.actors[2].met.value().low, 0.7553, 1e-4);
    EXPECT_NEAR(report.actors[2].met.value().high, 0.8383, 1e-4);
    EXPECT_EQ(report.verdict, guarantee < 0.8383 ? Verdict::pass : Verdict::fail);
  }
}

TEST(Judge, HoldsLagToItsBoundEitherWay) {
  for (const auto lag : {-1001us, -1000us, 1000us, 1001us}) {
    Script script(plain);
    script.analysis.actors[0].lag_bound = 1ms;
    script.job(high, 1ms).judge().lagged(script.now, high, lag);
    EXPECT_EQ(script.conclude().verdict, std::chrono::abs(lag) > 1ms ? Verdict::fail : Verdict::pass);
  }
}

TEST(Judge, GivesPercentilesAndAHistogram) {
  Script script(plain);
  for (int i = 0; i < 1000; ++i) script.job(low, 1us * ((i * 377 + 500) % 1000 + 1));
  const result::ActorResult result = script.conclude().actors[2];
  EXPECT_EQ(result.min_response, 1us);
  EXPECT_EQ(result.mean_response, 500500ns);
  for (const auto& [got, exact] :
       {std::pair(result.p50, 500us), {result.p90, 900us}, {result.p99, 990us}, {result.p999, 999us}}) {
    EXPECT_GE(got, exact);
    EXPECT_LE(got, exact * 1.004);
  }
  const result::Histogram& histogram = result.responses;
  std::vector<std::uint64_t> counts(histogram.counts.size());
  for (const auto& row : script.rows) {
    if (row.actor != low) continue;
    ++counts.at(static_cast<std::size_t>((row.response - histogram.low) / histogram.bin_width));
  }
  EXPECT_EQ(histogram.counts, counts);
  EXPECT_GE(counts.size(), 32U);
}

TEST(Judge, KeepsTheBusyPeriodOfAWorstJobLongPast) {
  Script script(locking("pip"));
  const auto quiet = [&] {
    for (int i = 0; i < 20000; ++i) script.job(high, 1ms).idle(1ms);
  };
  quiet();
  script.release(low).lock(low, 0).run(low, 1ms).release(high).wait(high, 0).judge().inherited(script.now,
                                                                                               high);
  script.run(low, 3ms).unlock(low, 0).judge().inherited(script.now, std::nullopt);
  script.lock(high, 0).run(high, 1ms).unlock(high, 0).end(high).run(low, 1ms).end(low).idle(1ms);
  quiet();
  const Report report = script.conclude();
  const result::Window& window = report.windows.at(report.actors[0].worst_window.value());
  EXPECT_EQ(window.begin, Instant(40s));
  EXPECT_EQ(window.end, Instant(40s + 6ms));
  EXPECT_FALSE(window.cut);
  EXPECT_EQ(window.slices.size(), 3U);
  EXPECT_EQ(window.jobs.size(), 2U);
  EXPECT_EQ(window.sections.size(), 3U);
  EXPECT_EQ(window.inheritances.at(0).end - window.inheritances.at(0).begin, 3ms);
  EXPECT_EQ(report.actors[2].worst_window, report.actors[0].worst_window);
}

TEST(Judge, AnEndlessOverloadGivesABoundedReport) {
  Script script(plain);
  for (int i = 0; i < 30000; ++i) script.job(high, 11ms + 1ns * i).job(medium, 1ms);
  const Report report = script.conclude();
  ASSERT_EQ(report.findings.size(), 10U);
  EXPECT_EQ(report.findings.back().more, 29990U);
  std::size_t slices = 0;
  for (const auto& window : report.windows) slices += window.slices.size();
  EXPECT_LT(slices, 10000U);
  const result::Window& window = report.windows.at(report.actors[0].worst_window.value());
  EXPECT_TRUE(window.cut);
  EXPECT_EQ(std::ranges::count(window.jobs, 29999U, &result::Window::Job::job), 2);
}

TEST(Judge, BackgroundWorkStaysVoidUntilItsBacklogIsGone) {
  Script script(plain + "aperiodic: [{name: chores, server: background, jobs: [{at: 0ms, wcet: 1ms}]}]");
  constexpr ActorId chores{3};
  script.analysis.actors[3].response = 4ms;
  for (int i = 0; i < 6; ++i) script.release(chores);
  script.overrun(high, 0).job(high, 9ms).run(chores, 1ms).end(chores).release(chores);
  // The newest waits for five that the overrun held up. The one after the idle time has no excuse.
  for (int i = 0; i < 6; ++i) script.run(chores, 1ms).end(chores);
  const auto exceeded = findings(script.idle(1ms).job(chores, 5ms).conclude(), Finding::bound_exceeded);
  ASSERT_EQ(exceeded.size(), 1U);
  EXPECT_EQ(exceeded[0].finding.job, 7U);
}

}  // namespace
}  // namespace laxity::judge
