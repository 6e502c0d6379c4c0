// A first pass over a recording: how each task's arrivals are known, and what the pins cannot show.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "evidence/task_pins/envelope.hpp"
#include "evidence/task_pins/wiring.hpp"
#include "model/analysis/analysis.hpp"
#include "model/events/finding.hpp"

namespace laxity::task_pins {

enum class Arrivals {
  unjudged,  // the channel is missing, silent or contradicts the plan
  marked,    // by a release channel
  fitted,    // from the period
  at_start,  // neither is possible, so each job counts from its start
};

struct Survey {
  struct Task {
    Arrivals arrivals = Arrivals::unjudged;
    ArrivalLine line;             // fitted; of marked ones, only the drift
    std::uint64_t starts = 0;     // rising edges
    bool begins_overdue = false;  // a job under way at the start goes on for longer than its deadline
    // The pin is unknown until after a release, and then high: that is the job of the last such release.
    bool first_level_is_a_start = false;
    std::uint64_t releases_before_first_job = 0;
  };
  Instant begin;
  Instant end;
  Duration resolution{};
  std::optional<double> drift;  // of the fitted arrivals, if any are
  std::vector<Task> tasks;
  std::vector<events::Finding> gaps;  // each stands in the way of a pass
  std::vector<std::string> caveats;
};

// `ideal` gives the periods and deadlines.
Survey survey(const plan::Plan& plan, const analysis::Analysis& ideal, const Wiring& wiring,
              capture::Recording& recording);

}  // namespace laxity::task_pins
