#include "outputs/report/summary.hpp"

#include <algorithm>

#include "outputs/report/formatting.hpp"
#include "outputs/report/renderers.hpp"

namespace laxity::report {
namespace {

TaskSummary summarize_actor(const Report& report, ActorId actor) {
  const plan::Plan& plan = report.plan;
  TaskSummary task{.name = plan.name_of(actor)};
  if (plan.is_task(actor)) {
    task.hard = plan.task(actor).task_class == plan::TaskClass::hard;
    task.deadline = plan.task(actor).deadline;
    task.requirements = plan.task(actor).requirements;
  } else {
    task.hard = false;
    task.deadline = plan.stream(actor).deadline;
    task.requirements = plan.stream(actor).requirements;
  }
  const analysis::ActorBounds& bounds = bounds_of(report, actor);
  if (plan.is_task(actor) && bounds.deadline > Duration{}) task.deadline = bounds.deadline;
  task.response_bound = bounds.response;
  task.blocking_bound = bounds.blocking;
  const ActorResult& result = result_of(report, actor);
  if (result.worst_deadline) task.deadline = result.worst_deadline;
  task.least_margin = result.least_margin;
  task.verdict = result.verdict;
  task.evidence = !result.gap                          ? Evidence::guaranteed
                  : result.gap == Gap::no_finished_job ? Evidence::none
                                                       : Evidence::observed;
  if (result.gap) task.gap = to_string(*result.gap);
  task.jobs = result.jobs;
  task.missed = result.missed;
  task.skipped = result.skipped;
  task.aborted = result.aborted;
  task.unfinished = result.unfinished;
  task.undecided = result.undecided;
  task.miss_ratio = result.miss_ratio;
  task.max_response = result.max_response;
  task.max_blocking = result.max_blocking;
  return task;
}

std::string list_counts(std::initializer_list<std::pair<std::uint64_t, const char*>> counts) {
  std::string list;
  for (const auto& [count, word] : counts) {
    if (count > 0) list += (list.empty() ? "" : ", ") + std::to_string(count) + ' ' + word;
  }
  return list;
}

}  // namespace

std::string Summary::provenance_of(std::string_view key) const {
  for (const auto& entry : provenance) {
    if (entry.first == key) return entry.second;
  }
  return {};
}

const TaskSummary* Summary::task(std::string_view task_name) const {
  const auto found = std::ranges::find(tasks, task_name, &TaskSummary::name);
  return found == tasks.end() ? nullptr : &*found;
}

const TaskSummary* Summary::tightest_task() const {
  const auto tightness = [](const TaskSummary& task) {
    return std::pair(task.hard, ratio(*task.max_response, *task.deadline));
  };
  const TaskSummary* tightest = nullptr;
  for (const TaskSummary& task : tasks) {
    if (task.margin() && (!tightest || tightness(task) > tightness(*tightest))) tightest = &task;
  }
  return tightest;
}

bool Summary::has_blocking() const {
  return std::ranges::any_of(tasks, [](const TaskSummary& task) {
    return task.max_blocking > Duration{} || task.blocking_bound > Duration{};
  });
}

Summary summarize(const Report& report) {
  Summary summary{.name = report.plan.name,
                  .verdict = report.verdict,
                  .reason = report.reason,
                  .strict = report.plan.strict,
                  .bench = std::string(to_string(report.bench)),
                  .length = report.end.time_since_epoch(),
                  .uncertainty = report.analysis.overheads.uncertainty,
                  .caveats = report.caveats,
                  .provenance = report.provenance};
  for (std::uint32_t actor = 0; actor < report.plan.actor_count(); ++actor) {
    summary.tasks.push_back(summarize_actor(report, ActorId{actor}));
  }
  for (const ReportedFinding& reported : report.findings) {
    const events::Finding& finding = reported.finding;
    summary.findings.push_back(
        {.kind = std::string(to_string(finding.kind)),
         .task = finding.actor ? std::optional(report.plan.name_of(*finding.actor)) : std::nullopt,
         .job = finding.job,
         .time = finding.time,
         .message = finding.message,
         .cause = reported.cause,
         .fails = reported.fails,
         .expected = reported.expected,
         .more = reported.more});
  }
  return summary;
}

Verdict overall_verdict(const std::vector<Summary>& runs) {
  Verdict verdict = runs.empty() ? Verdict::inconclusive : Verdict::pass;
  for (const Summary& run : runs) verdict = worse(verdict, run.verdict);
  return verdict;
}

std::vector<const Summary*> worst_first(const std::vector<Summary>& runs) {
  std::vector<const Summary*> ordered;
  for (const Verdict verdict : {Verdict::fail, Verdict::inconclusive, Verdict::pass}) {
    for (const Summary& run : runs) {
      if (run.verdict == verdict) ordered.push_back(&run);
    }
  }
  return ordered;
}

std::string tally(const std::vector<Summary>& runs) {
  if (runs.empty()) return "no runs";
  const auto count = [&](Verdict verdict) {
    return static_cast<std::uint64_t>(std::ranges::count(runs, verdict, &Summary::verdict));
  };
  return list_counts({{count(Verdict::pass), "passed"},
                      {count(Verdict::fail), "failed"},
                      {count(Verdict::inconclusive), "inconclusive"}});
}

std::string lost_jobs(const TaskSummary& task) {
  return list_counts({{task.missed, "missed"},
                      {task.aborted, "aborted"},
                      {task.unfinished, "unfinished"},
                      {task.undecided, "undecided"},
                      {task.skipped, "skipped"}});
}

std::string describe(const FindingSummary& finding) {
  std::string line = to_heading(finding.kind) + (finding.expected ? " (expected): " : ": ") + finding.message;
  if (finding.more > 0) line += " (" + std::to_string(finding.more) + " more like it)";
  return line;
}

}  // namespace laxity::report
