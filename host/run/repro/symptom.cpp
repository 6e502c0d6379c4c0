#include "run/repro/symptom.hpp"

#include <algorithm>

namespace laxity::repro {
namespace {

using Kind = events::Finding::Kind;

Symptom symptom_of(const result::ReportedFinding& reported, const plan::Plan& plan) {
  Symptom symptom{.kind = reported.finding.kind, .cause = reported.cause};
  // Any member of a cycle may be the one that closes it.
  if (reported.finding.actor && symptom.kind != Kind::deadlock) {
    symptom.task = plan.name_of(*reported.finding.actor);
  }
  return symptom;
}

int gravity(const result::ReportedFinding* reported) {
  const Kind kind = reported->finding.kind;
  const bool is_graver[] = {kind == Kind::firmware_fault,
                            kind == Kind::policy_violation,
                            kind == Kind::deadlock,
                            kind == Kind::bound_exceeded,
                            reported->fails && kind == Kind::deadline_miss,
                            reported->fails,
                            reported->expected,
                            kind == Kind::evidence_lost || kind == Kind::bench_fault,
                            kind != Kind::assumption_broken};
  return static_cast<int>(std::ranges::find(is_graver, true) - std::begin(is_graver));
}

}  // namespace

std::vector<Symptom> symptoms_of(const result::Report& report) {
  std::vector<const result::ReportedFinding*> findings;
  for (const result::ReportedFinding& reported : report.findings) findings.push_back(&reported);
  std::ranges::stable_sort(findings, {}, gravity);
  std::vector<Symptom> symptoms;
  for (const result::ReportedFinding* reported : findings) {
    Symptom symptom = symptom_of(*reported, report.plan);
    if (std::ranges::count(symptoms, symptom) == 0) symptoms.push_back(std::move(symptom));
  }
  return symptoms;
}

const result::ReportedFinding* find(const result::Report& report, const Symptom& symptom) {
  const result::ReportedFinding* first = nullptr;
  for (const result::ReportedFinding& reported : report.findings) {
    if (symptom_of(reported, report.plan) != symptom) continue;
    if (reported.fails) return &reported;
    if (!first) first = &reported;
  }
  return first;
}

std::string to_text(const Symptom& symptom) {
  std::string text(events::to_string(symptom.kind));
  if (symptom.task) text += " of " + *symptom.task;
  if (!symptom.cause.empty()) text += " (" + symptom.cause + ")";
  return text;
}

void write_members(report::JsonWriter& json, const Symptom& symptom) {
  json.member("kind", events::to_string(symptom.kind)).member("task", symptom.task);
  json.member("cause", symptom.cause.empty() ? std::nullopt : std::optional(symptom.cause));
}

}  // namespace laxity::repro
