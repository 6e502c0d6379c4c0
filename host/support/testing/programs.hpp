#pragma once

#include <filesystem>
#include <map>
#include <string>
#include <vector>

#include "support/base/descriptor.hpp"

namespace laxity::testing {

struct Finished {
  int exit_code = 0;  // 128 plus the signal's number, if one ended it
  std::string out;
  std::string err;
};

// For a child's input or output. `flags` are those of open().
Descriptor open_file(const std::filesystem::path& path, int flags);
// Runs a program from PATH to its end, without a shell.
Finished run_program(std::vector<std::string> command);
// Runs this build's laxity.
Finished run_laxity(std::vector<std::string> arguments);
// Writes a shell script that can stand in for a program.
void write_script(const std::filesystem::path& path, const std::string& commands);
// All that is in and below a folder, by relative path, to show that a program left it alone.
std::map<std::string, std::string> contents_of(const std::filesystem::path& folder);

}  // namespace laxity::testing
