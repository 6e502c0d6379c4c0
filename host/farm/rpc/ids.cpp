#include "farm/rpc/ids.hpp"

#include <fmt/core.h>
#include <openssl/rand.h>

#include <array>
#include <ctime>

#include "support/base/errors.hpp"

namespace laxity::rpc {

std::string random_id() {
  std::array<unsigned char, id_digits / 2> bytes{};
  if (RAND_bytes(bytes.data(), bytes.size()) != 1) throw BenchError("the system gives no random numbers");
  std::string id;
  for (const unsigned char byte : bytes) id += fmt::format("{:02x}", byte);
  return id;
}

std::string to_iso(WallTime time) {
  const std::time_t seconds = std::chrono::floor<std::chrono::seconds>(time).time_since_epoch().count();
  std::tm parts{};
  gmtime_r(&seconds, &parts);
  std::array<char, 64> text{};
  return {text.data(), std::strftime(text.data(), text.size(), "%FT%TZ", &parts)};
}

}  // namespace laxity::rpc
