// Tables as spreadsheets and instruments save them: cells parted by commas, semicolons, tabs or bars,
// quoted or not, with titles above the header and empty rows anywhere.
#pragma once

#include <deque>
#include <functional>
#include <string>
#include <string_view>
#include <vector>

#include "support/text/lines.hpp"
#include "support/text/quantity.hpp"

namespace laxity::text {

// Reads a row at a time, so a file may be of any length.
class CsvReader {
 public:
  using Row = std::vector<std::string>;  // cells are unquoted and trimmed
  static constexpr std::size_t max_title_lines = 100;
  static constexpr std::size_t max_columns = 1024;
  static constexpr std::size_t max_cells = 16'384;  // of a row, with the empty ones that a spreadsheet adds

  // The header is the first row that `is_header` accepts under some delimiter. If there is none, the
  // InputError says "no header row was found: " and then `wanted`.
  CsvReader(LineReader lines, const std::function<bool(const Row&)>& is_header, std::string_view wanted);

  const Row& header() const { return header_; }
  // The lines above the header.
  const std::vector<std::string>& titles() const { return titles_; }
  // What the delimiter suggests. A cell's evident_mark() knows better.
  bool suggests_mark() const { return delimiter_ == ';' || delimiter_ == ','; }
  DecimalMark decimal_mark() const { return delimiter_ == ';' ? DecimalMark::comma : DecimalMark::point; }

  // The next row that is not empty, padded to the header's width; null at the end. It is valid until
  // the next call. A row with something beyond the header's last column is refused.
  const Row* next();
  // Where the header, or the row that next() last gave, starts.
  const Place& place() const { return place_; }

 private:
  bool look_ahead(std::size_t count);
  std::size_t split_ahead(char delimiter);
  void drop_ahead(std::size_t count);

  LineReader lines_;
  std::deque<std::string> ahead_;  // read, but not used yet
  Place place_;
  char delimiter_ = ',';
  std::vector<std::string> titles_;
  Row header_;
  Row row_;
};

}  // namespace laxity::text
