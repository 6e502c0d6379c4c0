// Schedules on a machine with no overhead, as one letter for each millisecond. The expected strings are
// worked out by hand from the policies' definitions. Every run crosses the 32-bit timer's wrap.
#include "kernel/kernel.hpp"

#include <gtest/gtest.h>

#include <memory>
#include <random>

#include "kernel/platform.hpp"

using namespace laxity;
using namespace std::chrono_literals;
using wire::Level;
using wire::Ticks;
using Protocol = wire::Scenario::Protocol;
using ServerKind = wire::Server::Kind;

namespace {

constexpr Ticks unit = 1ms;
constexpr wire::Time origin{Ticks{std::int64_t{1} << 32} - 3 * unit};

wire::Time now;
std::uint32_t alarm_at;
std::array<std::size_t, wire::max_actors + 1> positions;

// A body is a string: '.' runs for a millisecond, 'A' and 'B' lock, 'a' and 'b' unlock.
class Machine {
 public:
  wire::Scenario& scenario() { return *scenario_; }

  wire::Actor& task(std::string body, int period, int level, int offset = 0) {
    const auto id = static_cast<std::uint8_t>(bodies_.size());
    const auto length = std::ranges::count(body, '.');
    bodies_.push_back(std::move(body));
    return add(scenario_->actors) = {.first_arrival = origin + offset * unit,
                                     .period = period * unit,
                                     .deadline = period * unit,
                                     .cost = length * unit,
                                     .jobs_end = static_cast<std::uint16_t>(scenario_->jobs.size),
                                     .level = static_cast<Level>(level),
                                     .preemption_level = static_cast<Level>(level),
                                     .tie = id,
                                     .turn = id,
                                     .is_task = true};
  }

  wire::Actor& edf_task(std::string body, int period, int offset = 0) {
    wire::Actor& actor = task(std::move(body), period, 1, offset);
    actor.by_deadline = true;
    return actor;
  }

  wire::Server& served_stream(ServerKind kind, int budget, int period, const std::string& body,
                              const std::vector<int>& arrivals) {
    for (const int at : arrivals) add(scenario_->jobs) = {origin + at * unit, std::ssize(body) * unit};
    wire::Actor& actor = task(body, 0, 1);
    actor.arrivals = wire::Actor::Arrivals::listed;
    actor.is_task = false;
    actor.server = 1;
    return add(scenario_->servers) = {
               .kind = kind, .level = Level::normal, .budget = budget * unit, .period = period * unit};
  }

  void locks(Protocol protocol, int ceiling_a, int ceiling_b) {
    scenario_->protocol = protocol;
    add(scenario_->resources) = {static_cast<Level>(ceiling_a), 0};
    add(scenario_->resources) = {static_cast<Level>(ceiling_b), 1};
  }

  template <typename Item, std::size_t Capacity>
  static Item& add(wire::List<Item, Capacity>& list) {
    return list.items[list.size++];
  }

  // Actors are '0', '1', ... and idling is '-'. A deadlock ends the string with '!'.
  std::string run(std::size_t length) {
    scenario_->version = wire::protocol_version;
    scenario_->origin = origin;
    scenario_->arrivals_end = origin + length * unit;
    scenario_->run_end = origin + 1000 * unit;
    scenario_->queue_depth = 4;
    EXPECT_TRUE(wire::is_safe(*scenario_));
    positions = {};
    now = origin - unit;
    kernel_->load(*scenario_);
    follow(kernel_->start());

    std::string order;
    for (now = origin; order.size() < length; now += unit) {
      settle();
      if (kernel_->over()) return order + '!';
      order += running_ == wire::idle_thread ? '-' : static_cast<char>('0' + index(running_));
      ++positions[index(running_)];
    }
    return order;
  }

 private:
  void follow(kernel::Decision decision) {
    if (decision.switch_to) running_ = decision.switch_to->id;
  }

  // Takes everything that needs no time. What ends now comes before what is due now.
  void settle() {
    while (!kernel_->over()) {
      if (step_that_takes_no_time(false)) continue;
      // The budget's grace would make a millisecond's alarm a little late.
      const auto until_alarm = static_cast<std::int32_t>(alarm_at - kernel::platform::counter());
      if (Ticks{until_alarm} <= wire::longest_grace) {
        follow(kernel_->on_alarm());
      } else if (!step_that_takes_no_time(true)) {
        return;
      }
    }
  }

  bool step_that_takes_no_time(bool may_lock) {
    if (running_ == wire::idle_thread) return false;
    std::size_t& position = positions[index(running_)];
    const char step = bodies_[index(running_)][position];
    const auto lock = static_cast<wire::LockId>(std::tolower(step) - 'a');
    if (step == '\0') {
      position = 0;
      follow(kernel_->finish());
    } else if (std::islower(step)) {
      ++position;
      follow(kernel_->unlock(lock));
    } else if (std::isupper(step) && may_lock) {
      const wire::ThreadId asker = running_;
      follow(kernel_->lock(lock));
      if (running_ == asker && kernel_->holds(lock)) ++position;
    } else {
      return false;
    }
    return true;
  }

