// The agent's answers, as proto/target.proto defines them.
#pragma once

#include <cstddef>
#include <cstdint>

#include "wire/scenario.hpp"

namespace laxity::wire {

struct Reply {
  enum class Kind : std::uint8_t {
    booted,
    accepted,
    malformed,
    unknown_function,
    clock_stopped,
    ended,
    crashed,
    stack_overflow,
    misuse,
  };
  static constexpr std::size_t max_bytes = 7 * 6;

  Kind kind = Kind::booted;
  std::uint32_t detail = 0;
  std::uint32_t fault_status = 0;
  std::uint32_t fault_address = 0;
  std::uint32_t lost_frames = 0;
  bool external_clock = false;
  std::uint32_t version = protocol_version;

  // Returns the number of bytes written.
  std::size_t encode(std::uint8_t* const bytes) const {
    std::uint8_t* next = bytes;
    std::uint8_t tag = 0;
    for (std::uint32_t value : {static_cast<std::uint32_t>(kind), version, std::uint32_t{external_clock},
                                detail, fault_status, fault_address, lost_frames}) {
      *next++ = tag += 8;
      for (; value >= 0x80; value >>= 7) *next++ = static_cast<std::uint8_t>(value | 0x80);
      *next++ = static_cast<std::uint8_t>(value);
    }
    return static_cast<std::size_t>(next - bytes);
  }
};

}  // namespace laxity::wire
