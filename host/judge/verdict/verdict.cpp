#include "judge/verdict/verdict.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "judge/tracker/job.hpp"

namespace laxity::judge {
namespace {

using Kind = events::Finding::Kind;
using result::ReportedFinding;
using result::Verdict;

// The failure most likely to be the cause of the others.
const ReportedFinding* root_failure(const result::Report& report) {
  for (const Kind kind :
       {Kind::firmware_fault, Kind::policy_violation, Kind::deadlock, Kind::bound_exceeded,
        Kind::deadline_miss, Kind::qos_exceeded, Kind::assumption_broken, Kind::expectation_unmet}) {
    for (const ReportedFinding& entry : report.findings) {
      if (entry.fails && entry.finding.kind == kind) return &entry;
    }
  }
  return nullptr;
}

const ReportedFinding* first_loss(const result::Report& report) {
  for (const ReportedFinding& entry : report.findings) {
    if (entry.finding.kind == Kind::evidence_lost || entry.finding.kind == Kind::bench_fault) return &entry;
  }
  return nullptr;
}

std::uint64_t count(const result::Report& report, Kind kind, bool expected) {
  std::uint64_t total = 0;
  for (const ReportedFinding& entry : report.findings) {
    if (entry.finding.kind == kind && entry.expected == expected) total += 1 + entry.more;
  }
  return total;
}

std::string counted(std::uint64_t number, std::string_view one, std::string_view many) {
  return fmt::format("{} {}", number, number == 1 ? one : many);
}

std::string reason_to_pass(const result::Report& report, std::uint64_t jobs) {
  if (count(report, Kind::deadlock, true) > 0) return "The deadlock that the plan expects happened.";
  if (const auto misses = count(report, Kind::deadline_miss, true)) {
    return fmt::format("The run had the {} that the plan expects, and no other failure.",
                       counted(misses, "miss", "misses"));
  }
  const bool broken = count(report, Kind::assumption_broken, false) > 0;
  const auto soft_misses = count(report, Kind::deadline_miss, false);
  return fmt::format(
      "In {}, no hard deadline was missed and no bound{} was exceeded{}.", counted(jobs, "job", "jobs"),
      broken ? " whose assumptions held" : "",
      soft_misses > 0 ? "; " + counted(soft_misses, "soft job was", "soft jobs were") + " late" : "");
}

}  // namespace

void give_verdict(result::Report& report, const std::vector<Assurance>& assurances,
                  std::vector<Doubt> doubts) {
  const ReportedFinding* failure = root_failure(report);
  const ReportedFinding* loss = first_loss(report);
  std::uint64_t jobs = 0;
  for (const result::ActorResult& actor : report.actors) jobs += actor.jobs;

  // A crash, a deadlock or a kernel that breaks its policy leaves no actor proven.
  const bool sound = report.complete && loss == nullptr &&
                     std::ranges::none_of(report.findings, [](const ReportedFinding& entry) {
                       const Kind kind = entry.finding.kind;
                       return entry.fails && (kind == Kind::firmware_fault || kind == Kind::deadlock ||
                                              kind == Kind::policy_violation);
                     });
  for (std::size_t at = 0; at < report.actors.size(); ++at) {
    result::ActorResult& actor = report.actors[at];
    actor.gap = find_gap(report, actor_at(at), assurances[at], sound);
    actor.verdict = sound && actor.finished() > 0 ? Verdict::pass : Verdict::inconclusive;
    const auto kind = actor.jobs == 0 ? Doubt::Kind::left_open_by_plan : Doubt::Kind::unproven;
    if (auto reason = objection(report, actor_at(at), assurances[at]))
      doubts.push_back({actor_at(at), kind, std::move(*reason)});
  }

  report.verdict = Verdict::inconclusive;
  if (failure != nullptr) {
    report.verdict = Verdict::fail;
    report.reason = failure->finding.message;
    if (failure->finding.kind == Kind::assumption_broken)
      report.reason += " The run is strict, and the plan did not inject that.";
  } else if (loss != nullptr) {
    report.reason = loss->finding.message;
  } else if (!report.complete) {
    report.reason = "The evidence stops before the end of the run.";
  } else if (jobs == 0) {
    report.reason = "No job was released, so nothing was tested.";
  } else if (!doubts.empty()) {
    report.reason = doubts.front().reason;
    report.left_open_by_plan =
        std::ranges::count(doubts, Doubt::Kind::left_open_by_plan, &Doubt::kind) == std::ssize(doubts);
  } else {
    report.verdict = Verdict::pass;
    report.reason = reason_to_pass(report, jobs);
  }

  for (const Doubt& doubt : doubts) report.actors[index(doubt.actor)].verdict = Verdict::inconclusive;
  for (const ReportedFinding& entry : report.findings) {
    if (entry.fails && entry.finding.actor)
      report.actors[index(*entry.finding.actor)].verdict = Verdict::fail;
  }
}

}  // namespace laxity::judge
