#include "evidence/laxity_kernel/trace/frames.hpp"

#include <algorithm>
#include <bit>

#include "target.pb.h"

namespace laxity::trace {

static_assert(std::endian::native == std::endian::little, "frames are read in place");

std::vector<std::uint8_t> make_frame(wire::FrameKind kind, std::uint32_t nonce, std::uint32_t sequence,
                                     std::span<const std::uint8_t> payload) {
  const wire::FrameHeader header{kind, nonce, sequence, payload.size()};
  std::vector<std::uint32_t> words(header.frame_words());
  auto* const bytes = reinterpret_cast<std::uint8_t*>(words.data());
  std::ranges::copy(header.words(), words.begin());
  std::ranges::copy(payload, bytes + 4 * wire::frame_header_words);
  words.back() = wire::crc_of(std::span(words).first(words.size() - 1));
  return {bytes, bytes + 4 * words.size()};
}

bool TargetFrames::flush() {
  static constexpr std::array<std::uint8_t, sizeof(buffer_)> padding{};
  std::span<const std::uint8_t> input = padding;
  return next(input);
}

std::optional<wire::Reply> TargetFrames::reply() const {
  pb::Reply message;
  const std::span bytes = finder_.payload_bytes();
  if (header().kind != wire::FrameKind::reply ||
      !message.ParseFromArray(bytes.data(), static_cast<int>(bytes.size())) ||
      !pb::Reply::Kind_IsValid(message.kind())) {
    return std::nullopt;
  }
  return wire::Reply{.kind = static_cast<wire::Reply::Kind>(message.kind()),
                     .detail = message.detail(),
                     .fault_status = message.fault_status(),
                     .fault_address = message.fault_address(),
                     .lost_frames = message.lost_frames(),
                     .external_clock = message.external_clock(),
                     .version = message.version()};
}

}  // namespace laxity::trace
