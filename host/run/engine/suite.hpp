#pragma once

#include <filesystem>
#include <functional>
#include <vector>

#include "run/engine/run.hpp"

namespace laxity::engine {

struct SuiteListener {
  std::function<void(std::size_t position)> starting;
  std::function<void(const result::Report&, const std::filesystem::path& run_folder)> finished;
  std::function<void(const InputError&)> refused;  // by the firmware, as when it lacks a called function
};

// Runs each plan into a folder of its own under `folder`, and writes the index, in which a plan that
// did not run is inconclusive. Returns the runs' folders. Throws InputError before anything is touched
// if a plan does not fit the target, or a file that must not be lost is in the way.
std::vector<std::filesystem::path> run_suite(const std::vector<plan::Plan>& plans,
                                             const bench::Fixture& fixture,
                                             const std::filesystem::path& folder, const RunOptions& options,
                                             const SuiteListener& listener);

}  // namespace laxity::engine
