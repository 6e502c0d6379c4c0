#pragma once

#include "support/sheets/sheet.hpp"

namespace laxity::sheets {

// The pipe tables whose headers fit at least in part, except those in code fences and comments.
std::vector<Sheet> read_markdown(std::string_view bytes, const std::string& file_name,
                                 const RateHeader& rate);

}  // namespace laxity::sheets
