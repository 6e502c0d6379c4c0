#pragma once

#include <cstdlib>

#include "model/plan/reader.hpp"
#include "model/plan/writer.hpp"

namespace laxity::plan {

// Any bytes are either refused as bad input, or give a plan that can be stored and read again.
inline void check_any_input(std::string_view bytes, const std::string& file_name, Overrides overrides) {
  overrides.remarks.listener = [](Remarks::Level, const std::string&) {};
  std::string stored;
  try {
    stored = to_yaml(parse_plan(bytes, file_name, overrides));
  } catch (const InputError&) {
    return;
  }
  if (to_yaml(parse_plan(stored, "stored.yaml")) != stored) std::abort();
}

}  // namespace laxity::plan
