#include <fmt/core.h>

#include "model/analysis/analysis.hpp"
#include "outputs/report/analysis_outputs.hpp"
#include "programs/cli/command.hpp"
#include "programs/cli/plan_arguments.hpp"
#include "programs/cli/running.hpp"
#include "run/engine/rig.hpp"

namespace laxity::cli {
namespace {

std::optional<calibration::Calibration> chosen_calibration(const Arguments& arguments,
                                                           const std::vector<plan::Plan>& plans) {
  if (!arguments.has("--fixture") && !arguments.has("--firmware")) return std::nullopt;
  // The overheads are known only for what the target can run.
  for (const plan::Plan& plan : plans) scenario::check_fits(plan);
  ProgressLine progress;
  const calibration::Calibration measured =
      engine::Rig(chosen_fixture(arguments), progress.run_options()).prepare();
  for (const events::Finding& excess : calibration::check_ceilings(measured)) progress.warn(excess.message);
  return measured;
}

ExitCode analyze(const Arguments& arguments) {
  // All are read first, so that a bad one leaves no partial output.
  std::vector<plan::Plan> plans;
  for (const auto& file : plan_files(arguments.all("PLAN"), remarks_on_stderr()))
    plans.push_back(plan::read_plan(file, plan_overrides(arguments)));

  const std::optional<calibration::Calibration> measured = chosen_calibration(arguments, plans);
  const bool explain = arguments.has("--explain");
  bool all_schedulable = true;
  std::optional<std::string> undecided;
  for (const plan::Plan& plan : plans) {
    const auto overheads = measured ? calibration::overheads_for(*measured, plan) : analysis::Overheads{};
    const analysis::Analysis result =
        analysis::analyze(plan, overheads, {.margins = !arguments.has("--no-margins")});
    if (arguments.has("--json")) {
      fmt::print("{}\n", report::analysis_json(plan, result, explain));
    } else {
      fmt::print("{}{}", &plan == &plans.front() ? "" : "\n", report::analysis_text(plan, result, explain));
    }
    all_schedulable = all_schedulable && result.schedulable;
    if (!result.decided && !undecided) undecided = plan.file;
  }
  if (undecided) {
    throw InputError(
        Place{*undecided},
        "the verdict is past the analysis's effort limit, as the utilisation is very near 1 or the "
        "periods are very far apart; lower a wcet a little, or choose periods with a shorter hyperperiod");
  }
  return all_schedulable ? ExitCode::pass : ExitCode::fail;
}

const Registration analyze_command{{
    .name = "analyze",
    .summary = "Work out bounds, margins and schedulability, with no board",
    .example = "laxity analyze tasks.csv --scheduler rm",
    .parameters =
        with_plan_overrides({{"PLAN", "", "A plan, a task table, or a folder of plans", true, true},
                             fixture_parameter("none, and no kernel overheads"),
                             firmware_parameter(),
                             {"--json", "", "Print one line of JSON for each plan"},
                             {"--explain", "", "Add each bound's calculation, and the assumptions"},
                             {"--no-margins", "", "Leave out the margins, which take the most time"}}),
    .run = analyze,
}};

}  // namespace
}  // namespace laxity::cli
