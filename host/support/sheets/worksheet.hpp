// The cells of one sheet of a workbook.
#pragma once

#include "support/sheets/number_format.hpp"
#include "support/sheets/rich_text.hpp"
#include "support/sheets/sheet.hpp"
#include "support/sheets/xml.hpp"

namespace laxity::sheets {

// Of all sheets together. Shared strings and merged cells would otherwise multiply a small file.
inline constexpr std::size_t max_workbook_cells = 1'000'000;
inline constexpr std::size_t max_workbook_text_bytes = 32 << 20;

// What the sheets of a workbook share.
struct Book {
  std::vector<std::string> strings;
  std::vector<NumberFormat> formats;  // by style
  bool uncalculated = false;          // its writer left the formulas to whoever opens it
  std::size_t cells = 0;
  std::size_t text_bytes = 0;
};

// A shared or an inline string, from its elements.
class StringReader {
 public:
  void opened(const XmlElement& element);
  void closed(std::string_view name, std::string_view text);
  std::string take() { return text_.take(); }

 private:
  RichText text_;
  bool raised_ = false;
  bool phonetic_ = false;
};

// Nothing if the text is not all digits.
std::optional<std::size_t> read_index(std::string_view digits);

// Fills in the header, rows and captions. False if no row near the top fits as a header.
bool read_worksheet(std::string_view xml, Book& book, const RateHeader& rate, Sheet& sheet);

}  // namespace laxity::sheets
