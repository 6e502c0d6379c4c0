// Spuri and Buttazzo's Total Bandwidth Server. With steps it is Buttazzo and Sensini's tunable one,
// which moves a job's deadline up to the time by which the job is sure to have finished.
#pragma once

#include "kernel/services/look_ahead.hpp"
#include "kernel/services/server.hpp"

namespace laxity::kernel {

class TotalBandwidthServer final : public Server {
 public:
  using Server::Server;

 private:
  void next_job() override {
    KERNEL_ASSERT(head_ && head_->pending > 0);
    const ShortTicks wcet = head_->script.declared_wcet(head_->oldest);
    const std::uint64_t budget = settings_.budget.count();
    const std::uint64_t share =
        (std::uint64_t{wcet.count()} * settings_.period.count() + budget - 1) / budget;
    const Ticks length{static_cast<std::int64_t>(std::min<std::uint64_t>(share, unlimited.count()))};
    unshortened_ = std::min(std::max(head_->oldest.release, unshortened_) + length, wire::end_of_time);

    deadline_ = unshortened_;
    const ShortTicks cost = wcet + settings_.job_overhead;
    if (deadline_ - core_.now > wire::look_ahead_limit) return;
    for (std::uint32_t left = std::min(settings_.steps, wire::most_shortening_steps); left > 0; --left) {
      // If this deadline stays, only one more step is taken.
      const ShortTicks unspent = (std::max<std::uint32_t>(left, 2) - 2) * settings_.step_cost;
      const Time finish =
          core_.now + cost - unspent + work_before(deadline_) + kernel_time(settings_, core_.now, deadline_);
      if (finish >= deadline_) break;
      deadline_ = finish;
    }
  }

  // Of the periodic jobs, pending or still to come, whose deadlines are earlier than this.
  Ticks work_before(Time deadline) const {
    Ticks work{};
    for (const Thread& thread : core_.ready.threads()) {
      if (!thread.actor().is_task) continue;
      const Time arrival = thread.pending > 0 ? thread.oldest.arrival : thread.upcoming.arrival;
      const std::uint32_t jobs =
          count_before(arrival + thread.actor().deadline, short_period(thread), deadline);
      if (jobs > 0) work += std::int64_t{jobs - 1} * thread.actor().cost + oldest_work(thread);
    }
    return work;
  }

  Time unshortened_;
};

}  // namespace laxity::kernel
