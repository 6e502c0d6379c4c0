#include <algorithm>

#include "outputs/report/formatting.hpp"
#include "outputs/report/html.hpp"
#include "outputs/trend/digest.hpp"

namespace laxity::trend {
namespace {

using report::Html;
using report::Summary;
using result::Verdict;

constexpr std::string_view page_kind = "nightly runs";

class NightlyPage {
 public:
  NightlyPage(const Digest& digest, std::filesystem::path folder)
      : digest_(digest), folder_(std::move(folder)) {}

  Html body() const {
    Html html = report::banner(page_kind, digest_.nights.back(), digest_.verdict, digest_.headline);
    html.add("<p class=note>Plots and histories cover {}, from {} on the left.</p>\n",
             result::counted(digest_.nights.size(), "night"), digest_.nights.front());
    for (const Standing standing : {Standing::newly_failing, Standing::still_failing, Standing::inconclusive,
                                    Standing::not_run, Standing::fixed}) {
      html.add("{}", plans(standing));
    }
    html.add("{}{}{}{}", margins("shrinking", "Shrinking margins", true), boards(),
             margins("margins", "Margins to the deadline", false), plans(Standing::passing));
    return html;
  }

 private:
  Html link(const Summary& run) const {
    return report::report_link(run.folder, folder_, Html("{}", run.name));
  }

  Html history(const PlanTrend& plan) const {
    Html html;
    for (std::size_t night = 0; night < plan.runs.size(); ++night) {
      const Summary* run = plan.runs[night];
      html.add("{}", run ? report::report_link(run->folder, folder_,
                                               cell(night, run->verdict, to_string(run->verdict)))
                         : empty_cell(night));
    }
    return html;
  }

  Html cell(std::size_t night, Verdict verdict, std::string_view note) const {
    return Html("<span class={} title=\"{}: {}\">{}</span>", to_string(verdict), digest_.nights[night], note,
                report::symbol(verdict));
  }

  Html empty_cell(std::size_t night) const {
    return Html("<span title=\"{}: no run\">·</span>", digest_.nights[night]);
  }

  Html plans(Standing standing) const {
    Html rows;
    for (const PlanTrend& plan : digest_.plans) {
      if (plan.standing != standing) continue;
      rows.add("<tr><th>{}<td class=prose>{}<td class=strip>{}</tr>\n", link(plan.latest()),
               plan.latest().reason, history(plan));
    }
    if (rows.empty()) return {};
    Html html("<section><h2>{}</h2>", report::to_heading(to_string(standing)));
    html.open_table({"Plan", "Reason", "History"}, "nights")
        .add("{}", rows)
        .close_table()
        .add("</section>\n");
    return html;
  }

  // From zero, so that a slope shows how near a miss is.
  Html plot(const Margins& margins) const {
    Duration low{};
    Duration high{1};
    for (const auto& margin : margins) {
      low = std::min(low, margin.value_or(low));
      high = std::max(high, margin.value_or(high));
    }
    const auto y = [&](Duration margin) { return 30 - 26 * result::ratio(margin - low, high - low); };
    const double step = 212.0 / static_cast<double>(std::max<std::size_t>(margins.size() - 1, 1));
    Html curve;
    Html points;
    for (std::size_t night = 0; night < margins.size(); ++night) {
      if (!margins[night]) continue;
      const double x = 216 - step * static_cast<double>(margins.size() - 1 - night);
      curve.add("{}{:.0f} {:.1f}", curve.empty() ? "M" : "L", x, y(*margins[night]));
      points.add("<circle cx={:.0f} cy={:.1f} r=2.5><title>{}: {}</title></circle>", x, y(*margins[night]),
                 digest_.nights[night], margins[night]);
    }
    return Html(
        "<svg class=plot viewBox=\"0 0 220 34\" role=img aria-label=\"Margin by night\">"
        "<path class=zero d=\"M0 {:.1f}H220\"/><path class=curve d=\"{}\"/>{}</svg>",
        y(Duration{}), curve, points);
  }

  Html margins(std::string_view id, std::string_view title, bool only_shrinking) const {
    Html rows;
    for (const PlanTrend& plan : digest_.plans) {
      // Generated plans run on one night only, and have no trend.
      const auto nights_run =
          std::ranges::count_if(plan.runs, [](const Summary* run) { return run != nullptr; });
      if (nights_run < 2 && digest_.nights.size() > 1) continue;
      Html name = link(plan.latest());
      for (const TaskTrend& trend : plan.tasks) {
        if (only_shrinking && !trend.shrinking) continue;
        const std::optional<Duration> margin = trend.margins.back();
        rows.add("<tr><th>{}<td>{}<td class=n>{}{}<td>{}<td>", std::exchange(name, {}), trend.task->name,
                 trend.task->deadline, report::margin_cell(margin), plot(trend.margins));
        if (trend.shrinking)
          rows.add("<span class=\"badge inconclusive\">↘&nbsp;shrinking</span> {}",
                   describe(*trend.shrinking));
        rows.add("</tr>\n");
      }
    }
    if (rows.empty()) return {};
    Html html("<section id={}><h2>{}</h2>", id, title);
    html.open_table({"Plan", "Task", ">Deadline", ">Margin", "By night; the dashed line is a miss", ""},
                    "margins");
    html.add("{}", rows).close_table().add("</section>\n");
    return html;
  }

  Html boards() const {
    if (digest_.boards.empty()) return {};
    Html html("<section id=boards><h2>Board health</h2>");
    html.open_table({"Board", "State", ">Attempts", ">Inconclusive", "History", "Last fault"});
    for (const BoardHealth& board : digest_.boards) {
      BoardHealth::Count total;
      Html strip;
      for (std::size_t night = 0; night < board.nights.size(); ++night) {
        const auto [attempts, faults] = board.nights[night];
        total = {total.attempts + attempts, total.faults + faults};
        strip.add("{}", attempts == 0 ? empty_cell(night)
                                      : cell(night, faults > 0 ? Verdict::inconclusive : Verdict::pass,
                                             fmt::format("{} of {} inconclusive", faults, attempts)));
      }
      const BoardHealth::Count last = board.nights.back();
      const Html state =
          board.state == "quarantined" ? Html("<span class=\"badge fail\">✕&nbsp;quarantined</span>")
          : last.faults > 0            ? Html("<span class=\"badge inconclusive\">?&nbsp;had faults</span>")
          : last.attempts > 0          ? Html("<span class=\"badge pass\">✓&nbsp;healthy</span>")
                                       : Html("<span class=badge>not used</span>");
      html.add("<tr><th>{}<td>{}<td class=n>{}<td class=n>{}<td class=strip>{}<td>{}</tr>\n", board.name,
               state, total.attempts, total.faults, strip, board.last_fault);
    }
    html.close_table().add("</section>\n");
    return html;
  }

  const Digest& digest_;
  std::filesystem::path folder_;
};

}  // namespace

std::string to_html(const Digest& digest, const std::filesystem::path& folder) {
  return report::to_page(
      fmt::format("{}: night {}", report::to_capitals(digest.verdict), digest.nights.back()),
      NightlyPage(digest, folder).body());
}

bool is_nightly_page(std::string_view page) {
  return page.find(fmt::format("{}</p><h1>", page_kind)) != page.npos;
}

}  // namespace laxity::trend
