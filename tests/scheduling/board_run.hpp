// Runs a plan of testplans/ on the virtual board, for comparison with a schedule worked out by hand.
#pragma once

#include <gtest/gtest.h>

#include <map>
#include <string>
#include <vector>

#include "outputs/report/summary.hpp"
#include "support/base/files.hpp"

namespace laxity::testing {

// Room for the kernel in a hand-made schedule. A wrong decision moves a job by 500 us or more.
inline constexpr double kernel_room_ms = 0.2;

struct JobLine {
  double release_ms = 0;
  double response_ms = 0;
  double blocking_ms = 0;
  std::string outcome;
};

struct PlanText {
  std::string yaml;
};

class BoardRun {
 public:
  using Edits = std::vector<std::pair<std::string, std::string>>;

  // Each edit replaces some of the plan's text. The run must end with `exit_code`.
  explicit BoardRun(const std::string& plan, const Edits& edits = {}, int exit_code = 0);
  explicit BoardRun(const PlanText& plan, int exit_code = 0);

  const report::Summary& summary() const { return summary_; }
  const std::vector<JobLine>& jobs(const std::string& task) const { return jobs_.at(task); }
  std::string file(const std::string& name) const;
  std::vector<report::FindingSummary> findings(const std::string& kind) const;
  // A letter for each job: . met, M missed, S skipped, A aborted, U unfinished.
  std::string outcomes(const std::string& task) const;

  // Of the task's first jobs, in milliseconds.
  ::testing::AssertionResult responses(const std::string& task, const std::vector<double>& expected,
                                       double room_ms = kernel_room_ms) const;
  // Of job 0 of each task, as {response, blocking}.
  ::testing::AssertionResult first_jobs(
      const std::map<std::string, std::pair<double, double>>& expected) const;

 private:
  ScratchFolder folder_;
  report::Summary summary_;
  std::map<std::string, std::vector<JobLine>> jobs_;
};

}  // namespace laxity::testing
