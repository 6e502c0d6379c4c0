#include "outputs/report/guarantees.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <map>

#include "outputs/report/formatting.hpp"

namespace laxity::report {
namespace {

// `detail` words the names of the hard tasks that share a reason.
template <typename Detail>
std::string guarantee_sentence(std::span<const Summary> runs, Detail detail) {
  bool known = false;
  std::map<std::string, std::vector<std::string>> tasks_by_gap;
  for (const Summary& run : runs) {
    for (const TaskSummary& task : run.tasks) {
      known |= task.evidence.has_value();
      if (task.hard && !task.gap.empty()) tasks_by_gap[task.gap].push_back(task.name);
    }
  }
  if (!known) return {};
  const auto [hard_tasks, guaranteed] = count_guarantees(runs);
  if (hard_tasks == 0) return "There is no hard task to guarantee.";
  std::string reasons;
  for (const auto& [gap, tasks] : tasks_by_gap)
    reasons += (reasons.empty() ? " (" : "; ") + gap + ": " + detail(tasks);
  return fmt::format("{} of {} {} guaranteed{}{}.", guaranteed, counted(hard_tasks, "hard task"),
                     guaranteed == 1 || hard_tasks == 1 ? "is" : "are", reasons, reasons.empty() ? "" : ")");
}

std::string followed_by(const std::string& first, const std::string& sentence) {
  if (sentence.empty()) return first;
  return first + (first.ends_with('.') ? " " : ". ") + sentence;
}

}  // namespace

Guarantees count_guarantees(std::span<const Summary> runs) {
  Guarantees counts;
  for (const Summary& run : runs) {
    for (const TaskSummary& task : run.tasks) {
      counts.hard_tasks += task.hard && task.evidence;
      counts.guaranteed += task.hard && task.evidence == Evidence::guaranteed;
    }
  }
  return counts;
}

std::string guarantee_of(const Summary& run) { return guarantee_sentence({&run, 1}, join_some); }

std::string guarantee_of(const std::vector<Summary>& runs) {
  return guarantee_sentence(
      runs, [](const std::vector<std::string>& tasks) { return std::to_string(tasks.size()); });
}

std::string conclusion_of(const Summary& run) { return followed_by(run.reason, guarantee_of(run)); }

std::string conclusion_of(const std::vector<Summary>& runs) {
  return followed_by(tally(runs), guarantee_of(runs));
}

}  // namespace laxity::report
