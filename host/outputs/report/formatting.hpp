// Headings, cells and numbers as the renderers write them.
#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "outputs/report/result_names.hpp"

namespace laxity::report {

constexpr std::string_view to_string(analysis::Test::Result result) {
  constexpr std::string_view names[] = {"passed", "failed", "does not apply"};
  return names[index(result)];
}

// "PASS", "FAIL" or "INCONCLUSIVE".
std::string to_capitals(Verdict verdict);
// A snake_case key for people: "Deadline miss".
std::string to_heading(std::string_view key);
// "-" for none.
std::string to_cell(std::optional<Duration> span);
// Microseconds with three decimals, exactly.
void append_us(std::string& out, Duration span);
void append_number(std::string& out, std::uint64_t number);
// The same into a buffer with this much room. They return the end.
inline constexpr std::size_t longest_number = 24;
char* write_us(char* out, Duration span);
char* write_number(char* out, std::uint64_t number);

}  // namespace laxity::report
