#include "client/destination.hpp"

#include <fmt/core.h>
#include <unistd.h>

#include "base/files.hpp"
#include "client/listing.hpp"
#include "report/outputs.hpp"
#include "rpc/outcomes.hpp"

namespace laxity::client {
namespace {

namespace fs = std::filesystem;
using engine::Manifest;

constexpr const char* job_file = "farm.json";
constexpr const char* attempts_folder = "attempts";
constexpr const char* incoming_folder = ".laxity-incoming";

void clear(const fs::path& run) {
  if (!fs::exists(run)) return;
  engine::clear_for_run(run);
  if (!fs::is_directory(run / attempts_folder)) return;
  for (const fs::directory_entry& attempt : fs::directory_iterator(run / attempts_folder)) {
    if (!engine::read_manifest(attempt.path())) continue;
    engine::clear_for_run(attempt.path());
    rmdir(attempt.path().c_str());
  }
  rmdir((run / attempts_folder).c_str());
}

// Moves a run's files to their place, as files that a later run may replace, with the verdict last.
void install(const fs::path& source, const fs::path& target, const std::optional<std::string>& job_json) {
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

  engine::Folder folder(target, *manifest);
  if (job_json) write_file(folder.add_file(job_file), *job_json);
  for (const std::string& name : names) fs::rename(source / name, folder.add_file(name));
  if (finished) folder.finish();
}

// For a job that no attempt's report speaks for. It is never a pass.
void write_stand_in(const wire::Job& job, const fs::path& folder) {
  report::Report report;
  report.plan.name = job.name();
  report.reason = job.outcome().verdict() == wire::PASS ? "The daemon no longer has the evidence of this run."
                                                        : job.outcome().reason();
  if (job.outcome().verdict() == wire::FAIL) report.verdict = report::Verdict::fail;
  report.findings.push_back({.finding = {timeline::Finding::Kind::bench_fault, report.reason}});
  fs::create_directories(folder);
  report::write_reports(report, folder);
}

bool speaks_for(const wire::Job& job, const fs::path& run) {
  try {
    return rpc::verdict_of(report::read_summary(run).verdict) == job.outcome().verdict();
  } catch (const InputError&) {
    return false;
  }
}

std::vector<std::string> folders_for(const std::vector<Destination::Entry>& entries) {
  std::vector<std::string> names;
  for (const Destination::Entry& entry : entries) names.push_back(entry.name);
  return engine::folder_names(names);
}

}  // namespace

Destination::Destination(const fs::path& folder, const std::vector<Entry>& entries)
    : index_(folder, engine::begin_suite(folders_for(entries))) {
  for (const std::string& name : index_.manifest().runs) {
    if (entries[runs_.size()].pruned) {
      runs_.push_back(folder / incoming_folder / name);
    } else {
      clear(runs_.emplace_back(folder / name));
    }
  }
}

Fetched Destination::fetch(Client& client, rpc::JobId job, std::size_t position) {
  const fs::path incoming = index_ / incoming_folder;
  Fetched fetched{client.fetch(job, incoming), runs_[position]};
  clear(fetched.folder);

  std::optional<fs::path> deciding;
  std::vector<std::string> attempt_folders;
  for (const wire::Attempt& attempt : fetched.job.attempts()) {
    std::string& place = attempt_folders.emplace_back();
    if (!rpc::is_id(attempt.id()) || !fs::is_directory(incoming / attempt.id())) continue;
    if (attempt.id() == fetched.job.deciding_attempt() && speaks_for(fetched.job, incoming / attempt.id())) {
      deciding = incoming / attempt.id();
      place = '.';
    } else {
      place = fmt::format("{}/{}", attempts_folder, attempt_folders.size());
      install(incoming / attempt.id(), fetched.folder / place, std::nullopt);
    }
  }
  if (!deciding) write_stand_in(fetched.job, deciding.emplace(incoming / "stand-in"));
  install(*deciding, fetched.folder, to_json(fetched.job, attempt_folders));
  fs::remove_all(incoming);
  fetched.verdict = report::read_summary_or_inconclusive(fetched.folder).verdict;
  return fetched;
}

std::vector<report::Summary> Destination::finish() {
  fs::remove_all(index_ / incoming_folder);
  report::write_suite(runs_, index_.path());
  index_.finish();
  std::vector<report::Summary> summaries;
  for (const fs::path& run : runs_) summaries.push_back(report::read_summary_or_inconclusive(run));
  return summaries;
}

}  // namespace laxity::client
