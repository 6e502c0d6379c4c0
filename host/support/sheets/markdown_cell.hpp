#pragma once

#include <string>
#include <string_view>

namespace laxity::sheets {

// What a reader sees of inline Markdown: no emphasis, link targets, tags, footnote marks or struck text.
std::string rendered_text(std::string_view markdown);

}  // namespace laxity::sheets
