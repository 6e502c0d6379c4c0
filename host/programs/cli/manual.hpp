// Man pages and shell completion, from the commands' own declarations.
#pragma once

#include <string>
#include <vector>

#include "programs/cli/command.hpp"

namespace laxity::cli {

// `subcommands` is empty for a program that has none.
std::string to_man_page(const Command& program, const std::vector<Command>& subcommands);
std::string to_bash_completion(const Command& program, const std::vector<Command>& subcommands);

}  // namespace laxity::cli
