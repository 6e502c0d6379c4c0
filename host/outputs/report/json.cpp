// report.json. docs/reports.md lists its keys.
#include "outputs/report/formatting.hpp"
#include "outputs/report/guarantees.hpp"
#include "outputs/report/json_writer.hpp"
#include "outputs/report/overhead_terms.hpp"
#include "outputs/report/renderers.hpp"
#include "outputs/report/requirements.hpp"

namespace laxity::report {
namespace {

void write_story(JsonWriter& json, const plan::Plan& plan, const JobStory& story) {
  const Breakdown& parts = story.breakdown;
  json.open('{').member("job", story.job.job).member("release_us", story.job.arrival);
  json.member("response_us", story.job.response).member("outcome", to_string(story.job.outcome));
  json.member("own_us", parts.own).member("release_delay_us", parts.release_delay);
  json.objects("interference", parts.interference, [&](const Breakdown::Interference& part) {
    json.member("by", plan.name_of(part.by)).member("time_us", part.time);
  });
  json.objects("blocking", parts.blocking, [&](const Breakdown::Blocking& part) {
    json.member("holder", plan.name_of(part.holder));
    json.member("resource",
                part.resource ? std::optional(plan.resources[index(*part.resource)]) : std::nullopt);
    json.member("kind", to_string(part.kind)).member("time_us", part.time);
  });
  json.member("interrupts_us", parts.interrupts).member("kernel_us", parts.kernel);
  json.member("waiting_us", parts.waiting).close('}');
}

void write_terms(JsonWriter& json, const analysis::BoundTerms& terms) {
  json.open('{').member("own_us", terms.own).member("jitter_us", terms.jitter);
  json.member("blocking_us", terms.blocking);
  json.objects("interference", terms.interference, [&](const analysis::BoundTerms::Interference& term) {
    json.member("by", term.source).member("jobs", term.jobs).member("time_us", term.time);
  });
  json.member("interrupts_us", terms.interrupts).member("kernel_us", terms.kernel);
  json.member("uncertainty_us", terms.uncertainty).close('}');
}

void write_distribution(JsonWriter& json, const ActorResult& result) {
  if (!result.min_response || !result.max_response) return;
  json.member("min_response_us", result.min_response).member("mean_response_us", result.mean_response);
  json.member("p50_response_us", result.p50).member("p90_response_us", result.p90);
  json.member("p99_response_us", result.p99).member("p999_response_us", result.p999);
  json.member("response_jitter_us", *result.max_response - *result.min_response);
  json.key("histogram").open('{').member("low_us", result.responses.low);
  json.member("bin_width_us", result.responses.bin_width)
      .member("counts", result.responses.counts)
      .close('}');
}

void write_task(JsonWriter& json, const Report& report, ActorId actor, const TaskSummary& task) {
  const analysis::ActorBounds& bounds = bounds_of(report, actor);
  const ActorResult& result = result_of(report, actor);
  json.open('{').member("name", task.name).member("jobs", task.jobs);
  json.member("max_response_us", task.max_response).member("response_bound_us", task.response_bound);
  json.member("max_blocking_us", task.max_blocking).member("blocking_bound_us", task.blocking_bound);
  json.member("kind", report.plan.is_task(actor) ? "task" : "stream");
  json.member("class", task.hard ? "hard" : "soft").member("verdict", to_string(task.verdict));
  json.member("evidence", to_string(task.evidence.value()));
  json.member("evidence_gap", task.gap.empty() ? std::nullopt : std::optional(task.gap));
  json.member("period_us", bounds.period > Duration{} ? std::optional(bounds.period) : std::nullopt);
  json.member("deadline_us", task.deadline);
  json.member("margin_us", task.margin()).member("bound_margin_us", task.bound_margin());
  json.member("missed", task.missed).member("skipped", task.skipped).member("aborted", task.aborted);
  json.member("unfinished", task.unfinished).member("void_bounds", result.unbounded);
  json.member("undecided", task.undecided);
  json.member("miss_ratio", task.miss_ratio).member("max_tardiness_us", result.max_tardiness);
  json.member("longest_miss_run", result.longest_miss_run).member("max_execution_us", result.max_execution);
  json.member("requirements", task.requirements).member("bound_exact", bounds.exact);
  if (!bounds.note.empty()) json.member("bound_note", bounds.note);
  if (bounds.lag_bound || result.max_lag) {
    json.member("max_lag_us", result.max_lag).member("lag_bound_us", bounds.lag_bound);
  }
  if (bounds.meet_probability) json.member("meet_probability", bounds.meet_probability);
  if (result.met) {
    json.key("met").open('{').member("share", result.met->share).member("low", result.met->low);
    json.member("high", result.met->high).member("confidence", result.met->confidence).close('}');
  }
  write_distribution(json, result);
  if (bounds.response) write_terms(json.key("bound_terms"), bounds.terms);
  if (result.worst) write_story(json.key("worst_job"), report.plan, *result.worst);
  json.close('}');
}

void write_finding(JsonWriter& json, const Report& report, std::size_t number,
                   const FindingSummary& finding) {
  json.open('{').member("kind", finding.kind).member("task", finding.task).member("job", finding.job);
  json.member("message", finding.message).member("time_us", finding.time).member("fails", finding.fails);
  json.member("expected", finding.expected).member("more", finding.more);
  if (!finding.cause.empty()) json.member("cause", finding.cause);
  if (const auto& story = report.findings[number].story)
    write_story(json.key("breakdown"), report.plan, *story);
  json.close('}');
}

void write_analysis(JsonWriter& json, const analysis::Analysis& analysis) {
  json.open('{').member("schedulable", analysis.schedulable).member("decided_by", analysis.decided_by);
  json.member("utilization", analysis.utilization);
  json.member("assumptions", analysis.assumptions).member("warnings", analysis.warnings);
  json.key("overheads").open('{');
  for (const OverheadTerm& term : overhead_terms) {
    json.member(std::string(term.key) + "_us", analysis.overheads.*term.cost);
  }
  json.close('}').close('}');
}

}  // namespace

std::string to_json(const Report& report, const Summary& summary) {
  JsonWriter json(3);
  json.open('{').member("format", json_format).member("name", summary.name);
  json.member("verdict", to_string(summary.verdict)).member("bench", summary.bench);
  json.member("reason", summary.reason).member("seed", report.plan.seed);
  const Guarantees guarantees = count_guarantees({&summary, 1});
  json.member("strict", summary.strict).member("hard_tasks", guarantees.hard_tasks);
  json.member("guaranteed_hard_tasks", guarantees.guaranteed);
  json.member("length_us", summary.length).member("uncertainty_us", summary.uncertainty);
  json.key("tasks").open('[');
  for (std::uint32_t actor = 0; actor < summary.tasks.size(); ++actor) {
    write_task(json, report, ActorId{actor}, summary.tasks[actor]);
  }
  json.close(']').key("findings").open('[');
  for (std::size_t number = 0; number < summary.findings.size(); ++number) {
    write_finding(json, report, number, summary.findings[number]);
  }
  json.close(']').objects("requirements", trace_requirements(summary), [&](const Requirement& requirement) {
    json.member("id", requirement.id).member("verdict", to_string(requirement.verdict));
    json.member("evidence", to_string(requirement.evidence)).member("tasks", requirement.tasks);
  });
  json.member("caveats", summary.caveats);
  write_analysis(json.key("analysis"), report.analysis);
  json.key("provenance").open('{');
  for (const auto& [key, value] : summary.provenance) json.member(key, value);
  return json.close('}').close('}').take();
}

}  // namespace laxity::report
