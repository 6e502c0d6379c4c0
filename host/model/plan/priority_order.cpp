#include "model/plan/priority_order.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "support/text/words.hpp"

namespace laxity::plan {
namespace {

struct Ranked {
  const std::string* name;
  Priority priority;
  Duration period;
  Duration deadline;
};

// Most urgent first.
std::vector<Ranked> ranking_of(const Plan& plan) {
  std::vector<Ranked> ranking;
  for (const Task& task : plan.tasks) {
    if (!task.server) ranking.push_back({&task.name, task.priority, task.period, task.deadline});
  }
  for (const Server& server : plan.servers) {
    if (server.kind != ServerKind::slack)
      ranking.push_back({&server.name, server.priority, server.period, server.period});
  }
  std::ranges::stable_sort(ranking, std::greater(), &Ranked::priority);
  return ranking;
}

// One task out of line, such as an urgent watchdog with a long period, should not hide it.
bool is_reversed(const std::vector<Ranked>& ranking, Duration Ranked::*time) {
  std::int64_t balance = 0;
  for (auto higher = ranking.begin(); higher != ranking.end(); ++higher) {
    for (auto lower = higher + 1; lower != ranking.end(); ++lower) {
      if (lower->priority != higher->priority)
        balance += ((*higher).*time > (*lower).*time) - ((*higher).*time < (*lower).*time);
    }
  }
  return balance > 0;
}

}  // namespace

void remark_on_priorities(const Plan& plan, std::optional<MostUrgent> stated, bool in_doubt,
                          const Remarks& remarks) {
  constexpr std::size_t most_shown = 60;
  if (plan.scheduler != Scheduler::fp || !remarks.listener) return;
  const std::vector<Ranked> ranking = ranking_of(plan);
  const bool reversed = is_reversed(ranking, &Ranked::period) && is_reversed(ranking, &Ranked::deadline);
  constexpr std::string_view finding = "the priorities run the reverse of the rates";
  if (reversed && stated) {
    remarks.note({plan.file}, fmt::format("{}, with --most-urgent {}", finding, keyword(*stated)));
  } else if (reversed) {
    remarks.warn({plan.file}, fmt::format("{}, as the highest number was taken as the most urgent; if the "
                                          "lowest is, give --most-urgent lowest",
                                          finding));
  }
  if (ranking.size() < 2 || !(reversed || stated || in_doubt)) return;
  std::string order;
  for (std::size_t at = 0; at < std::min(ranking.size(), most_shown); ++at) {
    order += at == 0 ? "" : ranking[at].priority == ranking[at - 1].priority ? " = " : ", ";
    order += text::quote(*ranking[at].name);
  }
  remarks.note({plan.file}, fmt::format("priority order, most urgent first: {}{}", order,
                                        ranking.size() > most_shown ? ", ..." : ""));
}

}  // namespace laxity::plan
