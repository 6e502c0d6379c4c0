// What the commands that read a recording have in common.
#pragma once

#include <vector>

#include "evidence/capture/read_options.hpp"
#include "programs/cli/command.hpp"
#include "support/text/quantity.hpp"

namespace laxity::cli {

// The help for the parameter that names the file.
extern const char recording_help[];

// A command's own parameters, followed by those that say how to read the file.
std::vector<Parameter> with_read_options(std::vector<Parameter> own);
capture::ReadOptions read_options(const Arguments& arguments);

// A flag's value, if it is given. An error names the flag.
template <typename Parse>
auto read_flag(const Arguments& arguments, const std::string& flag, Parse parse) {
  const std::optional<std::string> given = arguments.text(flag);
  return given ? std::optional(text::located({flag}, *given, [&] { return parse(*given); })) : std::nullopt;
}

}  // namespace laxity::cli
