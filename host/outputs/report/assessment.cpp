// What an assessor needs to redo the analysis and to trace the run.
#include <algorithm>

#include "model/plan/keys.hpp"
#include "model/plan/writer.hpp"
#include "outputs/report/formatting.hpp"
#include "outputs/report/overhead_terms.hpp"
#include "outputs/report/page_parts.hpp"

namespace laxity::report {
namespace {

// These keep the page small whatever the plan.
constexpr std::size_t calculations_limit = 900'000;
constexpr std::size_t plan_limit = 100'000;
constexpr std::size_t slots_limit = 400;

Html list(const std::vector<std::string>& items) {
  Html html("<ul>");
  for (const std::string& item : items) html.add("<li>{}</li>\n", item);
  html.add("</ul>");
  return html;
}

Html particulars(const plan::Plan& plan, const plan::Task& task, const analysis::ActorBounds& bounds) {
  Html html;
  const auto next = [&]() -> Html& { return html.add("{}", html.empty() ? "" : "; "); };
  if (plan.scheduler == plan::Scheduler::fp) next().add("priority {}", static_cast<int>(task.priority));
  if (plan.scheduler == plan::Scheduler::share) next().add("weight {}", task.weight);
  if (task.sporadic) next().add("sporadic");
  if (task.server) next().add("in server {}", plan.servers[index(*task.server)].name);
  if (task.skip > 0) next().add("skip {}", task.skip);
  if (bounds.period != task.period) next().add("period stretched from {}", task.period);
  if (task.blocking > Duration{}) next().add("declared blocking {}", task.blocking);
  if (bounds.wcet_margin) next().add("wcet can grow by {}", bounds.wcet_margin);
  return html;
}

Html inputs(const Report& report) {
  const plan::Plan& plan = report.plan;
  Html html("<h3>Inputs and results</h3>");
  html.open_table(
      {"Task", ">C, wcet", ">T, period", ">D, deadline", ">J, jitter", ">B, blocking", ">R, response", ""});
  for (std::uint32_t number = 0; number < plan.tasks.size(); ++number) {
    const plan::Task& task = plan.tasks[number];
    const analysis::ActorBounds& bounds = bounds_of(report, ActorId{number});
    html.add("<tr><th>{}", task.name);
    for (const std::optional<Duration> time : std::initializer_list<std::optional<Duration>>{
             task.wcet, bounds.period, bounds.deadline, task.jitter, bounds.blocking, bounds.response}) {
      html.add("<td class=n>{}", time);
    }
    html.add("<td><small>{}</small></tr>\n", particulars(plan, task, bounds));
  }
  html.close_table().add("<ul>");
  for (const plan::Server& server : plan.servers) {
    html.add("<li>Server {}: {}", server.name, plan::keyword(server.kind));
    if (server.period > Duration{}) html.add(", {} in every {}", server.budget, server.period);
    html.add(".</li>\n");
  }
  for (const plan::Interrupt& source : plan.interrupts) {
    html.add("<li>Interrupt {}: {}, at least {} apart.</li>\n", source.name, source.cost, source.min_gap);
  }
  html.add("</ul>");
  return html;
}

Html tests(const analysis::Analysis& analysis) {
  Html html("<h3>Tests</h3>");
  html.open_table({"Test", "Kind", "Result", "Working"});
  for (const analysis::Test& test : analysis.tests) {
    html.add("<tr><th>{}<td>{}<td>{}{}<td class=prose>{}</tr>\n", test.name,
             test.exact ? "exact" : "sufficient", to_string(test.result),
             test.name == analysis.decided_by ? Html(" <b>(decides)</b>") : Html(), test.detail);
  }
  html.close_table();
  return html;
}

Html slot_table(const Report& report) {
  const analysis::Analysis& analysis = report.analysis;
  if (analysis.table.empty() || !analysis.minor_cycle) return {};
  Html html("<h3>Timeline</h3><p>The minor cycle is {}, and the major cycle {}.</p>", analysis.minor_cycle,
            analysis.major_cycle);
  html.open_table({">Slot", ">Starts at", "Runs"});
  for (std::size_t slot = 0; slot < std::min(analysis.table.size(), slots_limit); ++slot) {
    std::vector<std::string> names;
    for (const ActorId actor : analysis.table[slot]) names.push_back(report.plan.name_of(actor));
    html.add("<tr><td class=n>{}<td class=n>{}<td class=prose>{}</tr>\n", slot,
             *analysis.minor_cycle * static_cast<std::int64_t>(slot), join(names));
  }
  html.close_table();
  if (analysis.table.size() > slots_limit) {
    html.add("<p class=note>These are the first {} of {} slots.</p>", slots_limit, analysis.table.size());
  }
  return html;
}

// A calculation that is too long loses its middle: the start and the result say the most.
Html calculation(const std::vector<std::string>& steps, std::size_t limit_bytes) {
  const auto fitting = [&](auto step, auto end) {
    constexpr std::size_t markup_bytes = 24;
    std::size_t count = 0;
    for (std::size_t bytes = 0; step != end && (bytes += step->size() + markup_bytes) <= limit_bytes / 2;
         ++step)
      ++count;
    return count;
  };
  const std::size_t head = fitting(steps.begin(), steps.end());
  const std::size_t tail = std::max(head, steps.size() - fitting(steps.rbegin(), steps.rend()));
  Html html("<ol class=steps>");
  for (std::size_t at = 0; at < head; ++at) html.add("<li>{}</li>\n", steps[at]);
  if (tail > head) html.add("<li>… {} left out …</li>\n", counted(tail - head, "step"));
  for (std::size_t at = tail; at < steps.size(); ++at) html.add("<li value={}>{}</li>\n", at + 1, steps[at]);
  html.add("</ol>");
  return html;
}

Html analysis_section(const Report& report) {
  const analysis::Analysis& analysis = report.analysis;
  Html html(
      "<section id=analysis><h2>Analysis</h2><p>{} The bounds include the overheads and the uncertainty "
      "that are listed further down, and no other allowance.</p>",
      analysis.schedulable ? "Every hard deadline is guaranteed, while the assumptions hold."
                           : "Not every hard deadline is guaranteed.");
  if (!analysis.warnings.empty()) html.add("<h3>Warnings</h3>{}", list(analysis.warnings));
  html.add("{}{}{}<h3>Step by step</h3>", inputs(report), tests(analysis), slot_table(report));
  for (std::uint32_t number = 0; number < report.plan.actor_count(); ++number) {
    const analysis::ActorBounds& bounds = bounds_of(report, ActorId{number});
    if (bounds.steps.empty()) continue;
    html.add("<details{}><summary>{} <small>R = {}{}</small></summary>{}</details>\n",
             number == 0 ? " open" : "", report.plan.name_of(ActorId{number}), bounds.response,
             bounds.exact || !bounds.response ? "" : ", a safe over-estimate",
             calculation(bounds.steps, calculations_limit / report.plan.actor_count()));
  }
  html.add("</section>\n");
  return html;
}

Html limits_section(const Report& report) {
  Html html;
  if (!report.analysis.assumptions.empty())
    html.add("<h3>Assumptions</h3>{}", list(report.analysis.assumptions));
  if (!report.caveats.empty()) html.add("<h3>What this run leaves unproven</h3>{}", list(report.caveats));
  if (report.bench == BenchKind::virtual_board) {
    html.add(
        "<h3>The virtual board</h3><p>This run was on an emulated chip. Its cycle costs come from the "
        "Cortex-M4 manual and are not calibrated against silicon, so the kernel's overheads on a real board "
        "will differ.</p>");
  }
  const analysis::Overheads& overheads = report.analysis.overheads;
  if (overheads.uncertainty > Duration{}) {
    html.add(
        "<h3>Measurement uncertainty</h3><p>Times are taken from the pins. Each measured response or "
        "blocking "
        "time is good to ±{}, and that much is added to each bound that is not zero.</p>",
        overheads.uncertainty);
  }
  Html rows;
  for (const OverheadTerm& term : overhead_terms) {
    if (overheads.*term.cost == Duration{}) continue;
    rows.add("<tr><th>{}<td class=n>{}<td class=prose>{}", to_heading(term.key), overheads.*term.cost,
             term.meaning);
    if (term.cost == &analysis::Overheads::frame)
      rows.add(", once in {}", counted(overheads.episodes_per_frame, "kernel episode"));
    rows.add("</tr>\n");
  }
  if (!rows.empty()) {
    html.add(
        "<h3>Kernel overheads</h3><p>These come from a separate calibration on the same bench, never from "
        "this run.</p>");
    html.open_table({"Overhead", ">Cost", "Of"}).add("{}", rows).close_table();
  }
  return html.empty()
             ? html
             : Html("<section id=assumptions><h2>Assumptions and uncertainty</h2>{}</section>\n", html);
}

Html provenance_section(const Report& report) {
  Html html("<section id=provenance><h2>Provenance</h2><table class=provenance><tbody>\n");
  for (const auto& [key, value] : report.provenance) html.add("<tr><th>{}<td>{}</tr>\n", key, value);
  html.add("</tbody></table>");
  if (report.plan.actor_count() > 0) {
    const std::string plan = plan::to_yaml(report.plan);
    const bool whole = plan.size() <= plan_limit;
    html.add("<details><summary>The plan as it ran</summary><pre>{}{}</pre></details>",
             whole ? plan : plan.substr(0, plan.rfind('\n', plan_limit)),
             whole ? "" : "\n… the run's folder has the whole plan");
  }
  html.add("</section>\n");
  return html;
}

}  // namespace

Html assessment(const Report& report) {
  return Html("{}{}{}", report.analysis.actors.empty() ? Html() : analysis_section(report),
              limits_section(report), provenance_section(report));
}

}  // namespace laxity::report
