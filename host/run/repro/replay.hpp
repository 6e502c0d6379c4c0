// Runs a stored run's scenario again, and compares the two.
#pragma once

#include "run/engine/run.hpp"
#include "run/engine/stored.hpp"
#include "run/repro/symptom.hpp"

namespace laxity::repro {

struct Replay {
  struct Recurrence {
    Symptom symptom;
    bool came_back = false;
  };
  result::Report report;
  std::vector<Recurrence> findings;  // the stored run's, gravest first
  std::vector<Symptom> new_findings;
  bool compared = false;   // false if the stored evidence is damaged
  bool same_jobs = false;  // jobs.csv, to the byte
  bool same_firmware = false;
};

// Throws InputError if `folder` is the stored run's own.
Replay replay(const engine::StoredRun& stored, const bench::Fixture& fixture,
              const std::filesystem::path& folder, const engine::RunOptions& options = {});

}  // namespace laxity::repro
