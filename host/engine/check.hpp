#pragma once

#include <filesystem>

#include "engine/input_files.hpp"
#include "pulses/check.hpp"

namespace laxity::engine {

// Judges a pins-only recording, and fills a folder that judge_again() takes. Bad input throws
// InputError with the folder untouched.
report::Report check(const plan::Plan& plan, const std::filesystem::path& capture,
                     const pulses::Options& options, const std::filesystem::path& folder,
                     const InputFiles& inputs);

}  // namespace laxity::engine
