// Numbers, times and rates as people write them, in exact decimal arithmetic.
// What cannot be read throws an InputError that has the cause but no place: see located().
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

#include "support/base/errors.hpp"
#include "support/base/time.hpp"

namespace laxity::text {

// Settles only what could be read two ways. With `point`, 1.500 is one and a half and 1,500 is refused
// as ambiguous; with `comma` it is the other way round. 1,5 and 1.5 and 1,234.5 are read with either.
enum class DecimalMark { point, comma };

// The mark that the number at the start of the text proves, if it proves one.
std::optional<DecimalMark> evident_mark(std::string_view text);

// The number times 10^power, rounded to the nearest whole one. It may have a sign and an exponent.
std::int64_t parse_scaled(std::string_view text, int power, DecimalMark mark = DecimalMark::point);
// A number, or a percentage: "5%" is 0.05.
double parse_number(std::string_view text, DecimalMark mark = DecimalMark::point);
std::int64_t parse_integer(std::string_view text, DecimalMark mark = DecimalMark::point);
std::uint64_t parse_whole(std::string_view text, DecimalMark mark = DecimalMark::point);

// ns, us, ms, s, min or h, in any case and also spelt out. Nothing for any other word.
std::optional<Duration> time_unit(std::string_view word);
// Hz, kHz, MHz or GHz, as a power of ten.
std::optional<int> rate_unit(std::string_view word);
// What follows the number, trimmed: "ms" of "1.5 ms".
std::string_view unit_of(std::string_view text);
bool starts_with_number(std::string_view text);
// What the last digit of the number at the start of the text is worth: 0.01 of "1.50 ms".
double last_place(std::string_view text);

// "1.5ms", to the nearest nanosecond. It may be negative.
Duration parse_time(std::string_view text, DecimalMark mark = DecimalMark::point);
// "24 MHz": a whole number of hertz, above zero.
std::uint64_t parse_hertz(std::string_view text, DecimalMark mark = DecimalMark::point);
// The period of a rate such as "2.5Hz", rounded down to a nanosecond.
Duration parse_period_of_rate(std::string_view text, DecimalMark mark = DecimalMark::point);

// What parse_time reads back exactly: "1500us".
std::string exact_text(Duration time);

// Calls `read`, and puts the place and the key or column before the cause of its InputError.
template <typename Read>
auto located(const Place& place, std::string_view key, Read read) {
  try {
    return read();
  } catch (const InputError& error) {
    throw InputError(place, std::string(key) + ": " + error.what());
  }
}

}  // namespace laxity::text
