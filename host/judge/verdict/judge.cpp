#include "judge/verdict/judge.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <utility>

#include "judge/verdict/examiner.hpp"
#include "judge/verdict/exercise.hpp"
#include "model/result/words.hpp"

namespace laxity::judge {
namespace {

using events::Slice;
using result::Outcome;

// Deeper in a backlog, a job's wait is put down to its earlier jobs as a whole.
constexpr std::size_t most_snapshots_of_an_actor = 64;

// Keeps the queues of pending jobs, and hands each event to the trackers that it concerns.
class StreamingJudge final : public Judge {
 public:
  StreamingJudge(const plan::Plan& plan, const analysis::Analysis& analysis, result::JobSink& rows,
                 const Options& options)
      : plan_(plan),
        analysis_(analysis),
        pins_only_(options.pins_only),
        rows_(rows),
        queues_(plan.actor_count()),
        execution_(plan.actor_count()),
        ledger_(plan.actor_count()),
        blocking_(plan),
        voiding_(plan, analysis, queues_),
        history_(queues_, plan.servers.size()),
        findings_(history_),
        expectations_(plan),
        exercise_(plan),
        examiner_({plan, analysis, options, ledger_, blocking_.known_ranks(), voiding_, history_, findings_,
                   expectations_}) {}

  void ran(const Slice& slice) override {
    now_ = slice.end;
    if (slice.end == slice.begin) return;
    history_.ran(slice);
    ledger_.add(slice);
    if (slice.kind == Slice::Kind::idle) {
      end_busy_period(slice);
    } else if (slice.kind == Slice::Kind::job && !queues_[index(slice.actor)].empty()) {
      execution_[index(slice.actor)] += slice.end - slice.begin;
      voiding_.ran(slice.actor, slice);
      if (blocking_.ran(slice.actor, slice.end - slice.begin)) return;
      voiding_.ran_unopposed(slice.begin, blocking_.rank(slice.actor), blocking_.known_ranks());
      if (plan_.preemptive && is_background(plan_, slice.actor)) end_busy_period(slice);
    }
  }

  void released(const events::Release& release) override {
    auto& queue = queues_[index(release.actor)];
    if (queue.empty()) blocking_.became_pending(release.actor);
    queue.push_back({release, now_.value_or(release.released)});
    if (queue.size() <= most_snapshots_of_an_actor)
      queue.back().snapshot = ledger_.take_snapshot(queue.back().seen);
    voiding_.released(release);
  }

  void ended(Instant time, ActorId actor, JobNumber job, events::Ending ending) override {
    auto& queue = queues_[index(actor)];
    if (!queue.empty() && queue.front().release.job == job) {
      const auto& deadline = queue.front().release.deadline;
      end_oldest(actor, time,
                 ending == events::Ending::skipped   ? Outcome::skipped
                 : ending == events::Ending::aborted ? Outcome::aborted
                 : deadline && time > *deadline      ? Outcome::missed
                                                     : Outcome::met);
    } else if (!queue.empty() && queue.back().release.job == job && ending == events::Ending::skipped) {
      close({queue.back(), row_of(queue.back(), time, Outcome::skipped), never_blocked_, true});
      queue.pop_back();
    } else {
      found({FindingKind::evidence_lost,
             fmt::format("The evidence contradicts itself: job {} of {} ends, and is not its oldest.", job,
                         plan_.name_of(actor)),
             time, actor, job});
    }
  }

  void ranked(Instant, ActorId actor, std::optional<events::Rank> rank) override {
    blocking_.ranked(actor, rank);
  }

  void locked(Instant time, ActorId actor, ResourceId resource, events::LockEvent event) override {
    blocking_.locked(actor, resource, event);
    history_.locked(time, actor, resource, event);
    if (event == events::LockEvent::refused_held) exercise_.contended(resource);
  }

  void inherited(Instant, std::optional<ActorId> from) override { history_.inherited(from); }

  void budgeted(Instant time, ServerId server, Duration budget, std::optional<Instant> deadline) override {
    voiding_.budgeted(server, budget, deadline);
    history_.budgeted({server, time, budget, deadline});
  }

  void exhausted(Instant, ServerId server) override { exercise_.exhausted(server); }

  void lagged(Instant time, ActorId actor, Duration lag) override { examiner_.lagged(time, actor, lag); }

  void marked(Instant time, ActorId actor, std::uint16_t value) override {
    history_.marked({actor, time, value});
  }

