#include "run/engine/check.hpp"

#include "model/plan/keys.hpp"
#include "programs/cli/plan_arguments.hpp"
#include "programs/cli/recording_arguments.hpp"
#include "programs/cli/running.hpp"
#include "support/text/quantity.hpp"
#include "support/text/words.hpp"

namespace laxity::cli {
namespace {

// From 0 to 1 s.
Duration short_time(std::string_view given) {
  const Duration time = text::parse_time(given);
  if (time < Duration::zero() || time > std::chrono::seconds(1)) throw InputError("must be from 0 to 1 s");
  return time;
}

Instant instant(std::string_view given) { return Instant(text::parse_time(given)); }

// A task's own keys go before the flags.
void apply_convention(plan::Plan& plan, const Arguments& arguments) {
  std::optional<plan::PinConvention> pins;
  if (const auto word = arguments.text("--pins")) {
    const auto words = plan::keywords(plan::PinConvention{});
    const auto found = std::ranges::find(words, text::fold(*word));
    if (found == words.end())
      throw InputError({"--pins"}, text::quote(*word) + " is not job, running or toggle");
    pins = static_cast<plan::PinConvention>(found - words.begin());
  }
  for (plan::Task& task : plan.tasks) {
    if (!task.pins) task.pins = pins;
    if (!task.active_low && arguments.has("--active-low")) task.active_low = true;
  }
}

ExitCode check(const Arguments& arguments) {
  plan::Plan plan = plan::read_plan(*arguments.text("PLAN"), plan_overrides(arguments));
  apply_convention(plan, arguments);
  const engine::RecordingOptions options{
      read_options(arguments), read_flag(arguments, "--kernel-cost", short_time),
      read_flag(arguments, "--from", instant), read_flag(arguments, "--until", instant),
      read_flag(arguments, "--min-pulse", short_time)};
  const std::filesystem::path folder = chosen_folder(arguments, plan.name);
  return show_run(engine::check(plan, *arguments.text("--capture"), options, folder, input_files(arguments)),
                  folder, arguments.has("--json"));
}

const Registration check_command(
    {"check", "Judge a recording of anybody's firmware, with a pin for each task, against a plan",
     "laxity check plan.yaml --capture pins.sr",
     with_plan_overrides(with_read_options(
         {{"PLAN", "", "A plan whose tasks name their channels", true},
          {"--capture", "FILE", recording_help, true},
          {"--pins", "NAME", "What a task's pin shows: job (the default), running or toggle"},
          {"--active-low", "", "The pins are low when they are active"},
          {"--from", "TIME", "Judge the recording from this time on"},
          {"--until", "TIME", "Judge the recording up to this time"},
          {"--min-pulse", "TIME", "Take shorter pulses for glitches"},
          {"--kernel-cost", "TIME", "The longest time that the recorded kernel takes for each job"},
          strict_parameter(),
          out_parameter(),
          json_parameter()})),
     check});

}  // namespace
}  // namespace laxity::cli
