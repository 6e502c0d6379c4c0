// The bounds against a simulator that shares nothing with them, and steps one nanosecond at a time.
#include <gtest/gtest.h>

#include <algorithm>
#include <deque>
#include <random>

#include "model/analysis/analysis.hpp"

namespace laxity::analysis {
namespace {

using plan::Protocol;
using plan::Scheduler;
using Kind = plan::Step::Kind;

constexpr int nobody = -1;
constexpr int locks = 3;

struct Observed {
  std::int64_t response = 0;
  std::int64_t blocking = 0;
};

class Simulator {
 public:
  // The task `loser` loses every tie between deadlines.
  Simulator(const plan::Plan& plan, std::mt19937& random, int loser = nobody)
      : plan_(plan),
        random_(random),
        loser_(loser),
        queues_(plan.tasks.size()),
        observed_(plan.tasks.size()) {}

  std::vector<Observed> run(std::int64_t length) {
    for (now_ = 0; now_ < length; ++now_) {
      for (int task = 0; task < count(); ++task) arrive(task);
      int running = choose();
      while (running != nobody && !advance(running)) running = choose();
    }
    return observed_;
  }

 private:
  struct Job {
    std::int64_t arrival = 0;
    std::int64_t release = 0;
    std::size_t step = 0;
    std::int64_t done = 0;
    std::int64_t blocked = 0;
    bool started = false;
    int waits_for = nobody;
  };

  int count() const { return static_cast<int>(plan_.tasks.size()); }
  bool pending(int task) const { return !queues_[task].empty() && queues_[task].front().release <= now_; }

  void arrive(int task) {
    const plan::Task& declared = plan_.tasks[task];
    if (now_ < declared.offset.count() || (now_ - declared.offset.count()) % declared.period.count() != 0)
      return;
    queues_[task].push_back({now_, now_ + (random_() % 2 == 0 ? declared.jitter.count() : 0)});
  }

  // Smaller is more urgent, for both.
  std::int64_t level(int task) const {
    const plan::Task& declared = plan_.tasks[task];
    return plan_.scheduler == Scheduler::edf ? (declared.deadline - declared.jitter).count() : task;
  }
  std::int64_t rank(int task) const {
    return plan_.scheduler == Scheduler::edf
               ? queues_[task].front().arrival + plan_.tasks[task].deadline.count()
               : task;
  }

  std::int64_t ceiling(int lock) const {
    std::int64_t highest = INT64_MAX;
    for (int task = 0; task < count(); ++task) {
      for (const plan::Step& step : plan_.tasks[task].body) {
        if (step.kind == Kind::lock && static_cast<int>(step.resource) == lock)
          highest = std::min(highest, level(task));
      }
    }
    return highest;
  }

  // Another task's lock whose ceiling stops this one: the highest, if there are several.
  int stopping_lock(int task) const {
    int top = nobody;
    for (int lock = 0; lock < locks; ++lock) {
      if (holder_[lock] != nobody && (top == nobody || ceiling(lock) < ceiling(top))) top = lock;
    }
    return top != nobody && holder_[top] != task && ceiling(top) <= level(task) ? top : nobody;
  }

  int choose() const {
    int best = nobody;
    const auto key = [this](int task) {
      return std::tuple{rank(task), task == loser_, queues_[task].front().arrival};
    };
    for (int task = 0; task < count(); ++task) {
      if (!pending(task)) continue;
      const Job& job = queues_[task].front();
      if (!plan_.preemptive && job.started) return task;
      if (plan_.protocol == Protocol::npp && std::ranges::count(holder_, task) > 0) return task;
      if (plan_.protocol == Protocol::none && job.waits_for != nobody) continue;
      if (best == nobody || key(task) < key(best)) best = task;
    }
    if (best == nobody) return nobody;
    if (plan_.protocol == Protocol::srp && stopping_lock(best) != nobody) return holder_[stopping_lock(best)];
    while (queues_[best].front().waits_for != nobody) best = holder_[queues_[best].front().waits_for];
    return best;
  }

  // True if that used up this nanosecond.
  bool advance(int task) {
    Job& job = queues_[task].front();
    const std::vector<plan::Step>& body = plan_.tasks[task].body;
    job.started = true;
    if (body[job.step].kind == Kind::lock) {
      const int lock = static_cast<int>(body[job.step].resource);
      job.waits_for = plan_.protocol == Protocol::pcp ? stopping_lock(task) : nobody;
      if (job.waits_for == nobody && holder_[lock] != nobody) job.waits_for = lock;
      if (job.waits_for != nobody) return false;
      holder_[lock] = task;
      ++job.step;
      return false;
    }
    for (int other = 0; other < count(); ++other) {
      if (!pending(other) || rank(other) >= rank(task)) continue;
      observed_[other].blocking = std::max(observed_[other].blocking, ++queues_[other].front().blocked);
    }
    if (++job.done < body[job.step].time.count()) return true;
    job.done = 0;
    for (++job.step; job.step < body.size() && body[job.step].kind == Kind::unlock; ++job.step) {
      const int lock = static_cast<int>(body[job.step].resource);
      holder_[lock] = nobody;
      for (std::deque<Job>& queue : queues_) {
        if (!queue.empty() && queue.front().waits_for == lock) queue.front().waits_for = nobody;
      }
    }
    if (job.step == body.size()) {
      observed_[task].response = std::max(observed_[task].response, now_ + 1 - job.arrival);
      queues_[task].pop_front();
    }
    return true;
  }

