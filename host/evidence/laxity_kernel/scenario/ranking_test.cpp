#include "evidence/laxity_kernel/scenario/ranking.hpp"

#include <gmock/gmock.h>

#include "evidence/laxity_kernel/scenario/testing.hpp"

namespace laxity::scenario {
namespace {

using testing::ElementsAre;
using RankedActor = Ranking::Actor;

Ranking ranked(std::string_view yaml) {
  const plan::Plan plan = parsed(yaml);
  return rank(plan, nominal_timing(plan));
}

template <typename Item, typename Field>
std::vector<int> column(const std::vector<Item>& items, Field Item::*field) {
  std::vector<int> numbers;
  for (const Item& item : items) numbers.push_back(static_cast<int>(item.*field));
  return numbers;
}

TEST(Ranking, MonotonicSchedulersGiveATieToTheTaskListedFirst) {
  const std::string tasks = R"(
tasks:
  - {name: a, period: 20ms, deadline: 5ms, wcet: 1ms}
  - {name: b, period: 10ms, wcet: 1ms}
  - {name: c, period: 20ms, deadline: 10ms, wcet: 1ms})";
  const Ranking by_period = ranked("scheduler: rm" + tasks);
  EXPECT_THAT(column(by_period.actors, &RankedActor::level), ElementsAre(2, 1, 3));
  EXPECT_THAT(column(by_period.actors, &RankedActor::turn), ElementsAre(1, 0, 2));
  EXPECT_THAT(column(ranked("scheduler: dm" + tasks).actors, &RankedActor::level), ElementsAre(1, 2, 3));
}

TEST(Ranking, EqualPrioritiesShareALevel) {
  const Ranking ranking = ranked(R"(
scheduler: fp
tasks:
  - {name: a, period: 10ms, wcet: 1ms, priority: 3}
  - {name: b, period: 10ms, wcet: 1ms, priority: 9}
  - {name: c, period: 10ms, wcet: 1ms, priority: 3})");
  EXPECT_THAT(column(ranking.actors, &RankedActor::level), ElementsAre(2, 1, 2));
}

TEST(Ranking, EdfHasOneLevelAndPreemptionLevelsByDeadlineLessJitter) {
  const Ranking ranking = ranked(R"(
scheduler: edf
tasks:
  - {name: a, period: 10ms, wcet: 1ms}
  - {name: b, period: 12ms, jitter: 3ms, wcet: 1ms}
  - {name: c, period: 5ms, wcet: 1ms})");
  EXPECT_THAT(column(ranking.actors, &RankedActor::level), ElementsAre(1, 1, 1));
  // 10, 12 - 3 and 5 ms.
  EXPECT_THAT(column(ranking.actors, &RankedActor::preemption_level), ElementsAre(3, 2, 1));
  // At equal absolute deadlines b arrived first, then a, then c. Released together, c is the most urgent.
  EXPECT_THAT(column(ranking.actors, &RankedActor::tie), ElementsAre(1, 0, 2));
  EXPECT_THAT(column(ranking.actors, &RankedActor::turn), ElementsAre(1, 2, 0));
}

TEST(Ranking, AServerWinsATieAndLendsItsLevel) {
  const Ranking ranking = ranked(R"(
scheduler: rm
tasks: [{name: a, period: 10ms, wcet: 1ms}]
servers: [{name: s, kind: polling, budget: 1ms, period: 10ms}]
aperiodic:
  - {name: served, server: s, jobs: [{at: 1ms, wcet: 1ms}]}
  - {name: urgent, server: immediate, jobs: [{at: 1ms, wcet: 1ms}]}
  - {name: spare, server: background, jobs: [{at: 1ms, wcet: 1ms}]})");
  EXPECT_THAT(ranking.servers, ElementsAre(wire::Level{1}));
  EXPECT_THAT(column(ranking.actors, &RankedActor::level), ElementsAre(2, 1, 0, 255));
}

TEST(Ranking, TheSlackStealerIsAboveEveryTask) {
  const Ranking ranking = ranked(R"(
scheduler: fp
tasks: [{name: a, period: 10ms, wcet: 1ms, priority: 100}]
servers: [{name: s, kind: slack}]
aperiodic: [{name: served, server: s, jobs: [{at: 1ms, wcet: 1ms}]}])");
  EXPECT_THAT(column(ranking.actors, &RankedActor::level), ElementsAre(2, 1));
}

TEST(Ranking, ACeilingIsTheLevelOfTheMostUrgentUser) {
  const std::string rest = R"(
scheduler: rm
tasks:
  - {name: slow, period: 30ms, body: [{lock: x, body: [{run: 1ms}]}, {lock: y, body: [{run: 1ms}]}]}
  - {name: middle, period: 20ms, body: [{call: f, wcet: 1ms, uses: [y]}]}
  - {name: fast, period: 10ms, wcet: 1ms})";
  const Ranking ranking = ranked("protocol: pcp" + rest);
  EXPECT_THAT(column(ranking.resources, &Ranking::Resource::ceiling), ElementsAre(3, 2));
  EXPECT_THAT(column(ranking.resources, &Ranking::Resource::place), ElementsAre(1, 0));
  // A non-pre-emptive section is one with a ceiling above everything.
  EXPECT_THAT(column(ranked("protocol: npp" + rest).resources, &Ranking::Resource::ceiling),
              ElementsAre(0, 0));
}

}  // namespace
}  // namespace laxity::scenario
