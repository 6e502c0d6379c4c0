#pragma once

#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace laxity::text {

// Drops white space at both ends, no-break and zero-width spaces too.
std::string_view trim(std::string_view text);

// The form in which keys, keywords and headers are compared: trimmed, in lower case, with `_` for each
// run of spaces and hyphens, and `u` for either micro sign.
std::string fold(std::string_view text);

// The trimmed stretches between any of these ASCII separators, without the empty ones.
std::vector<std::string_view> pieces(std::string_view text, std::string_view separators);
// Whether the word is in a list that spaces part.
bool is_among(std::string_view word, std::string_view list);

// How many bytes must be added, dropped, replaced or swapped with a neighbour.
std::size_t edit_distance(std::string_view from, std::string_view to);

// For messages: in single quotes, cut if long, and with nothing that a terminal would act on.
std::string quote(std::string_view text);

// What to say of a word that is not known: "did you mean 'period'?", or else "expected a, b or c".
std::string suggest(std::string_view word, std::span<const std::string_view> known);

// A YAML scalar that reads back as exactly this text.
std::string yaml_scalar(std::string_view text);

}  // namespace laxity::text
