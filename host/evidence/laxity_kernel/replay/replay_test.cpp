#include <gmock/gmock.h>

#include "evidence/laxity_kernel/replay/testing.hpp"

namespace laxity::replay {
namespace {

using namespace std::chrono_literals;
using testing::ElementsAre;
using testing::HasSubstr;
using testing::IsEmpty;
using wire::Event;

constexpr int idle = Replayed::idle;

std::string one_task(const std::string& keys = "") {
  return "scheduler: rm\ntasks: [{name: t, period: 1ms, wcet: 200us" + keys + "}]\n";
}

TEST(Replay, TurnsEpisodesIntoThreadEvents) {
  Replayed run(one_task(", offset: 100us"));
  run.log.lines.clear();
  run.length = 3us;
  EXPECT_TRUE(run.release(101, 0, 0));
  run.length = 2us;
  EXPECT_TRUE(run.finish(304, idle));
  run.replay.close();
  EXPECT_THAT(run.log.lines,
              ElementsAre("0 leave", "101 enter kernel", "101 activate 0 arrived 100", "101 switch 0",
                          "104 leave", "304 enter kernel", "304 finish 0", "304 switch idle", "306 leave"));
  EXPECT_EQ(run.log.scripts.at(0).deadline, Instant{1100us});
  EXPECT_THAT(run.log.findings, IsEmpty());
}

TEST(Replay, ATimerEventMayBeFiveMicrosecondsLateAndNeverEarly) {
  const auto findings = [](double time) {
    Replayed run(one_task(", offset: 100us"));
    run.release(time, 0, 0);
    return run.log.findings;
  };
  EXPECT_THAT(findings(105), IsEmpty());
  EXPECT_THAT(findings(105.001),
              ElementsAre(HasSubstr("the release of job 0 of 't', due at 100 us, was 5.001 us overdue")));
  EXPECT_THAT(findings(99), ElementsAre(HasSubstr("job 0 of 't' was released 1 us early")));
}

TEST(Replay, AnEpisodeHasACeilingThatDependsOnThePath) {
  for (const auto& [keys, ceiling] : {std::pair("", 15us), {", on_overrun: skip_next", 35us}}) {
    for (const Duration length : {Duration{ceiling}, ceiling + 1ns}) {
      Replayed run(one_task(keys));
      run.length = length;
      run.release(0, 0, 0);
      run.replay.close();
      EXPECT_EQ(run.log.findings.empty(), length == ceiling) << keys;
    }
  }
}

TEST(Replay, AJobMustRunForAsLongAsItsScriptSays) {
  // 200 us within 0.01%, in two steps (the body's, and the job's own) and one slice:
  // from 200 - 0.02 - 2 * 1 - 0.5 to 200 + 0.02 + 2 * 6 + 2.
  for (const auto& [time, complaint] :
       {std::pair(197.479, "did not do its work"), {197.48, ""}, {214.02, ""}, {214.021, "was stolen"}}) {
    Replayed run(one_task());
    run.release(0, 0, 0);
    run.finish(time, idle);
    if (*complaint) {
      EXPECT_THAT(run.log.findings, ElementsAre(HasSubstr(complaint)));
    } else {
      EXPECT_THAT(run.log.findings, IsEmpty()) << time;
    }
  }
}

TEST(Replay, AJobMustTakeTheLocksOfItsBodyUnlessAFunctionTakesThem) {
  const std::string locking =
      "scheduler: rm\ntasks: [{name: t, period: 1ms, body: [{lock: a, body: [{run: 9us}]}]}]";
  Replayed without(locking);
  without.release(0, 0, 0);
  without.finish(9, idle);
  EXPECT_THAT(without.log.findings, ElementsAre(HasSubstr("without the critical sections of its body")));

  Replayed calling("scheduler: rm\ntasks: [{name: t, period: 1ms, body: [{call: f, wcet: 9us, uses: [a]}]}]");
  calling.release(0, 0, 0);
  calling.event(1, Event::lock, 0, 0);
  EXPECT_THAT(calling.log.with("lock"), ElementsAre("1 lock 0 taken by 0 in a call"));
  EXPECT_THAT(calling.log.findings, IsEmpty());
}

TEST(Replay, StopsAtAnEpisodeThatMakesNoSense) {
  EXPECT_FALSE(Replayed(one_task()).finish(0, idle));
  EXPECT_FALSE(Replayed(one_task()).expire(0, 0));
  EXPECT_FALSE(Replayed(one_task()).release(0, 59, idle));
  EXPECT_FALSE(Replayed(one_task()).release(0, 0, 7));
  EXPECT_FALSE(Replayed(one_task()).event(0, Event::interrupt, 3, idle));
  EXPECT_FALSE(Replayed(one_task()).refill(0, idle));
  EXPECT_FALSE(Replayed(one_task()).event(0, Event::time_up, 0, idle));
  Replayed run(one_task());
  run.release(0, 0, 0);
  EXPECT_FALSE(run.event(1, Event::lock, 0, 0));
  EXPECT_THAT(run.log.findings, ElementsAre(HasSubstr("a lock that the plan does not have")));
}

TEST(Replay, ARunMayNotEndWithJobsToCome) {
  Replayed run(one_task());
  run.event(0, Event::drained, 0, idle);
  EXPECT_THAT(run.log.findings, ElementsAre(HasSubstr("a wake-up was lost")));
}

TEST(Replay, SaysWhatIsInjectedAndLeavesTheBreachToTheTracker) {
  Replayed run(
      one_task() +
      "inject: [{kind: overrun, task: t, job: 0, extra: 50us}, {kind: mask, at: 10us, length: 30us}]");
  run.release(0, 0, 0);
  run.length = 29us;
  run.event(10, Event::interrupt, 0, 0);
  EXPECT_EQ(run.log.scripts.at(0).demand, 250us);
  EXPECT_EQ(run.log.scripts.at(0).own_demand, 200us);
  EXPECT_THAT(run.log.with("10 "), ElementsAre("10 enter masked", "10 injection 1", "10 switch 0"));
  EXPECT_THAT(run.log.findings, IsEmpty());
  run.replay.close();
  EXPECT_THAT(run.log.findings, ElementsAre(HasSubstr("ran for less than its cost")));
}

TEST(Replay, TheGapBetweenChainedEpisodesIsTheKernels) {
  for (const double gap : {0.999, 1.0}) {
    Replayed run(
        "scheduler: rm\ntasks: [{name: a, period: 1ms, wcet: 9us}, {name: b, period: 1ms, wcet: 9us}]");
    run.length = 2us;
    run.release(0, 0, 0);
    run.release(2 + gap, 1, 0);
    EXPECT_EQ(std::ranges::count(run.log.lines, "2 enter tail chain"), gap < 1 ? 1 : 0);
  }
}

TEST(Replay, AnAbortIsDueAtTheDeadlineAndNotBefore) {
  for (const double time : {99.0, 100.0}) {
    Replayed run(one_task(", deadline: 100us, on_overrun: abort"));
    run.release(0, 0, 0);
    EXPECT_EQ(run.event(time, Event::deadline, 0, idle), time == 100);
    EXPECT_EQ(run.log.with("abort").size(), time == 100 ? 1U : 0U);
  }
}

TEST(Replay, OneJobInEachSkipDistanceIsSkipped) {
  Replayed run(one_task(", skip: 2"));
  for (const int time : {0, 2000}) {
    run.release(time, 0, 0);
    run.finish(time + 200, idle);
    run.release(time + 1000, 0, idle);
  }
  std::vector<bool> skipped;
  for (const events::ScriptedJob& job : run.log.scripts) skipped.push_back(job.skipped);
  EXPECT_THAT(skipped, ElementsAre(false, true, false, true));
  EXPECT_THAT(run.log.findings, IsEmpty());
}

}  // namespace
}  // namespace laxity::replay
