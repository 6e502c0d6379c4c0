// Finds out whether pins that do not fit their declared convention fit another.
#pragma once

#include "evidence/task_pins/reading.hpp"

namespace laxity::task_pins {

// A sentence that names the flags, if they do.
std::optional<std::string> better_convention(const Recorded& recorded, const Stretch& stretch,
                                             const Reading& declared);

}  // namespace laxity::task_pins
