#include "model/plan/table_cell.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cctype>
#include <cmath>

#include "support/text/words.hpp"

namespace laxity::plan {
namespace {

using Bound = QuantityCell::Bound;

constexpr std::size_t longest_cell_note = 500;

bool drop_prefix(std::string_view& text, std::initializer_list<std::string_view> marks) {
  const auto mark =
      std::ranges::find_if(marks, [&](std::string_view each) { return text.starts_with(each); });
  if (mark != marks.end()) text = text::trim(text.substr(mark->size()));
  return mark != marks.end();
}

bool drop_suffix(std::string_view& text, std::initializer_list<std::string_view> marks) {
  const auto mark = std::ranges::find_if(marks, [&](std::string_view each) { return text.ends_with(each); });
  if (mark != marks.end()) text = text::trim(text.substr(0, text.size() - mark->size()));
  return mark != marks.end();
}

Bound take_bound(std::string_view& cell) {
  if (drop_prefix(cell, {"~", "≈", "∼", "approx.", "approx", "about", "ca."})) return Bound::about;
  if (drop_prefix(cell, {"≤", "⩽", "<=", "<", "max.", "max", "up to"})) return Bound::at_most;
  if (drop_prefix(cell, {"≥", "⩾", ">=", ">", "min.", "min"})) return Bound::at_least;
  return Bound::exact;
}

std::string_view number_of(std::string_view text) {
  text = text::trim(text);
  return text::trim(text.substr(0, text.size() - text::unit_of(text).size()));
}

std::string_view first_word(std::string_view text) { return text.substr(0, text.find_first_of(" ,;/@=()")); }

// Its value is the most that may happen, so a larger one is the safe side.
bool is_upper_bound(const Column& column) {
  return column.is("wcet") || column.is("jitter") || column.is("blocking");
}

}  // namespace

bool is_blank(std::string_view cell) {
  if (cell.size() == 3 && text::fold(cell) == "n/a") return true;
  while (drop_prefix(cell, {"-", "–", "—", "−", ":-", "-:"}) && cell != ":") continue;
  return cell.empty() || cell == ":";
}

bool holds_number(std::string_view cell) {
  take_bound(cell);
  return text::starts_with_number(cell);
}

bool may_hold_number(const sheets::Cell* cell) {
  return cell && (cell->kind == sheets::Cell::Kind::fault || holds_number(cell->text));
}

Noted split_note(std::string_view cell) {
  const auto without_marks = [](std::string_view text) {
    while (drop_suffix(text, {"*", "†", "‡"})) continue;
    // After a digit it could be a power.
    std::string_view shorter = text;
    const bool raised = drop_suffix(shorter, {"¹", "²", "³", "⁴"});
    return raised && !shorter.empty() && !std::isdigit(static_cast<unsigned char>(shorter.back())) ? shorter
                                                                                                   : text;
  };
  const std::string_view text = without_marks(cell);
  const std::size_t open = text.find_first_of("([");
  if (open == 0 || open == std::string_view::npos || !(text.ends_with(')') || text.ends_with(']')))
    return {text.empty() ? cell : text};
  const std::string_view note = text::trim(text.substr(open + 1, text.size() - open - 2));
  const bool citation =
      text[open] == '[' && note.size() == 1 && std::isdigit(static_cast<unsigned char>(note[0]));
  return {without_marks(text::trim(text.substr(0, open))), citation ? "" : note};
}

Printed Printed::of(std::string_view quantity, text::DecimalMark mark) {
  const std::string_view unit = text::unit_of(quantity);
  if (const auto power = text::rate_unit(unit)) {
    text::parse_period_of_rate(quantity, mark);
    const double scale = std::pow(10.0, *power);
    return {true, text::parse_number(number_of(quantity), mark) * scale, text::last_place(quantity) * scale};
  }
  using Seconds = std::chrono::duration<double>;
  const double value = Seconds(text::parse_time(quantity, mark)).count();
  return {false, value, text::last_place(quantity) * Seconds(*text::time_unit(unit)).count()};
}

bool Printed::agrees_with(const Printed& other) const {
  // 1 s is what 2 Hz rounds to, but nobody means that.
  constexpr double widest_gap = 0.05;
  constexpr double binary_error = 1e-9;
  const auto prints_as = [](const Printed& exact, const Printed& printed) {
    const double cut = (exact.is_rate == printed.is_rate ? exact.value : 1 / exact.value) - printed.value;
    const double slack = printed.value * binary_error;
    return cut >= -printed.step / 2 - slack && cut < std::max(printed.step - slack, slack);
  };
  return std::abs(period() - other.period()) <= widest_gap * std::min(period(), other.period()) &&
         (prints_as(*this, other) || prints_as(other, *this));
}

QuantityCell::QuantityCell(std::string_view cell) {
  auto [value, bracketed] = split_note(cell);
  bound = take_bound(value);
  note = bracketed;
  if (!text::starts_with_number(value)) {
    number = cell;
    note.clear();
    return;
  }
  number = number_of(value);
  unit = text::unit_of(value);
  if (std::string_view end = text::unit_of(value);
      drop_prefix(end, {"-", "–", "~", "to "}) && text::starts_with_number(end)) {
    range_end = number_of(end);
    unit = text::unit_of(end);
  }
  if (unit.empty() && is_unit(note)) std::swap(unit, note);
  // "10 ms / 100 Hz" or "2 ms max". Anything else stays, and is refused as a unit.
  const std::string word(first_word(unit));
  std::string_view rest = text::trim(std::string_view(unit).substr(word.size()));
  drop_prefix(rest, {"/", "@", "=", "≈", ","});
  const bool restates = text::starts_with_number(rest) && is_unit(text::unit_of(rest)) &&
                        text::rate_unit(text::unit_of(rest)).has_value() != text::rate_unit(word).has_value();
  if (is_unit(word) &&
      (restates || text::is_among(text::fold(rest), "max max. worst_case measured est. nominal"))) {
    note = std::string(rest) + (note.empty() ? "" : ", ") + note;
    unit = word;
  }
}

void QuantityCell::settle_range(const Column& column, text::DecimalMark mark) {
  if (range_end.empty()) return;
  if (column.is("offset") || text::parse_number(range_end, mark) <= text::parse_number(number, mark))
    throw InputError(fmt::format("{} is no range with a worst case; give one value",
                                 text::quote(number + "-" + range_end)));
  if (is_upper_bound(column) || is_rate()) number = range_end;
  if (column.gives_pace() && bound <= Bound::about) bound = is_rate() ? Bound::at_most : Bound::at_least;
}

void QuantityCell::check_bound(const Column& column) const {
  // A period that is at least, or a rate that is at most, is that of a sporadic task.
  const bool safe = column.gives_pace()   ? bound == (is_rate() ? Bound::at_most : Bound::at_least)
                    : column.is("offset") ? false
                                          : bound == Bound::at_most;
  if (safe || bound == Bound::exact || bound == Bound::about) return;
  throw InputError(fmt::format("{} {} leaves the worst case open; give that instead",
                               bound == Bound::at_most ? "at most" : "at least", text::quote(text())));
}

std::vector<std::string> QuantityCell::check_note(const Column& column, text::DecimalMark mark) const {
  const auto refuse = [&](std::string_view cause) {
    throw InputError(fmt::format("the note {} {} {}; correct it, or move it to a column of notes",
                                 text::quote(note), cause, text::quote(text())));
  };
  if (note.size() > longest_cell_note) refuse("is too long to follow");
  const Column said{.words = words_of(note)};
  const bool has_digits = note.find_first_of("0123456789") != std::string::npos;
  if (said.mentions("per each") || (!has_digits && said.mentions("tick ticks cycles")))
    refuse("may change the meaning of");
  std::vector<std::string> restated;
  for (std::string_view rest = note; !rest.empty();) {
    const auto is_letter = [](char byte) { return std::isalpha(static_cast<unsigned char>(byte)) != 0; };
    if (!std::isdigit(static_cast<unsigned char>(rest[0]))) {
      // Digits in a word, as in I2C, are no number. Those of x4 are.
      const bool word = is_letter(rest[0]) && (rest[0] | 0x20) != 'x';
      rest.remove_prefix(word ? first_word(rest).size() : 1);
      continue;
    }
    const std::string_view word = first_word(text::unit_of(rest));
    const std::string quantity = fmt::format("{} {}", number_of(rest), word);
    rest = text::unit_of(rest).substr(word.size());
    if (text::is_among(text::fold(word), "% cycles ticks")) continue;
    if (!is_unit(word)) refuse("may change the meaning of");
    const Printed own = Printed::of(text(), mark);
    const Printed other = Printed::of(quantity, mark);
    const bool typical = said.mentions("avg average mean typ typical typically min best bcet");
    // A rate beside an execution time is the processor's.
    if (is_upper_bound(column) && (other.is_rate || (typical && other.value <= own.value))) continue;
    if (note.find('+') != std::string::npos) refuse("may change the meaning of");
    if (!own.agrees_with(other)) refuse("disagrees with");
    restated.push_back(quantity);
  }
  return restated;
}

}  // namespace laxity::plan
