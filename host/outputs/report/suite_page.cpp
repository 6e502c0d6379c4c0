// index.html of a suite: one line for each run, the worst first.
#include "outputs/report/formatting.hpp"
#include "outputs/report/guarantees.hpp"
#include "outputs/report/page_parts.hpp"

namespace laxity::report {

std::string to_html(const std::vector<Summary>& runs, const std::filesystem::path& folder) {
  const Verdict verdict = overall_verdict(runs);
  Html body = banner("suite", counted(runs.size(), "plan"), verdict, as_sentence(conclusion_of(runs)));
  body.add("<section id=runs>")
      .open_table({"Verdict", "Plan", "Reason", "Tightest task", ">Margin", "", "Bench"});
  for (const Summary* run : worst_first(runs)) {
    body.add("<tr><td>{}<th>{}<td class=prose>{}", badge(run->verdict),
             report_link(run->folder, folder, Html("{}", run->name)), conclusion_of(*run));
    const TaskSummary* task = run->tightest_task();
    body.add("{}<td>{}</tr>\n",
             task ? Html("<td>{}{}<td class=snug>{}", task->name, margin_cell(task->margin()),
                         response_gauge(*task))
                  : Html("<td colspan=3>"),
             run->bench);
  }
  body.close_table().add(
      "<p class=note>The tightest task uses the largest share of its deadline. {}</p></section>\n",
      gauge_key());
  return to_page(fmt::format("{}: {}", to_capitals(verdict), tally(runs)), body);
}

}  // namespace laxity::report
