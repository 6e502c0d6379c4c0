#include "judge/tracker/tracker.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <utility>

#include "support/base/assert.hpp"

namespace laxity::judge {
namespace {

using events::Ending;
using events::JobObserver;
using events::LockEvent;
using result::Outcome;

// Deeper in a backlog, a job's wait is put down to its earlier jobs as a whole.
constexpr std::size_t most_snapshots_of_an_actor = 64;

result::JobRow row_of(const Job& job, Instant end, Outcome outcome) {
  return {.actor = job.release.actor,
          .job = job.release.job,
          .arrival = job.release.arrival,
          .response = std::max(end - job.release.arrival, Duration::zero()),
          .outcome = outcome};
}

}  // namespace

Tracker::Tracker(const Setting& setting, JobConsumer& consumer, JobObserver* listener)
    : setting_(setting),
      consumer_(consumer),
      listener_(listener),
      now_(setting.source.begin),
      queues_(setting.plan.actor_count()),
      threads_(queues_.size()),
      priorities_(setting),
      locks_(setting.plan),
      blocking_(setting.plan, pending_, priorities_, locks_),
      ledger_(queues_.size()),
      arrivals_(setting, std::bind_front(&Tracker::report, this)),
      overruns_(setting, std::bind_front(&Tracker::report, this)),
      drops_(setting) {}

void Tracker::check_thread(ActorId thread) const { LAXITY_ASSERT(index(thread) < threads_.size()); }

[[gnu::noinline, gnu::cold]] void Tracker::report(ActorId actor, JobNumber job, const JobBreach& breach) {
  notify(&JobObserver::breached,
         events::Breach{now_, actor, job, breach.in_section,
                        fmt::format("job {} of {} {}", job, quoted_name(setting_.plan, actor), breach.what),
                        breach.injected, breach.cause_shown});
}

[[gnu::noinline, gnu::cold]] void Tracker::contradiction(std::optional<ActorId> actor,
                                                         std::string_view what) {
  following_ = false;
  found({events::Finding::Kind::evidence_lost,
         fmt::format("The evidence contradicts itself at {}: {}{}", to_text(now_),
                     actor ? quoted_name(setting_.plan, *actor) + " " : "", what),
         now_, actor});
}

[[gnu::noinline]] void Tracker::check_silence(ActorId actor, Instant until) {
  const std::optional<Instant> since = arrivals_.silent_since(actor, until);
  if (!since) return;
  found({events::Finding::Kind::evidence_lost,
         fmt::format("No job of {} arrives from {} to {}: the task stopped, or the evidence has a gap",
                     quoted_name(setting_.plan, actor), to_text(*since), to_text(until)),
         since, actor});
}

void Tracker::check_silences(Instant end) {
  // A firmware may stop at a duration that its plan states.
  if (!setting_.plan.default_duration) end = std::min(end, setting_.source.begin + setting_.plan.duration);
  for (std::size_t id = 0; id < queues_.size(); ++id) check_silence(actor_at(id), end);
}

Job& Tracker::add_job(const events::Activation& activation, JobNumber number, Instant arrival) {
  const plan::Plan& plan = setting_.plan;
  const ActorId actor = activation.thread;
  const events::ScriptedJob* const script = activation.script;
  const bool by_arrival =
      plan.scheduler == plan::Scheduler::edf && plan.is_task(actor) && !plan.task(actor).server;

  auto& queue = queues_[index(actor)];
  if (queue.empty()) pending_.push_back(actor);
  // Filled in place: copying a temporary that was just assembled stalls.
  static constexpr Job blank{};
  Job& job = queue.emplace_back(blank);
  if (queue.size() <= most_snapshots_of_an_actor) job.snapshot = ledger_.take_snapshot(now_);
  job.queued_at = by_arrival ? arrival : script ? script->release : now_;
  job.under_way = activation.under_way;
  job.release.actor = actor;
  job.release.job = number;
  // Two clocks can put an arrival a little after its release.
  job.release.arrival = std::min(arrival, now_);
  job.release.released = now_;
  job.release.waker = known_or_running(activation.waker);
  if (const events::Uncertainty* const open = activation.uncertainty) [[unlikely]] {
    job.leeway = {open->arrival.later + open->end.earlier, open->arrival.earlier, open->end.later};
    job.borrowed = open->borrowed;
  }
  if (script) {
    if (script->deadline) job.release.deadline = *script->deadline;
    job.release.optional = script->optional;
    job.scripted = true;
    job.runs_own_code = script->calls;
    job.injected = script->demand - script->own_demand;
    LAXITY_ASSERT(script->deadline || !plan.is_task(actor));
  } else if (plan.is_task(actor)) {
    job.release.deadline = arrival + setting_.analysis.actors[index(actor)].deadline;
  } else if (const auto deadline = plan.stream(actor).deadline) {
    job.release.deadline = arrival + *deadline;
  }
  return job;
}

[[gnu::flatten]] void Tracker::activated(const events::Activation& activation) {
  const ActorId actor = activation.thread;
  check_thread(actor);
  if (!advance(activation.time)) return;
  if (!setting_.shows().finds_silences) check_silence(actor, now_);
  const JobNumber number = threads_[index(actor)].next_job++;
  const Instant arrival = arrivals_.arrive(activation, number);
  const bool infers_drops = !setting_.shows().dropped_jobs;
  if (infers_drops) drop_overdue(actor);
  Job& job = add_job(activation, number, arrival);
  if (infers_drops) job.release.optional = drops_.is_blue(actor, number);
  notify(&JobObserver::released, job.release);

  const auto& queue = queues_[index(actor)];
  const events::ScriptedJob* const script = activation.script;
  if ((script && script->skipped) || (infers_drops && queue.size() > 1 && drops_.skips_next(actor)))
    return skip_newest(actor);
  if (script) overruns_.released(actor, number, *script);
  if (queue.size() == 1) rank(actor);
}

void Tracker::rank(ActorId actor) {
  const auto& queue = queues_[index(actor)];
  const Thread& thread = threads_[index(actor)];
  bool competes = !queue.empty() && !thread.suspended_since;
  // That a job is blue is then only a guess.
  if (competes && !setting_.shows().dropped_jobs) competes = !queue.front().release.optional;
  // Jitter hides when a job became ready, so only its start shows that it competes.
  if (competes && !setting_.shows().switches && !has_started(actor))
    competes = !setting_.plan.is_task(actor) || setting_.plan.task(actor).jitter == Duration{};
  if (priorities_.update(actor, competes ? &queue.front() : nullptr)) blocking_.rank_changed(actor);
}

[[gnu::flatten]] void Tracker::job_ended(Instant time, ActorId thread, Ending ending) {
  check_thread(thread);
  if (!advance(time)) return;
  if (const StartedJobs::Start* start = started_.find(thread)) {
    const bool judged = start->judged;
    started_.remove(thread);
    if (!judged) {
      threads_[index(thread)].progress = {};
      return rank(thread);
    }
  }
  const auto& queue = queues_[index(thread)];
  if (queue.empty()) return contradiction(thread, "ends a job, and has none");
  if (ending == Ending::finished &&
      (setting_.shows().switches ? thread != running_ : !threads_[index(thread)].progress.start))
    return contradiction(thread, "finishes a job while it does not run");
  // A job that is dropped against the plan has missed its deadline.
  if (ending == Ending::skipped && !queue.front().scripted &&
      !drops_.may_skip(thread, queue.front().release.job))
    ending = Ending::aborted;
  if (!setting_.shows().dropped_jobs)
    ending = drops_.given_up(queue.front().release, true, now_).value_or(ending);
  end_oldest(thread, ending);
}

void Tracker::job_lost_from_view(Instant time, ActorId thread) {
  check_thread(thread);
  if (!advance(time)) return;
  const StartedJobs::Start* const start = started_.find(thread);
  const bool judged = start == nullptr || start->judged;
  started_.remove(thread);
  if (judged && oldest_job(thread)) measure_oldest(thread, now_, Outcome::unfinished);
  rank(thread);
}

void Tracker::evidence_paused(Instant time) {
  if (!advance(time)) return;
  for (std::size_t id = 0; id < queues_.size(); ++id) {
    while (has_started(actor_at(id)) || !queues_[id].empty()) job_lost_from_view(time, actor_at(id));
  }
  running_ = events::idle;
  arrivals_.forget();
}

void Tracker::end_oldest(ActorId actor, Ending ending) {
  const events::Release& job = queues_[index(actor)].front().release;
  const std::vector<ResourceId>& held = locks_.of(actor).held;
  while (ending != Ending::finished && !held.empty()) free_lock(actor, held.back());
  locks_.stop_waiting(actor);
  if (ending == Ending::skipped) drops_.skipped(actor, job.job);
  notify(&JobObserver::ended, now_, actor, job.job, ending);
  measure_oldest(actor, now_,
                 ending == Ending::skipped              ? Outcome::skipped
                 : ending == Ending::aborted            ? Outcome::aborted
                 : job.deadline && now_ > *job.deadline ? Outcome::missed
                                                        : Outcome::met);
  rank(actor);
}

void Tracker::measure_oldest(ActorId actor, Instant time, Outcome outcome) {
  auto& queue = queues_[index(actor)];
  Thread& thread = threads_[index(actor)];
  const Job& job = queue.front();
  LAXITY_ASSERT(job.snapshot);
  EndedJob ended{job, row_of(job, time, outcome), blocking_.blocked(actor), thread.progress,
                 queue.size() > 1};
  ended.row.blocking = ended.blocked.total;
  ended.row.execution = thread.progress.execution;
  LAXITY_ASSERT(ended.row.execution + ended.row.blocking <= ended.row.response);
  consumer_.measured(ended);

  ledger_.drop(*job.snapshot);
  queue.pop_front();
  thread.progress = {};
  thread.suspended_since.reset();
  blocking_.oldest_ended(actor);
  overruns_.oldest_ended(actor);
  if (queue.empty()) {
    std::erase(pending_, actor);
  } else if (!queue.front().snapshot) {
    queue.front().snapshot = ledger_.take_snapshot(now_);
  }
}

[[gnu::noinline, gnu::cold]] void Tracker::skip_newest(ActorId actor) {
  auto& queue = queues_[index(actor)];
  if (queue.size() == 1) return end_oldest(actor, Ending::skipped);
  const Job& job = queue.back();
  notify(&JobObserver::ended, now_, actor, job.release.job, Ending::skipped);
  consumer_.measured({job, row_of(job, now_, Outcome::skipped), Blocked{}, Progress{}, true});
  if (job.snapshot) ledger_.drop(*job.snapshot);
  queue.pop_back();
}

// Only an observed arrival can show a job that never started.
[[gnu::noinline]] void Tracker::drop_overdue(ActorId actor) {
  const auto& queue = queues_[index(actor)];
  while (setting_.shows(actor).arrivals && !queue.empty() && !has_started(actor)) {
    const std::optional<Ending> ending = drops_.given_up(queue.front().release, false, now_);
    if (!ending) return;
    end_oldest(actor, *ending);
  }
}

void Tracker::close(Instant end) {
  LAXITY_ASSERT(end >= now_);
  for (std::size_t id = 0; id < queues_.size() && following_ && !setting_.shows().dropped_jobs; ++id) {
    const ActorId actor = actor_at(id);
    drop_overdue(actor);
    // The kernel may have skipped the last job at its arrival.
    const std::optional<JobNumber> job = oldest_job(actor);
    if (job && !has_started(actor) && drops_.may_skip(actor, *job)) end_oldest(actor, Ending::skipped);
  }
  for (std::size_t id = 0; id < queues_.size(); ++id) {
    while (!queues_[id].empty()) measure_oldest(actor_at(id), end, Outcome::unfinished);
  }
}

// A thread that has no job only waits for its next one.
void Tracker::suspended(Instant time, ActorId thread) {
  check_thread(thread);
  if (!advance(time) || !oldest_job(thread) || is_suspended(thread)) return;
  threads_[index(thread)].suspended_since = now_;
  rank(thread);
  report(thread, *oldest_job(thread),
         {.what = setting_.shows().switches ? "suspended itself, which its bounds do not allow for"
                                            : "left the processor in mid-job while no other task had it: it "
                                              "was suspended, or work ran that is not in the plan",
          .in_section = !locks_.of(thread).held.empty(),
          .cause_shown = setting_.shows().switches});
}

void Tracker::woken(Instant time, ActorId thread, events::Waker waker) {
  check_thread(thread);
  if (!advance(time) || !is_suspended(thread)) return;
  const Instant since = *std::exchange(threads_[index(thread)].suspended_since, std::nullopt);
  rank(thread);
  notify(&JobObserver::resumed, now_, thread, since, known_or_running(waker));
}

[[gnu::flatten]] void Tracker::priority_changed(Instant time, ActorId thread, const events::Grant& grant) {
  check_thread(thread);
  if (!advance(time)) return;
  priorities_.granted(thread, grant);
  rank(thread);
}

void Tracker::lock_used(const events::LockUse& use) {
  using Action = events::LockUse::Action;
  check_thread(use.thread);
  LAXITY_ASSERT(setting_.shows().locks && index(use.resource) < locks_.resources());
  if (!advance(use.time)) return;
  if (referee_ && !referee_->check_lock(use)) following_ = false;

  const std::optional<ActorId> holder = locks_.holder(use.resource);
  if (use.action == Action::wanted) {
    locks_.refuse(use.thread, use.resource);
    return notify(&JobObserver::locked, now_, use.thread, use.resource,
                  holder ? LockEvent::refused_held : LockEvent::refused_ceiling);
  }
  // A kernel that lets two threads hold a lock, or a stranger free it, is the referee's business.
  if (holder && (use.action == Action::taken || holder == use.thread)) free_lock(*holder, use.resource);
  if (use.action == Action::taken) {
    locks_.take(use.thread, use.resource);
    notify(&JobObserver::locked, now_, use.thread, use.resource, LockEvent::acquired);
  }
  if (const auto& queue = queues_[index(use.thread)]; !queue.empty())
    overruns_.lock_used(use, queue.front(), threads_[index(use.thread)].progress);
}

void Tracker::free_lock(ActorId actor, ResourceId resource) {
  locks_.free(actor, resource);
  notify(&JobObserver::locked, now_, actor, resource, LockEvent::released);
}

void Tracker::message_sent(Instant time, QueueId queue) {
  if (!advance(time)) return;
  const events::Waker sender = whoever_runs();
  const auto job = sender.kind == events::Waker::Kind::thread ? oldest_job(sender.thread) : std::nullopt;
  if (!messages_.sent(now_, queue, sender, job))
    contradiction(std::nullopt, "messages are sent and never received");
}

void Tracker::message_received(Instant time, QueueId queue, ActorId thread) {
  check_thread(thread);
  if (advance(time))
    notify(&JobObserver::delivered, messages_.received(now_, queue, thread, oldest_job(thread)));
}

void Tracker::budget_changed(Instant time, ServerId server, Duration budget,
                             std::optional<Instant> deadline) {
  LAXITY_ASSERT(index(server) < setting_.plan.servers.size());
  if (advance(time)) notify(&JobObserver::budgeted, now_, server, budget, deadline);
}

void Tracker::budget_exhausted(Instant time, ServerId server) {
  LAXITY_ASSERT(index(server) < setting_.plan.servers.size());
  if (advance(time)) notify(&JobObserver::exhausted, now_, server);
}

void Tracker::lagged(Instant time, ActorId thread, Duration lag) {
  check_thread(thread);
  if (advance(time)) notify(&JobObserver::lagged, now_, thread, lag);
}

void Tracker::marked(Instant time, ActorId thread, std::uint16_t value) {
  check_thread(thread);
  if (advance(time)) notify(&JobObserver::marked, now_, thread, value);
}

}  // namespace laxity::judge
