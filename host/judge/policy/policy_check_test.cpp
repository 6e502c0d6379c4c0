#include "judge/policy/policy_check.hpp"

#include <gmock/gmock.h>

#include "judge/tracker/testing.hpp"

namespace laxity::judge {
namespace {

using events::KernelProfile;
using testing::ElementsAre;
using testing::HasSubstr;
using testing::IsEmpty;
using Action = Tracked::Action;

constexpr ActorId high{0};
constexpr ActorId medium{1};
constexpr ActorId low{2};
constexpr std::uint32_t a = 0;
constexpr std::uint32_t b = 1;

// The ceiling of `a` is high's priority, and that of `b` medium's.
std::string three_tasks(const std::string& settings) {
  return settings + R"(
tasks:
  - {name: high, period: 10ms, body: [{lock: a, body: [{run: 1ms}]}]}
  - {name: medium, period: 20ms, body: [{lock: a, body: [{lock: b, body: [{run: 1ms}]}]}]}
  - {name: low, period: 40ms, body: [{lock: b, body: [{lock: a, body: [{run: 1ms}]}]}]}
)";
}

struct Checked : Tracked {
  explicit Checked(const std::string& yaml, KernelProfile profile = {.ties = KernelProfile::Ties::first_come})
      : Tracked(yaml) {
    setting.source.kernel = profile;
    check.emplace(setting, tracker(), [](ActorId) { return "has its grant"; });
  }

  // Low takes a lock, and then another job arrives.
  void hold_then_activate(std::uint32_t resource, ActorId arriving) {
    activate_and_run(0, low);
    lock(1, low, resource);
    activate(2, arriving);
  }

