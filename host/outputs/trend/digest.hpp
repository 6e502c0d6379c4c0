// What the last night means, in the light of those before it.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "outputs/trend/nights.hpp"

namespace laxity::trend {

// By night. None: the plan did not run, or was inconclusive.
using Margins = std::vector<std::optional<Duration>>;

struct Shrinkage {
  Duration lost{};              // since the margin was last at its best
  std::size_t nights = 0;       // since then
  std::size_t nights_left = 0;  // at that rate
};

// A margin shrinks if it is still positive, is at its lowest since its best, and either has lost a tenth
// of that or fell in each of its last three steps. Differences up to `noise` count as none.
std::optional<Shrinkage> shrinkage(const Margins& margins, Duration noise);

struct TaskTrend {
  const report::TaskSummary* task = nullptr;  // of the last night
  Margins margins;
  std::optional<Shrinkage> shrinking;
};

// Against the plan's last earlier verdict that was a pass or a fail. A digest lists its plans by these
// numbers.
enum class Standing {
  newly_failing = 0,
  still_failing = 1,
  inconclusive = 2,
  not_run = 3,
  fixed = 4,
  passing = 5
};

struct PlanTrend {
  Standing standing = Standing::passing;     // not_run: it failed the night before, and has no run now
  std::vector<const report::Summary*> runs;  // by night, or null
  std::vector<TaskTrend> tasks;

  const report::Summary& latest() const { return *(runs.back() ? runs.back() : runs[runs.size() - 2]); }
};

struct BoardHealth {
  struct Count {
    std::size_t attempts = 0;
    std::size_t faults = 0;
  };
  std::string name;
  std::vector<Count> nights;
  std::string state;  // from the daemon, if there is one
  std::string last_fault;
};

// It points into the nights.
struct Digest {
  std::vector<std::string> nights;
  result::Verdict verdict = result::Verdict::inconclusive;
  std::string headline;
  std::vector<PlanTrend> plans;
  std::vector<BoardHealth> boards;
};

Digest digest(const std::vector<Night>& nights);

std::string_view to_string(Standing standing);
// Such as "lost 2 ms in 3 nights; gone in about 5 nights at this rate".
std::string describe(const Shrinkage& shrinking);
std::string to_terminal(const Digest& digest);
// The page's links start from `folder`.
std::string to_html(const Digest& digest, const std::filesystem::path& folder);
bool is_nightly_page(std::string_view page);

}  // namespace laxity::trend
