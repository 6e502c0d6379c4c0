#include "run/repro/critical_instant.hpp"

#include <algorithm>
#include <limits>
#include <span>

#include "run/repro/edit.hpp"

namespace laxity::repro {
namespace {

using namespace std::chrono_literals;
using analysis::Blocker;
using plan::Plan;
using plan::ServerKind;
using plan::Step;

// These keep an arranged plan within what the target holds.
constexpr std::size_t pinned_jitter_limit = 128;
constexpr std::size_t listed_job_limit = 600;
constexpr std::size_t guessed_blocker_limit = 6;
// Sets a job after the others of its instant, so that ties go against it.
constexpr Duration tie_break = 1us;

Duration whole_us_up(Duration time) { return std::chrono::ceil<std::chrono::microseconds>(time); }

// Smaller is more urgent.
std::pair<std::int64_t, ActorId> urgency(const Plan& plan, const analysis::Analysis& analysis, ActorId task) {
  const analysis::ActorBounds& bounds = analysis.actors[index(task)];
  if (plan.scheduler == plan::Scheduler::fp)
    return {-static_cast<std::int64_t>(plan.task(task).priority), task};
  return {(plan.scheduler == plan::Scheduler::rm ? bounds.period : bounds.deadline).count(), task};
}

// From its arrival on an idle processor until it is surely past its lock.
Duration time_to_enter(const Plan& plan, const analysis::Overheads& costs, const Blocker& blocker) {
  Duration time = costs.release + costs.context_switch + costs.start + costs.frame + costs.uncertainty;
  if (!plan.preemptive) return whole_us_up(time);
  const std::vector<Step>& body = plan.task(blocker.holder).body;
  for (const Step& step : std::span(body).first(blocker.lock_step)) {
    time += step.time + costs.step + (step.kind == Step::Kind::lock ? costs.section : Duration{});
  }
  return whole_us_up(time + costs.step + costs.section);
}

// Several blockers enter one after the other, each preempting a less urgent one.
void place_blockers(const Plan& plan, const analysis::Analysis& analysis, std::vector<Blocker> blockers,
                    Phasing& phasing) {
  std::ranges::sort(blockers, {},
                    [&](const Blocker& blocker) { return urgency(plan, analysis, blocker.holder); });
  Duration arrival{};
  for (const Blocker& blocker : blockers) {
    arrival -= time_to_enter(plan, analysis.overheads, blocker);
    phasing.sources[index(blocker.holder)] = {arrival, arrival, true};
  }
}

// The longest stretches in which a less urgent task may hold the task up, for when the analysis names none.
std::vector<Blocker> guess_blockers(const Plan& plan, const analysis::Analysis& analysis, ActorId task) {
  std::vector<Blocker> guesses;
  for (std::size_t position = 0; position < plan.tasks.size(); ++position) {
    const auto holder = static_cast<ActorId>(position);
    if (urgency(plan, analysis, holder) <= urgency(plan, analysis, task)) continue;
    if (!plan.preemptive) guesses.push_back({.holder = holder, .length = plan.task(holder).wcet});
    std::vector<Blocker> open;
    const std::vector<Step>& body = plan.task(holder).body;
    for (std::size_t at = 0; at < body.size() && plan.preemptive; ++at) {
      if (body[at].kind == Step::Kind::lock) open.push_back({holder, body[at].resource, {}, at});
      for (Blocker& section : open) section.length += body[at].time;
      if (body[at].kind != Step::Kind::unlock) continue;
      guesses.push_back(open.back());
      open.pop_back();
    }
  }
  std::ranges::stable_sort(guesses, std::greater<>(), &Blocker::length);
  guesses.resize(std::min(guesses.size(), guessed_blocker_limit));
  return guesses;
}

Duration window_for(const Plan& plan, const analysis::Analysis& analysis, ActorId task) {
  const analysis::ActorBounds& bounds = analysis.actors[index(task)];
  if (bounds.response)
    return whole_us_up(std::max(bounds.worst_arrival, Duration{}) + *bounds.response) + 1ms;
  Duration longest{};
  for (const analysis::ActorBounds& other : analysis.actors)
    longest = std::max({longest, other.period, other.deadline});
  return std::min(3 * longest, std::max(plan.duration, longest));
}

// How long before a refill the instant should be: a deferrable server then spends two budgets back to back.
std::optional<Duration> lead_to_refill(const plan::Server& server) {
  if (server.kind == ServerKind::deferrable) return server.budget;
  if (server.kind == ServerKind::polling) return Duration{};
  return std::nullopt;
}

// The time from `earliest` on at which the servers that refill by the clock are nearest their worst phase.
Duration choose_instant(const Plan& plan, Duration earliest) {
  constexpr int periods_tried = 32;
  std::pair<double, Duration> best{std::numeric_limits<double>::infinity(), earliest};
  for (const plan::Server& anchor : plan.servers) {
    const std::optional<Duration> lead = lead_to_refill(anchor);
    for (int count = 1; lead && count <= periods_tried; ++count) {
      const Duration instant = ((earliest + *lead) / anchor.period + count) * anchor.period - *lead;
      double loss = 0;
      for (const plan::Server& server : plan.servers) {
        const std::optional<Duration> wanted = lead_to_refill(server);
        if (!wanted) continue;
        const Duration late = (server.period - (instant + *wanted) % server.period) % server.period;
        loss += to_us(server.budget) * to_us(late) / to_us(server.period);
      }
      best = std::min(best, {loss, instant});
    }
  }
  return best.second;
}

// The listed job from which on a window holds the most work.
std::size_t busiest_start(const std::vector<plan::AperiodicJob>& jobs, Duration window) {
  std::pair<Duration, std::size_t> best{};
  Duration work{};
  for (std::size_t first = 0, last = 0; first < jobs.size(); work -= jobs[first++].wcet) {
    for (; last < jobs.size() && jobs[last].at <= jobs[first].at + window; ++last) work += jobs[last].wcet;
    if (work > best.first) best = {work, first};
  }
  return best.second;
}

// As much work from `from` on as the stream allows: never closer together than its min_gap, or its list.
void arrange_stream(plan::Stream& stream, const Plan& plan, Duration from, Duration end) {
  // A polling server keeps its budget only if work is pending at the refill.
  if (stream.service == plan::Stream::Service::server &&
      plan.servers[index(stream.server)].kind == ServerKind::polling)
    from -= tie_break;
  if (stream.process) {
    const std::size_t limit = listed_job_limit / plan.streams.size();
    for (Duration at = from; at < end && stream.jobs.size() < limit; at += stream.process->min_gap) {
      stream.jobs.push_back({at, stream.process->wcet, stream.process->wcet});
    }
    stream.process.reset();
  } else if (!stream.jobs.empty()) {
    const auto first = static_cast<std::ptrdiff_t>(busiest_start(stream.jobs, end - from));
    stream.jobs.erase(stream.jobs.begin(), stream.jobs.begin() + first);
    const Duration shift = from - stream.jobs.front().at;
    for (plan::AperiodicJob& job : stream.jobs) job.at += shift;
  }
}

// A jitter that no injection fixes is drawn at random. If not all fit, those held back
// to the instant come first, and then the last ones, which chance could push past the finish.
void pin_jitter(Plan& plan, const Phasing& phasing, Duration instant) {
  std::vector<std::pair<Duration, plan::Injection>> delays;
  for (std::size_t position = 0; position < plan.tasks.size(); ++position) {
    const plan::Task& task = plan.tasks[position];
    if (task.jitter == Duration{}) continue;
    const Duration period = task.elastic ? task.elastic->max_period : task.period;
    Duration arrival = task.offset;
    for (JobNumber job = 0; arrival < plan.duration; ++job, arrival += period) {
      const Duration delay =
          std::clamp(instant + phasing.sources[position].held_to - arrival, Duration{}, task.jitter);
      delays.push_back({arrival,
                        {.kind = plan::Injection::Kind::jitter,
                         .task = static_cast<ActorId>(position),
                         .job = job,
                         .amount = delay}});
    }
  }
  std::ranges::stable_sort(delays, {}, [](const auto& delay) {
    return std::pair(delay.second.amount == Duration{}, -delay.first);
  });
  delays.resize(std::min(delays.size(), pinned_jitter_limit));
  for (const auto& delay : delays) plan.injections.push_back(delay.second);
}

}  // namespace

Plan at_full_demand(Plan plan) {
  plan.injections.clear();
  plan.expect.misses.clear();
  plan.expect.deadlock = false;
  for (plan::Task& task : plan.tasks) {
    task.extra_gap = {};
    task.qos = {};
    if (task.execution) task.body.clear();
    task.execution.reset();
    Duration spare = task.wcet;
    for (const Step& step : task.body) spare -= step.time;
    if (spare <= Duration{}) continue;
    if (task.body.empty() || task.body.back().kind != Step::Kind::run) task.body.emplace_back();
    task.body.back().time += spare;
  }
  for (plan::Stream& stream : plan.streams) {
    stream.qos = {};
    for (plan::AperiodicJob& job : stream.jobs) job.run = job.wcet;
    if (stream.process) stream.process->run = plan::Distribution::fixed(stream.process->wcet);
  }
  return plan;
}

std::vector<Phasing> critical_instants(const Plan& plan, const analysis::Analysis& analysis, ActorId task) {
  const analysis::ActorBounds& bounds = analysis.actors[index(task)];
  Phasing together{.window = window_for(plan, analysis, task)};
  together.sources.resize(plan.actor_count() + plan.interrupts.size());
  for (std::size_t position = 0; position < plan.tasks.size(); ++position) {
    together.sources[position].arrival = -plan.tasks[position].jitter;
  }
  // The job that the analysis finds worst may be a later one, or arrive after the instant.
  const Duration jitter = plan.task(task).jitter;
  Phasing::Source& own = together.sources[index(task)];
  own.arrival = std::max(bounds.worst_arrival + jitter, Duration{}) % bounds.period - jitter;

  std::vector<Phasing> phasings;
  const auto add = [&](const std::vector<Blocker>& blockers) {
    Phasing phasing = together;
    place_blockers(plan, analysis, blockers, phasing);
    phasings.push_back(phasing);
    phasing.sources[index(task)].shift(tie_break);
    phasings.push_back(phasing);
  };
  add(bounds.blockers);
  if (bounds.blockers.size() > 1) {
    for (const Blocker& blocker : bounds.blockers) add({blocker});
  }
  if (bounds.blockers.empty() && bounds.blocking != Duration{}) {
    for (const Blocker& blocker : guess_blockers(plan, analysis, task)) add({blocker});
  }
  return phasings;
}

Plan arrange(const Plan& plan, const Phasing& phasing) {
  Plan arranged = plan;
  Duration earliest = 1ms;
  Duration latest{};
  for (const Phasing::Source& source : phasing.sources) {
    earliest = std::max(earliest, 1ms - source.arrival);
    latest = std::max(latest, source.arrival);
  }
  const Duration instant = choose_instant(plan, std::chrono::ceil<std::chrono::milliseconds>(earliest));
  // Changes of an elastic set keep their times, and every one of their phases is run.
  const Duration end = std::max(instant + std::max(phasing.window, latest + 1ms),
                                plan.changes.empty() ? Duration{} : plan.duration);
  auto source = phasing.sources.begin();
  for (plan::Task& task : arranged.tasks) task.offset = instant + source++->arrival;
  for (plan::Stream& stream : arranged.streams)
    arrange_stream(stream, plan, instant + source++->arrival, end);
  for (plan::Interrupt& interrupt : arranged.interrupts) interrupt.offset = instant + source++->arrival;
  end_at(arranged, end);
  pin_jitter(arranged, phasing, instant);
  return arranged;
}

}  // namespace laxity::repro
