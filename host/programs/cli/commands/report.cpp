#include <unistd.h>

#include "programs/cli/running.hpp"

namespace laxity::cli {
namespace {

ExitCode report_again(const Arguments& arguments) {
  const std::filesystem::path folder = *arguments.text("DIR");
  const engine::RenderOptions options{arguments.text("--out"), arguments.has("--whole-trace")};
  const bool as_json = arguments.has("--json");
  if (!options.out && std::filesystem::is_directory(folder) && access(folder.c_str(), W_OK) != 0) {
    const result::Report report = engine::StoredRun(folder).judge();
    ProgressLine().warn(folder.string() +
                        " is read-only, so no report was written; --out names another folder");
    return show_run(report, {}, as_json);
  }
  return show_run(engine::judge_again(folder, options), options.out.value_or(folder), as_json);
}

const Registration report_command(
    {"report",
     "Judge a stored run again from its raw evidence, and render its reports",
     "laxity report laxity-runs/rosace",
     {{"DIR", "", "A run's folder", true},
      {"--out", "DIR", "The folder for the reports (default: the run's own)"},
      {"--whole-trace", "",
       "Put the whole run in perfetto.json, not just the stretches that the report draws"},
      json_parameter()},
     report_again});

}  // namespace
}  // namespace laxity::cli
