// For tests: plans written in place, and bounds in microseconds.
#pragma once

#include <string>
#include <vector>

#include "model/analysis/analysis.hpp"
#include "model/plan/reader.hpp"

namespace laxity::analysis::examples {

using Micros = std::vector<double>;
inline constexpr double none = -1;

// Tasks t0, t1, ... from the rest of their keys.
inline std::string tasks(const std::string& head, const std::vector<std::string>& keys) {
  std::string yaml = head + "\ntasks:\n";
  for (std::size_t at = 0; at < keys.size(); ++at)
    yaml += "- {name: t" + std::to_string(at) + ", " + keys[at] + "}\n";
  return yaml;
}

inline plan::Plan read(const std::string& yaml) { return plan::parse_plan(yaml, "example.yaml"); }

inline Analysis analyzed(const std::string& yaml, const Overheads& overheads = {}) {
  return analyze(read(yaml), overheads, {.margins = true});
}

inline Micros each(const Analysis& analysis, std::optional<Duration> ActorBounds::*field) {
  Micros all;
  for (const ActorBounds& bounds : analysis.actors)
    all.push_back(bounds.*field ? to_us(*(bounds.*field)) : none);
  return all;
}
inline Micros responses(const Analysis& analysis) { return each(analysis, &ActorBounds::response); }
inline Micros blockings(const Analysis& analysis) { return each(analysis, &ActorBounds::blocking); }

inline bool warns(const Analysis& analysis, const std::string& part) {
  for (const std::string& warning : analysis.warnings) {
    if (warning.find(part) != std::string::npos) return true;
  }
  return false;
}

}  // namespace laxity::analysis::examples
