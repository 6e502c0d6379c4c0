// A test suite for each run, with a case for its verdict and one for each task.
#include <fmt/core.h>

#include "outputs/report/escape.hpp"
#include "outputs/report/formatting.hpp"
#include "outputs/report/guarantees.hpp"
#include "outputs/report/renderers.hpp"

namespace laxity::report {
namespace {

struct Counts {
  std::size_t tests = 0;
  std::size_t failures = 0;
  std::size_t errors = 0;
  Duration time{};

  void add(Verdict verdict) {
    ++tests;
    failures += verdict == Verdict::fail;
    errors += verdict == Verdict::inconclusive;
  }
};

std::string attribute(std::string_view text) { return escape_markup(printable(text)); }

std::string seconds(Duration time) { return fmt::format("{:.3f}", to_us(time) / 1e6); }

std::string attributes(const Counts& counts) {
  return fmt::format(R"(tests="{}" failures="{}" errors="{}" time="{}")", counts.tests, counts.failures,
                     counts.errors, seconds(counts.time));
}

// A task's case never says more than its run does: a CI page then shows the run's verdict and no other.
Verdict case_verdict(const Summary& run, const TaskSummary& task) {
  return run.verdict == Verdict::inconclusive ? run.verdict : task.verdict;
}

// What the case's result rests on. A task that is guaranteed needs no remark.
std::string remark(const Summary& run, const TaskSummary* task) {
  const std::string text = !task               ? guarantee_of(run)
                           : task->gap.empty() ? ""
                                               : "Not guaranteed: " + task->gap + '.';
  return text.empty() ? text : fmt::format("      <system-out>{}</system-out>\n", attribute(text));
}

// Of the task's findings, or of all the run's if there is no task.
std::string problem(const Summary& run, const TaskSummary* task, Verdict verdict) {
  if (verdict == Verdict::pass) return {};
  if (verdict != run.verdict)
    return R"(      <skipped message="The evidence does not cover this task."/>)"
           "\n";
  const FindingSummary* decisive = nullptr;
  std::string details;
  for (const FindingSummary& finding : run.findings) {
    if (task && finding.task != task->name) continue;
    if (!decisive && finding.fails) decisive = &finding;
    details += printable(describe(finding)) + '\n';
  }
  return fmt::format("      <{0} type=\"{1}\" message=\"{2}\">{3}</{0}>\n",
                     verdict == Verdict::fail ? "failure" : "error",
                     attribute(decisive ? decisive->kind : to_string(verdict)),
                     attribute(task && decisive ? decisive->message : run.reason), escape_markup(details));
}

std::string test_suite(const Summary& run, Counts& total) {
  Counts counts{.time = run.length};
  total.time += run.length;
  std::string cases;
  const auto add_case = [&](const TaskSummary* task, Verdict verdict) {
    for (Counts* sum : {&counts, &total}) sum->add(verdict == run.verdict ? verdict : Verdict::pass);
    const std::string content = problem(run, task, verdict) + remark(run, task);
    cases += fmt::format(R"(    <testcase classname="{}" name="{}" time="{}")", attribute(run.name),
                         attribute(task ? task->name : run.name + " (verdict)"),
                         seconds(task ? Duration{} : run.length));
    cases += content.empty() ? "/>\n" : ">\n" + content + "    </testcase>\n";
  };
  add_case(nullptr, run.verdict);
  for (const TaskSummary& task : run.tasks) add_case(&task, case_verdict(run, task));

  std::string out = fmt::format("  <testsuite name=\"{}\" {}>\n    <properties>\n", attribute(run.name),
                                attributes(counts));
  const auto add_property = [&](std::string_view name, std::string_view value) {
    out += fmt::format("      <property name=\"{}\" value=\"{}\"/>\n", attribute(name), attribute(value));
  };
  add_property("bench", run.bench);
  if (!guarantee_of(run).empty()) {
    const Guarantees guarantees = count_guarantees({&run, 1});
    add_property("hard_tasks", std::to_string(guarantees.hard_tasks));
    add_property("guaranteed_hard_tasks", std::to_string(guarantees.guaranteed));
  }
  for (const auto& [key, value] : run.provenance) add_property(key, value);
  return fmt::format("{}    </properties>\n{}    <system-out>{}</system-out>\n  </testsuite>\n", out, cases,
                     escape_markup(to_terminal(run)));
}

}  // namespace

std::string to_junit(const std::vector<Summary>& runs) {
  Counts total;
  std::string suites;
  for (const Summary& run : runs) suites += test_suite(run, total);
  return fmt::format(
      "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<testsuites name=\"laxity\" {}>\n{}</testsuites>\n",
      attributes(total), suites);
}

}  // namespace laxity::report
