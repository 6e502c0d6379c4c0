#include "judge/verdict/exercise.hpp"

#include <fmt/core.h>

#include "model/result/words.hpp"

namespace laxity::judge {
namespace {

// Below this share of its bound, a task has probably not met its worst case.
constexpr double far_below = 0.75;

}  // namespace

void Exercise::note_uncontended_locks(result::Report& report) const {
  const plan::Plan& plan = report.plan;
  std::vector<std::string> locks;
  for (std::size_t at = 0; at < contended_.size(); ++at) {
    if (!contended_[at]) locks.push_back(plan.resources[at]);
  }
  if (!locks.empty()) {
    report.caveats.push_back(fmt::format("The {} {} {} never contended, so no blocking there was tested.",
                                         locks.size() == 1 ? "lock" : "locks", result::join_some(locks),
                                         locks.size() == 1 ? "was" : "were"));
  }
}

void Exercise::note_unspent_budgets(result::Report& report) const {
  const plan::Plan& plan = report.plan;
  std::vector<std::string> servers;
  for (std::size_t at = 0; at < exhausted_.size(); ++at) {
    const plan::ServerKind kind = plan.servers[at].kind;
    const bool spends_a_budget = kind != plan::ServerKind::slack && kind != plan::ServerKind::tbs;
    if (spends_a_budget && !exhausted_[at]) servers.push_back(plan.servers[at].name);
  }
  if (!servers.empty()) {
    report.caveats.push_back(
        fmt::format("The {} {} never ran out of budget, so the budget's limit was not tested.",
                    servers.size() == 1 ? "server" : "servers", result::join_some(servers)));
  }
}

void Exercise::note_distant_bounds(result::Report& report) {
  std::vector<std::string> tasks;
  for (std::size_t at = 0; at < report.plan.tasks.size(); ++at) {
    const auto& measured = report.actors[at].max_response;
    const auto& bound = report.analysis.actors[at].response;
    if (report.actors[at].finished() == 0 || !measured || !bound) continue;
    if (const double share = result::ratio(*measured, *bound); share < far_below)
      tasks.push_back(fmt::format("{} ({}%)", report.plan.tasks[at].name, static_cast<int>(100 * share)));
  }
  if (tasks.empty()) return;
  report.caveats.push_back(fmt::format(
      "The longest response stayed far below the bound for {}; `laxity hunt` looks for the worst case.",
      result::join_some(tasks)));
}

}  // namespace laxity::judge
