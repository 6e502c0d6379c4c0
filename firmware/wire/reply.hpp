// The agent's answers, as proto/target.proto defines them.
#pragma once

#include <cstddef>
#include <cstdint>

#include "wire/scenario.hpp"

namespace laxity::wire {

struct Reply {
  enum class Kind : std::uint8_t {
    booted = 0,
    accepted = 1,
    malformed = 2,
    unknown_function = 3,
    clock_stopped = 4,
    ended = 5,
    crashed = 6,
    stack_overflow = 7,
    misuse = 8,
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
    struct Field {
      std::uint8_t number;
      std::uint32_t value;
    };
    for (auto [number, value] : {Field{1, static_cast<std::uint32_t>(kind)},
                                 {2, version},
                                 {3, external_clock},
                                 {4, detail},
                                 {5, fault_status},
                                 {6, fault_address},
                                 {7, lost_frames}}) {
      *next++ = static_cast<std::uint8_t>(number << 3);
      for (; value >= 0x80; value >>= 7) *next++ = static_cast<std::uint8_t>(value | 0x80);
      *next++ = static_cast<std::uint8_t>(value);
    }
    return static_cast<std::size_t>(next - bytes);
  }
};

}  // namespace laxity::wire
