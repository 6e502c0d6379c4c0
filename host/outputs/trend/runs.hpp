#pragma once

#include <filesystem>
#include <vector>

#include "outputs/report/summary.hpp"

namespace laxity::trend {

// Gives the names of the runs that a suite's folder lists as its own; none for any other folder.
using SuiteIndex = std::vector<std::string> (*)(const std::filesystem::path& folder);

bool is_run_folder(const std::filesystem::path& folder);

// The run in this folder, or all the runs below it, in order of their folders. One that left no
// readable report is inconclusive. Throws InputError if the folder cannot be listed.
std::vector<report::Summary> read_runs(const std::filesystem::path& folder, SuiteIndex listed_runs);

// A plan's name, and how many runs before it in the list have the same one.
using RunKey = std::pair<std::string, std::size_t>;
std::vector<RunKey> keys_of(const std::vector<report::Summary>& runs);

}  // namespace laxity::trend
