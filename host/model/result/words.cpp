#include "model/result/words.hpp"

namespace laxity::result {

std::string as_sentence(std::string clause) {
  for (const std::string_view opening : {"a ", "at ", "deadlock ", "interrupts ", "job ", "pin ", "the "}) {
    if (clause.starts_with(opening)) clause.front() = static_cast<char>(clause.front() - 'a' + 'A');
  }
  return clause.ends_with('.') ? clause : clause + '.';
}

std::string join(const std::vector<std::string>& words) {
  std::string list;
  for (const std::string& word : words) list += (list.empty() ? "" : ", ") + word;
  return list;
}

std::string join_some(const std::vector<std::string>& words) {
  constexpr std::ptrdiff_t most = 5;
  if (std::ssize(words) <= most) return join(words);
  return join({words.begin(), words.begin() + most}) + " and " + std::to_string(std::ssize(words) - most) +
         " more";
}

std::string counted(std::uint64_t count, std::string_view noun) {
  return std::to_string(count) + ' ' + std::string(noun) + (count == 1 ? "" : "s");
}

}  // namespace laxity::result
