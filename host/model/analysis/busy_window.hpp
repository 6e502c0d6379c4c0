// The equation behind every response bound: a job has finished once the window is as long as all the work
// that it must wait for.
#pragma once

#include "model/analysis/model.hpp"

namespace laxity::analysis {

struct BusyWindow {
  const Model& model;
  Loads rivals;
  Tally fixed;  // whatever does not grow with the window, the job itself included
  // EDF: only the rivals' jobs that are due by then count.
  std::optional<Duration> deadline;
  // The last part of `fixed`, during which rivals have to wait.
  Duration unpreempted{};

  struct End {
    Duration finish{};
    Duration exposed{};  // how long rivals' releases count
  };

  std::int64_t jobs_of(const Load& rival, Duration exposed) const {
    const std::int64_t released = rival.released(exposed);
    if (!deadline || rival.first_due() + (released - 1) * rival.period <= *deadline) return released;
    return rival.due(*deadline);
  }
  Tally tally(End end) const {
    Tally sum = fixed + within(model.unranked, end.finish);
    for (const Load& rival : rivals) {
      sum += rival.of(jobs_of(rival, end.exposed));
      sum.time += rival.listed_work(end.exposed);
    }
    return sum;
  }
  Duration demand(End end) const { return with_frames(tally(end), model.overheads); }

  // `start` may be the `exposed` of a window with no more work. None: past the effort limit.
  std::optional<End> solve(Duration start, Effort& effort) const {
    const std::size_t loads = rivals.size() + model.unranked.size();
    // A rival released at the very instant at which the job could start still goes first.
    const Duration lead = unpreempted > Duration::zero() ? unpreempted - tick : Duration{};
    const auto exposed =
        settle(std::max({start, fixed.time - lead, tick}), loads, effort, [&](Duration window) {
          return demand({window, window}) - lead;
        });
    if (!exposed) return std::nullopt;
    if (unpreempted == Duration::zero()) return End{*exposed, *exposed};
    const auto finish = settle(*exposed, loads, effort, [&](Duration window) {
      return demand({window, *exposed});
    });
    return finish ? std::optional{End{*finish, *exposed}} : std::nullopt;
  }
};

// The part of a task's job that nothing but an interrupt can delay once it has begun.
inline Duration unpreempted_part(const Model& model, const Load& task) {
  return model.plan.preemptive ? Duration{} : task.work;
}

}  // namespace laxity::analysis
