#include "run/repro/excerpt.hpp"

#include <algorithm>
#include <numeric>
#include <span>

#include "model/plan/keys.hpp"
#include "run/repro/edit.hpp"

namespace laxity::repro {
namespace {

using namespace std::chrono_literals;
using plan::Injection;

Duration whole_us(Duration time) { return std::chrono::round<std::chrono::microseconds>(time); }

// The numbers of the jobs that arrived in a stretch.
struct JobRange {
  std::size_t first = 0;
  std::size_t end = 0;
};

JobRange arrived_in(const std::vector<JobLog::Job>& jobs, Duration begin, Duration end) {
  const auto first_from = [&](Duration time) {
    const auto job =
        std::ranges::find_if(jobs, [&](const auto& each) { return whole_us(each.arrival) >= time; });
    return static_cast<std::size_t>(job - jobs.begin());
  };
  return {first_from(begin), first_from(end)};
}

void pin_draws(plan::Plan& cut, ActorId actor, std::span<const JobLog::Job> jobs) {
  plan::Task& task = cut.tasks[index(actor)];
  const auto injected = [&](Injection::Kind kind, JobNumber job) {
    return std::ranges::any_of(cut.injections, [&](const Injection& injection) {
      return injection.kind == kind && injection.task == actor && injection.job == job;
    });
  };
  const Duration least = task.execution ? std::max<Duration>(task.execution->min(), 1us) : Duration{};
  for (JobNumber job = 0; job < jobs.size(); ++job) {
    if (task.jitter > Duration{} && !injected(Injection::Kind::jitter, job)) {
      const Duration delay = std::clamp(whole_us(jobs[job].release_delay), Duration{}, task.jitter);
      cut.injections.push_back({.kind = Injection::Kind::jitter, .task = actor, .job = job, .amount = delay});
    }
    if (!task.execution || injected(Injection::Kind::overrun, job)) continue;
    const Duration extra = std::min(whole_us(jobs[job].execution), task.execution->max()) - least;
    if (extra > Duration{}) cut.injections.push_back({.task = actor, .job = job, .amount = extra});
  }
  if (task.execution) task.body = {{.time = least}};
  task.execution.reset();
  task.extra_gap = {};
}

// An injected early arrival is injected again, so the offset is that of the nominal one.
Duration nominal_arrival(const plan::Plan& plan, ActorId actor, JobNumber job, Duration arrival) {
  for (const Injection& injection : plan.injections) {
    if (injection.kind == Injection::Kind::early && injection.task == actor && injection.job == job) {
      arrival += injection.amount;
    }
  }
  return whole_us(arrival);
}

void cut_stream(plan::Stream& stream, std::span<const JobLog::Job> jobs, Duration begin, Draws draws) {
  if (stream.process && draws == Draws::pinned) {
    const plan::ArrivalProcess process = *stream.process;
    stream.process.reset();
    for (const JobLog::Job& job : jobs) {
      const Duration run = std::clamp(whole_us(job.execution), process.run.min(), process.run.max());
      stream.jobs.push_back({whole_us(job.arrival), process.wcet, run});
    }
  }
  if (stream.process) stream.process->start = std::max(stream.process->start - begin, Duration{});
  std::erase_if(stream.jobs, [&](const plan::AperiodicJob& job) { return job.at < begin; });
  for (plan::AperiodicJob& job : stream.jobs) job.at -= begin;
}

}  // namespace

Duration JobLog::busy_since(Duration time) const {
  const auto later = std::ranges::upper_bound(busy_starts_, time);
  return later == busy_starts_.begin() ? Duration{} : whole_us(*std::prev(later));
}

void JobLog::ran(const events::Slice& slice) {
  if (slice.kind != events::Slice::Kind::job) return;
  std::vector<Job>& jobs = jobs_[index(slice.actor)];
  const std::size_t oldest = oldest_[index(slice.actor)];
  if (oldest < jobs.size()) jobs[oldest].execution += slice.end - slice.begin;
}

void JobLog::released(const events::Release& release) {
  const Duration arrival = release.arrival.time_since_epoch();
  jobs_[index(release.actor)].push_back({arrival, release.released - release.arrival});
  if (pending_++ == 0) busy_starts_.push_back(arrival);
  // A job with jitter may have arrived before the one that was released first.
  Duration& start = busy_starts_.back();
  start = std::min(start, arrival);
  while (busy_starts_.size() > 1 && busy_starts_.back() < busy_starts_[busy_starts_.size() - 2]) {
    busy_starts_.erase(busy_starts_.end() - 2);
  }
}

void JobLog::ended(Instant /*time*/, ActorId actor, JobNumber job, events::Ending /*ending*/) {
  std::vector<Job>& jobs = jobs_[index(actor)];
  if (job >= jobs.size()) return;
  jobs[job].ended = true;
  --pending_;
  std::size_t& oldest = oldest_[index(actor)];
  while (oldest < jobs.size() && jobs[oldest].ended) ++oldest;
}

plan::Plan excerpt(const plan::Plan& plan, const JobLog& log, Duration begin, Duration end, Draws draws) {
  plan::Plan cut = plan;
  cut.injections.clear();
  for (Injection injection : plan.injections) {
    if (names_a_job(injection.kind)) {
      const JobRange range = arrived_in(log.jobs_of(injection.task), begin, end);
      if (injection.job < range.first || injection.job >= range.end) continue;
      injection.job -= range.first;
    } else {
      if (injection.at < begin) continue;
      injection.at -= begin;
    }
    cut.injections.push_back(injection);
  }
  for (plan::Change& change : cut.changes) change.at = std::max(change.at - begin, Duration{});
  for (plan::Interrupt& source : cut.interrupts) {
    source.offset -= begin;
    if (source.offset < Duration{})
      source.offset = (source.offset % source.min_gap + source.min_gap) % source.min_gap;
  }
  for (std::size_t position = plan.actor_count(); position-- > 0;) {
    const auto actor = static_cast<ActorId>(position);
    const std::span<const JobLog::Job> all = log.jobs_of(actor);
    const JobRange range = arrived_in(log.jobs_of(actor), begin, end);
    const auto jobs = all.subspan(range.first, range.end - range.first);
    if (jobs.empty()) {
      remove_actor(cut, actor);
    } else if (plan.is_task(actor)) {
      if (begin > Duration{}) {
        cut.tasks[position].offset = nominal_arrival(plan, actor, range.first, jobs.front().arrival) - begin;
      }
      if (draws == Draws::pinned) pin_draws(cut, actor, jobs);
    } else {
      cut_stream(cut.streams[position - plan.tasks.size()], jobs, begin, draws);
    }
  }
  end_at(cut, end - begin);
  return cut;
}

std::optional<Duration> phase_grid(const plan::Plan& plan) {
  std::vector<Duration> cycles;
  for (const plan::Server& server : plan.servers) {
    if (server.kind == plan::ServerKind::polling || server.kind == plan::ServerKind::deferrable) {
      cycles.push_back(server.period);
    }
  }
  for (const plan::Task& task : plan.tasks) {
    if (plan.scheduler == plan::Scheduler::timeline) cycles.push_back(task.period);
    if (task.skip > 0 && task.period <= plan.duration / task.skip) cycles.push_back(task.period * task.skip);
  }
  Duration grid = 1us;
  for (const Duration cycle : cycles) {
    const Duration::rep factor = cycle.count() / std::gcd(grid.count(), cycle.count());
    if (factor > plan.duration / grid) return std::nullopt;
    grid *= factor;
  }
  return grid;
}

}  // namespace laxity::repro
