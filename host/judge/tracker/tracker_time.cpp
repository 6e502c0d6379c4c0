// Who had the processor between two events.
#include <fmt/core.h>

#include <utility>

#include "judge/tracker/tracker.hpp"
#include "model/tolerances/tolerances.hpp"
#include "support/base/assert.hpp"

namespace laxity::judge {
namespace {

using events::Handler;
using events::JobObserver;
using events::Slice;
using events::Waker;

// A Cortex-M has no more levels of priority.
constexpr std::size_t deepest_nesting = 256;

Slice::Kind slice_kind(Handler::Kind kind) {
  return kind == Handler::Kind::interrupt ? Slice::Kind::interrupt
         : kind == Handler::Kind::masked  ? Slice::Kind::masked
                                          : Slice::Kind::kernel;
}

}  // namespace

[[gnu::noinline, gnu::flatten]] void Tracker::cut_slice(Instant end) {
  if (end < now_) return contradiction(std::nullopt, "its time goes backwards");
  Slice slice{std::exchange(now_, end), end};
  if (!handlers_.empty()) {
    slice.kind = slice_kind(handlers_.back().kind);
    slice.interrupt = handlers_.back().interrupt;
    if (handlers_.back().kind == Handler::Kind::tail_chain && running_ != events::idle)
      credit(running_, slice);
  } else if (!setting_.shows().switches) {
    infer_runner(slice);
  } else if (running_ != events::idle) {
    slice.kind = Slice::Kind::job;
    slice.actor = running_;
  }
  ledger_.add(slice);
  if (slice.kind == Slice::Kind::job) credit(slice.actor, slice);
  notify(&JobObserver::ran, slice);
}

// Time that belongs to no known job is put down to the kernel.
void Tracker::infer_runner(Slice& slice) const {
  if (const StartedJobs::Start* const shown = started_.find(running_)) {
    slice.kind = shown->judged ? Slice::Kind::job : Slice::Kind::kernel;
    if (shown->judged) slice.actor = running_;
    return;
  }
  const StartedJobs::Start* const last = started_.last();
  if (!last) {
    const bool may_idle = pending_.empty() || setting_.plan.scheduler == plan::Scheduler::timeline;
    slice.kind = may_idle ? Slice::Kind::idle : Slice::Kind::kernel;
    return;
  }
  // A short stretch in which a more urgent job waits to start is the kernel on its way to that job.
  const auto waits_to_start = [&](ActorId other) {
    return priorities_.rank(other) && priorities_.rank(other) < priorities_.rank(last->actor) &&
           !started_.find(other);
  };
  const bool switching = slice.end - slice.begin <= setting_.tolerances().release &&
                         std::ranges::any_of(pending_, waits_to_start);
  slice.kind = last->judged && !switching ? Slice::Kind::job : Slice::Kind::kernel;
  if (slice.kind == Slice::Kind::job) slice.actor = last->actor;
}

// A tail chain is no execution. It is still held against the wcet, since the tolerance for each interruption
// was measured with it.
void Tracker::credit(ActorId actor, const Slice& slice) {
  const auto& queue = queues_[index(actor)];
  if (queue.empty()) return;
  const Duration length = slice.end - slice.begin;
  Progress& progress = threads_[index(actor)].progress;
  if (!progress.start) {
    progress.start = slice.begin;
  } else if (slice.begin > progress.last_ran && (setting_.shows().switches || setting_.shows(actor).slices)) {
    ++progress.interruptions;
  }
  progress.last_ran = slice.end;
  progress.shown_running += length;
  if (slice.kind == Slice::Kind::job) {
    progress.execution += length;
    slice_blocked_a_job_ = blocking_.ran(actor, length);
  }
  overruns_.ran(queue.front(), progress, now_);
}

void Tracker::switched_in(Instant time, ActorId thread) {
  if (thread != events::idle) check_thread(thread);
  LAXITY_ASSERT(setting_.shows().switches || thread == events::idle || setting_.shows(thread).slices);
  if (!advance(time)) return;
  const ActorId donor = referee_ ? referee_->check_choice(thread) : events::idle;
  if (donor != donor_ || (donor != events::idle && thread != running_))
    notify(&JobObserver::inherited, now_, unless_idle(donor));
  donor_ = donor;
  running_ = thread;
}

void Tracker::job_started(Instant time, ActorId thread, bool under_way) {
  LAXITY_ASSERT(!setting_.shows().switches);
  check_thread(thread);
  if (!advance(time)) return;
  const auto& queue = queues_[index(thread)];
  const bool judged = under_way ? std::ranges::any_of(queue, &Job::under_way) : !queue.empty();
  if (started_.find(thread)) return contradiction(thread, "starts a job while it is in one");
  // Before a thread's first arrival, a job may have arrived before the evidence began.
  if (!judged && !under_way && arrivals_.any_arrived(thread)) {
    const std::string& advice = setting_.shows(thread).advice;
    return contradiction(thread, "starts a job that never arrived" + (advice.empty() ? "" : ". " + advice));
  }
  if (const StartedJobs::Start* preempted = started_.last(); preempted && preempted->judged)
    ++threads_[index(preempted->actor)].progress.interruptions;
  if (judged) {
    threads_[index(thread)].progress.start = now_;
    rank(thread);
  }
  note_overtaking(thread);
  started_.add({thread, now_, judged, setting_.shows(thread).slices}, priorities_);
}

void Tracker::note_overtaking(ActorId starter) {
  const std::optional<Rank>& level = priorities_.last_ranks()[index(starter)];
  const auto more_urgent = [&](ActorId other) {
    return level && priorities_.rank(other) && priorities_.rank(other) < level;
  };
  // Whoever starts on top of a job may later wait for it, unseen. One that is overtaken by a less urgent job
  // is waiting already, and may go on unseen.
  for (const StartedJobs::Start& other : started_.all()) {
    if (!setting_.shows(starter).slices && !other.shows_slices)
      threads_[index(starter)].progress.overlaps = other.actor;
    if (other.judged && !other.shows_slices && more_urgent(other.actor))
      threads_[index(other.actor)].progress.overlaps = starter;
  }
  if (!threads_[index(starter)].progress.start) return;
  // A job that has not begun cannot be suspended, and one that begins holds no lock. Slices alone do not
  // show that the job before is over.
  const bool same_instant_counts = setting_.analysis.overheads.uncertainty <= tolerance::shortest_switch;
  for (const ActorId other : pending_) {
    const events::Capabilities::Thread& shown = setting_.shows(other);
    if (other == starter || !shown.arrivals || shown.slices || has_started(other) || !more_urgent(other))
      continue;
    if (queues_[index(other)].front().release.released < now_ || same_instant_counts)
      threads_[index(other)].progress.passed_over_by = starter;
  }
}

void Tracker::handler_entered(Instant time, Handler handler) {
  LAXITY_ASSERT(handler.kind != Handler::Kind::interrupt ||
                index(handler.interrupt) < setting_.plan.interrupts.size());
  if (!advance(time)) return;
  if (handlers_.size() == deepest_nesting)
    return contradiction(std::nullopt, "handlers are entered and never left");
  handlers_.push_back(handler);
}

// The evidence may begin inside a handler, so an exit needs no entry.
void Tracker::handler_left(Instant time) {
  if (advance(time) && !handlers_.empty()) handlers_.pop_back();
}

Waker Tracker::whoever_runs() const {
  // A kernel call acts for whoever made it.
  for (auto handler = handlers_.rbegin(); handler != handlers_.rend(); ++handler) {
    if (handler->kind == Handler::Kind::interrupt)
      return {.kind = Waker::Kind::handler, .handler = handler->interrupt};
  }
  return running_ == events::idle ? Waker{} : Waker{Waker::Kind::thread, running_};
}

void Tracker::injected(Instant time, InjectionId id) {
  const plan::Plan& plan = setting_.plan;
  LAXITY_ASSERT(index(id) < plan.injections.size() && !names_a_job(plan.injections[index(id)].kind));
  if (!advance(time)) return;
  const plan::Injection& injection = plan.injections[index(id)];
  const std::string message =
      injection.kind == plan::Injection::Kind::storm
          ? fmt::format("a storm of the interrupt '{}' fired more often than its min_gap allows",
                        plan.interrupts[index(injection.interrupt)].name)
          : "interrupts were masked for " + to_text(injection.amount);
  notify(&JobObserver::breached, events::Breach{.time = now_, .message = message, .injected = true});
}

}  // namespace laxity::judge
