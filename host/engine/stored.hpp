// A run as its folder holds it.
#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include "bench/fixture.hpp"
#include "engine/manifest.hpp"
#include "report/report.hpp"

namespace laxity::engine {

class StoredRun {
 public:
  // Checks every piece of evidence against the manifest. Throws InputError if the folder is no run's.
  explicit StoredRun(std::filesystem::path folder);

  const std::filesystem::path& folder() const { return folder_; }
  const Manifest& manifest() const { return manifest_; }
  // What was cut, changed or lost since the run, in sentences.
  const std::vector<std::string>& damage() const { return damage_; }

  // Throws InputError if results written there would replace this run.
  void require_elsewhere(const std::filesystem::path& out) const;

  // These throw BenchError if what they need is damaged.
  plan::Plan plan() const;
  // The bench on which to run it again: the chosen one, or else a virtual board. A stored fixture
  // is data, and never selects a device or a command. The user's stored image comes along.
  bench::Fixture fixture(const std::optional<bench::Fixture>& chosen) const;
  // Whether the run was made in process, so that fixture() repeats it exactly.
  bool ran_in_process() const;

  // Judges the evidence, and writes nothing.
  report::Report judge(timeline::Observer* witness = nullptr) const;
  // Replaces perfetto.json, which has the report's windows, with the whole run. Does nothing if the
  // evidence is damaged, and throws InputError for a recording.
  void export_whole_trace() const;
  // Judges the evidence, and writes jobs.csv and the reports. The caller holds the folder's lock.
  report::Report render() const;

 private:
  bool is_sound(const std::string& name) const;
  std::filesystem::path sound(const std::string& name) const;
  report::Report judge_sound(bool write_jobs, timeline::Observer* witness) const;
  report::Report judge_damaged() const;

  std::filesystem::path folder_;
  Manifest manifest_;
  std::vector<std::string> damage_;
  std::vector<std::string> sound_files_;
};

// Puts the manifest's facts and the hashes of the evidence into the report.
void add_provenance(report::Report& report, const Manifest& manifest);

}  // namespace laxity::engine
