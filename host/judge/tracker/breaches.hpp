#pragma once

#include <functional>
#include <string>

#include "judge/tracker/job.hpp"

namespace laxity::judge {

// What a job did that the analysis assumes it will not.
struct JobBreach {
  std::string what;  // a clause that follows the job's name
  bool injected = false;
  bool in_section = false;
  bool cause_shown = true;
};

using ReportBreach = std::function<void(ActorId, JobNumber, const JobBreach&)>;

}  // namespace laxity::judge
