#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <string_view>

#include "model/plan/plan.hpp"

namespace laxity::plan {

// From the command line. A CSV table has no scheduler of its own.
struct Overrides {
  std::optional<std::string> scheduler;
  std::optional<std::string> protocol;
  std::optional<std::string> duration;
  std::optional<std::uint64_t> seed;
  bool strict = false;
};

// A YAML or JSON plan, or a CSV task table. Both throw InputError with the file, line, key and cause.
Plan read_plan(const std::filesystem::path& path, const Overrides& overrides = {});
// `file_name` gives the format, the default name and the place in messages. No file is opened.
Plan parse_plan(std::string_view bytes, const std::string& file_name, const Overrides& overrides = {});

// Whether the name ends as a plan's or a task table's does.
bool has_plan_extension(const std::filesystem::path& path);

}  // namespace laxity::plan
