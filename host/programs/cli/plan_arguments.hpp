// What the commands that take plans have in common.
#pragma once

#include <filesystem>
#include <string>
#include <vector>

#include "model/plan/reader.hpp"
#include "programs/cli/command.hpp"

namespace laxity::cli {

// A command's own parameters, followed by --scheduler and the others that bear on how a plan is read.
std::vector<Parameter> with_plan_overrides(std::vector<Parameter> own);
Parameter strict_parameter();
plan::Remarks remarks_on_stderr();
// Reading with these prints its notes and warnings.
plan::Overrides plan_overrides(const Arguments& arguments);

// The files in the order given. A folder stands for the plans at any depth in it, sorted, except hidden
// ones and those of stored runs. Its workbooks and Markdown tables count only if it has no other plan. What
// may be a plan and is left out gets a warning. Throws InputError for a folder that has none.
std::vector<std::filesystem::path> plan_files(const std::vector<std::string>& files_or_folders,
                                              const plan::Remarks& remarks = {});

}  // namespace laxity::cli
