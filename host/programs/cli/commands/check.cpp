#include "run/engine/check.hpp"

#include "programs/cli/plan_arguments.hpp"
#include "programs/cli/recording_arguments.hpp"
#include "programs/cli/running.hpp"
#include "support/text/quantity.hpp"

namespace laxity::cli {
namespace {

Duration read_kernel_cost(const std::string& given) {
  return text::located({"--kernel-cost"}, given, [&] {
    const Duration cost = text::parse_time(given);
    if (cost < Duration::zero() || cost > std::chrono::seconds(1)) throw InputError("must be from 0 to 1 s");
    return cost;
  });
}

ExitCode check(const Arguments& arguments) {
  const plan::Plan plan = plan::read_plan(*arguments.text("PLAN"), plan_overrides(arguments));
  engine::RecordingOptions options{read_options(arguments)};
  if (const auto cost = arguments.text("--kernel-cost")) options.kernel_cost = read_kernel_cost(*cost);
  const std::filesystem::path folder = chosen_folder(arguments, plan.name);
  return show_run(engine::check(plan, *arguments.text("--capture"), options, folder, input_files(arguments)),
                  folder, arguments.has("--json"));
}

const Registration check_command(
    {"check", "Judge a recording of anybody's firmware, with a pin for each task, against a plan",
     "laxity check plan.yaml --capture pins.sr",
     with_plan_overrides(with_read_options({{"PLAN", "", "A plan whose tasks name their channels", true},
                                            {"--capture", "FILE", recording_help, true},
                                            {"--kernel-cost", "TIME",
                                             "The longest time that the recorded kernel takes for each job"},
                                            strict_parameter(),
                                            out_parameter(),
                                            json_parameter()})),
     check});

}  // namespace
}  // namespace laxity::cli
