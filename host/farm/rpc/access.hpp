// Where a daemon is, and what lets a client in.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

namespace laxity::rpc {

inline constexpr const char* default_address = "127.0.0.1:7411";

struct Address {
  std::string host;
  std::uint16_t port = 0;

  // By its spelling alone: a name other than localhost may come to mean anything.
  bool is_loopback() const;
  // What to give a resolver.
  std::string lookup_name() const { return host == "localhost" ? "127.0.0.1" : host; }
  std::string to_string() const;
};

// HOST:PORT or [IPv6]:PORT. Throws InputError.
Address parse_address(std::string_view text);

inline constexpr const char* token_variable = "LAXITY_TOKEN";

// The file's one line. Throws InputError, which never quotes it.
std::string read_secret(const std::string& file);
// From the file if there is one, or else from the environment. Empty if there is none.
std::string find_token(const std::optional<std::string>& file);
// Takes the same time however much of the token is right.
bool is_same_token(std::string_view one, std::string_view other);

}  // namespace laxity::rpc
