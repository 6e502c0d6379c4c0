// A second pass over a recording, which tells an observer of the jobs behind the pulses.
#pragma once

#include "evidence/task_pins/survey.hpp"
#include "model/events/observer.hpp"

namespace laxity::task_pins {

struct Setting {
  const plan::Plan& plan;
  const analysis::Analysis& analysis;
  const Wiring& wiring;
  const Survey& survey;
  Duration kernel_cost{};  // for each job: given or assumed
};

// Whether the job that started last is the one that runs, so that pulses give execution times.
bool shows_execution(const plan::Plan& plan, const Survey& survey);

// Stops at a contradiction, which it tells as lost evidence.
void narrate(const Setting& setting, capture::Recording& recording, events::Observer& observer);

}  // namespace laxity::task_pins