  const plan::Plan& plan_;
  std::mt19937& random_;
  int loser_;
  std::int64_t now_ = 0;
  std::vector<std::deque<Job>> queues_;
  std::vector<int> holder_ = std::vector<int>(locks, nobody);
  std::vector<Observed> observed_;
};

class Simulation : public testing::Test {
 protected:
  Duration draw(std::int64_t least, std::int64_t most) {
    return Duration{least +
                    static_cast<std::int64_t>(random_() % static_cast<std::uint32_t>(most - least + 1))};
  }

  // Locks nest in one order, so nothing can deadlock.
  void add_steps(plan::Task& task, int first_lock) {
    for (int lock = first_lock; lock < locks; ++lock) {
      if (random_() % 3 != 0) continue;
      task.body.push_back({Kind::lock, {}, static_cast<ResourceId>(lock)});
      add_steps(task, lock + 1);
      task.body.push_back({Kind::unlock, {}, static_cast<ResourceId>(lock)});
    }
    task.body.push_back({Kind::run, draw(1, 4)});
    task.wcet += task.body.back().time;
  }

  plan::Plan random_plan(Scheduler scheduler, int tasks, bool with_locks) {
    plan::Plan plan{.scheduler = scheduler, .resources = {"a", "b", "c"}};
    for (int at = 0; at < tasks; ++at) {
      plan::Task& task = plan.tasks.emplace_back();
      add_steps(task, with_locks ? 0 : locks);
      task.priority = static_cast<Priority>(-at);
      task.period = draw(task.wcet.count() * (tasks - 1), task.wcet.count() * (tasks + 3));
      task.deadline = draw(task.wcet.count(), 2 * task.period.count());
    }
    return plan;
  }

  void expect_safe(Scheduler scheduler, Protocol protocol, bool preemptive) {
    int compared = 0;
    for (int round = 0; round < rounds_; ++round) {
      plan::Plan plan = random_plan(scheduler, 4, preemptive);
      plan.protocol = protocol;
      plan.preemptive = preemptive;
      for (plan::Task& task : plan.tasks) {
        task.offset = draw(0, 20);
        if (round % 2 == 1) task.jitter = draw(0, std::min(task.period, task.deadline).count() - 1);
      }
      const Analysis result = analyze(plan);
      const std::vector<Observed> observed = Simulator(plan, random_).run(1500);
      for (std::size_t at = 0; at < observed.size(); ++at) {
        const ActorBounds& bounds = result.actors[at];
        compared += bounds.response ? 1 : 0;
        ASSERT_LE(observed[at].response, bounds.response.value_or(Duration::max()).count())
            << round << " task " << at;
        ASSERT_LE(observed[at].blocking, bounds.blocking.value_or(Duration::max()).count())
            << round << " task " << at;
      }
    }
    EXPECT_GT(compared, rounds_ / 2);
  }

  // Other sets are drawn with --gtest_shuffle --gtest_repeat=N.
  std::mt19937 random_{GTEST_FLAG_GET(shuffle)
                           ? static_cast<std::uint32_t>(testing::UnitTest::GetInstance()->random_seed())
                           : 7};
  int rounds_ = 100;
};

TEST_F(Simulation, FixedPriorityBoundsAreReachedByACommonRelease) {
  for (int round = 0; round < rounds_; ++round) {
    const plan::Plan plan = random_plan(Scheduler::fp, 3, false);
    const Analysis result = analyze(plan);
    if (result.utilization > 0.98) continue;
    const std::vector<Observed> observed = Simulator(plan, random_).run(700);
    for (std::size_t at = 0; at < observed.size(); ++at)
      EXPECT_EQ(result.actors[at].response, Duration{observed[at].response});
  }
}

TEST_F(Simulation, EdfBoundsAreReachedAtSomeOffset) {
  for (int round = 0; round < rounds_; ++round) {
    plan::Plan plan = random_plan(Scheduler::edf, 3, false);
    const Analysis result = analyze(plan);
    if (result.utilization > 0.98) continue;
    std::int64_t worst = 0;
    for (plan::Task& task = plan.tasks[0]; task.offset < task.period; ++task.offset) {
      worst = std::max(worst, Simulator(plan, random_, 0).run(300)[0].response);
    }
    EXPECT_EQ(result.actors[0].response, Duration{worst}) << round;
  }
}

TEST_F(Simulation, NoBoundIsPassedUnderAnyProtocol) {
  for (const Protocol protocol : {Protocol::none, Protocol::npp, Protocol::pip, Protocol::srp}) {
    SCOPED_TRACE(static_cast<int>(protocol));
    expect_safe(Scheduler::fp, protocol, true);
    expect_safe(Scheduler::edf, protocol, true);
  }
  expect_safe(Scheduler::fp, Protocol::pcp, true);
}

TEST_F(Simulation, NoBoundIsPassedWithoutPreemption) {
  expect_safe(Scheduler::fp, Protocol::none, false);
  expect_safe(Scheduler::edf, Protocol::none, false);
}

}  // namespace
}  // namespace laxity::analysis
