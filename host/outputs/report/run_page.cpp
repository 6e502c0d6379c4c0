// report.html: the verdict, the tasks, the findings and each task's worst job.
#include <algorithm>
#include <set>

#include "model/plan/keys.hpp"
#include "outputs/report/formatting.hpp"
#include "outputs/report/guarantees.hpp"
#include "outputs/report/page_parts.hpp"
#include "outputs/report/requirements.hpp"

namespace laxity::report {
namespace {

constexpr std::size_t page_limit = 4'700'000;
// Findings past this many bytes keep their words and their charts, and leave their tables to report.json.
constexpr std::size_t finding_tables_limit = 700'000;

Html facts(const Report& report, const Summary& run) {
  const plan::Plan& plan = report.plan;
  Html html;
  if (!plan.description.empty()) html.add("<p class=description>{}</p>\n", plan.description);
  html.add("<dl class=facts>");
  const auto add_fact = [&](std::string_view name, const auto& value) {
    html.add("<div><dt>{}</dt><dd>{}</dd></div>", name, value);
  };
  constexpr std::string_view benches[] = {"virtual board", "hardware", "recording"};
  add_fact("Bench", benches[index(report.bench)]);
  if (!run.tasks.empty()) {
    add_fact("Scheduler",
             std::string(plan::keyword(plan.scheduler)) + (plan.preemptive ? "" : ", no pre-emption"));
    if (!plan.resources.empty()) add_fact("Protocol", plan::keyword(plan.protocol));
    std::uint64_t jobs = 0;
    for (const TaskSummary& task : run.tasks) jobs += task.jobs;
    add_fact("Length", run.length);
    add_fact("Jobs", jobs);
    if (run.strict) add_fact("Judged", "strictly");
  }
  if (!report.analysis.actors.empty()) {
    add_fact("Utilisation", fmt::format("{:.1f}%", 100 * report.analysis.utilization));
    add_fact("Analysis", report.analysis.schedulable ? "schedulable" : "not guaranteed");
    add_fact("Uncertainty", Html("±{}", run.uncertainty));
  }
  html.add("</dl>\n");
  return html;
}

Html task_table(const Report& report, const Summary& run) {
  const bool blocking = run.has_blocking();
  Html html(
      "<section id=tasks><h2>Tasks</h2><div class=scroll><table class=tasks><thead>"
      "<tr class=groups><td colspan=2><th colspan=4>Response<th colspan=2>Margin to{}<td></tr>"
      "<tr><th>Task<th class=n>Jobs<th class=n>Measured<th class=n>Bound<th class=n>Deadline<td>"
      "<th class=n>Bound<th class=n>Deadline{}<th>Verdict</tr></thead><tbody>\n",
      blocking ? Html("<th colspan=3>Blocking") : Html(),
      blocking ? Html("<th class=n>Measured<th class=n>Bound<th class=n>Margin") : Html());
  Html notes;
  for (std::uint32_t actor = 0; actor < run.tasks.size(); ++actor) {
    const TaskSummary& task = run.tasks[actor];
    const ActorResult& result = result_of(report, ActorId{actor});
    const analysis::ActorBounds& bounds = bounds_of(report, ActorId{actor});
    html.add("<tr><th>{}",
             result.worst ? Html("<a href=#task-{}>{}</a>", actor, task.name) : Html("{}", task.name));
    if (!task.hard)
      html.add(" <small>{}</small>", report.plan.is_task(ActorId{actor}) ? "soft" : "aperiodic");
    html.add("<td class=n>{}<td class=\"n key\">{}{}<td class=n>{}{}<td class=n>{}<td class=snug>{}{}{}",
             task.jobs, task.cut_short() && task.max_response ? "≥ " : "", task.max_response,
             result.unbounded > 0 && task.response_bound ? "† " : "", task.response_bound, task.deadline,
             response_gauge(task), margin_cell(task.bound_margin()), margin_cell(task.margin()));
    if (blocking) {
      html.add("<td class=\"n key\">{}<td class=n>{}{}", task.max_blocking, task.blocking_bound,
               margin_cell(task.blocking_margin()));
    }
    html.add("<td>{}<br><small>{}</small>", badge(task.verdict), task.gap.empty() ? "guaranteed" : task.gap);
    if (const std::string lost = lost_jobs(task); !lost.empty()) html.add("<br><small>{}</small>", lost);
    html.add("</tr>\n");
    if (result.unbounded > 0 && task.response_bound) {
      notes.add("<li>† {}: a broken assumption voids the bounds of {}.</li>", task.name,
                counted(result.unbounded, "job"));
    }
    if (!bounds.note.empty()) notes.add("<li>{}: {}</li>", task.name, bounds.note);
  }
  html.close_table().add("<ul class=note><li>{}</li>{}</ul></section>\n", gauge_key(), notes);
  return html;
}

Html quality_of_service(const Report& report, const Summary& run) {
  const auto percent = [](double share) { return fmt::format("{:.4g}%", 100 * share); };
  const auto limit = [](const auto& value) { return Html(" <small>limit {}</small>", value); };
  Html rows;
  Html promises;
  for (std::uint32_t number = 0; number < run.tasks.size(); ++number) {
    const ActorId actor{number};
    const TaskSummary& task = run.tasks[number];
    const ActorResult& result = result_of(report, actor);
    const analysis::ActorBounds& bounds = bounds_of(report, actor);
    if (bounds.meet_probability && result.met) {
      promises.add(
          "<li>{}: the analysis guarantees that at least {} of the jobs meet their deadline; {} did "
          "({} confidence interval: {} to {}).</li>",
          task.name, percent(*bounds.meet_probability), percent(result.met->share),
          percent(result.met->confidence), percent(result.met->low), percent(result.met->high));
    }
    if (result.max_lag) {
      promises.add("<li>{}: its lag reached {}, and the bound is {}.</li>", task.name, result.max_lag,
                   bounds.lag_bound);
    }
    if (!task.deadline || (task.hard && task.skipped == 0)) continue;
    const plan::QosLimits& qos =
        report.plan.is_task(actor) ? report.plan.task(actor).qos : report.plan.stream(actor).qos;
    rows.add("<tr><th>{}<td class=n>{}{}<td class=n>{}{}<td class=n>{}{}<td class=n>{}</tr>\n", task.name,
             percent(task.miss_ratio), qos.miss_ratio ? limit(percent(*qos.miss_ratio)) : Html(),
             result.max_tardiness, qos.tardiness ? limit(qos.tardiness) : Html(), result.longest_miss_run,
             qos.consecutive_misses ? limit(*qos.consecutive_misses) : Html(), task.skipped);
  }
  if (rows.empty() && promises.empty()) return {};
  Html html("<section id=quality><h2>Quality of service</h2>");
  if (!rows.empty()) {
    html.open_table({"Task", ">Miss ratio", ">Longest tardiness", ">Most misses in a row", ">Skipped"});
    html.add("{}", rows).close_table();
  }
  html.add("<ul>{}</ul></section>\n", promises);
  return html;
}

Html requirements(const Summary& run) {
  const std::vector<Requirement> traced = trace_requirements(run);
  if (traced.empty()) return {};
  Html html("<section id=requirements><h2>Requirements</h2>");
  html.open_table({"Requirement", "Tasks", "Verdict", "Evidence"});
  for (const Requirement& requirement : traced) {
    html.add("<tr><th>{}<td>{}<td>{}<td>{}</tr>\n", requirement.id, join(requirement.tasks),
             badge(requirement.verdict), to_string(requirement.evidence));
  }
  html.close_table().add("</section>\n");
  return html;
}

// The script draws into it.
Html gantt(std::optional<std::size_t> window, std::optional<ActorId> actor, std::optional<JobNumber> job,
           std::optional<Instant> time = std::nullopt) {
  if (!window) return {};
  Html html("<figure class=gantt data-window={}", *window);
  if (actor) html.add(" data-actor={}", index(*actor));
  if (job) html.add(" data-job={}", *job);
  if (time) html.add(" data-time={}", time->time_since_epoch().count());
  html.add("><svg></svg><noscript>This chart needs JavaScript.</noscript></figure>\n");
  return html;
}

std::string_view cause_in_words(std::string_view cause) {
  if (cause == "overrun") return "caused by an overrun";
  if (cause == "overload") return "predicted by the analysis";
  if (cause == "kernel") return "caused by the kernel";
  return cause == "unknown" ? "cause unknown" : cause;
}

Html finding_title(std::size_t number, const FindingSummary& finding) {
  Html html("{}. {}", number + 1, to_heading(finding.kind));
  if (finding.task) html.add(": {}", *finding.task);
  if (finding.job) html.add(", job {}", *finding.job);
  if (finding.time) html.add(" <small>at {}</small>", *finding.time);
  if (finding.fails) html.add(" <span class=\"badge fail\">✕&nbsp;fails the run</span>");
  if (finding.expected) html.add(" <span class=badge>expected by the plan</span>");
  if (!finding.cause.empty()) html.add(" <span class=badge>{}</span>", cause_in_words(finding.cause));
  return html;
}

Html findings(const Report& report, const Summary& run) {
  if (run.findings.empty()) return {};
  Html html("<section id=findings><h2>Findings</h2>\n");
  std::set<FindingSummary::Likeness> shown;
  for (std::size_t number = 0; number < run.findings.size(); ++number) {
    const FindingSummary& finding = run.findings[number];
    const ReportedFinding& reported = report.findings[number];
    Html content("<p>{}", finding.message);
    if (finding.more > 0) content.add(" <small>({} more like it came later)</small>", finding.more);
    content.add("</p>\n{}", gantt(reported.window, reported.finding.actor, finding.job, finding.time));
    if (reported.story && html.text().size() < finding_tables_limit) {
      content.add("<div class=columns>{}</div>", breakdown_table(report, *reported.story));
    }
    // A repeat is folded, so that it does not bury the next kind.
    const bool first = shown.insert(finding.likeness()).second;
    html.add(first ? Html::Literal("<article id=finding-{}><h3>{}</h3>{}</article>\n")
                   : Html::Literal("<details id=finding-{} class=repeat><summary>{}</summary>{}</details>\n"),
             number + 1, finding_title(number, finding), content);
  }
  html.add("</section>\n");
  return html;
}

Html worst_jobs(const Report& report, const Summary& run) {
  Html articles;
  for (std::uint32_t number = 0; number < run.tasks.size(); ++number) {
    const ActorResult& result = result_of(report, ActorId{number});
    if (!result.worst) continue;
    const JobRow& job = result.worst->job;
    articles.add(
        "<article id=task-{}><h3>{} <small>job {} arrived at {} and took {}: {}</small></h3>\n"
        "{}<div class=columns>{}{}</div></article>\n",
        number, run.tasks[number].name, job.job, job.arrival, job.response, to_string(job.outcome),
        gantt(result.worst_window, job.actor, job.job), breakdown_table(report, *result.worst),
        response_histogram(run.tasks[number], result));
  }
  return articles.empty()
             ? articles
             : Html("<section id=worst_jobs><h2>Each task's worst job</h2>\n{}</section>\n", articles);
}

Html contents(const Html& sections) {
  Html html("<nav>");
  for (const char* id : {"findings", "worst_jobs", "analysis", "assumptions", "provenance"}) {
    const bool present = sections.text().find(fmt::format("<section id={}>", id)) != std::string::npos;
    if (present) html.add("<a href=#{}>{}</a> ", id, to_heading(id));
  }
  html.add("</nav>\n");
  return html;
}

}  // namespace

std::string to_html(const Report& report, const Summary& summary) {
  const Html sections("{}{}{}{}{}{}", summary.tasks.empty() ? Html() : task_table(report, summary),
                      requirements(summary), quality_of_service(report, summary), findings(report, summary),
                      worst_jobs(report, summary), assessment(report));
  const Html body("{}{}{}{}", banner("timing report", summary.name, summary.verdict, conclusion_of(summary)),
                  contents(sections), facts(report, summary), sections);
  const std::size_t room = page_limit - std::min(page_limit, body.text().size());
  return to_page(fmt::format("{}: {}", to_capitals(summary.verdict), summary.name), body,
                 report.windows.empty() ? "" : gantt_data(report, room));
}

}  // namespace laxity::report
