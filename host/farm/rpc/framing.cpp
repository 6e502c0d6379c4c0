#include "farm/rpc/framing.hpp"

#include <fmt/core.h>

#include "support/base/assert.hpp"
#include "support/base/errors.hpp"

namespace laxity::rpc {
namespace {

constexpr std::size_t header_bytes = 4;

}  // namespace

std::string frame(std::string_view payload) {
  LAXITY_ASSERT(payload.size() <= UINT32_MAX);
  std::string bytes;
  bytes.reserve(header_bytes + payload.size());
  for (const int shift : {24, 16, 8, 0}) bytes += static_cast<char>(payload.size() >> shift);
  return bytes.append(payload);
}

void FrameDecoder::feed(std::string_view bytes) {
  buffer_.erase(0, consumed_);
  consumed_ = 0;
  buffer_ += bytes;
}

std::optional<std::string> FrameDecoder::next(std::size_t limit) {
  const std::string_view rest = std::string_view(buffer_).substr(consumed_);
  if (rest.size() < header_bytes) return std::nullopt;
  std::size_t length = 0;
  for (const char byte : rest.substr(0, header_bytes))
    length = length << 8 | static_cast<unsigned char>(byte);
  if (length > limit) {
    throw InputError(fmt::format("a message of {} bytes is larger than the limit of {}", length, limit));
  }
  if (rest.size() - header_bytes < length) return std::nullopt;
  consumed_ += header_bytes + length;
  return std::string(rest.substr(header_bytes, length));
}

}  // namespace laxity::rpc
