#include "programs/cli/plan_arguments.hpp"

#include <algorithm>
#include <array>

namespace laxity::cli {
namespace {

namespace fs = std::filesystem;

// Files that mark a folder as Laxity's own output.
constexpr std::array<std::string_view, 3> result_files{"manifest.json", "report.json", "uart.bin"};

bool holds_results(const fs::path& folder) {
  return std::ranges::any_of(result_files, [&](std::string_view name) { return fs::exists(folder / name); });
}

bool is_plan(const fs::path& file) {
  return plan::has_plan_extension(file) && std::ranges::count(result_files, file.filename().string()) == 0;
}

std::vector<fs::path> plans_in(const fs::path& folder) {
  std::vector<fs::path> found;
  try {
    for (fs::recursive_directory_iterator entry(folder), end; entry != end; ++entry) {
      const fs::path& path = entry->path();
      if (path.filename().string().starts_with('.') || (entry->is_directory() && holds_results(path))) {
        entry.disable_recursion_pending();
      } else if (!entry->is_directory() && is_plan(path)) {
        found.push_back(path);
      }
    }
  } catch (const fs::filesystem_error& error) {
    throw InputError(Place{folder.string()}, "cannot be listed: " + error.code().message());
  }
  if (found.empty())
    throw InputError(Place{folder.string()}, "holds no plan (.yaml, .yml, .json, .csv or .tsv)");
  std::ranges::sort(found);
  return found;
}

}  // namespace

std::vector<Parameter> with_plan_overrides(std::vector<Parameter> own) {
  own.push_back({"--scheduler", "NAME",
                 "timeline, rm, dm, fp, edf or share, in place of the plan's; a CSV table needs it"});
  own.push_back({"--protocol", "NAME", "none, npp, pip, pcp, ipcp or srp, in place of the plan's"});
  own.push_back({"--duration", "TIME", "How long jobs arrive, such as 2s, in place of the plan's"});
  own.push_back({"--seed", "N", "The seed of all random draws, in place of the plan's"});
  return own;
}

Parameter strict_parameter() {
  return {"--strict", "",
          "Fail on a broken assumption that the plan did not inject, and pass only if every hard task is "
          "guaranteed"};
}

plan::Overrides plan_overrides(const Arguments& arguments) {
  return {arguments.text("--scheduler"), arguments.text("--protocol"), arguments.text("--duration"),
          arguments.whole_number("--seed"), arguments.has("--strict")};
}

std::vector<fs::path> plan_files(const std::vector<std::string>& files_or_folders) {
  std::vector<fs::path> files;
  for (const std::string& given : files_or_folders) {
    std::error_code left_to_the_reader;
    if (fs::is_directory(given, left_to_the_reader)) {
      std::ranges::copy(plans_in(given), std::back_inserter(files));
    } else {
      files.emplace_back(given);
    }
  }
  return files;
}

}  // namespace laxity::cli
