#include "cli/running.hpp"

namespace laxity::cli {
namespace {

ExitCode report_again(const Arguments& arguments) {
  const std::filesystem::path folder = *arguments.text("DIR");
  const report::Report report = engine::judge_again(folder);
  if (arguments.has("--whole-trace")) engine::StoredRun(folder).export_whole_trace();
  return show_run(report, folder, arguments.has("--json"));
}

const Registration report_command(
    {"report",
     "Judge a stored run again from its raw evidence, and render its reports",
     "laxity report laxity-runs/rosace",
     {{"DIR", "", "A run's folder", true},
      {"--whole-trace", "",
       "Put the whole run in perfetto.json, not just the stretches that the report draws"},
      json_parameter()},
     report_again});

}  // namespace
}  // namespace laxity::cli