  std::unique_ptr<wire::Scenario> scenario_ = std::make_unique<wire::Scenario>();
  std::unique_ptr<kernel::Kernel> kernel_ = std::make_unique<kernel::Kernel>();
  std::vector<std::string> bodies_;
  wire::ThreadId running_{};
};

}  // namespace

namespace laxity::kernel::platform {

bool interrupts_masked() { return true; }
std::uint32_t counter() { return static_cast<std::uint32_t>(now.time_since_epoch().count()); }
void set_alarm(std::uint32_t counter_value) { alarm_at = counter_value; }
void move_alarm(std::uint32_t counter_value) { alarm_at = counter_value; }
void record(wire::Record /*record*/) {}
void restart(wire::ThreadId thread) { positions[index(thread)] = 0; }
void burn(wire::ShortTicks /*time*/) {}

}  // namespace laxity::kernel::platform

TEST(Tournament, AgreesWithAScan) {
  std::mt19937_64 random(1);
  kernel::Tournament<5> tournament;
  std::vector<kernel::Key> keys(32, kernel::Key{UINT64_MAX});
  tournament.reset(5, keys[0]);
  for (int round = 0; round < 2000; ++round) {
    const std::size_t place = random() % keys.size();
    tournament.set(place, keys[place] = kernel::Key{random()});
    ASSERT_EQ(tournament.best(), std::ranges::min(keys));
  }
}

TEST(AssertionDeathTest, AnUnlockByAnotherThanTheHolderStopsTheKernel) {
  Machine machine;
  machine.locks(Protocol::inheritance, 1, 1);
  machine.task(".a", 9, 1, 1);
  machine.task("A...a", 9, 2);
  EXPECT_DEATH(machine.run(5), "locks.cpp:.* lock.holder == &thread");
}

TEST(Scheduling, FixedPrioritiesPreempt) {
  Machine machine;
  machine.task("..", 5, 1);
  machine.task("....", 7, 2);
  EXPECT_EQ(machine.run(14), "00111001110011");
}

TEST(Scheduling, EdfGoesByDeadlinesAcrossTheWrap) {
  Machine machine;
  machine.edf_task("..", 5);
  machine.edf_task("....", 7);
  machine.edf_task(".", 100).deadline = 2 * unit;
  EXPECT_EQ(machine.run(13), "2001111001111");
}

TEST(Scheduling, EqualPrioritiesAreFirstComeFirstServed) {
  Machine machine;
  machine.task("..", 10, 1, 1);
  machine.task("...", 10, 1);
  EXPECT_EQ(machine.run(6), "11100-");
}

TEST(Scheduling, WithoutPreemptionAStartedJobGoesOn) {
  Machine machine;
  machine.scenario().non_preemptive = true;
  machine.task(".", 10, 1, 1);
  machine.task("...", 10, 2);
  EXPECT_EQ(machine.run(5), "1110-");
}

TEST(Lateness, AnAbortedJobStartsAfresh) {
  Machine machine;
  machine.task("...", 100, 1);
  machine.task("..", 4, 2).lateness = wire::Actor::Lateness::abort;
  EXPECT_EQ(machine.run(8), "000111--");
}

TEST(Lateness, AnArrivalThatFindsAJobIsSkipped) {
  Machine machine;
  machine.task(".....", 4, 1).lateness = wire::Actor::Lateness::skip_next;
  EXPECT_EQ(machine.run(10), "00000---00");
}

TEST(Skips, RedTasksOnlySkipsEveryThirdJob) {
  Machine machine;
  machine.edf_task(".", 2).skip = 3;
  EXPECT_EQ(machine.run(12), "0-0---0-0---");
}

TEST(Skips, ABlueJobRunsOnlyWhenNoRedOneIsReady) {
  Machine machine;
  machine.scenario().blue_when_possible = true;
  machine.edf_task(".", 2).skip = 2;
  machine.edf_task("..", 100, 4);
  // Job 1 is blue and fits. So job 2 is blue, and gives way. Job 3 is red again.
  EXPECT_EQ(machine.run(8), "0-0-110-");
}

namespace {

std::string inversion(Protocol protocol, int ceiling = 1) {
  Machine machine;
  machine.locks(protocol, ceiling, 3);
  machine.task(".A.a", 100, 1, 1);
  machine.task("...", 100, 2, 3);
  machine.task("A...a.", 100, 3);
  return machine.run(9);
}

std::string crossed_locks(Protocol protocol) {
  Machine machine;
  machine.locks(protocol, 1, 1);
  machine.task("A.B.ba", 100, 1, 1);
  machine.task("B..A.ab", 100, 2);
  return machine.run(5);
}

}  // namespace

TEST(Locks, PlainSemaphoresLetAMiddleTaskIn) { EXPECT_EQ(inversion(Protocol::none), "202111202"); }
TEST(Locks, InheritanceKeepsItOut) { EXPECT_EQ(inversion(Protocol::inheritance), "202201112"); }
TEST(Locks, AnImmediateCeilingDefersTheStart) {
  EXPECT_EQ(inversion(Protocol::ceiling_at_dispatch), "222001112");
}
TEST(Locks, InheritanceCanDeadlock) { EXPECT_EQ(crossed_locks(Protocol::inheritance), "101!"); }
TEST(Locks, TheCeilingProtocolRefusesAFreeLock) {
  EXPECT_EQ(crossed_locks(Protocol::ceiling_at_lock), "11100");
}

