#include "support/text/words.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <numeric>
#include <vector>

#include "support/text/unicode.hpp"

namespace laxity::text {
namespace {

constexpr std::array<std::string_view, 9> spaces{" ",      "\t",     "\n",     "\r",    "\u00a0",
                                                 "\u202f", "\u2009", "\u200b", "\ufeff"};
constexpr char32_t replacement = 0xfffd;

bool is_graphic_ascii(char letter) { return letter > ' ' && letter < 0x7f; }
bool is_letter(char letter) { return (letter | 0x20) >= 'a' && (letter | 0x20) <= 'z'; }

// Controls, line separators, direction overrides and the code points that YAML forbids.
bool needs_escape(char32_t point) {
  return point < 0x20 || (point >= 0x7f && point <= 0xa0) || (point >= 0x2028 && point <= 0x202e) ||
         point == 0xfeff || point == 0xfffe || point == 0xffff;
}

void append_escaped(std::string& text, char32_t point) {
  if (needs_escape(point)) {
    text += fmt::format("\\u{:04x}", static_cast<unsigned>(point));
  } else {
    append_utf8(text, point);
  }
}

}  // namespace

std::string_view trim(std::string_view text) {
  std::size_t before = 0;
  while (!text.empty() && text.size() != before &&
         !(is_graphic_ascii(text.front()) && is_graphic_ascii(text.back()))) {
    before = text.size();
    for (const std::string_view space : spaces) {
      if (text.starts_with(space)) text.remove_prefix(space.size());
      if (text.ends_with(space)) text.remove_suffix(space.size());
    }
  }
  return text;
}

std::string fold(std::string_view text) {
  std::string folded;
  for (text = trim(text); !text.empty();) {
    const char32_t point = take_code_point(text).value_or(replacement);
    if (point == U'\u00b5' || point == U'\u03bc' || point == U'\u039c') {  // the last: either, in capitals
      folded += 'u';
    } else if (point <= ' ' || point == '-' || point == U'\u00a0') {
      if (!folded.ends_with('_')) folded += '_';
    } else {
      append_utf8(folded, point >= 'A' && point <= 'Z' ? point | 0x20 : point);
    }
  }
  return folded;
}

std::vector<std::string_view> pieces(std::string_view text, std::string_view separators) {
  std::vector<std::string_view> found;
  while (!text.empty()) {
    const std::size_t end = std::min(text.find_first_of(separators), text.size());
    if (const std::string_view piece = trim(text.substr(0, end)); !piece.empty()) found.push_back(piece);
    text.remove_prefix(std::min(text.size(), end + 1));
  }
  return found;
}

bool is_among(std::string_view word, std::string_view list) {
  if (word.empty() || word.find(' ') != std::string_view::npos) return false;
  for (std::size_t at = list.find(word); at != std::string_view::npos; at = list.find(word, at + 1)) {
    const std::size_t end = at + word.size();
    if ((at == 0 || list[at - 1] == ' ') && (end == list.size() || list[end] == ' ')) return true;
  }
  return false;
}

std::size_t edit_distance(std::string_view from, std::string_view to) {
  std::vector<std::size_t> row(to.size() + 1);
  std::iota(row.begin(), row.end(), std::size_t{0});
  std::vector<std::size_t> last = row;
  std::vector<std::size_t> second_last = row;
  for (std::size_t done = 0; done < from.size(); ++done) {
    second_last.swap(last);
    last.swap(row);
    row[0] = done + 1;
    for (std::size_t at = 1; at <= to.size(); ++at) {
      row[at] = std::min({last[at - 1] + (from[done] != to[at - 1]), last[at] + 1, row[at - 1] + 1});
      if (done > 0 && at > 1 && from[done] == to[at - 2] && from[done - 1] == to[at - 1])
        row[at] = std::min(row[at], second_last[at - 2] + 1);
    }
  }
  return row.back();
}

std::string quote(std::string_view text) {
  std::string quoted = "'";
  while (!text.empty() && quoted.size() < 80)
    append_escaped(quoted, take_code_point(text).value_or(replacement));
  return quoted + (text.empty() ? "'" : "...'");
}

std::string suggest(std::string_view word, std::span<const std::string_view> known) {
  constexpr std::size_t compared = 40;
  constexpr std::size_t most_listed = 12;
  if (known.empty()) return "there is none";
  const std::string typed = fold(word.substr(0, compared));
  std::string_view nearest;
  std::size_t least = SIZE_MAX;
  for (const std::string_view candidate : known) {
    const std::string folded = fold(candidate.substr(0, compared));
    std::size_t distance = edit_distance(typed, folded);
    const bool contains =
        std::min(typed.size(), folded.size()) >= 4 &&
        (folded.find(typed) != std::string::npos || typed.find(folded) != std::string::npos);
    if (contains) distance = std::min<std::size_t>(distance, 2);
    if (distance < least) least = distance, nearest = candidate;
  }
  if (least <= std::max<std::size_t>(1, typed.size() / 2))
    return fmt::format("did you mean {}?", quote(nearest));
  if (known.size() > most_listed) return fmt::format("the nearest is {}", quote(nearest));
  std::string listed = "expected " + quote(known.front());
  for (std::size_t at = 1; at < known.size(); ++at) {
    listed += (at + 1 < known.size() ? ", " : " or ") + quote(known[at]);
  }
  return listed;
}

std::string yaml_scalar(std::string_view text) {
  constexpr std::array<std::string_view, 9> reserved{"null", "true", "false", "yes", "no",
                                                     "on",   "off",  "y",     "n"};
  const bool word = !text.empty() && is_letter(text.front()) && std::ranges::all_of(text, [](char letter) {
    return is_letter(letter) || (letter >= '0' && letter <= '9') || letter == '_' || letter == '-';
  });
  if (word && std::ranges::count(reserved, fold(text)) == 0) return std::string(text);
  std::string quoted = "\"";
  while (!text.empty()) {
    const char32_t point = take_code_point(text).value_or(replacement);
    if (point == '"' || point == '\\') quoted += '\\';
    append_escaped(quoted, point);
  }
  return quoted + '"';
}

}  // namespace laxity::text
