#include "board_run.hpp"

#include <cctype>
#include <cmath>
#include <sstream>

#include "support/testing/programs.hpp"

namespace laxity::testing {
namespace {

constexpr std::size_t file_limit = 16 << 20;

PlanText edited(const std::string& plan, const BoardRun::Edits& edits) {
  std::string text = read_file("testplans/" + plan + ".yaml", file_limit);
  for (const auto& [from, to] : edits) text.replace(text.rfind(from), from.size(), to);
  return {text};
}

}  // namespace

BoardRun::BoardRun(const std::string& plan, const Edits& edits, int exit_code)
    : BoardRun(edited(plan, edits), exit_code) {}

BoardRun::BoardRun(const PlanText& plan, int exit_code) {
  write_file(folder_ / "plan.yaml", plan.yaml);
  const Finished run = run_laxity({"run", folder_ / "plan.yaml", "--out", folder_ / "run"});
  EXPECT_EQ(run.exit_code, exit_code) << plan.yaml << '\n' << run.out << run.err;
  summary_ = report::read_summary(folder_ / "run");

  std::istringstream table(file("jobs.csv"));
  std::string line;
  std::getline(table, line);
  while (std::getline(table, line)) {
    std::vector<std::string> cells;
    std::istringstream row(line);
    for (std::string cell; std::getline(row, cell, ',');) cells.push_back(cell);
    auto& jobs = jobs_[cells.at(0)];
    const std::size_t job = std::stoul(cells.at(1));
    jobs.resize(std::max(jobs.size(), job + 1));
    jobs[job] = {std::stod(cells.at(2)) / 1e3, std::stod(cells.at(3)) / 1e3, std::stod(cells.at(4)) / 1e3,
                 cells.at(5)};
  }
}

std::string BoardRun::file(const std::string& name) const {
  return read_file(folder_ / "run" / name, file_limit);
}

std::vector<report::FindingSummary> BoardRun::findings(const std::string& kind) const {
  auto found = summary_.findings;
  std::erase_if(found, [&](const report::FindingSummary& finding) { return finding.kind != kind; });
  return found;
}

std::string BoardRun::outcomes(const std::string& task) const {
  std::string letters;
  for (const JobLine& job : jobs(task)) {
    letters += job.outcome == "met" ? '.' : static_cast<char>(std::toupper(job.outcome.at(0)));
  }
  return letters;
}

::testing::AssertionResult BoardRun::responses(const std::string& task, const std::vector<double>& expected,
                                               double room_ms) const {
  for (std::size_t job = 0; job < expected.size(); ++job) {
    const double measured = jobs(task).at(job).response_ms;
    if (std::abs(measured - expected[job]) > room_ms) {
      return ::testing::AssertionFailure()
             << "job " << job << " of " << task << " took " << measured << " ms, not " << expected[job];
    }
  }
  return ::testing::AssertionSuccess();
}

::testing::AssertionResult BoardRun::first_jobs(
    const std::map<std::string, std::pair<double, double>>& expected) const {
  for (const auto& [task, times] : expected) {
    if (auto result = responses(task, {times.first}); !result) return result;
    const double blocking = jobs(task).at(0).blocking_ms;
    if (std::abs(blocking - times.second) > (times.second == 0 ? 0 : kernel_room_ms)) {
      return ::testing::AssertionFailure()
             << task << " was blocked for " << blocking << " ms, not " << times.second;
    }
  }
  return ::testing::AssertionSuccess();
}

}  // namespace laxity::testing
