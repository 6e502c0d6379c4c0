// Numbers a periodic task's jobs by their periods, so that one that is missing or extra shifts no other.
#pragma once

#include "evidence/task_pins/sightings.hpp"

namespace laxity::task_pins {

struct Numbering {
  std::uint64_t extra = 0;  // sightings for which there is no period
  std::uint64_t holes = 0;  // of one or more periods for which there is no sighting
  Instant first_extra;
  Instant before_first_hole;  // the sightings on both sides
  Instant after_first_hole;
};

// `period` is as the recording has it, and `error` is that of one edge.
Numbering number_slots(Sightings& sightings, Duration period, Duration error);

}  // namespace laxity::task_pins
