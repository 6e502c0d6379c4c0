// What the commands that take plans have in common.
#pragma once

#include <filesystem>
#include <string>
#include <vector>

#include "model/plan/reader.hpp"
#include "programs/cli/command.hpp"

namespace laxity::cli {

// A command's own parameters, followed by --scheduler, --protocol, --duration and --seed.
std::vector<Parameter> with_plan_overrides(std::vector<Parameter> own);
Parameter strict_parameter();
plan::Overrides plan_overrides(const Arguments& arguments);

// The files in the order given. A folder stands for the plans at any depth in it, sorted, except hidden
// ones and those of stored runs. Throws InputError for a folder that has none.
std::vector<std::filesystem::path> plan_files(const std::vector<std::string>& files_or_folders);

}  // namespace laxity::cli
