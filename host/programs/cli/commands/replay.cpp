#include "run/repro/replay.hpp"

#include <fmt/core.h>

#include "outputs/report/escape.hpp"
#include "outputs/report/formatting.hpp"
#include "outputs/report/json_writer.hpp"
#include "outputs/report/outputs.hpp"
#include "programs/cli/running.hpp"

namespace laxity::cli {
namespace {

void print_comparison(const repro::Replay& replay) {
  if (!replay.compared) {
    fmt::print("\nThe stored evidence is damaged, so there is nothing to compare with.\n");
    return;
  }
  fmt::print("\n");
  if (replay.findings.empty()) fmt::print("The stored run had no finding.\n");
  for (const auto& [symptom, came_back] : replay.findings) {
    fmt::print("The finding {}: {}\n", came_back ? "came back" : "did not come back",
               report::printable(repro::to_text(symptom)));
  }
  for (const repro::Symptom& symptom : replay.new_findings) {
    fmt::print("New finding: {}\n", report::printable(repro::to_text(symptom)));
  }
  fmt::print("jobs.csv {} the stored run's{}.\n", replay.same_jobs ? "is identical to" : "differs from",
             replay.same_firmware ? "" : "; the firmware is not the same");
}

void print_json(const repro::Replay& replay, const std::filesystem::path& folder) {
  report::JsonWriter json;
  json.open('{').member("format", 1).member("name", replay.report.plan.name);
  json.member("verdict", report::to_string(replay.report.verdict)).member("folder", folder.string());
  json.member("compared", replay.compared)
      .member("same_jobs", replay.same_jobs)
      .member("same_firmware", replay.same_firmware);
  json.objects("findings", replay.findings, [&](const repro::Replay::Recurrence& finding) {
    repro::write_members(json, finding.symptom);
    json.member("came_back", finding.came_back);
  });
  json.objects("new_findings", replay.new_findings,
               [&](const repro::Symptom& symptom) { repro::write_members(json, symptom); });
  fmt::print("{}\n", json.close('}').take());
}

ExitCode replay(const Arguments& arguments) {
  const engine::StoredRun stored(*arguments.text("DIR"));
  ProgressLine progress;
  const bench::Fixture fixture = fixture_to_repeat(stored, arguments, progress);
  const std::filesystem::path folder = chosen_folder(arguments, stored.plan().name + "-replay");
  progress.set_subject(stored.manifest().name);
  const repro::Replay replay =
      repro::replay(stored, fixture, folder, progress.run_options(input_files(arguments, fixture)));
  progress.clear();
  if (arguments.has("--json")) {
    print_json(replay, folder);
  } else {
    show_run(replay.report, folder, false);
    print_comparison(replay);
  }
  return report::exit_code(replay.report.verdict);
}

const Registration replay_command(
    {"replay",
     "Run a stored run's exact scenario again, and say whether its findings came back",
     "laxity replay laxity-runs/rosace --fixture bench.yaml",
     {{"DIR", "", "A run's folder", true},
      fixture_parameter("a virtual board like the run's"),
      firmware_parameter(),
      out_parameter("NAME-replay"),
      json_parameter()},
     replay});

}  // namespace
}  // namespace laxity::cli
