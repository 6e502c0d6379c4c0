#include "programs/cli/remote_arguments.hpp"

#include <fmt/core.h>

#include <cstdlib>

#include "support/text/quantity.hpp"

namespace laxity::cli {
namespace {

// The option, or else the environment's variable.
std::optional<std::string> setting(const Arguments& arguments, const std::string& option,
                                   const char* variable) {
  if (arguments.has(option)) return arguments.text(option);
  const char* const value = std::getenv(variable);
  return value && *value ? std::optional<std::string>(value) : std::nullopt;
}

}  // namespace

std::vector<Parameter> with_remote(std::vector<Parameter> own) {
  own.push_back({"--to", "HOST:PORT",
                 fmt::format("The daemon (default: $LAXITY_DAEMON, or {})", rpc::default_address)});
  own.push_back({"--token-file", "FILE", "Holds the daemon's token (default: the token in $LAXITY_TOKEN)"});
  own.push_back({"--ca", "FILE", "Use TLS, and trust this certificate (default: $LAXITY_CA)"});
  return own;
}

client::Remote chosen_remote(const Arguments& arguments) {
  return {.address =
              rpc::parse_address(setting(arguments, "--to", "LAXITY_DAEMON").value_or(rpc::default_address)),
          .token = rpc::find_token(arguments.text("--token-file")),
          .ca_file = setting(arguments, "--ca", "LAXITY_CA").value_or("")};
}

std::vector<Parameter> with_needs(std::vector<Parameter> own) {
  own.push_back({"--board-type", "TYPE", "Only a board of this type, such as nucleo-f446re"});
  own.push_back({"--tag", "TAG", "Only a board with this tag", false, true});
  return own;
}

messages::Needs chosen_needs(const Arguments& arguments) {
  messages::Needs needs;
  needs.set_board_type(arguments.text("--board-type").value_or(""));
  for (const std::string& tag : arguments.all("--tag")) needs.add_tags(tag);
  return needs;
}

std::optional<rpc::Milliseconds> chosen_time(const Arguments& arguments, const std::string& name) {
  const std::optional<std::string> given = arguments.text(name);
  if (!given) return std::nullopt;
  try {
    const auto time = std::chrono::floor<rpc::Milliseconds>(text::parse_time(*given));
    if (time.count() < 1) throw InputError("must be at least 1 ms");
    return time;
  } catch (const InputError& error) {
    throw InputError(Place{name}, error.what());
  }
}

}  // namespace laxity::cli
