// The one place where thread events become jobs, ranks, blocking and broken assumptions. Where the evidence
// does not show something, the tracker infers it from the plan, and the verdict knows that it did.
#pragma once

#include "judge/tracker/arrivals.hpp"
#include "judge/tracker/blocking.hpp"
#include "judge/tracker/drops.hpp"
#include "judge/tracker/ledger.hpp"
#include "judge/tracker/messages.hpp"
#include "judge/tracker/overruns.hpp"
#include "judge/tracker/started_jobs.hpp"

namespace laxity::judge {

struct EndedJob {
  const Job& job;
  result::JobRow row;
  const Blocked& blocked;
  const Progress& progress;
  bool backlog = false;  // another job of its actor is pending
};

// What the tracker works for: an observer that also gets the measurements.
class JobConsumer : public events::JobObserver {
 public:
  // Each job, also one that the evidence leaves unfinished. It is still in its queue.
  virtual void measured(const EndedJob& ended) = 0;
};

// Checks the kernel's acts against the tracker's state, before that state takes them in.
class Referee {
 public:
  virtual ~Referee() = default;
  // False if the kernel and the referee now disagree so far that nothing later can be followed.
  [[nodiscard]] virtual bool check_lock(const events::LockUse& use) = 0;
  // Returns the more urgent job whose priority the chosen one rightly runs at, or else `idle`.
  virtual ActorId check_choice(ActorId chosen) = 0;
};

class Tracker final : public events::ThreadEventSink {
 public:
  // The arguments must outlive it. A `listener` gets all that the consumer does, except the measurements.
  Tracker(const Setting& setting, JobConsumer& consumer, events::JobObserver* listener = nullptr);
  Tracker(const Tracker&) = delete;
  Tracker& operator=(const Tracker&) = delete;

  void set_referee(Referee& referee) { referee_ = &referee; }

  void activated(const events::Activation& activation) override;
  void switched_in(Instant time, ActorId thread) override;
  void job_started(Instant time, ActorId thread, bool under_way) override;
  void job_ended(Instant time, ActorId thread, events::Ending ending) override;
  void job_lost_from_view(Instant time, ActorId thread) override;
  void evidence_paused(Instant time) override;
  void suspended(Instant time, ActorId thread) override;
  void woken(Instant time, ActorId thread, events::Waker waker) override;
  void priority_changed(Instant time, ActorId thread, const events::Grant& grant) override;
  void lock_used(const events::LockUse& use) override;
  void message_sent(Instant time, QueueId queue) override;
  void message_received(Instant time, QueueId queue, ActorId thread) override;
  void handler_entered(Instant time, events::Handler handler) override;
  void handler_left(Instant time) override;
  void time_passed(Instant time) override { advance(time); }
  void injected(Instant time, InjectionId injection) override;
  void budget_changed(Instant time, ServerId server, Duration budget,
                      std::optional<Instant> deadline) override;
  void budget_exhausted(Instant time, ServerId server) override;
  void lagged(Instant time, ActorId thread, Duration lag) override;
  void marked(Instant time, ActorId thread, std::uint16_t value) override;
  void found(const events::Finding& finding) override { notify(&events::JobObserver::found, finding); }
  bool following() const override { return following_; }

  // After the last event of intact evidence: finds the periodic tasks that stopped before its end.
  void check_silences(Instant end);
  // After the last event: the jobs that are still pending end as unfinished at `end`.
  void close(Instant end);

  Instant now() const { return now_; }
  const Queues& queues() const { return queues_; }
  // The actors that have a pending job.
  const std::vector<ActorId>& pending() const { return pending_; }
  std::optional<JobNumber> oldest_job(ActorId actor) const {
    const auto& queue = queues_[index(actor)];
    return queue.empty() ? std::nullopt : std::optional{queue.front().release.job};
  }
  bool is_suspended(ActorId actor) const { return threads_[index(actor)].suspended_since.has_value(); }
  // Whether the last job's slice kept a more urgent job waiting.
  bool slice_blocked_a_job() const { return slice_blocked_a_job_; }
  const Priorities& priorities() const { return priorities_; }
  const LockTable& locks() const { return locks_; }
  // During JobConsumer::measured().
  result::Breakdown break_down(const EndedJob& ended) const {
    return ledger_.break_down(ended.job, ended.row, ended.blocked.parts);
  }

 private:
  struct Thread {
    JobNumber next_job = 0;
    Progress progress;
    std::optional<Instant> suspended_since;
  };

  template <typename Method, typename... Values>
  void notify(Method method, const Values&... values) {
    (consumer_.*method)(values...);
    if (listener_) [[unlikely]] {
      (listener_->*method)(values...);
    }
  }

  // Where the time goes: tracker_time.cpp. False if the event is to be ignored.
  bool advance(Instant time) {
    if (time != now_ && following_) cut_slice(time);
    return following_;
  }
  void cut_slice(Instant end);
  void infer_runner(events::Slice& slice) const;
  void note_overtaking(ActorId starter);
  void credit(ActorId actor, const events::Slice& slice);
  events::Waker whoever_runs() const;
  events::Waker known_or_running(events::Waker waker) const {
    return waker.kind == events::Waker::Kind::unknown ? whoever_runs() : waker;
  }
  // Also true during a job that arrived before the evidence began.
  bool has_started(ActorId actor) const {
    return threads_[index(actor)].progress.start || started_.find(actor);
  }

  // Jobs and locks: tracker.cpp.
  void check_thread(ActorId thread) const;
  Job& add_job(const events::Activation& activation, JobNumber number, Instant arrival);
  void check_silence(ActorId actor, Instant until);
  void rank(ActorId actor);
  void end_oldest(ActorId actor, events::Ending ending);
  void measure_oldest(ActorId actor, Instant time, result::Outcome outcome);
  void skip_newest(ActorId actor);
  void drop_overdue(ActorId actor);
  void free_lock(ActorId actor, ResourceId resource);
  void report(ActorId actor, JobNumber job, const JobBreach& breach);
  void contradiction(std::optional<ActorId> actor, std::string_view what);

  const Setting& setting_;
  JobConsumer& consumer_;
  events::JobObserver* const listener_;
  Referee* referee_ = nullptr;
  bool following_ = true;

  Instant now_;
  ActorId running_ = events::idle;
  ActorId donor_ = events::idle;
  std::vector<events::Handler> handlers_;  // innermost last
  bool slice_blocked_a_job_ = false;

  Queues queues_;
  std::vector<Thread> threads_;
  std::vector<ActorId> pending_;
  Priorities priorities_;
  LockTable locks_;
  BlockingMeter blocking_;
  Ledger ledger_;
  ArrivalCheck arrivals_;
  OverrunCheck overruns_;
  DropRules drops_;
  StartedJobs started_;
  MessagesInFlight messages_;
};

}  // namespace laxity::judge