  void breached(const events::Breach& breach) override {
    const bool foreseen = expectations_.foresees(breach);
    voiding_.breached(breach, foreseen);
    add_finding({FindingKind::assumption_broken, breach.message, breach.time, breach.actor, breach.job},
                plan_.strict && !foreseen ? Weight::fails : Weight::notes);
  }

  void found(const events::Finding& finding) override {
    intact_ &= finding.kind != FindingKind::evidence_lost && finding.kind != FindingKind::bench_fault;
    kernel_misbehaved_ |= finding.kind == FindingKind::policy_violation;
    crashed_ |= finding.kind == FindingKind::firmware_fault;
    add_finding(finding, weigh(finding.kind));
  }

  result::Report conclude(Instant end, bool complete) override {
    complete = complete && intact_ && !crashed_;
    // A job may have ended unseen once the evidence broke off.
    const Instant known = complete ? end : now_.value_or(Instant{});
    for (std::size_t i = 0; i < queues_.size(); ++i) {
      while (!queues_[i].empty()) end_oldest(actor_at(i), known, Outcome::unfinished);
    }
    rows_.finish();
    result::Report report{.plan = plan_, .analysis = analysis_, .complete = complete, .end = end};
    examiner_.conclude(report);
    if (complete && !pins_only_) exercise_.note_idle_mechanisms(report);
    if (complete) Exercise::note_distant_bounds(report);
    return report;
  }

 private:
  void add_finding(const events::Finding& finding, Weight weight) {
    auto* entry = findings_.add(finding.kind, finding.actor, weight);
    if (entry == nullptr) return;
    entry->finding = finding;
    entry->finding.message = result::as_sentence(finding.message);
    if (finding.time) findings_.illustrate(*finding.time, *finding.time);
  }

  void end_busy_period(const Slice& slice) {
    voiding_.idled(slice);
    kernel_misbehaved_ = false;
  }

  Weight weigh(FindingKind kind) {
    switch (kind) {
      case FindingKind::deadlock:
        return expectations_.deadlocked();
      case FindingKind::assumption_broken:
      case FindingKind::timeline_break:
      case FindingKind::evidence_lost:
      case FindingKind::bench_fault:
        return Weight::notes;
      default:
        return Weight::fails;
    }
  }

  static result::JobRow row_of(const Job& job, Instant end, Outcome outcome) {
    return {.actor = job.release.actor,
            .job = job.release.job,
            .arrival = job.release.arrival,
            .response = std::max(end - job.release.arrival, Duration::zero()),
            .outcome = outcome};
  }

  void end_oldest(ActorId actor, Instant time, Outcome outcome) {
    auto& queue = queues_[index(actor)];
    const Blocked& blocked = blocking_.blocked(actor);
    result::JobRow row = row_of(queue.front(), time, outcome);
    row.blocking = blocked.total;
    for (const auto& part : blocked.parts) {
      if (part.resource) exercise_.contended(*part.resource);
    }
    row.execution = std::exchange(execution_[index(actor)], {});
    close({queue.front(), row, blocked, queue.size() > 1, kernel_misbehaved_});
    queue.pop_front();
    blocking_.oldest_ended(actor, !queue.empty());
    if (!queue.empty() && !queue.front().snapshot) {
      queue.front().snapshot = ledger_.take_snapshot(now_.value_or(time));
    }
  }

  void close(const EndedJob& ended) {
    rows_.add(ended.row);
    history_.ended(ended.job.release, ended.row.arrival + ended.row.response, ended.row.outcome);
    examiner_.examine(ended);
    if (ended.job.snapshot) ledger_.drop(*ended.job.snapshot);
  }

  const plan::Plan& plan_;
  const analysis::Analysis& analysis_;
  const bool pins_only_;
  result::JobSink& rows_;
  Queues queues_;
  std::vector<Duration> execution_;  // of each actor's oldest job
  const Blocked never_blocked_;
  std::optional<Instant> now_;  // the end of the last slice
  bool intact_ = true;
  bool crashed_ = false;
  bool kernel_misbehaved_ = false;  // in this busy period
  Ledger ledger_;
  BlockingTracker blocking_;
  Voiding voiding_;
  History history_;
  Findings findings_;
  Expectations expectations_;
  Exercise exercise_;
  Examiner examiner_;
};

}  // namespace

std::unique_ptr<Judge> make_judge(const plan::Plan& plan, const analysis::Analysis& analysis,
                                  result::JobSink& jobs, const Options& options) {
  return std::make_unique<StreamingJudge>(plan, analysis, jobs, options);
}

}  // namespace laxity::judge
