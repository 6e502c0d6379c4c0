#include "judge/verdict/assessor.hpp"

#include <algorithm>

#include "model/result/words.hpp"

namespace laxity::judge {

using events::Slice;

Assessor::Assessor(const Setting& setting, result::JobSink& rows, const Options& options)
    : setting_(setting),
      rows_(rows),
      tracker_(setting, *this, options.listener),
      voiding_(setting.plan, setting.analysis, tracker_.queues()),
      history_(tracker_.queues(), setting.plan.servers.size()),
      findings_(history_),
      expectations_(setting.plan),
      exercise_(setting.plan),
      examiner_(
          {setting, options.with_assumed_costs, tracker_, voiding_, history_, findings_, expectations_}) {}

void Assessor::ran(const Slice& slice) {
  history_.ran(slice);
  if (slice.kind == Slice::Kind::idle) {
    end_busy_period(slice);
  } else if (slice.kind == Slice::Kind::job && !tracker_.queues()[index(slice.actor)].empty()) {
    voiding_.ran(slice.actor, slice);
    if (tracker_.slice_blocked_a_job()) return;
    const Priorities& priorities = tracker_.priorities();
    voiding_.ran_unopposed(slice.begin, priorities.rank(slice.actor), priorities.last_ranks());
    if (setting_.plan.preemptive && is_background(setting_.plan, slice.actor)) end_busy_period(slice);
  }
}

void Assessor::end_busy_period(const Slice& slice) {
  voiding_.idled(slice);
  examiner_.busy_period_ended();
}

void Assessor::measured(const EndedJob& ended) {
  for (const auto& part : ended.blocked.parts) {
    if (part.resource) exercise_.contended(*part.resource);
  }
  rows_.add(ended.row);
  history_.ended(ended.job.release, ended.row.arrival + ended.row.response, ended.row.outcome);
  examiner_.examine(ended);
}

void Assessor::locked(Instant time, ActorId actor, ResourceId resource, events::LockEvent event) {
  history_.locked(time, actor, resource, event);
  if (event == events::LockEvent::refused_held) exercise_.contended(resource);
}

void Assessor::budgeted(Instant time, ServerId server, Duration budget, std::optional<Instant> deadline) {
  voiding_.budgeted(server, budget, deadline);
  history_.budgeted({server, time, budget, deadline});
}

void Assessor::breached(const events::Breach& breach) {
  const bool foreseen = expectations_.foresees(breach);
  voiding_.breached(breach, foreseen);
  add_finding({FindingKind::assumption_broken, breach.message, breach.time, breach.actor, breach.job},
              setting_.plan.strict && !foreseen ? Weight::fails : Weight::notes);
}

void Assessor::found(const events::Finding& finding) {
  intact_ &= finding.kind != FindingKind::evidence_lost && finding.kind != FindingKind::bench_fault;
  crashed_ |= finding.kind == FindingKind::firmware_fault;
  if (finding.kind == FindingKind::policy_violation) examiner_.kernel_misbehaved();
  add_finding(finding, weigh(finding.kind));
}

void Assessor::add_finding(const events::Finding& finding, Weight weight) {
  auto* entry = findings_.add(finding.kind, finding.actor, weight);
  if (entry == nullptr) return;
  entry->finding = finding;
  entry->finding.message = result::as_sentence(finding.message);
  if (finding.time) findings_.illustrate(*finding.time, *finding.time);
}

Weight Assessor::weigh(FindingKind kind) {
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

result::Report Assessor::conclude(Instant end, bool complete) {
  if (complete && tracker_.following()) tracker_.check_silences(end);
  complete = complete && intact_ && !crashed_ && tracker_.following();
  // A job may have ended unobserved once the evidence broke off.
  tracker_.close(complete ? std::max(end, tracker_.now()) : tracker_.now());
  rows_.finish();
  result::Report report{
      .plan = setting_.plan, .analysis = setting_.analysis, .complete = complete, .end = end};
  examiner_.conclude(report);
  if (!complete) return report;
  if (setting_.shows().locks) exercise_.note_uncontended_locks(report);
  if (setting_.shows().grants) exercise_.note_unspent_budgets(report);
  Exercise::note_distant_bounds(report);
  return report;
}

}  // namespace laxity::judge
