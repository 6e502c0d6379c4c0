#include "outputs/trend/compare.hpp"

#include <fmt/core.h>

#include "outputs/report/outputs.hpp"
#include "outputs/trend/runs.hpp"
#include "programs/cli/command.hpp"
#include "run/engine/manifest.hpp"
#include "support/text/quantity.hpp"

namespace laxity::cli {
namespace {

std::vector<report::Summary> read_side(std::filesystem::path path) {
  if (path.filename() == "report.json") path = path.has_parent_path() ? path.parent_path() : ".";
  if (std::error_code absent; std::filesystem::exists(path / "report.json", absent))
    return {report::read_summary(path)};
  std::vector<report::Summary> runs = trend::read_runs(path, engine::runs_of_suite);
  if (runs.empty())
    throw InputError(Place{path.string()}, "holds no run: no report.json is in it or below it");
  return runs;
}

ExitCode compare(const Arguments& arguments) {
  trend::Threshold threshold;
  if (const auto given = arguments.text("--threshold")) {
    threshold = text::located(Place{"--threshold"}, "not a percentage or a time from zero up",
                              [&] { return trend::Threshold::parse(*given); });
  }
  const std::string before = *arguments.text("A");
  const std::string after = *arguments.text("B");
  const std::vector<report::Summary> earlier = read_side(before);
  const trend::Comparison comparison = trend::compare(earlier, read_side(after), threshold);
  if (comparison.plans == 0)
    throw InputError(fmt::format("{} and {} have no plan's name in common", before, after));
  fmt::print("{}", arguments.has("--json") ? to_json(comparison) : to_terminal(comparison));
  return report::exit_code(comparison.verdict());
}

const Registration compare_command{{
    .name = "compare",
    .summary = "Show what changed between two runs or suites; exit 1 on a regression",
    .example = "laxity compare runs/before runs/after --threshold 2%",
    .parameters = {{"A", "", "The earlier run's or suite's folder", true},
                   {"B", "", "The later run's or suite's folder", true},
                   {"--threshold", "RISE",
                    "How far a response or blocking time may rise, as 10% or 50us (default: 5%)"},
                   {"--json", "", "Print the changes as JSON"}},
    .run = compare,
}};

}  // namespace
}  // namespace laxity::cli
