// A live capture as the libsigrok helper streams it to its parent: 64-bit records in the host's byte order.
#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <span>
#include <string_view>
#include <vector>

#include "evidence/capture/sample_scanner.hpp"

namespace laxity::capture {

// For a USB device that the user may not open.
inline constexpr std::string_view udev_remedy =
    "Install 60-laxity.rules in /etc/udev/rules.d, join the groups plugdev and dialout, log in again and "
    "replug it.";

// The helper's first argument, so that programs of two releases do not misread each other.
inline constexpr std::string_view live_protocol = "1";

struct LiveRecord {
  std::uint64_t sample : 55;
  std::uint64_t is_change : 1;  // otherwise, all changes before this sample have been sent
  std::uint64_t code : 8;
};
static_assert(sizeof(LiveRecord) == 8);

// Turns samples into records. Pins that change together may be sampled in between, so a code that is seen
// in only one sample is dropped.
class LiveEncoder {
 public:
  // Pin PCn is bit `bits[n]` of a sample.
  LiveEncoder(std::size_t sample_bytes, const std::array<unsigned, 8>& bits);

  void feed(std::span<const std::uint8_t> samples, std::vector<LiveRecord>& records);

 private:
  void settle(std::uint64_t next_sample, std::vector<LiveRecord>& records);

  std::array<unsigned, 8> bits_;
  SampleScanner scanner_;
  std::vector<SampleChange> changes_;
  std::optional<SampleChange> unsettled_;
  std::optional<std::uint64_t> sent_levels_;
};

}  // namespace laxity::capture
