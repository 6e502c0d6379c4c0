#pragma once

#include <array>
#include <optional>
#include <string>
#include <string_view>

namespace laxity::text {

inline constexpr char32_t max_code_point = 0x10ffff;

constexpr bool is_high_surrogate(char32_t unit) { return unit >= 0xd800 && unit < 0xdc00; }
constexpr bool is_low_surrogate(char32_t unit) { return unit >= 0xdc00 && unit < 0xe000; }
// Whether text may hold it.
constexpr bool is_character(char32_t point) {
  return point > 0 && point <= max_code_point && !is_high_surrogate(point) && !is_low_surrogate(point);
}
constexpr char32_t join_surrogates(char32_t high, char32_t low) {
  return 0x10000 + ((high - 0xd800) << 10) + (low - 0xdc00);
}

inline void append_utf8(std::string& text, char32_t point) {
  constexpr std::array<char32_t, 4> leads{0, 0xc0, 0xe0, 0xf0};
  unsigned trailing = point < 0x80 ? 0 : point < 0x800 ? 1 : point < 0x10000 ? 2 : 3;
  text += static_cast<char>(leads[trailing] | point >> 6 * trailing);
  while (trailing-- > 0) text += static_cast<char>(0x80 | (point >> 6 * trailing & 0x3f));
}

// Removes the first character of a text that is not empty, or one byte if that is not valid UTF-8.
inline std::optional<char32_t> take_code_point(std::string_view& text) {
  constexpr std::array<char32_t, 4> least{0, 0x80, 0x800, 0x10000};
  const auto lead = static_cast<unsigned char>(text.front());
  text.remove_prefix(1);
  if (lead < 0x80) return lead;
  const unsigned trailing = lead >= 0xf0 ? 3 : lead >= 0xe0 ? 2 : 1;
  if (lead < 0xc0 || lead >= 0xf8 || text.size() < trailing) return std::nullopt;
  char32_t point = lead & 0x3fU >> trailing;
  for (const char part : text.substr(0, trailing)) {
    if ((part & 0xc0) != 0x80) return std::nullopt;
    point = point << 6 | static_cast<char32_t>(part & 0x3f);
  }
  if (point < least[trailing] || !is_character(point)) return std::nullopt;
  text.remove_prefix(trailing);
  return point;
}

}  // namespace laxity::text
