// What one cell of a CSV recording holds: a level, a voltage, or several pins' levels.
#pragma once

#include <cstdint>
#include <optional>
#include <span>

#include "evidence/capture/csv_times.hpp"

namespace laxity::capture {

// Spreadsheets also write 1.0 and TRUE. Logic 2 and the PPK2 write X or - where they know no level.
std::optional<Level> read_level(std::string_view cell);

// NaN for a missing value, and infinite for one beyond the instrument's range. Nothing if it is no value.
std::optional<double> read_analog(std::string_view cell, text::DecimalMark mark);

// Up to 64 pins, of which bit n is the nth.
struct Bits {
  std::uint64_t high = 0;
  std::uint64_t known = 0;

  Level level(unsigned bit) const { return known >> bit & 1 ? to_level(high >> bit & 1) : Level::unknown; }
  friend bool operator==(const Bits&, const Bits&) = default;
};

// How a column packs pins.
struct Packing {
  int radix = 10;
  bool lowest_first = false;  // of binary digits
  unsigned width = 0;         // if the label states it
  unsigned least_width = 0;   // otherwise
  // Bit n is the pin `before`, then `first + n`, then `after`.
  std::string before;
  unsigned first = 0;
  std::string after;
  bool is_certain = true;  // otherwise it may be just a column of numbers, called Data

  std::string pin_name(unsigned bit) const;
  std::optional<Bits> read(std::string_view cell) const;
};

// By the column's label and its first cells. Nothing if it packs no pins.
std::optional<Packing> find_packing(const CsvLayout& layout, const CsvLayout::Column& column,
                                    std::span<const HeldRow> first_rows);

}  // namespace laxity::capture
