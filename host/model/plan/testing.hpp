#pragma once

#include "model/plan/reader.hpp"

namespace laxity::plan {

inline std::string refusal(std::string_view text, const std::string& file = "p.yaml",
                           const Overrides& overrides = {}) {
  try {
    parse_plan(text, file, overrides);
  } catch (const InputError& error) {
    return error.what();
  }
  return "accepted";
}

// The notes and warnings from reading a plan, a line for each.
inline std::string remarks_on(std::string_view text, const std::string& file, Overrides overrides) {
  std::string said;
  overrides.remarks.listener = [&](Remarks::Level level, const std::string& message) {
    said += (level == Remarks::Level::note ? "note: " : "warning: ") + message + "\n";
  };
  parse_plan(text, file, overrides);
  return said;
}

}  // namespace laxity::plan
