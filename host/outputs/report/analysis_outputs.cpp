#include "outputs/report/analysis_outputs.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "model/plan/keys.hpp"
#include "outputs/report/escape.hpp"
#include "outputs/report/formatting.hpp"
#include "outputs/report/json_writer.hpp"
#include "outputs/report/table.hpp"

namespace laxity::report {
namespace {

using analysis::ActorBounds;
using analysis::Analysis;

// A longer slot table is shown only with the calculations.
constexpr std::size_t most_slots_shown = 24;

std::vector<std::string> names(const plan::Plan& plan, const std::vector<ActorId>& actors) {
  std::vector<std::string> all;
  all.reserve(actors.size());
  for (const ActorId actor : actors) all.push_back(plan.name_of(actor));
  return all;
}

const std::string& name_at(const plan::Plan& plan, std::size_t actor) {
  return plan.name_of(ActorId{static_cast<std::uint32_t>(actor)});
}

void write_bounds(JsonWriter& json, const ActorBounds& bounds, bool explain) {
  json.member("response_bound_us", bounds.response).member("blocking_bound_us", bounds.blocking);
  json.member("schedulable", bounds.schedulable).member("exact", bounds.exact);
  if (!bounds.note.empty()) json.member("note", bounds.note);
  if (explain) json.member("steps", bounds.steps);
}

Table actor_table(const plan::Plan& plan, const Analysis& result) {
  Table table{{"Task", "Period", "WCET", "Deadline", "Blocking", "Response", "Margin", "WCET can grow", ""},
              "lrrrrrrrl"};
  for (std::size_t at = 0; at < plan.actor_count(); ++at) {
    const ActorBounds& bounds = result.actors[at];
    const bool is_task = at < plan.tasks.size();
    const bool has_deadline = bounds.deadline > Duration::zero();
    const bool hard = is_task && plan.tasks[at].task_class == plan::TaskClass::hard;
    const bool late = bounds.response && !bounds.schedulable;
    table.rows.push_back(
        {name_at(plan, at), is_task ? to_text(bounds.period) : "-",
         is_task ? to_text(plan.tasks[at].wcet) : "-", has_deadline ? to_text(bounds.deadline) : "-",
         to_cell(bounds.blocking), (bounds.response && !bounds.exact ? "<= " : "") + to_cell(bounds.response),
         bounds.response && has_deadline && plan.changes.empty() ? to_text(bounds.deadline - *bounds.response)
                                                                 : "-",
         to_cell(bounds.wcet_margin),
         bounds.schedulable ? "ok"
         : late             ? (hard ? "CAN MISS" : "can miss (soft)")
         : hard             ? "NO BOUND"
                            : "no bound"});
  }
  return table;
}

Table test_table(const Analysis& result) {
  Table table{{"Test", "Result", "Working"}, "lll"};
  for (const analysis::Test& test : result.tests) {
    table.rows.push_back({test.name, std::string(to_string(test.result)), test.detail});
  }
  return table;
}

std::vector<std::string> remarks(const plan::Plan& plan, const Analysis& result) {
  std::vector<std::string> lines;
  for (std::size_t at = 0; at < plan.actor_count(); ++at) {
    const ActorBounds& bounds = result.actors[at];
    const std::string& name = name_at(plan, at);
    if (!bounds.note.empty()) lines.push_back(fmt::format("{}: {}.", name, bounds.note));
    if (bounds.lag_bound)
      lines.push_back(fmt::format("{}: its lag stays within {}.", name, to_text(*bounds.lag_bound)));
    if (bounds.meet_probability) {
      lines.push_back(fmt::format("{}: meets its deadline with a probability of at least {:.4f}.", name,
                                  static_cast<int>(*bounds.meet_probability * 1e4 + 1e-6) / 1e4));
    }
  }
  for (std::size_t at = 0; at < plan.servers.size(); ++at) {
    if (const auto budget = result.servers[at].largest_budget) {
      lines.push_back(fmt::format("Server {}: the largest budget that is schedulable is {} in {}.",
                                  plan.servers[at].name, to_text(*budget), to_text(plan.servers[at].period)));
    }
  }
  if (result.scaling_margin) {
    lines.push_back(fmt::format("{} {}.",
                                result.schedulable ? "All wcets can grow together by a factor of"
                                                   : "It would be schedulable with all wcets times",
                                *result.scaling_margin));
  }
  if (!result.schedulable && !result.working_priority_order.empty()) {
    lines.push_back("This priority order works, most urgent first: " +
                    join(names(plan, result.working_priority_order)) + '.');
  }
  for (const std::string& warning : result.warnings) lines.push_back("Warning: " + warning);
  return lines;
}

std::vector<std::string> timeline(const plan::Plan& plan, const Analysis& result, bool explain) {
  if (!result.minor_cycle) return {};
  std::vector<std::string> lines{fmt::format("Minor cycle {}, major cycle {}, {}.",
                                             to_cell(result.minor_cycle), to_cell(result.major_cycle),
                                             counted(result.table.size(), "slot"))};
  if (!explain && result.table.size() > most_slots_shown) return lines;
  for (std::size_t slot = 0; slot < result.table.size(); ++slot) {
    lines.push_back(fmt::format("  Slot {}: {}", slot,
                                result.table[slot].empty() ? "idle" : join(names(plan, result.table[slot]))));
  }
  return lines;
}

void append_paragraph(std::string& out, const std::vector<std::string>& lines) {
  if (!lines.empty()) out += '\n';
  for (const std::string& line : lines) out += printable(line) + '\n';
}

void append_list(std::string& out, const std::string& heading, const std::vector<std::string>& items) {
  std::vector<std::string> lines{heading};
  for (const std::string& item : items) lines.push_back("  " + item);
  append_paragraph(out, lines);
}

}  // namespace

std::string analysis_json(const plan::Plan& plan, const Analysis& result, bool explain) {
  JsonWriter json;
  json.open('{').member("format", 1).member("name", plan.name).member("schedulable", result.schedulable);
  json.member("decided", result.decided).member("decided_by", result.decided_by);
  json.member("utilization", result.utilization).member("liu_layland_bound", result.liu_layland_bound);
  json.member("minor_cycle_us", result.minor_cycle).member("major_cycle_us", result.major_cycle);
  const ActorBounds* bounds = result.actors.data();
  json.objects("tasks", plan.tasks, [&](const plan::Task& task) {
    json.member("name", task.name)
        .member("period_us", bounds->period)
        .member("deadline_us", bounds->deadline);
    write_bounds(json, *bounds, explain);
    json.member("wcet_margin_us", bounds->wcet_margin);
    if (bounds->meet_probability) json.member("meet_probability", bounds->meet_probability);
    if (bounds->lag_bound) json.member("lag_bound_us", bounds->lag_bound);
    ++bounds;
  });
  json.objects("aperiodic", plan.streams, [&](const plan::Stream& stream) {
    write_bounds(json.member("name", stream.name), *bounds++, explain);
  });
  const analysis::ServerBounds* limits = result.servers.data();
  json.objects("servers", plan.servers, [&](const plan::Server& server) {
    json.member("name", server.name).member("largest_budget_us", limits++->largest_budget);
  });
  json.objects("tests", result.tests, [&](const analysis::Test& test) {
    constexpr std::string_view results[] = {"passed", "failed", "not_applicable"};
    json.member("name", test.name).member("result", results[index(test.result)]);
    json.member("exact", test.exact).member("detail", test.detail);
  });
  json.member("scaling_margin", result.scaling_margin).member("spare_bandwidth", result.spare_bandwidth);
  json.member("priority_order", names(plan, result.working_priority_order));
  json.key("table").open('[');
  for (const std::vector<ActorId>& slot : result.table) json.value(names(plan, slot));
  json.close(']').member("warnings", result.warnings).member("assumptions", result.assumptions);
  return json.close('}').take();
}

std::string analysis_text(const plan::Plan& plan, const Analysis& result, bool explain) {
  std::string out =
      fmt::format("{}: {}, utilisation {:.3f}, {}\n\n", printable(plan.name), plan::keyword(plan.scheduler),
                  result.utilization,
                  result.overheads.release == Duration::zero() ? "no kernel overheads"
                                                               : "with measured kernel overheads");
  out += actor_table(plan, result).to_terminal() + '\n' + test_table(result).to_terminal();
  append_paragraph(out, timeline(plan, result, explain));
  append_paragraph(out, remarks(plan, result));
  if (explain) {
    for (std::size_t at = 0; at < plan.actor_count(); ++at)
      append_list(out, name_at(plan, at), result.actors[at].steps);
    append_list(out, "Assumptions", result.assumptions);
  }
  if (!result.decided) return out + "\nUNDECIDED: past the effort limit.\n";
  return out + fmt::format("\n{}, by the {} test.\n", result.schedulable ? "SCHEDULABLE" : "NOT SCHEDULABLE",
                           result.decided_by);
}

}  // namespace laxity::report
