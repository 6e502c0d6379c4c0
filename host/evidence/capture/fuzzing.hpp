#pragma once

#include <cstdlib>

#include "evidence/capture/recording.hpp"

namespace laxity::capture {

// A reader may refuse any input with an InputError. What it accepts must keep Recording's promises.
inline void check_promises(Recording& recording) {
  std::vector<std::optional<bool>> levels(recording.channels().size());
  Picoseconds time = Picoseconds::min();
  for (auto edges = recording.next(); !edges.empty(); edges = recording.next()) {
    for (const Edge& edge : edges) {
      std::optional<bool>& level = levels.at(static_cast<std::size_t>(edge.channel));
      if (edge.time < time || edge.initial == level.has_value() || level == edge.high) std::abort();
      level = edge.high;
      time = edge.time;
    }
  }
  if (recording.end() < time || recording.resolution() <= Picoseconds::zero()) std::abort();
}

}  // namespace laxity::capture
