#pragma once

#include <optional>
#include <string>
#include <string_view>

namespace laxity::sheets {

// Gathers formatted text as plain text. A superscript is dropped as a footnote's mark, unless it is inside a
// word, as in I2C, or could be a power, which is written 10^3 so that it cannot pass for 10 or 103.
class RichText {
 public:
  void append(std::string_view text, bool superscript = false);
  // Trimmed. Leaves this empty.
  std::string take();

 private:
  void settle_superscript(std::optional<char> next);

  std::string text_;
  std::string superscript_;
};

}  // namespace laxity::sheets
