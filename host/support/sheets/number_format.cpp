#include "support/sheets/number_format.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "support/text/words.hpp"

namespace laxity::sheets {

NumberFormat::NumberFormat(std::string_view code) {
  const auto take = [&](std::size_t count) {
    const std::string_view taken = code.substr(0, count);
    code.remove_prefix(taken.size());
    return taken;
  };
  const auto take_until = [&](char end) {
    const std::string_view inside = take(code.find(end));
    take(1);
    return inside;
  };
  const auto is_digit = [](char letter) { return letter == '0' || letter == '#' || letter == '?'; };
  // The first section is that of positive numbers.
  while (!code.empty() && code.front() != ';') {
    const char letter = code.front();
    if (text::fold(code.substr(0, 7)) == "general") {
      take(7);
      add_digit();
      continue;
    }
    take(1);
    if (letter == '"') {
      add_literal(take_until('"'));
    } else if (letter == '[') {
      read_brackets(take_until(']'));
    } else if (letter == '\\') {
      add_literal(take(1));
    } else if (letter == '_' || letter == '*') {  // padding, by the character that follows
      take(1);
      while (!code.empty() && (code.front() & 0xc0) == 0x80) take(1);
    } else if (is_digit(letter) || letter == '@') {
      add_digit();
    } else if ((letter | 0x20) == 'e' && (code.starts_with('+') || code.starts_with('-'))) {
      take(1);
    } else if (letter == ',') {  // after the digits it divides by 1000
      distorts_ = distorts_ || code.empty() || !is_digit(code.front());
    } else if (std::string_view("ymdhsYMDHS").find(letter) != std::string_view::npos) {
      date_ = true;
    } else if (letter == '%') {
      percent_ = true;
      add_literal("%");
    } else if (letter != '.' && letter != '/') {
      add_literal({&letter, 1});
    }
  }
}

NumberFormat NumberFormat::built_in(std::size_t id) {
  // 27 to 36 and 50 to 58 are East Asian dates, and 71 to 81 Thai ones.
  const auto in = [&](std::size_t first, std::size_t last) { return id >= first && id <= last; };
  if (in(14, 22) || in(27, 36) || in(45, 47) || in(50, 58) || in(71, 81)) return NumberFormat("d");
  return in(9, 10) ? NumberFormat("0%") : NumberFormat();
}

void NumberFormat::add_literal(std::string_view text) { (has_digits_ ? after_ : before_) += text; }

void NumberFormat::add_digit() {
  distorts_ = distorts_ || !text::trim(after_).empty();
  after_.clear();
  has_digits_ = true;
}

// A condition, an elapsed time, or else a colour or a locale.
void NumberFormat::read_brackets(std::string_view inside) {
  distorts_ = distorts_ || inside.find_first_of("<>=") == 0;
  date_ = date_ || (!inside.empty() && inside.find_first_not_of("hmsHMS") == std::string_view::npos);
}

Cell NumberFormat::show(double value) const {
  if (date_) {
    return {.text =
                "holds a date or a time of day, which a spreadsheet makes of text such as 1.5 or 1-2; "
                "format the cell as a number and type it again",
            .kind = Cell::Kind::fault};
  }
  if (distorts_) {
    return {.text = "has a number format that scales the value or depends on it; choose a plain format",
            .kind = Cell::Kind::fault};
  }
  // A spreadsheet shows 15 digits, which hides the binary error of 0.1 + 0.2.
  const std::string shown = fmt::format("{}{:.15g}{}", before_, percent_ ? value * 100 : value, after_);
  return {.text = std::string(text::trim(shown)), .kind = Cell::Kind::number};
}

}  // namespace laxity::sheets
