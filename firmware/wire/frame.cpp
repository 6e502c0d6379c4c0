#include "wire/frame.hpp"

#include <algorithm>
#include <cstring>
#include <utility>

namespace laxity::wire {
namespace {

// Four tables take a word at a time.
constexpr auto crc_tables = [] {
  std::array<std::array<std::uint32_t, 256>, 4> tables{};
  for (std::uint32_t byte = 0; byte < 256; ++byte) {
    std::uint32_t crc = byte << 24;
    for (auto& table : tables) {
      for (int bit = 0; bit < 8; ++bit) crc = (crc << 1) ^ (crc >> 31 ? 0x04C1'1DB7U : 0);
      table[byte] = crc;
    }
  }
  return tables;
}();

}  // namespace

std::uint32_t crc_of(std::span<const std::uint32_t> words) {
  std::uint32_t crc = 0xFFFF'FFFF;
  for (const std::uint32_t word : words) {
    crc ^= word;
    crc = crc_tables[0][crc & 0xFF] ^ crc_tables[1][crc >> 8 & 0xFF] ^ crc_tables[2][crc >> 16 & 0xFF] ^
          crc_tables[3][crc >> 24];
  }
  return crc;
}

bool FrameFinder::next(std::span<const std::uint8_t>& input) {
  drop(std::exchange(found_, 0));
  while (fill(4, input)) {
    const std::size_t words = header().frame_words();
    if ((buffer_[0] & 0xFFFF) == frame_sync && words <= buffer_.size()) {
      if (!fill(4 * words, input)) return false;
      if (crc_of(buffer_.first(words - 1)) == buffer_[words - 1]) {
        found_ = 4 * words;
        return true;
      }
    }
    const auto noise =
        static_cast<std::size_t>(std::find(bytes() + 1, bytes() + filled_, frame_sync & 0xFF) - bytes());
    discarded_ += noise;
    drop(noise);
  }
  return false;
}

bool FrameFinder::fill(std::size_t size, std::span<const std::uint8_t>& input) {
  if (filled_ < size) {
    const std::size_t count = std::min(size - filled_, input.size());
    std::copy_n(input.data(), count, bytes() + filled_);
    filled_ += count;
    input = input.subspan(count);
  }
  return filled_ >= size;
}

void FrameFinder::drop(std::size_t count) {
  if (count == 0) return;
  filled_ -= count;
  std::memmove(bytes(), bytes() + count, filled_);
}

}  // namespace laxity::wire
