#include "judge/tracker/setting.hpp"

#include <algorithm>

namespace laxity::judge {

bool Setting::shows_decisions() const {
  const bool drops_jobs = std::ranges::any_of(plan.tasks, [](const plan::Task& task) {
    return task.skip > 0 || task.on_overrun != plan::OverrunPolicy::run_on;
  });
  const bool needs_grants = !plan.servers.empty() || !plan.changes.empty() || !plan.has_priorities();
  return shows().switches && std::ranges::all_of(shows().threads, &events::Capabilities::Thread::arrivals) &&
         (shows().locks || plan.resources.empty()) && (shows().dropped_jobs || !drops_jobs) &&
         (shows().grants || !needs_grants);
}

}  // namespace laxity::judge
