#pragma once

#include <span>
#include <string>
#include <string_view>

namespace laxity::text {

// Drops white space at both ends, no-break and zero-width spaces too.
std::string_view trim(std::string_view text);

// The form in which keys, keywords and headers are compared: trimmed, in lower case, with `_` for each
// run of spaces and hyphens, and `u` for either micro sign.
std::string fold(std::string_view text);

// For messages: in single quotes, cut if long, and with nothing that a terminal would act on.
std::string quote(std::string_view text);

// What to say of a word that is not known: "did you mean 'period'?", or else "expected a, b or c".
std::string suggest(std::string_view word, std::span<const std::string_view> known);

// A YAML scalar that reads back as exactly this text.
std::string yaml_scalar(std::string_view text);

}  // namespace laxity::text
