#include "run/engine/run.hpp"

#include <fmt/core.h>

#include "bench/target/session.hpp"
#include "outputs/report/escape.hpp"
#include "outputs/report/formatting.hpp"
#include "outputs/report/guarantees.hpp"
#include "outputs/report/outputs.hpp"
#include "outputs/report/summary.hpp"
#include "programs/cli/plan_arguments.hpp"
#include "programs/cli/running.hpp"
#include "run/engine/suite.hpp"

namespace laxity::cli {
namespace {

namespace fs = std::filesystem;

ExitCode run_one(const plan::Plan& plan, const bench::Fixture& fixture, const Arguments& arguments) {
  const engine::InputFiles inputs = input_files(arguments, fixture);
  const fs::path folder = chosen_folder(arguments, plan.name);
  ProgressLine progress;
  progress.set_subject(plan.name);
  const result::Report report = engine::run(plan, fixture, folder, progress.run_options(inputs));
  progress.clear();
  return show_run(report, folder, arguments.has("--json"));
}

ExitCode run_many(const std::vector<plan::Plan>& plans, const bench::Fixture& fixture,
                  const Arguments& arguments) {
  const engine::InputFiles inputs = input_files(arguments, fixture);
  const fs::path folder = chosen_folder(arguments, "suite");
  const bool as_json = arguments.has("--json");
  ProgressLine progress;
  bool refused = false;
  const engine::SuiteListener listener{
      .starting =
          [&](std::size_t position) {
            progress.set_subject(fmt::format("[{}/{}] {}", position + 1, plans.size(), plans[position].name));
          },
      .finished =
          [&](const result::Report& report, const fs::path& run_folder) {
            progress.clear();
            if (as_json) {
              show_run(report, run_folder, true);
            } else {
              fmt::print("{:<12} {}: {}\n", report::to_capitals(report.verdict),
                         report::printable(report.plan.name),
                         report::printable(report::conclusion_of(report::summarize(report))));
            }
            std::fflush(stdout);
          },
      .refused =
          [&](const InputError& error) {
            progress.clear();
            fmt::print(stderr, "laxity: {}\n", report::printable(error.what()));
            refused = true;
          }};
  std::vector<report::Summary> runs;
  for (const fs::path& run :
       engine::run_suite(plans, fixture, folder, progress.run_options(inputs), listener)) {
    runs.push_back(report::read_summary_or_inconclusive(run));
  }
  if (!as_json) show_suite(runs, folder);
  return refused ? ExitCode::bad_input : report::exit_code(report::overall_verdict(runs));
}

ExitCode run_plans(const Arguments& arguments) {
  std::vector<plan::Plan> plans;
  for (const fs::path& file : plan_files(arguments.all("PLAN"), remarks_on_stderr())) {
    plans.push_back(plan::read_plan(file, plan_overrides(arguments)));
    scenario::check_fits(plans.back());
  }
  const bench::Fixture fixture = chosen_fixture(arguments);
  // A folder gives a suite's layout however few plans it holds, so that scripts find their files.
  const bool suite = plans.size() > 1 || fs::is_directory(arguments.all("PLAN").front());
  return suite ? run_many(plans, fixture, arguments) : run_one(plans.front(), fixture, arguments);
}

const Registration run_command({"run", "Run plans on a bench, and compare what was measured with the bounds",
                                "laxity run plan.yaml --out results",
                                with_plan_overrides({{"PLAN", "", "A plan, a task table, or a folder of them",
                                                      true, true},
                                                     strict_parameter(),
                                                     fixture_parameter(),
                                                     firmware_parameter(),
                                                     out_parameter(),
                                                     json_parameter()}),
                                run_plans});

}  // namespace
}  // namespace laxity::cli
