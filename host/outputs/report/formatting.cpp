#include "outputs/report/formatting.hpp"

#include <algorithm>
#include <charconv>

namespace laxity::report {
namespace {

char capital(char letter) {
  return letter >= 'a' && letter <= 'z' ? static_cast<char>(letter - 'a' + 'A') : letter;
}

}  // namespace

std::string to_capitals(Verdict verdict) {
  std::string word(to_string(verdict));
  std::ranges::transform(word, word.begin(), capital);
  return word;
}

std::string to_heading(std::string_view key) {
  std::string heading(key);
  std::ranges::replace(heading, '_', ' ');
  if (!heading.empty()) heading[0] = capital(heading[0]);
  return heading;
}

std::string to_cell(std::optional<Duration> span) { return span ? to_text(*span) : "-"; }

char* write_number(char* out, std::uint64_t number) {
  return std::to_chars(out, out + longest_number, number).ptr;
}

char* write_us(char* out, Duration span) {
  auto ns = static_cast<std::uint64_t>(span.count());
  if (span.count() < 0) {
    *out++ = '-';
    ns = 0 - ns;
  }
  out = write_number(out, ns / 1000);
  const auto decimals = static_cast<unsigned>(ns % 1000);
  out[0] = '.';
  out[1] = static_cast<char>('0' + decimals / 100);
  out[2] = static_cast<char>('0' + decimals / 10 % 10);
  out[3] = static_cast<char>('0' + decimals % 10);
  return out + 4;
}

void append_us(std::string& out, Duration span) {
  char text[longest_number];
  out.append(text, static_cast<std::size_t>(write_us(text, span) - text));
}

void append_number(std::string& out, std::uint64_t number) {
  char text[longest_number];
  out.append(text, static_cast<std::size_t>(write_number(text, number) - text));
}

}  // namespace laxity::report
