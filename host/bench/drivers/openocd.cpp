#include "bench/drivers/openocd.hpp"

#include <fmt/core.h>

#include <cctype>

#include "support/base/errors.hpp"
#include "support/process/spawn.hpp"
#include "support/text/words.hpp"

namespace laxity::bench {
namespace {

using namespace std::chrono_literals;

constexpr char end_of_message = '\x1a';
constexpr std::size_t longest_reply = 1 << 20;

}  // namespace

std::string tcl_word(std::string_view text) {
  std::string word = "\"";
  for (const char letter : text) {
    const auto byte = static_cast<unsigned char>(letter);
    word += std::isalnum(byte) || byte == '/' ? std::string(1, letter) : fmt::format("\\x{:02x}", byte);
  }
  return word + '"';
}

std::filesystem::path find_openocd() {
  if (const auto program = process::find_program("openocd")) return *program;
  throw BenchError("openocd is not on PATH. Install OpenOCD 0.12 or later: sudo apt install openocd");
}

// OpenOCD looks for its scripts in the working folder first, so it does not run in the user's.
OpenOcd::OpenOcd(const std::filesystem::path& program, const std::string& configuration)
    : child_(program, {"-c", "gdb_port disabled; telnet_port disabled; tcl_port pipe", "-c", configuration},
             {.folder = "/"}) {}

OpenOcd::~OpenOcd() {
  if (answering_ && child_.send(fmt::format("shutdown{}", end_of_message), after(1s)))
    child_.finish(after(2s));
}

OpenOcd::Reply OpenOcd::run(std::string_view command, Duration timeout) {
  const Deadline deadline = after(timeout);
  answering_ = false;
  // A bare reply has no status, and a failed flash write would look like a good one.
  child_.send(
      fmt::format("format \"%d %s\" [catch {{capture {{{}}}}} reply] $reply{}", command, end_of_message),
      deadline);

  std::string bytes;
  while (!bytes.ends_with(end_of_message)) {
    if (child_.receive(bytes, deadline) == Child::Received::end) {
      const std::optional<int> status = child_.finish(after(1s));
      const std::string errors = child_.last_words("Error:");
      return {Reply::Status::died,
              fmt::format("OpenOCD ended{}{}", status ? fmt::format(" with status {}", *status) : "",
                          errors.empty() ? "" : ": " + errors)};
    }
    if (!bytes.ends_with(end_of_message) && (passed(deadline) || bytes.size() > longest_reply)) {
      return {Reply::Status::stalled, fmt::format("OpenOCD did not answer within {}", to_text(timeout))};
    }
  }
  answering_ = true;
  bytes.pop_back();
  const std::string_view output =
      text::trim(std::string_view(bytes).substr(std::min(bytes.find(' '), bytes.size())));
  if (bytes.starts_with("0 ")) return {Reply::Status::done, std::string(output)};
  const std::string errors = child_.last_words("Error:");
  return {Reply::Status::failed, "OpenOCD failed: " + (errors.empty() ? text::quote(output) : errors)};
}

}  // namespace laxity::bench
