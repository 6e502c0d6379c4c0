// Judges anybody's firmware from a recording in which each task has a pin that is high during its jobs.
#pragma once

#include <filesystem>

#include "evidence/task_pins/source.hpp"
#include "outputs/report/outputs.hpp"

namespace laxity::engine {

using RecordingOptions = task_pins::Options;

// Finishes `jobs`. Throws InputError.
result::Report judge_recording(const plan::Plan& plan, const std::filesystem::path& capture,
                               const RecordingOptions& options, result::JobSink& jobs);
result::Report judge_recording(const plan::Plan& plan, capture::Recording& recording,
                               const RecordingOptions& options, result::JobSink& jobs);

}  // namespace laxity::engine
