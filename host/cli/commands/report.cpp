#include "cli/running.hpp"

namespace laxity::cli {
namespace {

ExitCode report_again(const Arguments& arguments) {
  const std::filesystem::path folder = *arguments.text("DIR");
  return show_run(engine::judge_again(folder), folder, arguments.has("--json"));
}

const Registration registration({"report",
                                 "Judge a stored run again from its raw evidence, and render its reports",
                                 "laxity report laxity-runs/rosace",
                                 {{"DIR", "", "A run's folder", true}, json_parameter()},
                                 report_again});

}  // namespace
}  // namespace laxity::cli
