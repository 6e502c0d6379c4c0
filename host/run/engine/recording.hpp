// Judges anybody's firmware from a recording in which each task has a pin that is high during its jobs.
#pragma once

#include <filesystem>
#include <optional>

#include "outputs/report/outputs.hpp"

namespace laxity::engine {

struct RecordingOptions {
  std::optional<double> sample_rate_hz;  // for a file that lacks it
  std::optional<Duration> kernel_cost;   // the most that the recorded kernel takes for each job, if known
};

// Reads the recording twice, in constant memory, and finishes `jobs`. Throws InputError.
result::Report judge_recording(const plan::Plan& plan, const std::filesystem::path& capture,
                               const RecordingOptions& options, result::JobSink& jobs);

}  // namespace laxity::engine
