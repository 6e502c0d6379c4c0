#include "outputs/trend/runs.hpp"

#include <algorithm>
#include <map>

namespace laxity::trend {
namespace {

namespace fs = std::filesystem;

std::vector<fs::path> runs_below(const fs::path& folder) {
  std::vector<fs::path> found;
  try {
    for (fs::recursive_directory_iterator entry(folder), end; entry != end; ++entry) {
      if (!entry->is_directory()) continue;
      const bool hidden = entry->path().filename().string().starts_with('.');
      const bool run = !hidden && is_run_folder(entry->path());
      if (run) found.push_back(entry->path());
      if (run || hidden) entry.disable_recursion_pending();
    }
  } catch (const fs::filesystem_error& error) {
    throw InputError(Place{folder.string()}, "cannot be listed: " + error.code().message());
  }
  return found;
}

}  // namespace

bool is_run_folder(const fs::path& folder) {
  const auto has = [&](const char* name) {
    std::error_code absent;
    return fs::exists(folder / name, absent);
  };
  return has("report.json") || has("uart.bin") || has("farm.json") ||
         (has("manifest.json") && has("plan.yaml"));
}

std::vector<report::Summary> read_runs(const fs::path& folder, SuiteIndex listed_runs) {
  if (is_run_folder(folder)) return {report::read_summary_or_inconclusive(folder)};
  std::vector<fs::path> found;
  for (const std::string& run : listed_runs(folder)) found.push_back(folder / run);
  if (found.empty()) found = runs_below(folder);
  std::ranges::sort(found);
  std::vector<report::Summary> runs;
  for (const fs::path& run : found) runs.push_back(report::read_summary_or_inconclusive(run));
  return runs;
}

std::vector<RunKey> keys_of(const std::vector<report::Summary>& runs) {
  std::map<std::string_view, std::size_t> occurrences;
  std::vector<RunKey> keys;
  for (const report::Summary& run : runs) keys.emplace_back(run.name, occurrences[run.name]++);
  return keys;
}

}  // namespace laxity::trend