TEST(Locks, InheritanceIsTransitive) {
  Machine machine;
  machine.locks(Protocol::inheritance, 1, 3);
  machine.task("A.a", 100, 1, 2);
  machine.task("..", 100, 2, 3);
  machine.task("A.B.ba", 100, 3, 1);
  machine.task("B...b", 100, 4);
  EXPECT_EQ(machine.run(8), "32332011");
}

namespace {

// Jobs of 2 ms at 1 and 4, on 2 ms in 5, above a task that is always ready.
std::string served_by(ServerKind kind) {
  Machine machine;
  machine.served_stream(kind, 2, 5, "..", {1, 4});
  machine.task(std::string(50, '.'), 100, 2);
  return machine.run(13);
}

}  // namespace

TEST(Servers, PollingWaitsForTheNextPeriod) { EXPECT_EQ(served_by(ServerKind::polling), "1111100111001"); }
TEST(Servers, DeferrableKeepsItsBudget) { EXPECT_EQ(served_by(ServerKind::deferrable), "1001100111111"); }
TEST(Servers, SporadicRefillsAPeriodAfterTheUse) {
  EXPECT_EQ(served_by(ServerKind::sporadic), "1001110011111");
}

TEST(Servers, ACbsPostponesItsDeadline) {
  for (const bool hard : {false, true}) {
    Machine machine;
    wire::Server& server = machine.served_stream(ServerKind::cbs, 1, 4, "...", {0});
    server.by_deadline = true;
    server.hard = hard;
    machine.edf_task("...", 10);
    // The server's deadlines are 4, 8 and 12, and the task's is 10.
    EXPECT_EQ(machine.run(9), hard ? "01110---0" : "001110---");
  }
}

// The example of Buttazzo's survey: the plain deadline is 14, and the earliest that is safe 7.
TEST(Servers, TbStarShortensTheDeadline) {
  for (const std::uint32_t steps : {0U, 100U}) {
    Machine machine;
    wire::Server& server = machine.served_stream(ServerKind::tbs, 1, 4, "...", {2});
    server.by_deadline = true;
    server.steps = steps;
    machine.edf_task(".", 4).tie = 2;  // of equal deadlines, its job arrives later
    machine.edf_task("...", 6).tie = 1;
    EXPECT_EQ(machine.run(12), steps == 0 ? "122210222100" : "122200012221");
  }
}

TEST(Servers, TheSlackStealerPushesTasksToTheirDeadlines) {
  Machine machine;
  machine.served_stream(ServerKind::slack, 0, 0, "...", {8});
  machine.task(".", 4, 2);
  machine.task("..", 5, 3);
  EXPECT_EQ(machine.run(15), "122-122-0001122");
}

TEST(Share, ServiceFollowsTheWeights) {
  Machine machine;
  machine.scenario().scheduler = wire::Scenario::Scheduler::share;
  machine.scenario().quantum = unit;
  machine.task(std::string(50, '.'), 100, 1).weight = 2;
  machine.task(std::string(50, '.'), 100, 1).weight = 1;
  EXPECT_EQ(machine.run(9), "010010010");
}

TEST(Timeline, AnOverrunPushesBackOrIsAborted) {
  for (const bool aborts : {false, true}) {
    Machine machine;
    wire::Scenario& scenario = machine.scenario();
    scenario.scheduler = wire::Scenario::Scheduler::timeline;
    scenario.quantum = 3 * unit;
    scenario.slots = 2;
    scenario.abort_slot_overrun = aborts;
    machine.task(".", 3, 1);
    machine.task("...", 6, 1);
    for (const auto [slot, actor] : {std::pair{0, 0}, {0, 1}, {1, 0}}) {
      Machine::add(scenario.table) = {static_cast<std::uint16_t>(slot), static_cast<wire::ThreadId>(actor)};
    }
    EXPECT_EQ(machine.run(6), aborts ? "0110--" : "01110-");
  }
}

TEST(Elastic, AJoinerWaitsUntilTheOthersHaveSlowedDown) {
  Machine machine;
  wire::Scenario& scenario = machine.scenario();
  scenario.scheduler = wire::Scenario::Scheduler::elastic;
  scenario.target_utilization = 1 << (wire::utilization_bits - 1);
  wire::Actor& spring = machine.edf_task("..", 4);
  spring.nominal_period = 4 * unit;
  spring.max_period = 8 * unit;
  spring.weight = 1;
  wire::Actor& joiner = machine.edf_task(".", 4);
  joiner.nominal_period = joiner.max_period = 4 * unit;
  joiner.absent = true;
  Machine::add(scenario.changes) = {.at = origin + unit, .actor = wire::ThreadId{1}};
  // To make room for a quarter, the spring goes from a half to a quarter: a period of 8 from time 4.
  EXPECT_EQ(machine.run(15), "00--100-1---100");
}
