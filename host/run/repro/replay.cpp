#include "run/repro/replay.hpp"

#include <algorithm>

#include "support/base/sha256.hpp"

namespace laxity::repro {

Replay replay(const engine::StoredRun& stored, const bench::Fixture& fixture,
              const std::filesystem::path& folder, const engine::RunOptions& options) {
  stored.require_elsewhere(folder);
  Replay replay{.report = engine::run(stored.plan_as_run(), fixture, folder, options),
                .compared = stored.damage().empty()};
  const std::string firmware = stored.manifest().fact("firmware_sha256");
  replay.same_firmware = firmware == engine::read_manifest(folder).value().fact("firmware_sha256");
  if (!replay.compared) return replay;

  const std::vector<Symptom> before = symptoms_of(stored.judge());
  for (const Symptom& symptom : before)
    replay.findings.push_back({symptom, find(replay.report, symptom) != nullptr});
  for (const Symptom& symptom : symptoms_of(replay.report)) {
    if (std::ranges::count(before, symptom) == 0) replay.new_findings.push_back(symptom);
  }
  const std::filesystem::path jobs = stored.folder() / engine::file::jobs;
  replay.same_jobs = std::filesystem::is_regular_file(jobs) &&
                     sha256_of_file(jobs) == sha256_of_file(folder / engine::file::jobs);
  return replay;
}

}  // namespace laxity::repro
