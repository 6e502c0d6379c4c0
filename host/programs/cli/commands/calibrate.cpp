#include <fmt/core.h>

#include <algorithm>

#include "outputs/report/escape.hpp"
#include "outputs/report/table.hpp"
#include "programs/cli/running.hpp"
#include "run/engine/rig.hpp"

namespace laxity::cli {
namespace {

void print_costs(const calibration::Calibration& measured) {
  report::Table table{{"cost", "measured"}, "lr"};
  for (const auto& [cost, time] : measured.costs.all())
    table.rows.push_back({to_string(cost), to_text(time)});
  std::ranges::sort(table.rows);
  fmt::print("{} {}, firmware {}\n\n{}\n", report::printable(measured.board), measured.unique_id,
             measured.firmware_sha256.substr(0, 16), table.to_terminal());
}

ExitCode calibrate(const Arguments& arguments) {
  ProgressLine progress;
  engine::Rig rig(chosen_fixture(arguments), progress.run_options());
  const std::optional<std::filesystem::path> stored = rig.recalibrate();
  progress.clear();
  if (!stored)
    progress.warn("the calibration could not be stored; set XDG_CACHE_HOME to a folder that can be written");
  if (arguments.has("--json")) {
    fmt::print("{}", calibration::to_json(rig.calibration()));
  } else {
    print_costs(rig.calibration());
    if (stored) fmt::print("Stored in {}\n", report::printable(stored->string()));
  }
  const std::vector<events::Finding> excesses = calibration::check_ceilings(rig.calibration());
  for (const events::Finding& excess : excesses) fmt::print(stderr, "laxity: {}\n", excess.message);
  return excesses.empty() ? ExitCode::pass : ExitCode::fail;
}

const Registration calibrate_command(
    {"calibrate",
     "Measure the kernel's overheads on a bench, and store them for later runs",
     "laxity calibrate --fixture bench.yaml",
     {fixture_parameter(), firmware_parameter(), json_parameter()},
     calibrate});

}  // namespace
}  // namespace laxity::cli
