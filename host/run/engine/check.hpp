#pragma once

#include <filesystem>

#include "run/engine/input_files.hpp"
#include "run/engine/recording.hpp"

namespace laxity::engine {

// Judges a pins-only recording, and fills a folder that judge_again() takes. Bad input throws
// InputError with the folder untouched.
result::Report check(const plan::Plan& plan, const std::filesystem::path& capture,
                     const RecordingOptions& options, const std::filesystem::path& folder,
                     const InputFiles& inputs);

}  // namespace laxity::engine
