#include <fmt/core.h>

#include <cmath>
#include <nlohmann/json.hpp>

#include "base/files.hpp"
#include "report/renderers.hpp"
#include "report/words.hpp"

namespace laxity::report {
namespace {

using Json = nlohmann::ordered_json;

constexpr std::size_t size_limit = std::size_t{32} << 20;
constexpr int depth_limit = 32;

// One object of the file. A key that is missing or null has no value; one of another type is an error.
class Fields {
 public:
  Fields(const Json& object, const Place& place) : object_(object), place_(place) {
    if (!object.is_object()) throw InputError(place, "is not a run's report: an object is expected");
  }

  template <typename T>
  std::optional<T> maybe(const char* key) const {
    const Json& value = at(key);
    if (value.is_null()) return std::nullopt;
    const bool fits = std::is_same_v<T, std::string> ? value.is_string()
                      : std::is_same_v<T, bool>      ? value.is_boolean()
                      : std::is_same_v<T, double>    ? value.is_number()
                                                     : value.is_number_unsigned();
    if (!fits) refuse(key, "has a value of the wrong type");
    return value.get<T>();
  }
  std::string text(const char* key) const { return maybe<std::string>(key).value_or(""); }
  std::string required_text(const char* key) const {
    if (at(key).is_null()) refuse(key, "is missing");
    return text(key);
  }
  std::uint64_t count(const char* key) const { return maybe<std::uint64_t>(key).value_or(0); }
  std::optional<Duration> time(const char* key) const {
    const auto us = maybe<double>(key);
    if (!us) return std::nullopt;
    if (std::abs(*us) > 1e15) refuse(key, "is out of range");
    return Duration(std::llround(*us * 1e3));
  }
  Verdict verdict() const {
    for (const Verdict known : {Verdict::pass, Verdict::fail, Verdict::inconclusive}) {
      if (required_text("verdict") == to_string(known)) return known;
    }
    refuse("verdict", "is not pass, fail or inconclusive");
  }
  const Json& list(const char* key) const {
    if (!at(key).is_null() && !at(key).is_array()) refuse(key, "is not a list");
    return at(key);
  }
  std::vector<std::string> texts(const char* key) const {
    std::vector<std::string> all;
    for (const Json& item : list(key)) {
      if (!item.is_string()) refuse(key, "is not a list of texts");
      all.push_back(item.get<std::string>());
    }
    return all;
  }
  const Json& at(const char* key) const {
    static const Json null;
    const auto found = object_.find(key);
    return found == object_.end() ? null : *found;
  }
  [[noreturn]] void refuse(std::string_view key, std::string_view cause) const {
    throw InputError(place_, fmt::format("'{}' {}", key, cause));
  }

 private:
  const Json& object_;
  const Place& place_;
};

Json parse(const Place& place) {
  const auto shallow = [&](int depth, Json::parse_event_t, Json&) {
    if (depth > depth_limit) throw InputError(place, "is nested too deeply to be a run's report");
    return true;
  };
  try {
    return Json::parse(read_file(place.file, size_limit), shallow);
  } catch (const Json::parse_error& error) {
    throw InputError(place, fmt::format("is not valid JSON at byte {}", error.byte));
  } catch (const Json::out_of_range&) {
    throw InputError(place, "holds a number that is out of range");
  }
}

TaskSummary read_task(const Fields& task, Verdict run_verdict) {
  return {.name = task.required_text("name"),
          .hard = task.text("class") != "soft",
          .verdict = task.at("verdict").is_null() ? run_verdict : task.verdict(),
          .jobs = task.count("jobs"),
          .missed = task.count("missed"),
          .skipped = task.count("skipped"),
          .aborted = task.count("aborted"),
          .unfinished = task.count("unfinished"),
          .miss_ratio = task.maybe<double>("miss_ratio").value_or(0),
          .deadline = task.time("deadline_us"),
          .max_response = task.time("max_response_us"),
          .response_bound = task.time("response_bound_us"),
          .max_blocking = task.time("max_blocking_us"),
          .blocking_bound = task.time("blocking_bound_us"),
          .requirements = task.texts("requirements")};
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
  const Json json = parse(place);
  const Fields run(json, place);
  if (run.count("format") != json_format) {
    run.refuse("format", fmt::format("is not {}, the one that this release reads", json_format));
  }
  Summary summary{.folder = run_folder,
                  .name = run.required_text("name"),
                  .verdict = run.verdict(),
                  .reason = run.text("reason"),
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
