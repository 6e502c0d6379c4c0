// The host's end of the UART's framing.
#pragma once

#include <optional>
#include <string_view>
#include <vector>

#include "wire/frame.hpp"
#include "wire/reply.hpp"

namespace laxity::trace {

std::vector<std::uint8_t> make_frame(wire::FrameKind kind, std::uint32_t nonce, std::uint32_t sequence,
                                     std::span<const std::uint8_t> payload);

// Finds the frames that a target sends.
class TargetFrames {
 public:
  TargetFrames() = default;
  TargetFrames(const TargetFrames&) = delete;
  TargetFrames& operator=(const TargetFrames&) = delete;

  // Consumes bytes from the front of `input` until a frame is whole. False: it needs more.
  bool next(std::span<const std::uint8_t>& input) { return finder_.next(input); }
  // At the end of the stream: finds frames that lie behind the start of one that was cut.
  bool flush();

  wire::FrameHeader header() const { return finder_.header(); }
  std::span<const std::uint32_t> words() const { return finder_.payload_words(); }
  // None unless the frame is a well-formed reply.
  std::optional<wire::Reply> reply() const;
  std::uint64_t discarded_bytes() const { return finder_.discarded_bytes(); }

 private:
  std::array<std::uint32_t, wire::trace_frame_words> buffer_{};
  wire::FrameFinder finder_{buffer_};
};

}  // namespace laxity::trace
