#include "farm/client/destination.hpp"

#include <fmt/core.h>
#include <unistd.h>

#include "farm/client/listing.hpp"
#include "farm/rpc/outcomes.hpp"
#include "outputs/report/outputs.hpp"
#include "support/base/files.hpp"

namespace laxity::client {
namespace {

namespace fs = std::filesystem;
using engine::Manifest;

constexpr const char* job_file = "farm.json";
constexpr const char* incoming_folder = ".laxity-incoming";

// The earlier results that were hidden, with their folders unless somebody else's files are in them.
void drop_old_attempts(const fs::path& run) {
  std::error_code none_if_absent;
  for (const fs::directory_entry& attempt :
       fs::directory_iterator(run / engine::file::attempts, none_if_absent)) {
    if (engine::discard_earlier(attempt.path())) rmdir(attempt.path().c_str());
  }
  rmdir((run / engine::file::attempts).c_str());
}

// Moves a run's files to their place, as files that a later run may replace, with the verdict last.
void install(const fs::path& source, const fs::path& target, const std::optional<std::string>& job_json,
             const engine::Safeguards& safeguards) {
  std::optional<Manifest> manifest = engine::read_manifest(source);
  // Writing it again would hide that it had been changed.
  if (!manifest || !manifest->intact) manifest = engine::begin_manifest(Manifest::Kind::run, "", {});
  const bool finished = std::exchange(manifest->finished, false);
  std::vector<std::string> names;
  for (const fs::directory_entry& entry : fs::directory_iterator(source)) {
    const std::string name = entry.path().filename();
    if (entry.is_regular_file() && !name.starts_with('.') && name != engine::file::manifest)
      names.push_back(name);
  }
  std::partition(names.begin(), names.end(),
                 [](const std::string& name) { return name != "report.json" && name != "junit.xml"; });

  engine::Folder folder(target, *manifest, safeguards);
  if (job_json) write_file(folder.add_file(job_file), *job_json);
  for (const std::string& name : names) fs::rename(source / name, folder.add_file(name));
  finished ? folder.finish() : folder.stamp_files();
}

// For a job that no attempt's report speaks for. It is never a pass.
void write_stand_in(const messages::Job& job, const fs::path& folder) {
  result::Report report;
  report.plan.name = job.name();
  report.reason = job.outcome().verdict() == messages::PASS
                      ? "The daemon no longer has the evidence of this run."
                      : job.outcome().reason();
  if (job.outcome().verdict() == messages::FAIL) report.verdict = result::Verdict::fail;
  report.findings.push_back({.finding = {events::Finding::Kind::bench_fault, report.reason}});
  fs::create_directories(folder);
  report::write_reports(report, folder);
}

bool speaks_for(const messages::Job& job, const fs::path& run) {
  try {
    return rpc::verdict_of(report::read_summary(run).verdict) == job.outcome().verdict();
  } catch (const InputError&) {
    return false;
  }
}

std::vector<std::string> names_of(const std::vector<Destination::Entry>& entries) {
  std::vector<std::string> names;
  for (const Destination::Entry& entry : entries) names.push_back(entry.name);
  return names;
}

}  // namespace

Destination::Destination(const fs::path& folder, const std::vector<Entry>& entries, engine::InputFiles inputs,
                         bool with_own_image)
    : safeguards_{std::move(inputs)},
      with_own_image_(with_own_image),
      suite_(folder, names_of(entries), safeguards_.inputs) {
  engine::unless_refused(suite_, [&] {
    for (const Entry& entry : entries) {
      const fs::path run = suite_.run_folder(runs_.size());
      runs_.push_back(entry.pruned ? folder / incoming_folder / run.filename() : run);
      if (!entry.pruned) clear(run);
    }
  });
}

void Destination::clear(const fs::path& run) {
  Manifest coming = engine::begin_manifest(Manifest::Kind::run, "", engine::run_files(with_own_image_));
  if (fs::is_directory(run / engine::file::attempts)) {
    for (const fs::directory_entry& attempt : fs::directory_iterator(run / engine::file::attempts)) {
      if (engine::read_manifest(attempt.path())) suite_.clear(attempt.path(), coming, safeguards_);
    }
  }
  coming.files.emplace_back(job_file);
  suite_.clear(run, coming, safeguards_);
}

Fetched Destination::fetch(Client& client, const messages::Job& job, std::size_t position) {
  const fs::path incoming = folder() / incoming_folder;
  Fetched fetched{client.fetch(rpc::JobId{job.id()}, incoming), runs_[position]};
  if (fetched.job.identity() != job.identity())
    throw BenchError(
        fmt::format("the daemon's job {} is another one by now, as after a restore of its state", job.id()));
  clear(fetched.folder);
  drop_old_attempts(fetched.folder);

  std::optional<fs::path> deciding;
  std::vector<std::string> attempt_folders;
  for (const messages::Attempt& attempt : fetched.job.attempts()) {
    std::string& place = attempt_folders.emplace_back();
    if (!rpc::is_id(attempt.id()) || !fs::is_directory(incoming / attempt.id())) continue;
    if (attempt.id() == fetched.job.deciding_attempt() && speaks_for(fetched.job, incoming / attempt.id())) {
      deciding = incoming / attempt.id();
      place = '.';
    } else {
      place = fmt::format("{}/{}", engine::file::attempts, attempt_folders.size());
      install(incoming / attempt.id(), fetched.folder / place, std::nullopt, safeguards_);
    }
  }
  if (!deciding) write_stand_in(fetched.job, deciding.emplace(incoming / "stand-in"));
  install(*deciding, fetched.folder, to_json(fetched.job, attempt_folders), safeguards_);
  fs::remove_all(incoming);
  fetched.summary = report::read_summary_or_inconclusive(fetched.folder);
  return fetched;
}

std::vector<report::Summary> Destination::finish() {
  fs::remove_all(folder() / incoming_folder);
  suite_.finish(runs_);
  std::vector<report::Summary> summaries;
  for (const fs::path& run : runs_) summaries.push_back(report::read_summary_or_inconclusive(run));
  return summaries;
}

}  // namespace laxity::client
