// Judges anybody's firmware from a recording in which each task has a pin that is high during its jobs.
#pragma once

#include <filesystem>
#include <optional>

#include "report/outputs.hpp"

namespace laxity::pulses {

struct Options {
  std::optional<double> sample_rate_hz;  // for a file that lacks it
  std::optional<Duration> kernel_cost;   // the most that the recorded kernel takes for each job, if known
};

// Reads the recording twice, in constant memory, and finishes `jobs`. Throws InputError.
report::Report judge_recording(const plan::Plan& plan, const std::filesystem::path& capture,
                               const Options& options, report::JobSink& jobs);

}  // namespace laxity::pulses
