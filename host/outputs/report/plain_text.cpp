// A run for a terminal, and runs and suites as Markdown for CI pages.
#include <fmt/core.h>

#include <algorithm>
#include <map>

#include "outputs/report/escape.hpp"
#include "outputs/report/formatting.hpp"
#include "outputs/report/guarantees.hpp"
#include "outputs/report/renderers.hpp"
#include "outputs/report/table.hpp"

namespace laxity::report {
namespace {

// CI services cut a long summary short or refuse it.
constexpr std::size_t listed_runs = 200;
constexpr std::size_t detailed_runs = 20;

Table task_table(const Summary& run) {
  const bool blocking = run.has_blocking();
  Table table{{"task", "jobs", "deadline", "bound", "measured", "margin"}, "lrrrrr"};
  if (blocking) {
    table.header.insert(table.header.end(), {"blocking", "blocking bound"});
    table.alignment += "rr";
  }
  for (const TaskSummary& task : run.tasks) {
    Table::Row row{task.name,
                   std::to_string(task.jobs),
                   to_cell(task.deadline),
                   to_cell(task.response_bound),
                   (task.cut_short() && task.max_response ? ">= " : "") + to_cell(task.max_response),
                   to_cell(task.margin())};
    if (blocking) row.insert(row.end(), {to_cell(task.max_blocking), to_cell(task.blocking_bound)});
    row.push_back(lost_jobs(task));
    table.rows.push_back(std::move(row));
  }
  if (std::ranges::any_of(table.rows, [](const Table::Row& row) { return !row.back().empty(); })) {
    table.header.emplace_back();
    table.alignment += 'l';
  } else {
    for (Table::Row& row : table.rows) row.pop_back();
  }
  return table;
}

// The first few of each kind for each task; the last of those counts the rest.
std::vector<FindingSummary> leading_findings(const Summary& run) {
  constexpr std::size_t most_alike = 2;
  std::vector<FindingSummary> listed;
  std::map<FindingSummary::Likeness, std::vector<std::size_t>> places;
  for (const FindingSummary& finding : run.findings) {
    std::vector<std::size_t>& alike = places[finding.likeness()];
    if (alike.size() == most_alike || (!alike.empty() && listed[alike.back()].message == finding.message)) {
      listed[alike.back()].more += 1 + finding.more;
    } else {
      alike.push_back(listed.size());
      listed.push_back(finding);
    }
  }
  return listed;
}

std::string markdown_section(const Summary& run, std::string_view level) {
  std::string out = fmt::format("{} {}: {}\n\n{}\n", level, to_capitals(run.verdict),
                                escape_markdown(run.name), escape_markdown(conclusion_of(run)));
  if (!run.tasks.empty()) out += '\n' + task_table(run).to_markdown();
  if (!run.findings.empty() || !run.caveats.empty()) out += '\n';
  for (const FindingSummary& finding : leading_findings(run))
    out += "- " + escape_markdown(describe(finding)) + '\n';
  for (const std::string& caveat : run.caveats) out += "- Note: " + escape_markdown(caveat) + '\n';
  if (!run.bench.empty()) out += fmt::format("\nBench: {}.\n", escape_markdown(run.bench));
  return out;
}

}  // namespace

std::string to_terminal(const Summary& run, const std::filesystem::path& page) {
  std::string out = printable(run.name);
  if (!run.bench.empty()) out += fmt::format(" ({}, {})", printable(run.bench), to_text(run.length));
  out += "\n\n";
  if (!run.tasks.empty()) out += task_table(run).to_terminal() + '\n';
  for (const FindingSummary& finding : leading_findings(run)) out += printable(describe(finding)) + '\n';
  for (const std::string& caveat : run.caveats) out += "Note: " + printable(caveat) + '\n';
  if (!run.findings.empty() || !run.caveats.empty()) out += '\n';
  if (!page.empty()) out += "Report: " + printable(page.string()) + '\n';
  return out + fmt::format("{}: {}\n", to_capitals(run.verdict), printable(conclusion_of(run)));
}

std::string to_markdown(const Summary& run) { return markdown_section(run, "##"); }

std::string to_markdown(const std::vector<Summary>& runs) {
  std::string out = fmt::format("## {}: {}\n\n", to_capitals(overall_verdict(runs)), tally(runs));
  if (const std::string guarantee = guarantee_of(runs); !guarantee.empty())
    out += escape_markdown(guarantee) + "\n\n";
  const std::vector<const Summary*> ordered = worst_first(runs);
  Table table{{"plan", "verdict", "reason"}, "lll"};
  for (std::size_t at = 0; at < std::min(ordered.size(), listed_runs); ++at) {
    table.rows.push_back({ordered[at]->name, to_capitals(ordered[at]->verdict), conclusion_of(*ordered[at])});
  }
  out += table.to_markdown();
  if (runs.size() > listed_runs)
    out += fmt::format("\nindex.html lists {} more.\n", runs.size() - listed_runs);
  for (std::size_t at = 0; at < std::min(ordered.size(), detailed_runs); ++at) {
    if (ordered[at]->verdict != Verdict::pass) out += '\n' + markdown_section(*ordered[at], "###");
  }
  return out;
}

}  // namespace laxity::report
