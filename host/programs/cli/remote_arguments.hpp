// What the commands that talk to a daemon have in common.
#pragma once

#include <optional>
#include <vector>

#include "farm/client/client.hpp"
#include "programs/cli/command.hpp"

namespace laxity::cli {

// A command's own parameters, followed by --to, --token-file and --ca.
std::vector<Parameter> with_remote(std::vector<Parameter> own);
client::Remote chosen_remote(const Arguments& arguments);

// A command's own parameters, followed by --board-type and --tag.
std::vector<Parameter> with_needs(std::vector<Parameter> own);
messages::Needs chosen_needs(const Arguments& arguments);

// Such as 90s or 2h. Throws InputError unless it is from 1 ms up.
std::optional<rpc::Milliseconds> chosen_time(const Arguments& arguments, const std::string& name);

}  // namespace laxity::cli
