#include "model/plan/trace_load.hpp"

#include <algorithm>

namespace laxity::plan {

// Each episode is a record; with locks or a budget it is up to three.
double trace_records(const Plan& plan) {
  const auto seconds = [](Duration time) { return std::chrono::duration<double>(time).count(); };
  const bool metered =
      !plan.servers.empty() || plan.scheduler == Scheduler::share || plan.scheduler == Scheduler::timeline;
  const double per_job = metered ? 4 : 2;
  const double per_event = metered ? 3 : 2;
  const double duration = seconds(plan.duration);
  double records = 0;
  for (const Task& task : plan.tasks) {
    const auto sections = static_cast<double>(std::ranges::count(task.body, Step::Kind::lock, &Step::kind));
    records += duration / seconds(task.period) * (per_job + sections * 2 * per_event);
  }
  for (const Stream& stream : plan.streams) {
    // A sporadic server has a refill for each activation.
    const bool splits_budget = stream.service == Stream::Service::server &&
                               plan.servers[index(stream.server)].kind == ServerKind::sporadic;
    const double jobs = stream.process ? duration / seconds(stream.process->mean_gap)
                                       : static_cast<double>(stream.jobs.size());
    records += jobs * (per_job + (splits_budget ? per_event : 0));
  }
  for (const Server& server : plan.servers) {
    if (server.period > Duration{}) records += 2 * per_event * duration / seconds(server.period);
  }
  for (const Interrupt& source : plan.interrupts) records += per_event * duration / seconds(source.min_gap);
  if (plan.scheduler == Scheduler::share) records += per_event * duration / seconds(plan.quantum);
  return records;
}

}  // namespace laxity::plan
