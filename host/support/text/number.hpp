#pragma once

#include <charconv>
#include <optional>
#include <string_view>

namespace laxity::text {

// The number that all of the text spells, as std::from_chars reads it: no `+`, spaces or grouped digits.
template <typename Number, typename... Radix>
std::optional<Number> read_all_as(std::string_view text, Radix... radix) {
  Number number{};
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), number, radix...);
  return error == std::errc{} && end == text.data() + text.size() ? std::optional(number) : std::nullopt;
}

}  // namespace laxity::text
