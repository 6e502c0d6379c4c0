#pragma once

#include <array>
#include <stdexcept>
#include <string_view>
#include <utility>

#include "support/base/ids.hpp"

namespace laxity {

// A word for each enumerator, to be looked up by index(value). A gap or a repeat does not compile, and the
// order of the pairs does not matter.
template <typename Enum, std::size_t Count>
consteval std::array<std::string_view, Count> enum_words(
    const std::pair<Enum, std::string_view> (&pairs)[Count]) {
  std::array<std::string_view, Count> words{};
  for (const auto& [value, word] : pairs) {
    if (index(value) >= Count || !words[index(value)].empty()) throw std::logic_error("a gap or a repeat");
    words[index(value)] = word;
  }
  return words;
}

}  // namespace laxity
