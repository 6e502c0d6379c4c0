// A table of cells under a header, whether it came from CSV, Markdown or a workbook.
#pragma once

#include <functional>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "support/base/errors.hpp"
#include "support/text/quantity.hpp"

namespace laxity::sheets {

inline constexpr int max_rows = 50'000;

struct Cell {
  enum class Kind {
    text,
    number,   // a workbook's, so a point in it is a decimal point
    covered,  // merged into a cell to its left
    fault,    // has no value to read, and the text says why
  };
  std::size_t column = 0;
  std::string text;  // trimmed
  Kind kind = Kind::text;

  bool has_value() const { return kind == Kind::text || kind == Kind::number; }
};

struct Row {
  int line = 0;
  std::vector<Cell> cells;  // in order, without the empty ones
  bool hidden = false;

  static Row of(int line, std::vector<std::string> texts);
  const Cell* find(std::size_t column) const;
  // Empty for a cell with no value.
  std::string_view text(std::size_t column) const;
  std::vector<std::string> texts() const;
};

struct Sheet {
  std::string file;
  std::string name;  // a workbook's sheet, or the Markdown heading above the table
  bool in_workbook = false;
  bool hidden = false;
  Row header;
  std::vector<Row> rows;              // without the empty ones
  std::vector<std::string> captions;  // titles and prose about the table
  std::optional<text::DecimalMark> suggested_mark;

  Place place(const Row& row) const;
  Place place(const Row& row, std::size_t column) const;
};

// How much a row looks like the header that is wanted.
enum class Fit { none, partial, whole };
using RateHeader = std::function<Fit(const std::vector<std::string>&)>;

bool has_csv_header(std::string_view bytes, const RateHeader& rate);
// The header is the first row that fits wholly, or else the first that fits in part. If there is none, the
// InputError says what is `wanted`.
Sheet read_csv(std::string_view bytes, const std::string& file_name, const RateHeader& rate,
               std::string_view wanted);

}  // namespace laxity::sheets
