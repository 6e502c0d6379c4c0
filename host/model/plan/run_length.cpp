#include "model/plan/run_length.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <numeric>

#include "model/plan/keys.hpp"
#include "model/plan/limits.hpp"
#include "support/base/assert.hpp"
#include "support/text/words.hpp"

namespace laxity::plan {
namespace {

using namespace std::chrono_literals;
using Seconds = std::chrono::duration<double>;

constexpr Duration usual_cap = 10s;
constexpr Duration never = 4 * max_time;

Duration times(std::uint64_t count, Duration span) {
  if (span == 0ns) return span;
  return count > static_cast<std::uint64_t>(never / span) ? never : span * static_cast<std::int64_t>(count);
}

// The latest time at which a job can arrive, whatever the seed and however far periods stretch.
class LatestArrivals {
 public:
  explicit LatestArrivals(const Plan& plan) : plan_(plan) {
    for (const Task& task : plan.tasks) {
      tasks_.push_back(
          {task.offset, (task.elastic ? task.elastic->max_period : task.period) + task.extra_gap});
    }
    for (const Change& change : plan.changes) {
      Duration& gap = tasks_[index(change.task)].gap;
      gap = std::max(gap, change.period + plan.task(change.task).extra_gap);
    }
    for (const Pace& pace : tasks_) longest_gap_ = std::max(longest_gap_, pace.gap);
    for (const Change& change : plan.changes) {
      Pace& pace = tasks_[index(change.task)];
      // A joiner waits for every other task's next arrival.
      if (change.kind == Change::Kind::join && !pace.changed) pace.first += change.at + longest_gap_;
      if (change.kind == Change::Kind::leave) pace.leaves = std::min(pace.leaves, change.at);
      pace.changed = true;
    }
  }

  Duration longest_gap() const { return longest_gap_; }

  Duration of(ActorId actor, JobNumber job) const {
    if (plan_.is_task(actor)) {
      const Pace& pace = tasks_[index(actor)];
      const Duration arrival = pace.first + times(job, pace.gap);
      return arrival < pace.leaves ? arrival : never;
    }
    const Stream& stream = plan_.stream(actor);
    if (!stream.process) return job < stream.jobs.size() ? stream.jobs[job].at : never;
    // Random gaps have no latest. An expectation that is not met fails the run, so the earliest will do.
    return stream.process->start + stream.process->min_gap + times(job, stream.process->min_gap);
  }

  // Of a burst, its last job; of a storm, its first firing.
  Duration of(const Injection& injection) const {
    if (!names_a_job(injection.kind)) return injection.at;
    return of(injection.task, injection.job) + times(injection.count, injection.amount);
  }

  Duration of(const Expectation::Misses& misses) const { return of(misses.task, last_job(misses)); }

  static JobNumber last_job(const Expectation::Misses& misses) {
    return misses.jobs.empty() ? 0 : misses.jobs.back();
  }

 private:
  struct Pace {
    Duration first{};
    Duration gap{};
    Duration leaves = never;
    bool changed = false;
  };

  const Plan& plan_;
  std::vector<Pace> tasks_;
  Duration longest_gap_{};
};

// Work for the processor, or for one server.
struct Load {
  static constexpr Duration kernel_allowance = 50us;

  double steady = 0;
  Seconds at_once{};

