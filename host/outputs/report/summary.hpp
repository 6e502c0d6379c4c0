// The headline figures of a run: what suites, comparisons, the farm and the nightly index work from.
#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <string_view>
#include <tuple>
#include <utility>
#include <vector>

#include "outputs/report/result_names.hpp"

namespace laxity::report {

// A task or an aperiodic stream.
struct TaskSummary {
  std::string name;
  bool hard = true;
  Verdict verdict = Verdict::inconclusive;
  std::uint64_t jobs = 0;
  std::uint64_t missed = 0;
  std::uint64_t skipped = 0;
  std::uint64_t aborted = 0;
  std::uint64_t unfinished = 0;
  std::uint64_t undecided = 0;
  double miss_ratio = 0;
  std::optional<Duration> deadline;
  std::optional<Duration> max_response;
  std::optional<Duration> response_bound;
  std::optional<Duration> max_blocking;
  std::optional<Duration> blocking_bound;
  std::optional<Duration> least_margin;  // of any job, if their deadlines differ
  std::vector<std::string> requirements;
  std::optional<Evidence> evidence;  // none in a report of the first release
  std::string gap;                   // in words, if it is not guaranteed

  // A job never finished, so max_response is only the least that it would have taken.
  bool cut_short() const { return aborted + unfinished > 0; }
  // From the longest response to the deadline, and to the bound. Negative if it passed them.
  // A job that was cut short proves no room.
  std::optional<Duration> margin() const {
    return room_below(least_margin && max_response ? *max_response + *least_margin : deadline);
  }
  std::optional<Duration> bound_margin() const { return room_below(response_bound); }
  std::optional<Duration> blocking_margin() const {
    return blocking_bound && max_blocking ? std::optional(*blocking_bound - *max_blocking) : std::nullopt;
  }

 private:
  std::optional<Duration> room_below(std::optional<Duration> limit) const {
    if (!limit || !max_response || (cut_short() && *max_response <= *limit)) return std::nullopt;
    return *limit - *max_response;
  }
};

struct FindingSummary {
  std::string kind;  // as events::to_string spells it; a later release may know more kinds
  std::optional<std::string> task;
  std::optional<JobNumber> job;
  std::optional<Instant> time;
  std::string message;
  std::string cause;
  bool fails = false;
  bool expected = false;
  std::uint64_t more = 0;

  // Findings that agree in this repeat each other.
  using Likeness = std::tuple<std::string, std::optional<std::string>, std::string, bool, bool>;
  Likeness likeness() const { return {kind, task, cause, fails, expected}; }
};

struct Summary {
  std::filesystem::path folder;  // that it was read from
  std::string name;
  Verdict verdict = Verdict::inconclusive;
  std::string reason;
  bool strict = false;
  std::string bench;  // "virtual", "hardware" or "recording"
  Duration length{};
  Duration uncertainty{};  // of one measured time
  std::vector<TaskSummary> tasks;
  std::vector<FindingSummary> findings;
  std::vector<std::string> caveats;
  std::vector<std::pair<std::string, std::string>> provenance;

  // Empty if the key is missing.
  std::string provenance_of(std::string_view key) const;
  // Null if there is none of that name.
  const TaskSummary* task(std::string_view task_name) const;
  // The one that uses the largest share of its deadline, a hard one if there is any. May be null.
  const TaskSummary* tightest_task() const;
  // Whether any task was blocked, or can be.
  bool has_blocking() const;
};

Summary summarize(const Report& report);

// From the run's report.json. Throws InputError if that is missing, damaged or of a later format.
Summary read_summary(const std::filesystem::path& run_folder);
// Likewise, but a run that cannot be read is inconclusive, named after its folder.
Summary read_summary_or_inconclusive(const std::filesystem::path& run_folder);

// Fail before inconclusive before pass.
constexpr Verdict worse(Verdict one, Verdict other) {
  return one == Verdict::fail || other == Verdict::pass ? one : other;
}
// The worst of them. No runs at all are inconclusive.
Verdict overall_verdict(const std::vector<Summary>& runs);

// Failures, then inconclusive runs, then passes, each in the given order.
std::vector<const Summary*> worst_first(const std::vector<Summary>& runs);

// Such as "9 passed, 1 failed".
std::string tally(const std::vector<Summary>& runs);
// Such as "2 missed, 1 skipped"; empty if every job met its deadline.
std::string lost_jobs(const TaskSummary& task);
// A line of plain words, not yet escaped.
std::string describe(const FindingSummary& finding);

// The table, the findings, the page's place if there is one, and last the verdict.
std::string to_terminal(const Summary& run, const std::filesystem::path& page = {});

}  // namespace laxity::report
