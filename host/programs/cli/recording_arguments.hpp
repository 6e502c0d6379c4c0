// What the commands that read a recording have in common.
#pragma once

#include <vector>

#include "evidence/capture/read_options.hpp"
#include "programs/cli/command.hpp"

namespace laxity::cli {

// The help for the parameter that names the file.
extern const char recording_help[];

// A command's own parameters, followed by those that say how to read the file.
std::vector<Parameter> with_read_options(std::vector<Parameter> own);
capture::ReadOptions read_options(const Arguments& arguments);

}  // namespace laxity::cli
