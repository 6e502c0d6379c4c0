#include "farm/rpc/access.hpp"

#include <arpa/inet.h>
#include <fmt/core.h>
#include <openssl/crypto.h>

#include <cstdlib>

#include "farm/rpc/limits.hpp"
#include "support/base/errors.hpp"
#include "support/base/files.hpp"
#include "support/base/sha256.hpp"
#include "support/text/number.hpp"
#include "support/text/words.hpp"

namespace laxity::rpc {

bool Address::is_loopback() const {
  in_addr v4{};
  in6_addr v6{};
  if (inet_pton(AF_INET, lookup_name().c_str(), &v4) == 1) return ntohl(v4.s_addr) >> 24 == IN_LOOPBACKNET;
  return inet_pton(AF_INET6, host.c_str(), &v6) == 1 && IN6_IS_ADDR_LOOPBACK(&v6);
}

std::string Address::to_string() const {
  return (host.find(':') == std::string::npos ? host : '[' + host + ']') + ':' + std::to_string(port);
}

Address parse_address(std::string_view text) {
  const std::size_t colon = text.rfind(':');
  std::string_view host = text.substr(0, colon);
  const bool bracketed = host.starts_with('[') && host.ends_with(']');
  if (bracketed) host = host.substr(1, host.size() - 2);
  const std::string_view digits = colon == std::string_view::npos ? "" : text.substr(colon + 1);
  const auto port = text::read_all_as<decltype(Address::port)>(digits);
  if (!port || host.empty() || host.find_first_of(bracketed ? "/@ " : "/@ :") != std::string_view::npos) {
    throw InputError(fmt::format("{} is not HOST:PORT, such as {}", text::quote(text), default_address));
  }
  return {std::string(host), *port};
}

std::string read_secret(const std::string& file) {
  const std::string content = read_file(file, max_hello_bytes / 2);
  const std::string_view secret = text::trim(content);
  if (secret.empty() || secret.find_first_of(std::string_view("\r\n\0", 3)) != std::string_view::npos) {
    throw InputError(Place{file}, "must hold one line of plain text");
  }
  return std::string(secret);
}

std::string find_token(const std::optional<std::string>& file) {
  if (file) return read_secret(*file);
  const char* const value = std::getenv(token_variable);
  return std::string(text::trim(value ? value : ""));
}

bool is_same_token(std::string_view one, std::string_view other) {
  const std::string digest = sha256(one);
  return CRYPTO_memcmp(digest.data(), sha256(other).data(), digest.size()) == 0;
}

}  // namespace laxity::rpc
