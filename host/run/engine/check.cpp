#include "run/engine/check.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <fstream>

#include "evidence/task_pins/wiring.hpp"
#include "model/plan/limits.hpp"
#include "model/plan/writer.hpp"
#include "run/engine/folder.hpp"
#include "run/engine/stored.hpp"
#include "support/base/files.hpp"
#include "support/base/sha256.hpp"

namespace laxity::engine {
namespace {

void copy(std::ifstream& from, const std::filesystem::path& to) {
  AtomicFile file(to);
  std::string block(1 << 16, '\0');
  while (from.read(block.data(), std::ssize(block)) || from.gcount() > 0) {
    file.write({block.data(), static_cast<std::size_t>(from.gcount())});
  }
  if (!from.eof()) throw BenchError(fmt::format("{}: its source could not be read to the end", to.string()));
  file.commit();
}

// A firmware may stop at the plan's duration. One that nobody chose must not excuse that.
plan::Plan spanning(plan::Plan plan, capture::Recording& recording) {
  std::optional<Instant> begin;
  for (auto edges = recording.next(); !edges.empty(); edges = recording.next()) {
    if (!begin) begin = task_pins::instant_of(edges.front().time);
  }
  const Instant end = task_pins::instant_of(recording.end());
  plan.duration = std::clamp<Duration>(end - begin.value_or(end), plan.duration, plan::max_time);
  return plan;
}

}  // namespace

result::Report check(const plan::Plan& given, const std::filesystem::path& capture,
                     const RecordingOptions& options, const std::filesystem::path& folder,
                     const InputFiles& inputs) {
  const plan::Plan plan =
      given.default_duration ? spanning(given, *capture::open_recording(capture, options.file)) : given;
  // Only a whole pass shows that the recording can be read, so that comes before the folder is cleared.
  const ScratchFolder scratch;
  result::Report report =
      engine::judge_recording(plan, capture, options, *report::create_jobs_csv(scratch / file::jobs, plan));
  // Opened now, because they may be the copies in that very folder.
  std::vector<std::ifstream> sources;
  std::vector<std::string> stored_names;
  Safeguards safeguards{inputs, {{file::plan, sha256(plan::to_yaml(plan))}}};
  for (const auto& [path, required_name] : capture::recording_files(capture)) {
    sources.emplace_back(path, std::ios::binary);
    const std::string& name = stored_names.emplace_back(
        required_name.empty() ? file::recording_stem + path.extension().string() : required_name);
    if (std::error_code absent; std::filesystem::equivalent(path, folder / name, absent))
      safeguards.digests[name] = sha256_of_file(path);
  }
  std::ifstream jobs(scratch / file::jobs, std::ios::binary);

  std::vector<std::string> evidence{file::plan};
  evidence.insert(evidence.end(), stored_names.begin(), stored_names.end());
  Manifest manifest = begin_manifest(Manifest::Kind::recording, plan.name, result_files());
  manifest.files.insert(manifest.files.end(), evidence.begin(), evidence.end());
  manifest.is_virtual = false;
  manifest.recording = options;
  manifest.provenance.insert(
      manifest.provenance.begin(),
      {{"plan", std::filesystem::path(plan.file).filename().string()},
       {"capture", (capture.has_filename() ? capture : capture.parent_path()).filename().string()}});
  Folder out(folder, std::move(manifest), safeguards);
  write_file(out / file::plan, plan::to_yaml(plan));
  for (std::size_t at = 0; at < sources.size(); ++at) copy(sources[at], out / stored_names[at]);
  copy(jobs, out / file::jobs);
  out.finish(evidence);
  add_provenance(report, out.manifest());
  report::write_reports(report, folder);
  out.stamp_files();
  return report;
}

}  // namespace laxity::engine
