#include "report/words.hpp"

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

std::string as_sentence(std::string clause) {
  for (const std::string_view opening : {"a ", "at ", "deadlock ", "interrupts ", "job ", "the "}) {
    if (clause.starts_with(opening)) clause.front() = static_cast<char>(clause.front() - 'a' + 'A');
  }
  return clause.ends_with('.') ? clause : clause + '.';
}

std::string to_cell(std::optional<Duration> span) { return span ? to_text(*span) : "-"; }

std::string join(const std::vector<std::string>& words) {
  std::string list;
  for (const std::string& word : words) list += (list.empty() ? "" : ", ") + word;
  return list;
}

std::string counted(std::uint64_t count, std::string_view noun) {
  return std::to_string(count) + ' ' + std::string(noun) + (count == 1 ? "" : "s");
}

void append_us(std::string& out, Duration span) {
  auto ns = static_cast<std::uint64_t>(span.count());
  if (span.count() < 0) {
    out += '-';
    ns = 0 - ns;
  }
  append_number(out, ns / 1000);
  const auto digit = [](std::uint64_t value) { return static_cast<char>('0' + value % 10); };
  const char decimals[] = {'.', digit(ns / 100), digit(ns / 10), digit(ns)};
  out.append(decimals, sizeof decimals);
}

void append_number(std::string& out, std::uint64_t number) {
  char digits[20];
  const char* const end = std::to_chars(digits, digits + sizeof digits, number).ptr;
  out.append(digits, static_cast<std::size_t>(end - digits));
}

}  // namespace laxity::report
