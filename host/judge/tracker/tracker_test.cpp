#include <gmock/gmock.h>

#include "judge/tracker/testing.hpp"
#include "support/base/assert.hpp"

namespace laxity::judge {
namespace {

using namespace std::chrono_literals;
using events::Handler;
using events::Slice;
using events::Waker;
using result::Outcome;
using testing::ElementsAre;
using testing::FieldsAre;
using testing::HasSubstr;

constexpr ActorId high{0};
constexpr ActorId low{1};
constexpr Handler adc{Handler::Kind::interrupt, InterruptId{0}};
constexpr Handler uart{Handler::Kind::interrupt, InterruptId{1}};

const std::string two_tasks = R"(
scheduler: rm
protocol: pip
interrupts: [{name: adc, cost: 10us, min_gap: 1ms}, {name: uart, cost: 5us, min_gap: 1ms}]
tasks:
  - {name: high, period: 1ms, body: [{lock: bus, body: [{run: 200us}]}]}
  - {name: low, period: 2ms, body: [{lock: bus, body: [{run: 500us}]}]}
)";

std::string one_task(const std::string& keys) {
  return "scheduler: rm\ntasks: [{name: t, period: 1ms, wcet: 200us" + keys + "}]";
}

// Only releases, starts and ends, as from a pin for each task.
void show_only_starts(Tracked& run) {
  run.setting.source.shows = {.threads = run.setting.source.shows.threads};
}

TEST(Tracker, MeasuresResponseExecutionAndBlocking) {
  Tracked run(two_tasks);
  run.activate_and_run(0, low);
  run.lock(0, low, 0);
  run.activate_and_run(100, high);
  run.lock(110, high, 0, Tracked::Action::wanted);
  run.run(110, low);
  run.lock(400, low, 0, Tracked::Action::freed);
  run.run(400, high);
  run.finish(550, high);
  run.run(550, low);
  run.finish(600, low);
  EXPECT_THAT(run.rows, ElementsAre(FieldsAre(high, 0, at(100), 450us, 290us, 160us, Outcome::met),
                                    FieldsAre(low, 0, at(0), 600us, 0us, 440us, Outcome::met)));
  EXPECT_TRUE(run.breaches.empty());
}

TEST(Tracker, GivesTimeToTheInnermostHandler) {
  Tracked run(two_tasks);
  run.activate_and_run(0, low);
  run.tracker().handler_entered(at(10), adc);
  run.tracker().handler_entered(at(13), uart);
  run.tracker().handler_left(at(18));
  run.tracker().handler_left(at(25));
  // One whose entry came before the evidence began.
  run.tracker().handler_left(at(25));
  run.finish(40, low);
  const auto handler = [](int begin, int end, Handler which) {
    return FieldsAre(at(begin), at(end), Slice::Kind::interrupt, testing::_, which.interrupt);
  };
  EXPECT_THAT(run.slices, ElementsAre(FieldsAre(at(0), at(10), Slice::Kind::job, low, testing::_),
                                      handler(10, 13, adc), handler(13, 18, uart), handler(18, 25, adc),
                                      FieldsAre(at(25), at(40), Slice::Kind::job, low, testing::_)));
  EXPECT_EQ(run.rows.at(0).execution, 25us);
}

TEST(Tracker, HandlersThatNeverReturnEndTheEvidence) {
  Tracked run(two_tasks);
  for (int entry = 0; entry < 1000; ++entry) run.tracker().handler_entered(at(entry), adc);
  EXPECT_THAT(run.findings, ElementsAre(HasSubstr("never left")));
  EXPECT_FALSE(run.tracker().following());
}

TEST(Tracker, ASuspensionIsNeitherExecutionNorBlocking) {
  Tracked run(two_tasks);
  run.activate(0, low);
  run.activate_and_run(0, high);
  run.tracker().suspended(at(50), high);
  run.run(50, low);
  run.tracker().handler_entered(at(170), uart);
  run.tracker().woken(at(172), high, {});
  run.tracker().handler_left(at(175));
  // Once it is ready again, it is blocked.
  run.run(195, high);
  run.finish(235, high);
  EXPECT_THAT(run.rows, ElementsAre(FieldsAre(high, 0, at(0), 235us, 20us, 90us, Outcome::met)));
  EXPECT_THAT(run.wakers, ElementsAre(Waker{.kind = Waker::Kind::handler, .handler = uart.interrupt}));
  ASSERT_EQ(run.breaches.size(), 1U);
  EXPECT_THAT(run.breaches[0].message, HasSubstr("job 0 of 'high' suspended itself"));
}

TEST(Tracker, KnowsWhoWokeAThreadAndWhoSentEachMessage) {
  constexpr QueueId samples{7};
  Tracked run(two_tasks);
  run.activate_and_run(0, low);
  run.tracker().handler_entered(at(10), adc);
  run.tracker().handler_entered(at(11), {Handler::Kind::kernel});
  run.tracker().message_sent(at(12), samples);
  run.tracker().handler_left(at(13));
  run.tracker().handler_left(at(14));
  run.tracker().message_sent(at(20), samples);
  run.activate_and_run(20, high);
  for (const int time : {21, 22, 23}) run.tracker().message_received(at(time), samples, high);

  const Waker by_low{Waker::Kind::thread, low};
  const Waker by_adc{.kind = Waker::Kind::handler, .handler = adc.interrupt};
  EXPECT_EQ(run.releases.at(0).waker, Waker{});
  EXPECT_EQ(run.releases.at(1).waker, by_low);
  EXPECT_THAT(run.messages,
              ElementsAre(FieldsAre(samples, by_adc, std::nullopt, at(12), high, 0, at(21)),
                          FieldsAre(samples, by_low, 0, at(20), high, 0, at(22)),
                          FieldsAre(samples, Waker{}, std::nullopt, std::nullopt, high, 0, at(23))));
}

TEST(Tracker, AGrantReplacesThePlansPriority) {
  Tracked run(R"(
scheduler: edf
servers: [{name: s, kind: cbs, budget: 1ms, period: 10ms}]
tasks:
  - {name: high, period: 1ms, wcet: 100us, class: soft, server: s}
  - {name: low, period: 5ms, wcet: 1ms}
)");
  using Kind = events::Grant::Kind;
  run.activate(0, high);
  run.activate_and_run(0, low);
  // Only from 20 to 50 us is its server's deadline before low's, at 5 ms.
  run.tracker().priority_changed(at(10), high, {Kind::deadline, at(5000)});
  run.tracker().priority_changed(at(20), high, {Kind::deadline, at(4999)});
  run.tracker().priority_changed(at(50), high, {Kind::withheld});
  run.run(80, high);
  run.finish(90, high);
  EXPECT_EQ(run.rows.at(0).blocking, 30us);
}

TEST(Tracker, AnAbortFreesTheJobsLocks) {
  Tracked run(two_tasks);
  run.activate_and_run(0, low);
  run.lock(0, low, 0);
  run.tracker().job_ended(at(100), low, events::Ending::aborted);
  EXPECT_FALSE(run.tracker().locks().holder(ResourceId{0}));
  EXPECT_EQ(run.rows.at(0).outcome, Outcome::aborted);
}

TEST(Tracker, AnEndWithNoJobIsAContradictionAfterWhichNothingCounts) {
  Tracked run(two_tasks);
  run.activate_and_run(0, low);
  run.finish(10, high);
  run.finish(9000, low);
  run.tracker().close(run.tracker().now());
  EXPECT_THAT(run.findings,
              ElementsAre("The evidence contradicts itself at 10 us: 'high' ends a job, and has none"));
  EXPECT_THAT(run.rows, ElementsAre(FieldsAre(low, 0, at(0), 10us, 0us, 10us, Outcome::unfinished)));
}

TEST(Tracker, SoAreATimeThatGoesBackwardsAndAFinishOfAJobThatDoesNotRun) {
  Tracked wrapped(two_tasks);
  wrapped.activate_and_run(1000, low);
  wrapped.finish(5, low);
  EXPECT_THAT(wrapped.findings, ElementsAre(HasSubstr("its time goes backwards")));
  for (const bool switches : {false, true}) {
    Tracked unswitched(two_tasks);
    unswitched.setting.source.shows.switches = switches;
    unswitched.activate(0, low);
    unswitched.finish(5, low);
    EXPECT_THAT(unswitched.findings, ElementsAre(HasSubstr("'low' finishes a job while it does not run")));
    EXPECT_TRUE(unswitched.rows.empty());
  }
}

TEST(Tracker, ASkipThatThePlanDoesNotAllowIsAnAbort) {
  Tracked run(one_task(", skip: 2"));
  for (const int time : {0, 1000, 2000}) {
    run.activate(time, high);
    run.tracker().job_ended(at(time), high, events::Ending::skipped);
  }
  EXPECT_EQ(run.rows.at(0).outcome, Outcome::skipped);
  EXPECT_EQ(run.rows.at(1).outcome, Outcome::aborted);
  EXPECT_EQ(run.rows.at(2).outcome, Outcome::skipped);
}

TEST(Tracker, ASourceThatNamesNoThreadOfThePlanIsOurOwnBug) {
  EXPECT_THROW(Tracked(two_tasks).activate(0, ActorId{2}), InternalError);
}

TEST(Arrivals, ALateReleaseCountsFromThePeriodAndMovesNoOtherJob) {
  Tracked run(one_task(", jitter: 100us"));
  for (const int time : {0, 1100, 2300, 3000}) run.activate(time, high);
  EXPECT_EQ(run.releases.at(1).arrival, at(1000));
  EXPECT_EQ(run.releases.at(2).arrival, at(2000));
  EXPECT_EQ(run.releases.at(3).arrival, at(3000));
  ASSERT_EQ(run.breaches.size(), 1U);
  EXPECT_THAT(run.breaches[0].message, HasSubstr("job 2 of 't' was released 300 us after it arrived"));
}

TEST(Arrivals, AnEarlyOneIsABreachBeyondTheKernelsTolerance) {
  for (const int gap : {989, 990}) {
    Tracked run(one_task(""));
    run.setting.source.kernel.tolerances.release = 10us;
    run.activate(0, high);
    run.activate(gap, high);
    EXPECT_EQ(run.breaches.size(), gap < 990 ? 1U : 0U);
  }
}

TEST(Arrivals, APeriodicTaskMayNotFallSilentBeforeThePlansDuration) {
  const auto findings = [](int second_release, int end) {
    Tracked run(one_task("") + "\nduration: 3500us");
    run.setting.source.shows.finds_silences = false;
    for (const int time : {0, second_release}) run.activate(time, high);
    run.tracker().check_silences(at(end));
    return run.findings;
  };
  EXPECT_TRUE(findings(1500, 3000).empty());
  EXPECT_THAT(findings(1501, 3000), ElementsAre(HasSubstr("No job of 't' arrives from 0 us to 1.501 ms")));
  EXPECT_THAT(findings(1000, 9000), ElementsAre(HasSubstr("from 1 ms to 3.5 ms")));
}

TEST(Arrivals, AnEstimateBreaksNothing) {
  Tracked run(one_task(""));
  run.setting.source.shows.threads[0].arrivals = false;
  for (const int time : {0, 500})
    run.tracker().activated({.time = at(time), .thread = high, .arrival = at(time)});
  EXPECT_EQ(run.releases.size(), 2U);
  EXPECT_TRUE(run.breaches.empty());
}

TEST(Overruns, AScriptedOneIsKnownAtItsReleaseWithItsCause) {
  for (const auto own : {200us, 201us}) {
    Tracked run(one_task(""));
    const events::ScriptedJob job{.deadline = at(1000), .demand = 300us, .own_demand = own, .wcet = 200us};
    run.tracker().activated({.thread = high, .arrival = at(0), .script = &job});
    EXPECT_EQ(run.breaches.at(0).injected, own == 200us);
  }
}

TEST(Overruns, AMeasuredOneIsAllowedWhatEachInterruptionAdds) {
  // 200 us, 3 for the job and 2 for its one interruption. An event in mid-slice is no interruption.
  for (const int execution : {205, 206}) {
    Tracked run(one_task(""));
    run.setting.source.kernel.tolerances = {.per_job = 3us, .per_interruption = 2us};
    run.activate_and_run(0, high);
    run.tracker().time_passed(at(50));
    run.tracker().handler_entered(at(100), {Handler::Kind::kernel});
    run.tracker().handler_left(at(110));
    run.finish(10 + execution, high);
    EXPECT_EQ(run.breaches.size(), execution > 205 ? 1U : 0U);
  }
}

TEST(Overruns, ATailChainIsOneMoreInterruptionAndNoExecution) {
  // 200 us and 3 for each of two interruptions, of which the chain takes 1.
  for (const int execution : {205, 206}) {
    Tracked run(one_task(""));
    run.setting.source.kernel.tolerances.per_interruption = 3us;
    run.activate_and_run(0, high);
    for (const auto& [begin, end, kind] : {std::tuple(100, 105, Handler::Kind::kernel),
                                           {105, 106, Handler::Kind::tail_chain},
                                           {106, 110, Handler::Kind::kernel}}) {
      run.tracker().handler_entered(at(begin), {kind});
      run.tracker().handler_left(at(end));
    }
    run.finish(10 + execution, high);
    EXPECT_EQ(run.rows.at(0).execution, execution * 1us);
    EXPECT_EQ(run.breaches.size(), execution > 205 ? 1U : 0U);
  }
}

TEST(Overruns, OneInsideNestedSectionsIsALongSection) {
  Tracked run(R"(
scheduler: rm
protocol: pip
tasks: [{name: t, period: 1ms, body: [{lock: a, body: [{lock: b, body: [{call: f, wcet: 100us}]}]}]}]
)");
  run.activate_and_run(0, high);
  run.lock(0, high, 0);
  run.lock(0, high, 1);
  run.tracker().time_passed(at(150));
  EXPECT_TRUE(run.breaches.at(0).in_section);
}

TEST(Overruns, AFunctionIsHeldToTheLocksThatItDeclares) {
  Tracked run(R"(
scheduler: rm
protocol: pip
tasks:
  - {name: t, period: 1ms, body: [{call: f, wcet: 100us, uses: [a]}, {run: 500us}]}
  - {name: u, period: 2ms, body: [{lock: b, body: [{run: 1us}]}]}
)");
  const auto in_call = [&](int time, std::uint32_t resource, Tracked::Action action) {
    run.tracker().lock_used({at(time), high, ResourceId{resource}, action, true});
  };
  run.activate_and_run(0, high);
  in_call(0, 0, Tracked::Action::taken);
  in_call(100, 0, Tracked::Action::freed);
  EXPECT_TRUE(run.breaches.empty());
  in_call(110, 0, Tracked::Action::taken);
  in_call(211, 0, Tracked::Action::freed);
  in_call(220, 1, Tracked::Action::taken);
  ASSERT_EQ(run.breaches.size(), 2U);
  EXPECT_THAT(run.breaches[0].message, HasSubstr("holds a lock for longer than the call's wcet"));
  EXPECT_THAT(run.breaches[1].message, HasSubstr("took the lock 'b' in a function"));
}

TEST(WithoutSwitches, TheJobThatStartedLastRuns) {
  Tracked run(two_tasks);
  show_only_starts(run);
  run.activate(0, low);
  run.tracker().job_started(at(5), low, false);
  run.activate(100, high);
  run.tracker().job_started(at(130), high, false);
  run.finish(300, high);
  run.finish(400, low);
  EXPECT_THAT(run.rows, ElementsAre(FieldsAre(high, 0, at(100), 200us, 30us, 170us, Outcome::met),
                                    FieldsAre(low, 0, at(0), 400us, 0us, 225us, Outcome::met)));
}

TEST(WithoutSwitches, OnlyAThreadsFirstStartMayLackAnArrival) {
  Tracked run(one_task(""));
  show_only_starts(run);
  run.setting.source.shows.threads[0].advice = "Check the wire";
  run.tracker().job_started(at(0), high, false);
  run.finish(100, high);
  run.activate(1000, high);
  run.tracker().job_started(at(1000), high, false);
  run.finish(1100, high);
  EXPECT_TRUE(run.findings.empty());
  run.tracker().job_started(at(1500), high, false);
  EXPECT_THAT(run.findings, ElementsAre(HasSubstr("'t' starts a job that never arrived. Check the wire")));
  EXPECT_EQ(run.rows.size(), 1U);
}

TEST(WithoutDrops, AJobThatEndsAtItsDeadlineWasAbortedIfThePlanSaysSo) {
  for (const auto& [policy, end, outcome] : {std::tuple(", on_overrun: abort", 999, Outcome::met),
                                             {", on_overrun: abort", 1000, Outcome::aborted},
                                             {"", 1001, Outcome::missed}}) {
    Tracked run(one_task(policy));
    show_only_starts(run);
    run.activate(0, high);
    run.tracker().job_started(at(0), high, false);
    run.finish(end, high);
    EXPECT_EQ(run.rows.at(0).outcome, outcome) << end;
  }
}

}  // namespace
}  // namespace laxity::judge
