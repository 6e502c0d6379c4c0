// Both directions of the UART carry frames of little-endian words:
//   sync and payload length in bytes | nonce | sequence number and kind | payload, padded | CRC
// The CRC is the STM32's own: CRC-32/MPEG-2 over the words before it.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <span>

namespace laxity::wire {

enum class FrameKind : std::uint8_t { scenario = 0, reply = 1, trace = 2, trace_after_overflow = 3 };

inline constexpr std::uint16_t frame_sync = 0x5AA5;
inline constexpr std::size_t frame_header_words = 3;
inline constexpr std::size_t trace_frame_words = 64;
inline constexpr std::size_t records_per_frame = trace_frame_words - frame_header_words - 1;
inline constexpr std::size_t max_scenario_bytes = 30'000;
inline constexpr std::uint32_t sequence_mask = 0xFF'FFFF;

struct FrameHeader {
  FrameKind kind = FrameKind::trace;
  std::uint32_t nonce = 0;
  std::uint32_t sequence = 0;
  std::size_t payload_bytes = 0;

  constexpr std::array<std::uint32_t, frame_header_words> words() const {
    return {frame_sync | static_cast<std::uint32_t>(payload_bytes << 16), nonce,
            sequence << 8 | static_cast<std::uint32_t>(kind)};
  }
  static constexpr FrameHeader from(const std::uint32_t* words) {
    return {static_cast<FrameKind>(words[2] & 0xFF), words[1], words[2] >> 8, words[0] >> 16};
  }
  constexpr std::size_t frame_words() const { return frame_header_words + (payload_bytes + 3) / 4 + 1; }
};

std::uint32_t crc_of(std::span<const std::uint32_t> words);

// Finds frames in a byte stream, in a buffer that the caller lends. After noise or damage it takes up
// the search at the next byte, so a frame that follows a cut one is not lost.
class FrameFinder {
 public:
  explicit FrameFinder(std::span<std::uint32_t> buffer) : buffer_(buffer) {}

  // Consumes bytes from the front of `input` until a frame is whole. False: it needs more.
  bool next(std::span<const std::uint8_t>& input);
  // The frame that next() found, until it is called again.
  FrameHeader header() const { return FrameHeader::from(buffer_.data()); }
  std::span<const std::uint32_t> payload_words() const {
    return buffer_.subspan(frame_header_words, header().frame_words() - frame_header_words - 1);
  }
  std::span<const std::uint8_t> payload_bytes() const {
    return {bytes() + 4 * frame_header_words, header().payload_bytes};
  }

  std::uint64_t discarded_bytes() const { return discarded_; }
  // Gives up on a frame that has begun.
  void forget() { filled_ = found_ = 0; }

 private:
  std::uint8_t* bytes() const { return reinterpret_cast<std::uint8_t*>(buffer_.data()); }
  bool fill(std::size_t size, std::span<const std::uint8_t>& input);
  void drop(std::size_t count);

  std::span<std::uint32_t> buffer_;
  std::size_t filled_ = 0;
  std::size_t found_ = 0;
  std::uint64_t discarded_ = 0;
};

}  // namespace laxity::wire
