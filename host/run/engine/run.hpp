// The whole path, for the command line and the daemon alike: flash, calibrate, record, judge, report.
#pragma once

#include <atomic>
#include <filesystem>
#include <functional>
#include <string_view>

#include "bench/drivers/fixture.hpp"
#include "model/result/report.hpp"
#include "run/engine/earlier_results.hpp"

namespace laxity::engine {

struct RunOptions {
  std::function<void(std::string_view stage, double fraction)> progress;
  std::function<void(std::string_view)> warn;
  const std::atomic<bool>* stop = nullptr;
  InputFiles inputs;
};

Safeguards safeguards_for(const plan::Plan& plan, const bench::Fixture& fixture, const RunOptions& options);

// Fills the run's folder. Bad input throws InputError, and a folder that cannot be written BenchError;
// a failing bench gives an inconclusive report.
result::Report run(const plan::Plan& plan, const bench::Fixture& fixture, const std::filesystem::path& folder,
                   const RunOptions& options = {});

struct RenderOptions {
  std::optional<std::filesystem::path> out;  // in place of the run's own folder
  bool whole_trace = false;                  // in perfetto.json
};

// Judges a stored run from its raw evidence, and renders it again.
result::Report judge_again(const std::filesystem::path& folder, const RenderOptions& options = {});

// Judges what a run left whose process died: inconclusive if it was cut off, unless that proves a failure.
result::Report salvage(const std::filesystem::path& folder);

}  // namespace laxity::engine
