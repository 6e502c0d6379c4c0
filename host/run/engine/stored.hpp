// A run as its folder holds it.
#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include "bench/drivers/fixture.hpp"
#include "model/result/report.hpp"
#include "run/engine/manifest.hpp"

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
  // Likewise, with the slot table or elastic periods that it ran with, where today's would be others.
  plan::Plan plan_as_run() const;
  // The bench on which to run it again: the chosen one, or else a virtual board. A stored fixture
  // is data, and never selects a device or a command. The user's stored image comes along.
  bench::Fixture fixture(const std::optional<bench::Fixture>& chosen) const;
  // Whether the run was made in process, so that fixture() repeats it exactly.
  bool ran_in_process() const;

  // Judges the evidence, and writes nothing.
  result::Report judge(events::JobObserver* listener = nullptr) const;
  // Judges the evidence, and writes jobs.csv and the reports into a folder whose lock the caller holds.
  // With `whole_trace`, perfetto.json has the whole run; for a recording that throws InputError.
  result::Report render(const std::filesystem::path& out, bool whole_trace) const;
  // Likewise into its own folder. Results that could not be made again are first renamed as earlier ones.
  result::Report render_in_place(bool whole_trace = false) const;

 private:
  bool is_sound(const std::string& name) const;
  std::filesystem::path sound(const std::string& name) const;
  result::Report judge_sound(const std::filesystem::path& jobs_file, events::JobObserver* listener) const;
  result::Report judge_damaged() const;
  bool holds_report_of_damage() const;

  std::filesystem::path folder_;
  Manifest manifest_;
  std::vector<std::string> damage_;
  std::vector<std::string> sound_files_;
};

// Puts the manifest's facts and the hashes of the evidence into the report.
void add_provenance(result::Report& report, const Manifest& manifest);

}  // namespace laxity::engine
