#include "programs/cli/plan_arguments.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <fstream>

#include "outputs/report/escape.hpp"
#include "support/base/files.hpp"

namespace laxity::cli {
namespace {

namespace fs = std::filesystem;

// Files that mark a folder as Laxity's own output.
constexpr std::array<std::string_view, 3> result_files{"manifest.json", "report.json", "uart.bin"};

bool is_result(const fs::path& file) {
  return std::ranges::count(result_files, file.filename().string()) > 0;
}

bool holds_results(const fs::path& folder) {
  std::error_code left_to_the_listing;
  return std::ranges::any_of(
      result_files, [&](std::string_view name) { return fs::exists(folder / name, left_to_the_listing); });
}

// A user's own manifest.json or report.json hides a folder too.
bool holds_own_results(const fs::path& folder) {
  return is_there(folder / "uart.bin") || is_there(folder / "report.html") ||
         is_there(folder / "index.html") || std::ranges::any_of(result_files, [&](std::string_view name) {
           std::string start(256, ' ');
           std::ifstream(folder / name).read(start.data(), std::ssize(start));
           return start.find("\"laxity\"") != std::string::npos;
         });
}

class FolderSearch {
 public:
  FolderSearch(const fs::path& folder, const plan::Remarks& remarks) : remarks_(remarks) {
    search(folder);
    // A README or a workbook must not change a suite of plans, but a folder may have nothing else.
    const bool only_tables = plans_.empty();
    for (const auto& [file, sighting] : sightings_) {
      if (only_tables && sighting.is_table) {
        plans_.push_back(file);
      } else {
        leave_out(sighting.what + (sighting.is_table ? ", which is read only if the file is named" : ""));
      }
    }
    if (plans_.empty())
      throw InputError(Place{folder.string()},
                       "holds no plan (.yaml, .yml, .json, .csv, .tsv, .xlsx or .md)");
    std::ranges::sort(plans_);
  }

  const std::vector<fs::path>& plans() const { return plans_; }

 private:
  void leave_out(const std::string& what) const { remarks_.warn({"left out"}, what); }

  void search(const fs::path& folder) {
    std::error_code error;
    std::vector<fs::path> paths;
    for (fs::directory_iterator entry(folder, error), end; !error && entry != end; entry.increment(error))
      paths.push_back(entry->path());
    if (error) throw InputError(Place{folder.string()}, "cannot be listed: " + error.message());
    std::ranges::sort(paths);
    for (const fs::path& path : paths) {
      // Office programs mark an open file with one whose name starts with ~$.
      const std::string name = path.filename().string();
      if (!name.starts_with('.') && !(name.starts_with("~$") && !plan::has_plan_extension(path))) visit(path);
    }
  }

  void visit(const fs::path& path) {
    std::error_code error;
    const fs::file_status status = fs::status(path, error);
    if (fs::is_directory(status)) {
      if (holds_results(path)) {
        if (!holds_own_results(path))
          leave_out(path.string() + ": has a manifest.json or a report.json, as a run's folder does");
      } else if (fs::is_symlink(path, error)) {
        leave_out(path.string() + ": is a link to a folder, which is read only if it is named");
      } else {
        search(path);
      }
    } else if (plan::has_plan_extension(path)) {
      if (!is_result(path)) plans_.push_back(path);
    } else if (error) {
      leave_out(path.string() + ": cannot be read: " + error.message());
    } else if (fs::is_regular_file(status)) {
      if (auto sighting = plan::look_for_plan(path)) sightings_.emplace_back(path, std::move(*sighting));
    }
  }

  const plan::Remarks& remarks_;
  std::vector<fs::path> plans_;
  std::vector<std::pair<fs::path, plan::Sighting>> sightings_;
};

}  // namespace

std::vector<Parameter> with_plan_overrides(std::vector<Parameter> own) {
  own.push_back({"--scheduler", "NAME",
                 "timeline, rm, dm, fp, edf or share, in place of the plan's; a task table needs it"});
  own.push_back({"--protocol", "NAME", "none, npp, pip, pcp, ipcp or srp, in place of the plan's"});
  own.push_back({"--duration", "TIME", "How long jobs arrive, such as 2s, in place of the plan's"});
  own.push_back({"--seed", "N", "The seed of all random draws, in place of the plan's"});
  own.push_back({"--most-urgent", "END",
                 "lowest or highest: which priority number is the most urgent (default: highest)"});
  own.push_back({"--unit", "UNIT", "The unit of a task table's times that have none, such as ms"});
  own.push_back(
      {"--sheet", "NAME", "Which of several task tables: a workbook's sheet, or a Markdown heading or line"});
  return own;
}

Parameter strict_parameter() {
  return {"--strict", "",
          "Fail on a broken assumption that the plan did not inject, and pass only if every hard task is "
          "guaranteed"};
}

plan::Remarks remarks_on_stderr() {
  return {[](plan::Remarks::Level level, const std::string& message) {
    fmt::print(stderr, "{}: {}\n", level == plan::Remarks::Level::note ? "note" : "warning",
               report::printable(message));
  }};
}

plan::Overrides plan_overrides(const Arguments& arguments) {
  return {arguments.text("--scheduler"),    arguments.text("--protocol"), arguments.text("--duration"),
          arguments.whole_number("--seed"), arguments.has("--strict"),    arguments.text("--most-urgent"),
          arguments.text("--unit"),         arguments.text("--sheet"),    remarks_on_stderr()};
}

std::vector<fs::path> plan_files(const std::vector<std::string>& files_or_folders,
                                 const plan::Remarks& remarks) {
  std::vector<fs::path> files;
  for (const std::string& given : files_or_folders) {
    std::error_code left_to_the_reader;
    if (fs::is_directory(given, left_to_the_reader)) {
      std::ranges::copy(FolderSearch(given, remarks).plans(), std::back_inserter(files));
    } else {
      files.emplace_back(given);
    }
  }
  return files;
}

}  // namespace laxity::cli
