#include "outputs/trend/digest.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <map>

#include "outputs/report/escape.hpp"
#include "outputs/report/formatting.hpp"
#include "outputs/trend/runs.hpp"
#include "support/base/enum_words.hpp"

namespace laxity::trend {
namespace {

using report::Summary;
using result::Verdict;
using Runs = std::vector<const Summary*>;

bool conclusive(const Summary* run) { return run && run->verdict != Verdict::inconclusive; }

// None for a plan that the last night dropped, as it does all generated ones, unless it was failing.
std::optional<Standing> standing_of(const Runs& runs) {
  const auto earlier = std::find_if(runs.rbegin() + 1, runs.rend(), conclusive);
  const bool was_failing = earlier != runs.rend() && (*earlier)->verdict == Verdict::fail;
  if (!runs.back())
    return was_failing && earlier == runs.rbegin() + 1 ? std::optional(Standing::not_run) : std::nullopt;
  if (!conclusive(runs.back())) return Standing::inconclusive;
  if (runs.back()->verdict == Verdict::fail)
    return was_failing ? Standing::still_failing : Standing::newly_failing;
  return was_failing ? Standing::fixed : Standing::passing;
}

std::vector<TaskTrend> task_trends(const Runs& runs) {
  if (!runs.back()) return {};
  std::vector<TaskTrend> trends;
  for (const report::TaskSummary& task : runs.back()->tasks) {
    if (!task.deadline) continue;
    TaskTrend trend{.task = &task};
    Duration uncertainty{};
    for (const Summary* run : runs) {
      const report::TaskSummary* then = conclusive(run) ? run->task(task.name) : nullptr;
      trend.margins.push_back(then ? then->margin() : std::nullopt);
      if (then) uncertainty = std::max(uncertainty, run->uncertainty);
    }
    trend.shrinking = shrinkage(trend.margins, 2 * uncertainty);
    trends.push_back(std::move(trend));
  }
  return trends;
}

std::vector<PlanTrend> plan_trends(const std::vector<Night>& nights) {
  std::map<RunKey, Runs> by_plan;
  for (std::size_t night = 0; night < nights.size(); ++night) {
    const std::vector<RunKey> keys = keys_of(nights[night].runs);
    for (std::size_t at = 0; at < keys.size(); ++at) {
      by_plan.try_emplace(keys[at], nights.size()).first->second[night] = &nights[night].runs[at];
    }
  }
  std::vector<PlanTrend> plans;
  for (const auto& [key, runs] : by_plan) {
    if (const auto standing = standing_of(runs)) plans.push_back({*standing, runs, task_trends(runs)});
  }
  std::ranges::stable_sort(plans, {}, &PlanTrend::standing);
  return plans;
}

std::vector<BoardHealth> board_health(const std::vector<Night>& nights) {
  std::map<std::string, BoardHealth> by_name;
  const auto board = [&](const std::string& name) -> BoardHealth& {
    return by_name.try_emplace(name, BoardHealth{name, std::vector<BoardHealth::Count>(nights.size())})
        .first->second;
  };
  for (std::size_t night = 0; night < nights.size(); ++night) {
    for (const Attempt& attempt : nights[night].attempts) {
      BoardHealth& health = board(attempt.board);
      ++health.nights[night].attempts;
      health.nights[night].faults += attempt.faulty;
      if (attempt.faulty) health.last_fault = attempt.reason;
    }
  }
  for (const BoardState& state : nights.back().boards) {
    board(state.board).state = state.state;
    if (!state.note.empty()) board(state.board).last_fault = state.note;
  }
  std::vector<BoardHealth> boards;
  for (auto& entry : by_name) boards.push_back(std::move(entry.second));
  return boards;
}

std::string headline(const Digest& digest, const Night& last) {
  std::vector<std::string> news;
  for (const Standing standing : {Standing::newly_failing, Standing::fixed}) {
    const auto count = std::ranges::count(digest.plans, standing, &PlanTrend::standing);
    if (count > 0) news.push_back(fmt::format("{} {}", count, to_string(standing)));
  }
  std::uint64_t shrinking = 0;
  for (const PlanTrend& plan : digest.plans) {
    for (const TaskTrend& task : plan.tasks) shrinking += task.shrinking.has_value();
  }
  if (shrinking > 0) news.push_back(result::counted(shrinking, "shrinking margin"));
  return report::tally(last.runs) + (news.empty() ? "" : "; " + result::join(news)) + '.';
}

}  // namespace

std::optional<Shrinkage> shrinkage(const Margins& margins, Duration noise) {
  if (margins.empty() || !margins.back() || *margins.back() < Duration{}) return std::nullopt;
  const Duration now = *margins.back();
  const Duration best = *std::ranges::max(margins);
  if (best - now <= noise) return std::nullopt;

  std::size_t nights = 0;
  std::size_t falls = 0;
  bool falling = true;
  Duration later = now;
  for (auto earlier = margins.rbegin() + 1;; ++earlier) {
    ++nights;
    if (!*earlier) continue;
    const Duration margin = **earlier;
    if (margin < now - noise) return std::nullopt;
    falling = falling && margin - later > noise;
    falls += falling;
    later = margin;
    if (margin >= best - noise) break;
  }
  const Duration lost = later - now;
  if (lost < best / 10 && falls < 3) return std::nullopt;
  const double left = result::ratio(now, lost) * static_cast<double>(nights);
  return Shrinkage{lost, nights, static_cast<std::size_t>(std::ceil(left))};
}

Digest digest(const std::vector<Night>& nights) {
  Digest digest{.verdict = report::overall_verdict(nights.back().runs),
                .plans = plan_trends(nights),
                .boards = board_health(nights)};
  for (const Night& night : nights) digest.nights.push_back(night.name);
  digest.headline = headline(digest, nights.back());
  return digest;
}

std::string_view to_string(Standing standing) {
  constexpr auto names =
      enum_words<Standing>({{Standing::newly_failing, "newly failing"},
                            {Standing::still_failing, "still failing"},
                            {Standing::inconclusive, "inconclusive"},
                            {Standing::not_run, "failed the night before and not run again"},
                            {Standing::fixed, "fixed"},
                            {Standing::passing, "passing"}});
  return names[index(standing)];
}

std::string describe(const Shrinkage& shrinking) {
  return fmt::format("lost {} in {}; gone in about {} at this rate", to_text(shrinking.lost),
                     result::counted(shrinking.nights, "night"),
                     result::counted(shrinking.nights_left, "night"));
}

std::string to_terminal(const Digest& digest) {
  std::vector<std::string> lines;
  for (const PlanTrend& plan : digest.plans) {
    const Summary& run = plan.latest();
    if (plan.standing != Standing::passing) {
      lines.push_back(
          fmt::format("{}: {}: {}", report::to_heading(to_string(plan.standing)), run.name, run.reason));
    }
    for (const TaskTrend& task : plan.tasks) {
      if (task.shrinking)
        lines.push_back(fmt::format("Shrinking margin: {}, {}: {}.", run.name, task.task->name,
                                    describe(*task.shrinking)));
    }
  }
  for (const BoardHealth& board : digest.boards) {
    if (board.state == "quarantined" || board.nights.back().faults > 0) {
      lines.push_back(fmt::format("Board {}: {}", board.name, board.last_fault));
    }
  }
  lines.push_back(fmt::format("{}: night {}: {}", report::to_capitals(digest.verdict), digest.nights.back(),
                              digest.headline));
  std::string out;
  for (const std::string& line : lines) out += report::printable(line) + '\n';
  return out;
}

}  // namespace laxity::trend
