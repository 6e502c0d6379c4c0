#pragma once

#include "support/sheets/sheet.hpp"

namespace laxity::sheets {

inline constexpr std::size_t max_unpacked_bytes = 64 << 20;

// Whether the file starts as a ZIP archive or an old Office document does.
bool looks_like_workbook(std::string_view bytes);

// The sheets of an .xlsx file that have a header that fits at least in part. Other kinds of workbook are
// refused by name.
std::vector<Sheet> read_workbook(std::string_view bytes, const std::string& file_name,
                                 const RateHeader& rate);

}  // namespace laxity::sheets
