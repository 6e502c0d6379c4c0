#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <string_view>

#include "model/plan/plan.hpp"
#include "model/plan/remarks.hpp"

namespace laxity::plan {

// From the command line. A task table has no scheduler of its own.
struct Overrides {
  std::optional<std::string> scheduler;
  std::optional<std::string> protocol;
  std::optional<std::string> duration;
  std::optional<std::uint64_t> seed;
  bool strict = false;
  std::optional<std::string> most_urgent;
  std::optional<std::string> unit;   // of a table's times that have none
  std::optional<std::string> sheet;  // which of a file's tables
  Remarks remarks;
};

// A YAML or JSON plan, or a task table in CSV, Markdown or a workbook. Both throw InputError with the file,
// line, key and cause.
Plan read_plan(const std::filesystem::path& path, const Overrides& overrides = {});
// `file_name` gives the format, the default name and the place in messages. No file is opened.
Plan parse_plan(std::string_view bytes, const std::string& file_name, const Overrides& overrides = {});

// Whether every release reads this valid plan alike, given the overrides up to `strict`. Any reads to_yaml().
bool is_portable(std::string_view bytes, const std::string& file_name, const Overrides& overrides);

// Whether the name ends as that of a YAML or JSON plan or a CSV table does.
bool has_plan_extension(const std::filesystem::path& path);

// What a file with any other name holds, as far as that bears on a folder of plans.
struct Sighting {
  std::string what;       // "README.md: has a task table", or why it cannot be read
  bool is_table = false;  // a workbook or Markdown with a task table
};
std::optional<Sighting> look_for_plan(const std::filesystem::path& path);

}  // namespace laxity::plan