  void add_jobs(double count, Duration work) { at_once += count * Seconds(work + kernel_allowance); }
  void add_recurring(Duration work, Duration gap, double bunched) {
    steady += Seconds(work + kernel_allowance) / Seconds(gap);
    add_jobs(bunched, work);
  }
  Seconds drain_time(double bandwidth, Duration duration) const {
    constexpr double headroom = 1.1;
    return (at_once + std::max(0.0, steady * headroom - bandwidth) * Seconds(duration)) / bandwidth;
  }
};

Duration longest_job(const Task& task) {
  Duration sum{};
  for (const Step& step : task.body) sum += step.time;
  return sum;
}

void add_stream(Load& load, const Stream& stream) {
  constexpr double chance_bunch = 32;
  for (const AperiodicJob& job : stream.jobs) load.add_jobs(1, job.run);
  if (stream.process) load.add_recurring(stream.process->run.max(), stream.process->mean_gap, chance_bunch);
}

void add_injection(Load& load, const Injection& injection, const Plan& plan) {
  if (injection.kind == Injection::Kind::burst) {
    load.add_jobs(injection.count, longest_job(plan.task(injection.task)));
  } else if (injection.kind == Injection::Kind::storm) {
    load.add_jobs(injection.count, plan.interrupts[index(injection.interrupt)].cost);
  } else {
    load.add_jobs(1, injection.amount);
  }
}

struct Demand {
  Load processor;
  std::vector<Load> served;  // by server
};

Demand demand_of(const Plan& plan) {
  Load processor;
  std::vector<Load> served(plan.servers.size());
  const auto add = [&](std::optional<ServerId> server, const auto& to_load) {
    to_load(processor);
    if (server) to_load(served[index(*server)]);
  };
  for (const Task& task : plan.tasks) {
    add(task.server, [&](Load& load) { load.add_recurring(longest_job(task), task.period, 1); });
  }
  for (const Stream& stream : plan.streams) {
    add(stream.served_by(), [&](Load& load) { add_stream(load, stream); });
  }
  for (const Injection& injection : plan.injections) {
    add(names_a_job(injection.kind) ? plan.task(injection.task).server : std::nullopt,
        [&](Load& load) { add_injection(load, injection, plan); });
  }
  for (const Interrupt& source : plan.interrupts) processor.add_recurring(source.cost, source.min_gap, 1);
  return {processor, std::move(served)};
}

double bandwidth_of(const Server& server) { return Seconds(server.budget) / Seconds(server.period); }

Seconds drain_time(const Plan& plan) {
  const auto [processor, served] = demand_of(plan);
  Seconds total = processor.drain_time(1, plan.duration);
  for (std::size_t at = 0; at < served.size(); ++at) {
    const Server& server = plan.servers[at];
    if (server.kind == ServerKind::slack) continue;
    total += served[at].drain_time(bandwidth_of(server), plan.duration);
  }
  return total;
}

// Whether the work with deadlines can come faster than the processor, or its server, gets it done.
bool may_be_overloaded(Plan plan) {
  std::erase_if(plan.streams, [](const Stream& stream) {
    return stream.service == Stream::Service::background && !stream.deadline;
  });
  for (Task& task : plan.tasks) {
    if (task.elastic) task.period = task.elastic->max_period;
    if (task.execution) task.body = {{.time = task.execution->max()}};
  }
  for (const Change& change : plan.changes) {
    Duration& period = plan.tasks[index(change.task)].period;
    if (change.kind == Change::Kind::period) period = std::min(period, change.period);
  }
  const auto [processor, served] = demand_of(plan);
  for (std::uint32_t at = 0; at < served.size(); ++at) {
    const Server& server = plan.servers[at];
    const bool has_deadlines = std::ranges::count(plan.tasks, ServerId{at}, &Task::server) > 0 ||
                               std::ranges::any_of(plan.streams, [at](const Stream& stream) {
                                 return stream.deadline && stream.served_by() == ServerId{at};
                               });
    if (has_deadlines && server.kind != ServerKind::slack && served[at].steady > bandwidth_of(server))
      return true;
  }
  return processor.steady > 1;
}

// Without a miss, such a schedule repeats from the second hyperperiod on. Any other can hide an overload
// for as long as it likes, in a backlog or behind a lucky phase.
bool repeats_unless_it_misses(const Plan& plan) {
  return plan.servers.empty() && plan.interrupts.empty() &&
         std::ranges::none_of(plan.streams,
                              [](const Stream& stream) { return stream.process.has_value(); }) &&
         std::ranges::none_of(plan.tasks, [](const Task& task) {
           return task.deadline > task.period || task.elastic || task.execution || task.extra_gap > 0ns;
         });
}

// A longer run would add misses to the list.
bool lists_its_misses(const Plan& plan) {
  return std::ranges::any_of(plan.expect.misses,
                             [](const Expectation::Misses& misses) { return !misses.jobs.empty(); });
}

}  // namespace

std::optional<Duration> hyperperiod(std::span<const Task> tasks) {
  Duration multiple = 1ns;
  for (const Task& task : tasks) {
    LAXITY_ASSERT(task.period > 0ns);
    const std::int64_t factor = task.period.count() / std::gcd(task.period.count(), multiple.count());
    multiple = times(static_cast<std::uint64_t>(factor), multiple);
    if (multiple > max_time) return std::nullopt;
  }
  return multiple;
}

Duration default_duration(const Plan& plan) {
  const LatestArrivals latest(plan);
  const Duration cycles = 3 * hyperperiod(plan.tasks).value_or(max_time);
  Duration duration = 1ms;
  const auto cover = [&](Duration time) {
    if (time < never) duration = std::max(duration, time);
  };
  const Duration aftermath = std::max<Duration>(latest.longest_gap(), 1ms);
  for (std::uint32_t task = 0; task < plan.tasks.size(); ++task) {
    cover(std::min(plan.tasks[task].offset + cycles, usual_cap));
    cover(latest.of(ActorId{task}, 2));
  }
  for (const Stream& stream : plan.streams) {
    constexpr int wanted_jobs = 100;
    if (!stream.jobs.empty()) cover(stream.jobs.back().at + aftermath);
    if (!stream.process) continue;
    const Duration gap = stream.process->mean_gap;
    cover(stream.process->start + std::max(2 * gap, std::min(wanted_jobs * gap, usual_cap)));
  }
  for (const Interrupt& source : plan.interrupts) cover(source.offset + aftermath);
  for (const Injection& injection : plan.injections) {
    const bool storm = injection.kind == Injection::Kind::storm;
    cover(latest.of(injection) + (storm ? times(injection.count, injection.amount) : 0ns) + 2 * aftermath);
  }
  for (const Change& change : plan.changes) cover(change.at + 2 * aftermath);
  for (const Expectation::Misses& misses : plan.expect.misses) cover(latest.of(misses) + 1ns);
  if (!repeats_unless_it_misses(plan) && !lists_its_misses(plan) && may_be_overloaded(plan)) cover(usual_cap);
  return std::min(duration, max_time);
}

Duration default_grace(const Plan& plan) {
  Duration longest = LatestArrivals(plan).longest_gap();
  for (const Task& task : plan.tasks) longest = std::max(longest, task.deadline + task.jitter);
  for (const Stream& stream : plan.streams) longest = std::max(longest, stream.deadline.value_or(0ns));
  for (const Server& server : plan.servers) longest = std::max(longest, server.period);
  const Seconds draining = std::min<Seconds>(2 * drain_time(plan), std::max(usual_cap, plan.duration));
  return std::min<Duration>(std::chrono::ceil<std::chrono::seconds>(draining + 2 * longest), max_time);
}

void check_reached(const Plan& plan) {
  const LatestArrivals latest(plan);
  const auto check = [&](Duration time, int line, const std::string& what) {
    if (time < plan.duration) return;
    const std::string when = time >= never ? ""
                                           : fmt::format(": that can take until {}, and the duration is {}",
                                                         to_text(time), to_text(plan.duration));
    throw InputError(Place{plan.file, line}, what + when);
  };
  const auto absent = [&](std::string_view key, ActorId actor, JobNumber job) {
    return fmt::format("{}: the run may end before job {} of {} arrives", key, job,
                       text::quote(plan.name_of(actor)));
  };
  const std::string too_late = "at: the run ends before this happens";
  for (const Injection& injection : plan.injections) {
    check(latest.of(injection), injection.line,
          names_a_job(injection.kind) ? absent("job", injection.task, injection.job + injection.count)
                                      : too_late);
  }
  for (const Change& change : plan.changes) check(change.at, change.line, too_late);
  for (const Expectation::Misses& misses : plan.expect.misses) {
    check(latest.of(misses), misses.line, absent("misses", misses.task, LatestArrivals::last_job(misses)));
  }
}

}  // namespace laxity::plan
