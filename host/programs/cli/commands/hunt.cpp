#include "run/repro/hunt.hpp"

#include <fmt/core.h>

#include "model/plan/writer.hpp"
#include "outputs/report/escape.hpp"
#include "outputs/report/formatting.hpp"
#include "outputs/report/json_writer.hpp"
#include "outputs/report/outputs.hpp"
#include "outputs/report/table.hpp"
#include "programs/cli/plan_arguments.hpp"
#include "programs/cli/running.hpp"
#include "run/engine/folder.hpp"
#include "support/base/files.hpp"

namespace laxity::cli {
namespace {

// Where the plans went: one for each task, empty if it has none, and then one for each failure.
using PlanFiles = std::vector<std::string>;

PlanFiles write_plans(const plan::Plan& plan, const repro::Hunt& hunt, engine::Folder& folder) {
  std::vector<std::string> names;
  std::vector<const plan::Plan*> plans;
  for (std::size_t task = 0; task < hunt.tasks.size(); ++task) {
    names.push_back("worst-" + plan.tasks[task].name);
    plans.push_back(hunt.tasks[task].response ? &hunt.tasks[task].plan : nullptr);
  }
  for (std::size_t failure = 0; failure < hunt.failures.size(); ++failure) {
    names.push_back(fmt::format("failure-{}", failure + 1));
    plans.push_back(&hunt.failures[failure].plan);
  }
  PlanFiles files = engine::folder_names(names);
  for (std::size_t at = 0; at < files.size(); ++at) {
    files[at] = plans[at] ? folder.add_file(files[at] + ".yaml").string() : "";
    if (plans[at]) write_file(files[at], plan::to_yaml(*plans[at]));
  }
  folder.finish();
  return files;
}

// Rounded down, so that 100% is never shown for less.
std::string percent(double share) { return fmt::format("{:.1f}%", static_cast<int>(share * 1000) / 10.0); }

std::string conclusion(const plan::Plan& plan, const repro::Hunt& hunt) {
  const auto reach = [](const repro::WorstCase& worst) { return worst.reach(); };
  const auto furthest = std::ranges::max_element(hunt.tasks, {}, reach);
  if (furthest->reach() > 1 && !hunt.overrun.empty()) {
    return fmt::format("{} came to {} of its bound, after an overrun. {}",
                       plan.tasks[static_cast<std::size_t>(furthest - hunt.tasks.begin())].name,
                       percent(*furthest->reach()), hunt.overrun);
  }
  if (!hunt.failures.empty()) return "Not every trial passed.";
  if (hunt.verdict != result::Verdict::pass) return hunt.doubt;
  std::optional<double> least;
  for (const repro::WorstCase& worst : hunt.tasks) {
    if (worst.reach() && (!least || worst.reach() < least)) least = worst.reach();
  }
  if (!hunt.overrun.empty()) return "Every trial passed, but an overrun voids the bounds. " + hunt.overrun;
  if (!least) return "Every trial passed; no task has a bound.";
  return fmt::format("Every trial passed, and every task with a bound came to {} of it or more.",
                     percent(*least));
}

void print_table(const plan::Plan& plan, const repro::Hunt& hunt, const PlanFiles& files) {
  report::Table table{{"task", "deadline", "bound", "measured", "measured/bound", "plan"}, "lrrrrl"};
  auto file = files.begin();
  for (std::size_t task = 0; task < hunt.tasks.size(); ++task) {
    const repro::WorstCase& worst = hunt.tasks[task];
    table.rows.push_back({plan.tasks[task].name, to_text(plan.tasks[task].deadline),
                          report::to_cell(worst.bound), report::to_cell(worst.response),
                          worst.reach() ? percent(*worst.reach()) : "-", *file++});
  }
  fmt::print("{} ({})\n\n{}\n", report::printable(plan.name), result::counted(hunt.trials, "trial"),
             table.to_terminal());
  for (const repro::Hunt::Failure& failure : hunt.failures) {
    fmt::print("{}\n", report::printable(fmt::format(
                           "{}: {}: {}", *file++, events::to_string(failure.symptom.kind), failure.message)));
  }
  fmt::print("{}: {}\n", report::to_capitals(hunt.verdict), report::printable(conclusion(plan, hunt)));
}

void print_json(const plan::Plan& plan, const repro::Hunt& hunt, const PlanFiles& files) {
  report::JsonWriter json;
  json.open('{')
      .member("format", 1)
      .member("name", plan.name)
      .member("verdict", report::to_string(hunt.verdict));
  json.member("reason", conclusion(plan, hunt)).member("trials", hunt.trials);
  std::size_t at = 0;
  json.objects("tasks", hunt.tasks, [&](const repro::WorstCase& worst) {
    json.member("name", plan.tasks[at].name).member("max_response_us", worst.response);
    json.member("response_bound_us", worst.bound).member("ratio", worst.reach());
    json.member("plan", worst.response ? std::optional(files[at]) : std::nullopt);
    ++at;
  });
  json.objects("failures", hunt.failures, [&](const repro::Hunt::Failure& failure) {
    repro::write_members(json, failure.symptom);
    json.member("message", failure.message).member("plan", files[at++]);
  });
  fmt::print("{}\n", json.close('}').take());
}

ExitCode hunt(const Arguments& arguments) {
  const plan::Plan plan = plan::read_plan(*arguments.text("PLAN"), plan_overrides(arguments));
  scenario::check_fits(plan);
  if (plan.tasks.empty())
    throw InputError(Place{plan.file}, "tasks: there is no task to drive to its worst case");
  ProgressLine progress;
  progress.set_subject(plan.name);
  repro::HuntOptions options{.keep_offsets = arguments.has("--keep-offsets"),
                             .progress = [&](double fraction) { progress.show("hunting", fraction); }};
  options.trials_per_task = positive_number(arguments, "--trials", options.trials_per_task);
  const bench::Fixture fixture = chosen_fixture(arguments);
  engine::Rig rig(fixture, {.stop = &interrupted()});
  engine::Folder folder(chosen_folder(arguments, plan.name + "-hunt"),
                        engine::begin_manifest(engine::Manifest::Kind::collection, plan.name, {}),
                        {input_files(arguments, fixture)});
  const repro::Hunt hunt = engine::unless_refused(folder, [&] { return repro::hunt(plan, rig, options); });
  progress.clear();
  const PlanFiles files = write_plans(plan, hunt, folder);
  if (arguments.has("--json")) {
    print_json(plan, hunt, files);
  } else {
    print_table(plan, hunt, files);
  }
  return report::exit_code(hunt.verdict);
}

const Registration hunt_command(
    {"hunt", "Drive each task to its worst case, and write the plans that got there",
     "laxity hunt plan.yaml --out worst",
     with_plan_overrides({{"PLAN", "", "A plan or a task table", true},
                          {"--trials", "N", "The most runs to try for each task (default: 60)"},
                          {"--keep-offsets", "",
                           "Keep the plan's offsets, and vary only jitter and sporadic arrivals"},
                          strict_parameter(),
                          fixture_parameter(),
                          firmware_parameter(),
                          out_parameter("NAME-hunt"),
                          json_parameter()}),
     hunt});

}  // namespace
}  // namespace laxity::cli
