#include "support/text/code_page.hpp"

#include <utility>

#include "support/base/errors.hpp"
#include "support/text/unicode.hpp"

namespace laxity::text {

void refuse_other_code_pages(std::string_view bytes, const std::string& file_name) {
  // Two Chinese characters, or four Cyrillic letters.
  constexpr int foreign_run = 4;
  constexpr char no_break_space = '\xa0';
  if (bytes.find('\0') != std::string_view::npos) return;  // UTF-16 or UTF-32

  int line = 1;
  int run = 0;  // of bytes beyond ASCII; a repeated one, as in a rule of dashes, counts once
  bool is_utf8 = true;
  for (char last = 0; !bytes.empty();) {
    const std::string_view rest = bytes;
    const bool valid = take_code_point(bytes).has_value();
    for (const char byte : rest.substr(0, rest.size() - bytes.size())) {
      const char before = std::exchange(last, byte);
      line += byte == '\r' || (byte == '\n' && before != '\r');
      if (static_cast<unsigned char>(byte) < 0x80) {
        run = 0;
        is_utf8 = true;
      } else if (byte != before && byte != no_break_space) {
        ++run;
      }
    }
    is_utf8 = is_utf8 && valid;
    if (!is_utf8 && run >= foreign_run) {
      throw InputError({file_name, line},
                       "is in a code page other than Windows-1252, and does not say which; save it as UTF-8");
    }
  }
}

}  // namespace laxity::text