  std::optional<PolicyCheck> check;
};

TEST(PolicyCheck, TheMostUrgentReadyJobMustRunAndAWrongChoiceIsReportedOnce) {
  Checked run(three_tasks("scheduler: rm"));
  run.activate_and_run(0, low);
  run.activate(10, high);
  run.run(10, low);
  run.run(20, low);
  EXPECT_THAT(run.findings,
              ElementsAre("at 10 us the kernel did not pre-empt 'low', where its policy calls for 'high': "
                          "'high' ranks number 1 by priority; 'low' ranks number 3 by priority"));
  run.run(30, high);
  run.run(40, events::idle);
  EXPECT_THAT(run.findings.at(1), HasSubstr("the kernel idled"));
}

TEST(PolicyCheck, UnderEdfTheEarliestDeadlineRuns) {
  // Medium's deadline is at 20 ms, and high's at 10 ms after its arrival. The earlier arrival wins a tie.
  for (const auto& [arrival, runner] : {std::pair(9999, high), {10'000, medium}}) {
    for (const ActorId chosen : {high, medium}) {
      Checked run(three_tasks("scheduler: edf"));
      run.activate_and_run(0, medium);
      run.activate(arrival, high);
      run.run(arrival, chosen);
      EXPECT_EQ(run.findings.empty(), chosen == runner) << arrival;
    }
  }
}

TEST(PolicyCheck, TheProfileSettlesTies) {
  for (const auto ties : {KernelProfile::Ties::first_come, KernelProfile::Ties::any}) {
    Checked run(R"(
scheduler: fp
tasks:
  - {name: high, period: 10ms, wcet: 1ms, priority: 2}
  - {name: medium, period: 10ms, wcet: 1ms, priority: 2}
  - {name: low, period: 10ms, wcet: 1ms, priority: 1}
)",
                {.ties = ties});
    run.activate(0, low);
    run.activate_and_run(0, medium);
    run.activate_and_run(10, high);
    run.run(20, medium);
    EXPECT_EQ(run.findings.size(), ties == KernelProfile::Ties::any ? 0U : 1U);
    run.run(30, low);
    EXPECT_THAT(run.findings.back(), HasSubstr("the kernel ran 'low'"));
  }
}

TEST(PolicyCheck, AStartedJobIsNotPreemptedInANonPreemptivePlan) {
  Checked run(three_tasks("scheduler: rm\npreemptive: false"));
  run.activate_and_run(0, low);
  run.activate(10, medium);
  run.run(10, low);
  run.finish(20, low);
  run.run(20, medium);
  EXPECT_THAT(run.findings, IsEmpty());
  run.activate_and_run(30, high);
  EXPECT_THAT(run.findings, ElementsAre(HasSubstr("a job that has started is not pre-empted")));
}

TEST(PolicyCheck, ASuspendedJobDoesNotCompete) {
  Checked run(three_tasks("scheduler: rm"));
  run.activate(0, low);
  run.activate_and_run(0, high);
  run.tracker().suspended(at(10), high);
  run.run(10, low);
  EXPECT_THAT(run.findings, IsEmpty());
  run.run(20, high);
  EXPECT_THAT(run.findings, ElementsAre(HasSubstr("'high' is suspended")));
}

TEST(PolicyCheck, AServersJobRunsOnlyWhileItHasAGrantAndWinsATie) {
  Checked run(R"(
scheduler: rm
servers: [{name: s, kind: deferrable, budget: 1ms, period: 10ms}]
tasks:
  - {name: high, period: 10ms, wcet: 1ms}
  - {name: medium, period: 20ms, wcet: 1ms, class: soft, server: s}
)");
  run.activate(0, medium);
  run.activate_and_run(0, high);
  run.tracker().priority_changed(at(10), medium, {events::Grant::Kind::level});
  run.run(10, medium);
  EXPECT_THAT(run.findings, IsEmpty());
  run.tracker().priority_changed(at(20), medium, {events::Grant::Kind::withheld});
  run.run(20, medium);
  EXPECT_THAT(run.findings, ElementsAre(HasSubstr("'medium' has its grant")));
}

TEST(PolicyCheck, TheProfileSaysHowFarInheritanceReaches) {
  using Inheritance = KernelProfile::Inheritance;
  // High waits for medium, which waits for low. Whose priority low runs at shows which it is.
  for (const auto& [inheritance, donor] :
       {std::pair(Inheritance::transitive, high), {Inheritance::one_level, medium}}) {
    Checked run(three_tasks("scheduler: rm\nprotocol: pip"), {.inheritance = inheritance});
    run.hold_then_activate(b, medium);
    run.run(2, medium);
    run.lock(3, medium, a);
    run.lock(4, medium, b, Action::wanted);
    run.run(4, low);
    run.activate_and_run(5, high);
    run.lock(6, high, a, Action::wanted);
    run.run(6, low);
    EXPECT_THAT(run.findings, IsEmpty());
    EXPECT_EQ(run.donors.back(), donor);
  }
}

TEST(PolicyCheck, OnlyInheritanceKeepsAMediumJobOutOfAnInversion) {
  for (const std::string protocol : {"none", "pip"}) {
    for (const ActorId chosen : {medium, low}) {
      Checked run(three_tasks("scheduler: rm\nprotocol: " + protocol));
      run.hold_then_activate(a, high);
      run.run(2, high);
      run.lock(3, high, a, Action::wanted);
      run.run(3, low);
      run.activate(4, medium);
      run.run(4, chosen);
      EXPECT_EQ(run.findings.empty(), (chosen == low) == (protocol == "pip")) << protocol;
    }
  }
}

TEST(PolicyCheck, FreeingASemaphoreMustWakeItsWaiter) {
  Checked run(three_tasks("scheduler: rm"));
  run.hold_then_activate(a, high);
  run.run(2, high);
  run.lock(3, high, a, Action::wanted);
  run.run(3, low);
  run.lock(4, low, a, Action::freed);
  run.run(4, low);
  EXPECT_THAT(run.findings,
              ElementsAre(HasSubstr("the lock 'a' that it slept on was freed, so a wake-up was lost")));
}

TEST(PolicyCheck, AHeldCeilingKeepsJobsUpToItFromStarting) {
  for (const auto& [protocol, arriving, starts] : {std::tuple("ipcp", medium, false),
                                                   {"ipcp", high, true},
                                                   {"srp", medium, false},
                                                   {"npp", high, false},
                                                   {"pcp", medium, true}}) {
    Checked run(three_tasks(std::string("scheduler: rm\nprotocol: ") + protocol));
    run.hold_then_activate(b, arriving);
    run.run(2, arriving);
    EXPECT_EQ(run.findings.empty(), starts) << protocol;
  }
}

TEST(PolicyCheck, ARaisedHolderKeepsNobodyOutWhileItIsSuspended) {
  for (const std::string protocol : {"ipcp", "npp", "srp"}) {
    Checked run(three_tasks("scheduler: rm\nprotocol: " + protocol));
    run.hold_then_activate(b, medium);
    run.tracker().suspended(at(3), low);
    run.run(3, medium);
    EXPECT_EQ(run.findings.empty(), protocol != "srp") << protocol;
  }
}

TEST(PolicyCheck, UnderPcpAFreeLockIsRefusedExactlyWhenACeilingForbidsIt) {
  for (const ActorId asking : {high, medium}) {
    for (const Action action : {Action::taken, Action::wanted}) {
      Checked run(three_tasks("scheduler: rm\nprotocol: pcp"));
      run.hold_then_activate(b, asking);
      run.run(2, asking);
      run.lock(3, asking, a, action);
      EXPECT_EQ(run.findings.empty(), (action == Action::taken) == (asking == high));
    }
  }
}

TEST(PolicyCheck, ALockHasOneHolderWhoAloneFreesIt) {
  Checked run(three_tasks("scheduler: rm"));
  run.hold_then_activate(a, high);
  run.run(2, high);
  run.lock(3, high, a, Action::freed);
  run.lock(4, high, a);
  EXPECT_THAT(run.findings,
              ElementsAre(HasSubstr("which it did not hold"), HasSubstr("mutual exclusion is broken")));
}

TEST(PolicyCheck, FindsADeadlockAndHoldsAKernelThatDetectsThemToIt) {
  for (const bool detects : {false, true}) {
    Checked run(three_tasks("scheduler: rm\nprotocol: pip"), {.detects_deadlock = detects});
    run.hold_then_activate(b, medium);
    run.run(2, medium);
    run.lock(3, medium, a);
    run.lock(4, medium, b, Action::wanted);
    run.run(4, low);
    run.lock(5, low, a, Action::wanted);
    EXPECT_EQ(run.findings.at(0),
              "deadlock at 5 us: 'low' waits for 'a', held by 'medium', which waits for 'b', held by 'low'");
    EXPECT_EQ(run.findings.size(), detects ? 2U : 1U);
    EXPECT_EQ(run.tracker().following(), !detects);
  }
}

TEST(PolicyCheck, ChecksNoChoiceUnlessTheEvidenceShowsAllThatItDependsOn) {
  using events::Capabilities;
  const std::string tasks = "\ntasks: [{name: a, period: 1ms, wcet: 9us}, {name: b, period: 2ms, wcet: 9us";
  for (const auto& [yaml, needed] : {std::pair(three_tasks("scheduler: rm"), &Capabilities::locks),
                                     {"scheduler: rm" + tasks + ", skip: 2}]", &Capabilities::dropped_jobs},
                                     {"scheduler: share" + tasks + "}]", &Capabilities::grants}}) {
    for (const auto missing : {&Capabilities::locks, &Capabilities::dropped_jobs, &Capabilities::grants}) {
      Tracked run(yaml);
      run.setting.source.shows.*missing = false;
      PolicyCheck check(run.setting, run.tracker(), {});
      run.activate(0, high);
      run.activate_and_run(0, medium);
      EXPECT_EQ(run.findings.empty(), missing == needed) << yaml;
    }
  }
}

}  // namespace
}  // namespace laxity::judge
