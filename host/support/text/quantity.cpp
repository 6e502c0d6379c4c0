#include "support/text/quantity.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>

#include "support/text/words.hpp"

namespace laxity::text {
namespace {

using namespace std::chrono_literals;
using Wide = unsigned __int128;

constexpr Wide power_of_ten(int power) {
  Wide value = 1;
  while (power-- > 0) value *= 10;
  return value;
}

// 25 digits are kept. Times an hour in nanoseconds, they still fit in Wide.
constexpr Wide full_digits = power_of_ten(24);
constexpr int widest_power = 38;

// digits * 10^exponent
struct Decimal {
  bool negative = false;
  Wide digits = 0;
  int exponent = 0;
  bool truncated = false;
  std::optional<DecimalMark> mark;
  bool could_be_grouped = false;  // as 1,500 could
  std::string_view unit;
};

bool is_digit(char letter) { return letter >= '0' && letter <= '9'; }

bool take(std::string_view& text, std::string_view prefix) {
  if (!text.starts_with(prefix)) return false;
  text.remove_prefix(prefix.size());
  return true;
}

std::size_t take_digits(std::string_view& text, Decimal& number) {
  std::size_t count = 0;
  for (; count < text.size() && is_digit(text[count]); ++count) {
    if (number.digits < full_digits) {
      number.digits = number.digits * 10 + static_cast<unsigned>(text[count] - '0');
    } else {
      ++number.exponent;
      number.truncated = number.truncated || text[count] != '0';
    }
  }
  text.remove_prefix(count);
  return count;
}

bool starts_with_group(std::string_view text, std::string_view separator) {
  return take(text, separator) && text.size() >= 3 && std::all_of(text.begin(), text.begin() + 3, is_digit) &&
         (text.size() == 3 || !is_digit(text[3]));
}

// Takes groups of thousands, but not a lone ",500" or ".500", which may be a fraction.
void take_groups(std::string_view& text, Decimal& number) {
  for (const std::string_view separator : {",", ".", " ", "'", "_", "\u00a0", "\u202f", "\u2019"}) {
    if (!starts_with_group(text, separator)) continue;
    if (separator == "," || separator == ".") {
      const std::string_view after = text.substr(4);
      number.could_be_grouped = !after.starts_with(',') && !after.starts_with('.');
      if (number.could_be_grouped) return;
      number.mark = separator == "," ? DecimalMark::point : DecimalMark::comma;
    }
    while (starts_with_group(text, separator)) {
      text.remove_prefix(separator.size());
      take_digits(text, number);
    }
    return;
  }
}

void take_exponent(std::string_view& text, Decimal& number) {
  std::string_view rest = text;
  if (!take(rest, "e") && !take(rest, "E")) return;
  const bool negative = take(rest, "-");
  if (!negative) take(rest, "+");
  Decimal power;
  if (take_digits(rest, power) == 0) return;
  number.exponent += static_cast<int>(std::min<Wide>(power.digits, 100'000'000)) * (negative ? -1 : 1);
  number.could_be_grouped = false;
  text = rest;
}

std::optional<Decimal> scan(std::string_view text) {
  Decimal number;
  text = trim(text);
  number.negative = take(text, "-") || take(text, "\u2212");
  if (!number.negative) take(text, "+");
  const bool leading_zero = text.starts_with('0');
  std::size_t count = take_digits(text, number);
  if (count >= 1 && count <= 3 && !leading_zero) take_groups(text, number);
  if (text.starts_with('.') || text.starts_with(',')) {
    const DecimalMark mark = text.front() == '.' ? DecimalMark::point : DecimalMark::comma;
    if (number.mark.value_or(mark) != mark) return std::nullopt;
    number.mark = mark;
    text.remove_prefix(1);
    const std::size_t decimals = take_digits(text, number);
    number.exponent -= static_cast<int>(decimals);
    count += decimals;
  }
  if (count == 0) return std::nullopt;
  take_exponent(text, number);
  number.unit = trim(text);
  return number;
}

[[noreturn]] void refuse(std::string_view text, std::string_view cause) {
  throw InputError(fmt::format("{} {}", quote(trim(text)), cause));
}

Decimal read(std::string_view text, DecimalMark mark, std::string_view otherwise) {
  const auto number = scan(text);
  if (!number) refuse(text, otherwise);
  if (number->could_be_grouped && number->mark != mark) {
    refuse(text, fmt::format("is ambiguous: the {} could mark decimals or thousands; write it without a "
                             "thousands separator, or with a decimal {}",
                             mark == DecimalMark::point ? "comma" : "point",
                             mark == DecimalMark::point ? "point" : "comma"));
  }
  return *number;
}

Decimal read_bare(std::string_view text, DecimalMark mark, std::string_view otherwise) {
  const Decimal number = read(text, mark, otherwise);
  if (!number.unit.empty()) refuse(text, otherwise);
  return number;
}

struct Rounded {
  Wide size = 0;
  bool exact = true;
};

Rounded round_within(const Decimal& number, Wide limit, std::string_view text) {
  Rounded result{number.digits, !number.truncated};
  if (number.digits == 0) return result;
  if (number.exponent < -widest_power) return {0, false};
  if (number.exponent < 0) {
    const Wide divisor = power_of_ten(-number.exponent);
    result.size = (number.digits + divisor / 2) / divisor;
    result.exact = result.exact && result.size * divisor == number.digits;
  }
  for (int power = number.exponent; power > 0 && result.size <= limit; --power) result.size *= 10;
  if (result.size > limit) refuse(text, "is too large");
  return result;
}

std::int64_t with_sign(const Decimal& number, Wide size) {
  return static_cast<std::int64_t>(size) * (number.negative ? -1 : 1);
}

Decimal read_rate(std::string_view text, DecimalMark mark) {
  Decimal rate = read(text, mark, "is not a rate, such as 50Hz");
  if (rate.unit.empty()) refuse(text, "has no unit; add Hz, kHz or MHz");
  if (rate.unit == "mHz") refuse(text, "is ambiguous; write it in Hz or in MHz");
  const auto power = rate_unit(rate.unit);
  if (!power) refuse(text, "has no unit of a rate; use Hz, kHz or MHz");
  if (rate.negative || rate.digits == 0) refuse(text, "must be above zero");
  rate.exponent += *power;
  return rate;
}

struct TimeUnit {
  Duration length;
  std::array<std::string_view, 3> names;  // the longer ones may take a plural s
};
constexpr std::array<TimeUnit, 6> time_units{{{1h, {"h", "hr", "hour"}},
                                              {1min, {"min", "min", "minute"}},
                                              {1s, {"s", "sec", "second"}},
                                              {1ms, {"ms", "msec", "millisecond"}},
                                              {1us, {"us", "usec", "microsecond"}},
                                              {1ns, {"ns", "nsec", "nanosecond"}}}};

}  // namespace

std::optional<DecimalMark> evident_mark(std::string_view text) {
  const auto number = scan(text);
  return number && !number->could_be_grouped ? number->mark : std::nullopt;
}

std::int64_t parse_scaled(std::string_view text, int power, DecimalMark mark) {
  Decimal number = read_bare(text, mark, "is not a number");
  number.exponent += power;
  return with_sign(number, round_within(number, INT64_MAX, text).size);
}

double parse_number(std::string_view text, DecimalMark mark) {
  const Decimal number = read(text, mark, "is not a number");
  const bool percent = number.unit == "%";
  if (!percent && !number.unit.empty()) refuse(text, "is not a number");
  const std::string plain = fmt::format("{}e{}", number.digits, number.exponent - (percent ? 2 : 0));
  double value = 0;
  if (std::from_chars(plain.data(), plain.data() + plain.size(), value).ec != std::errc{}) {
    refuse(text, "is out of range");
  }
  return number.negative ? -value : value;
}

std::int64_t parse_integer(std::string_view text, DecimalMark mark) {
  const Decimal number = read_bare(text, mark, "is not a whole number");
  const Rounded whole = round_within(number, INT64_MAX, text);
  if (!whole.exact) refuse(text, "is not a whole number");
  return with_sign(number, whole.size);
}

std::uint64_t parse_whole(std::string_view text, DecimalMark mark) {
  const Decimal number = read_bare(text, mark, "is not a whole number");
  const Rounded whole = round_within(number, UINT64_MAX, text);
  if (!whole.exact) refuse(text, "is not a whole number");
  if (number.negative && whole.size != 0) refuse(text, "must not be negative");
  return static_cast<std::uint64_t>(whole.size);
}

std::optional<Duration> time_unit(std::string_view word) {
  std::string folded = fold(word);
  if (folded.size() > 2 && folded.back() == 's') folded.pop_back();
  for (const TimeUnit& unit : time_units) {
    if (std::ranges::count(unit.names, folded) > 0) return unit.length;
  }
  return std::nullopt;
}

std::optional<int> rate_unit(std::string_view word) {
  const std::string folded = fold(word);
  int power = 0;
  for (const std::string_view name : {"hz", "khz", "mhz", "ghz"}) {
    if (folded == name) return power;
    power += 3;
  }
  return std::nullopt;
}

std::string_view unit_of(std::string_view text) {
  const auto number = scan(text);
  return number ? number->unit : trim(text);
}

bool starts_with_number(std::string_view text) { return scan(text).has_value(); }

double last_place(std::string_view text) { return std::pow(10.0, scan(text).value_or(Decimal{}).exponent); }

Duration parse_time(std::string_view text, DecimalMark mark) {
  Decimal time = read(text, mark, "is not a time, such as 250us or 1.5ms");
  if (time.unit.empty()) refuse(text, "has no unit; add ns, us, ms or s");
  const auto unit = time_unit(time.unit);
  if (!unit)
    refuse(text, fmt::format("has the unknown unit {}; use ns, us, ms, s, min or h", quote(time.unit)));
  time.digits *= static_cast<Wide>(unit->count());
  const Rounded nanoseconds = round_within(time, INT64_MAX, text);
  if (nanoseconds.size == 0 && !nanoseconds.exact) refuse(text, "is below the resolution of 1ns");
  return Duration{with_sign(time, nanoseconds.size)};
}

std::uint64_t parse_hertz(std::string_view text, DecimalMark mark) {
  const Rounded hertz = round_within(read_rate(text, mark), INT64_MAX, text);
  if (!hertz.exact) refuse(text, "is not a whole number of Hz");
  return static_cast<std::uint64_t>(hertz.size);
}

Duration parse_period_of_rate(std::string_view text, DecimalMark mark) {
  const Decimal rate = read_rate(text, mark);
  const int power = 9 - rate.exponent;
  if (power > widest_power) refuse(text, "is too low");
  const Wide period = power < 0 ? 0 : power_of_ten(power) / rate.digits;
  if (period == 0) refuse(text, "is too high: its period is below 1ns");
  if (period > INT64_MAX) refuse(text, "is too low");
  return Duration{static_cast<std::int64_t>(period)};
}

std::string exact_text(Duration time) {
  const auto unit = std::ranges::find_if(
      time_units, [&](const TimeUnit& each) { return each.length <= 1s && time % each.length == 0ns; });
  return fmt::format("{}{}", time / unit->length, unit->names.front());
}

}  // namespace laxity::text
