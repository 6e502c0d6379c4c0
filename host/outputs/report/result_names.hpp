// The renderers speak of results in every line, so they use those names unqualified.
#pragma once

#include "model/result/words.hpp"

namespace laxity::report {

using namespace result;
using result::to_string;

}  // namespace laxity::report
