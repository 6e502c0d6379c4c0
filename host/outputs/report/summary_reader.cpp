#include <fmt/core.h>

#include "outputs/report/formatting.hpp"
#include "outputs/report/json_reader.hpp"
#include "outputs/report/renderers.hpp"
#include "support/base/files.hpp"

namespace laxity::report {
namespace {

Verdict read_verdict(const Fields& fields) {
  for (const Verdict known : {Verdict::pass, Verdict::fail, Verdict::inconclusive}) {
    if (fields.required_text("verdict") == to_string(known)) return known;
  }
  fields.refuse("verdict", "is not pass, fail or inconclusive");
}

// A value from a later release counts as no guarantee.
std::optional<Evidence> read_evidence(const Fields& task) {
  if (task.at("evidence").is_null()) return std::nullopt;
  for (const Evidence known : {Evidence::guaranteed, Evidence::none}) {
    if (task.text("evidence") == to_string(known)) return known;
  }
  return Evidence::observed;
}

TaskSummary read_task(const Fields& task, Verdict run_verdict) {
  return {.name = task.required_text("name"),
          .hard = task.text("class") != "soft",
          .verdict = task.at("verdict").is_null() ? run_verdict : read_verdict(task),
          .jobs = task.count("jobs"),
          .missed = task.count("missed"),
          .skipped = task.count("skipped"),
          .aborted = task.count("aborted"),
          .unfinished = task.count("unfinished"),
          .undecided = task.count("undecided"),
          .miss_ratio = task.maybe<double>("miss_ratio").value_or(0),
          .deadline = task.time("deadline_us"),
          .max_response = task.time("max_response_us"),
          .response_bound = task.time("response_bound_us"),
          .max_blocking = task.time("max_blocking_us"),
          .blocking_bound = task.time("blocking_bound_us"),
          .least_margin = task.time("margin_us"),
          .requirements = task.texts("requirements"),
          .evidence = read_evidence(task),
          .gap = task.text("evidence_gap")};
}

FindingSummary read_finding(const Fields& finding) {
  const auto time = finding.time("time_us");
  return {.kind = finding.required_text("kind"),
          .task = finding.maybe<std::string>("task"),
          .job = finding.maybe<JobNumber>("job"),
          .time = time ? std::optional(Instant(*time)) : std::nullopt,
          .message = finding.text("message"),
          .cause = finding.text("cause"),
          .fails = finding.maybe<bool>("fails").value_or(false),
          .expected = finding.maybe<bool>("expected").value_or(false),
          .more = finding.count("more")};
}

}  // namespace

Summary read_summary(const std::filesystem::path& run_folder) {
  const Place place{(run_folder / "report.json").string()};
  const Json json = parse_json(read_file(place.file, json_size_limit), place);
  const Fields run(json, place);
  if (run.count("format") != json_format) {
    run.refuse("format", fmt::format("is not {}, the one that this release reads", json_format));
  }
  Summary summary{.folder = run_folder,
                  .name = run.required_text("name"),
                  .verdict = read_verdict(run),
                  .reason = run.text("reason"),
                  .strict = run.maybe<bool>("strict").value_or(false),
                  .bench = run.text("bench"),
                  .length = run.time("length_us").value_or(Duration{}),
                  .uncertainty = run.time("uncertainty_us").value_or(Duration{}),
                  .caveats = run.texts("caveats")};
  for (const Json& task : run.list("tasks"))
    summary.tasks.push_back(read_task({task, place}, summary.verdict));
  for (const Json& finding : run.list("findings")) summary.findings.push_back(read_finding({finding, place}));
  if (const Json& provenance = run.at("provenance"); provenance.is_object()) {
    for (const auto& entry : provenance.items()) {
      if (entry.value().is_string())
        summary.provenance.emplace_back(entry.key(), entry.value().get<std::string>());
    }
  }
  return summary;
}

Summary read_summary_or_inconclusive(const std::filesystem::path& run_folder) {
  try {
    return read_summary(run_folder);
  } catch (const InputError& error) {
    return {.folder = run_folder,
            .name = (run_folder / "").parent_path().filename().string(),
            .reason = fmt::format("The run left no readable report: {}.", error.what())};
  }
}

}  // namespace laxity::report
