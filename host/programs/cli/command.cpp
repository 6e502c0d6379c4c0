#include "programs/cli/command.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <csignal>

#include "support/text/number.hpp"

namespace laxity::cli {
namespace {

std::atomic<bool> signalled{false};

std::vector<Command>& commands() {
  static std::vector<Command> all;
  return all;
}

template <typename Number>
std::optional<Number> parse(const std::string& name, const std::optional<std::string>& given,
                            const char* kind) {
  if (!given) return std::nullopt;
  const auto value = text::read_all_as<Number>(*given);
  if (!value || !std::isfinite(static_cast<double>(*value))) {
    throw InputError(fmt::format("{}: '{}' is not {}", name, *given, kind));
  }
  return value;
}

}  // namespace

std::vector<std::string> Arguments::all(const std::string& name) const {
  return has(name) ? given_.at(name) : std::vector<std::string>{};
}

std::optional<std::string> Arguments::text(const std::string& name) const {
  if (!has(name) || given_.at(name).empty()) return std::nullopt;
  return given_.at(name).back();
}

std::optional<std::uint64_t> Arguments::whole_number(const std::string& name) const {
  return parse<std::uint64_t>(name, text(name), "a whole number from 0 up");
}

std::optional<double> Arguments::number(const std::string& name) const {
  return parse<double>(name, text(name), "a number");
}

Registration::Registration(Command command) {
  const auto place = std::ranges::upper_bound(commands(), command.name, {}, &Command::name);
  commands().insert(place, std::move(command));
}

const std::vector<Command>& registered_commands() { return commands(); }

const std::atomic<bool>& interrupted() {
  [[maybe_unused]] static const bool installed = [] {
    struct sigaction action {};
    action.sa_handler = [](int) { signalled = true; };
    action.sa_flags = static_cast<int>(SA_RESETHAND | SA_RESTART);
    return sigaction(SIGINT, &action, nullptr) == 0 && sigaction(SIGTERM, &action, nullptr) == 0;
  }();
  return signalled;
}

}  // namespace laxity::cli
