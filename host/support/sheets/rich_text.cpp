#include "support/sheets/rich_text.hpp"

#include <cctype>
#include <utility>

#include "support/text/quantity.hpp"
#include "support/text/words.hpp"

namespace laxity::sheets {

void RichText::append(std::string_view text, bool superscript) {
  if (text.empty()) return;
  if (!superscript) settle_superscript(text.front());
  (superscript ? superscript_ : text_) += text;
}

std::string RichText::take() {
  settle_superscript(std::nullopt);
  return std::string(text::trim(std::exchange(text_, {})));
}

void RichText::settle_superscript(std::optional<char> next) {
  const std::string raised = std::exchange(superscript_, {});
  if (raised.empty() || text_.empty()) return;
  const auto last = static_cast<unsigned char>(text_.back());
  if (std::isdigit(last) && text::starts_with_number(raised)) {
    text_ += '^' + raised;
  } else if (std::isalpha(last) && next && std::isalpha(static_cast<unsigned char>(*next))) {
    text_ += raised;
  }
}

}  // namespace laxity::sheets
