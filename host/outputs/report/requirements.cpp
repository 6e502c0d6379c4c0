#include "outputs/report/requirements.hpp"

#include <algorithm>
#include <map>

namespace laxity::report {
namespace {

// A demonstration passes by missing its deadlines, and that satisfies no requirement.
Verdict verdict_for(const TaskSummary& task, const Summary& run) {
  const bool late = task.missed + task.aborted + task.unfinished > 0 || task.miss_ratio > 0;
  if (task.verdict == Verdict::fail || (task.hard && late && run.verdict == Verdict::pass))
    return Verdict::fail;
  return run.verdict == Verdict::inconclusive ? Verdict::inconclusive : task.verdict;
}

}  // namespace

std::vector<Requirement> trace_requirements(const Summary& run) {
  std::vector<Requirement> requirements;
  std::map<std::string_view, std::size_t> places;
  for (const TaskSummary& task : run.tasks) {
    for (const std::string& id : task.requirements) {
      const auto [place, is_new] = places.emplace(id, requirements.size());
      if (is_new) requirements.push_back({.id = id});
      Requirement& requirement = requirements[place->second];
      requirement.tasks.push_back(task.name);
      requirement.verdict = worse(requirement.verdict, verdict_for(task, run));
      requirement.evidence = std::max(requirement.evidence, task.evidence.value_or(Evidence::none));
    }
  }
  return requirements;
}

}  // namespace laxity::report
