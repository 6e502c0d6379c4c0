#include "kernel.hpp"

#include <algorithm>
#include <deque>
#include <optional>
#include <utility>

namespace laxity::simulated {
namespace {

using plan::PinConvention;

class Kernel {
 public:
  Kernel(TaskSet& set, Duration release_pulse)
      : set_(set), release_pulse_(release_pulse), threads_(set.tasks.size()), pins_(set.tasks.size()) {}

  std::vector<PinEdges> run() {
    const Instant end = set_.end + std::chrono::milliseconds{10};
    while (now_ < end) {
      release_due_jobs();
      const std::optional<std::size_t> chosen = choose();
      if (chosen && chosen != running_ && !std::exchange(switched_, true)) {
        switch_out();
        now_ += set_.switch_time;
        continue;
      }
      switched_ = false;
      if (!chosen) {
        switch_out();
        now_ = std::min(next_event(), end);
      } else {
        execute(*chosen);
      }
    }
    return std::move(pins_);
  }

 private:
  struct Thread {
    std::deque<Job*> jobs;
    Duration done{};
    bool started = false;
    bool wants_lock = false;
    Instant wakes;
  };

  void release_due_jobs() {
    for (; next_ < set_.jobs.size() && set_.jobs[next_].release <= now_; ++next_) {
      Job& job = set_.jobs[next_];
      std::vector<Instant>& marks = pins_[job.task].release;
      if (marks.empty() || marks.back() < job.release) marks.push_back(job.release), marks.emplace_back();
      marks.back() = job.release + release_pulse_;
      if (!job.dropped) threads_[job.task].jobs.push_back(&job);
    }
  }

  Instant next_event() const {
    Instant next = next_ < set_.jobs.size() ? set_.jobs[next_].release : Instant::max();
    for (const Thread& thread : threads_) {
      if (thread.wakes > now_) next = std::min(next, thread.wakes);
    }
    return next;
  }

  // Smaller is more urgent.
  std::pair<std::int64_t, std::size_t> rank(std::size_t id) const {
    using enum plan::Scheduler;
    const Task& task = set_.tasks[id];
    const std::int64_t measure =
        set_.scheduler == rm   ? task.period.count()
        : set_.scheduler == dm ? task.deadline.count()
        : set_.scheduler == fp
            ? -task.priority
            : (threads_[id].jobs.front()->arrival + task.deadline).time_since_epoch().count();
    return {set_.fault == Fault::wrong_priorities ? -measure : measure, id};
  }

  std::optional<std::size_t> choose() const {
    if (holder_ && set_.protocol == plan::Protocol::npp) return holder_;
    std::optional<std::size_t> best;
    for (std::size_t id = 0; id < threads_.size(); ++id) {
      if (!threads_[id].jobs.empty() && threads_[id].wakes <= now_ && (!best || rank(id) < rank(*best)))
        best = id;
    }
    return best && threads_[*best].wants_lock && holder_ ? holder_ : best;
  }

  void switch_out() {
    if (running_ && set_.pins == PinConvention::running) pins_[*running_].job.push_back(now_);
    running_.reset();
  }

  void execute(std::size_t id) {
    Thread& thread = threads_[id];
    Job& job = *thread.jobs.front();
    const bool starts = !std::exchange(thread.started, true);
    if (set_.pins == PinConvention::running ? running_ != id : starts) pins_[id].job.push_back(now_);
    running_ = id;
    if (std::exchange(thread.wants_lock, false)) holder_ = id;

    const Duration section = std::min(set_.tasks[id].section, job.demand / 3);
    const Duration suspends = job.demand / 3;
    const Duration locks = job.demand / 2;
    Duration goal = job.demand;
    for (const Duration point : {suspends, locks, locks + section}) {
      if (point > thread.done) goal = std::min(goal, point);
    }
    const Duration step = std::min(goal - thread.done, next_event() - now_);
    now_ += step;
    thread.done += step;
    if (thread.done == suspends) thread.wakes = now_ + job.suspension;
    if (thread.done == locks && section > Duration{}) thread.wants_lock = true;
    if (thread.done == locks + section && holder_ == id) holder_.reset();
    if (thread.done == job.demand) finish(id);
  }

  void finish(std::size_t id) {
    Thread& thread = threads_[id];
    thread.jobs.front()->finish = now_;
    thread.jobs.pop_front();
    thread.done = {};
    thread.started = false;
    if (set_.pins == PinConvention::job) pins_[id].job.push_back(now_);
    release_due_jobs();
    // A task whose next job is ready does not leave the processor, and only goes round its loop.
    if (thread.jobs.empty()) return switch_out();
    now_ += std::chrono::nanoseconds{500};
  }

  TaskSet& set_;
  const Duration release_pulse_;
  std::vector<Thread> threads_;
  std::vector<PinEdges> pins_;
  Instant now_;
  std::size_t next_ = 0;
  std::optional<std::size_t> running_;
  std::optional<std::size_t> holder_;
  bool switched_ = false;
};

}  // namespace

std::vector<PinEdges> run_kernel(TaskSet& set, Duration release_pulse) {
  return Kernel(set, release_pulse).run();
}

}  // namespace laxity::simulated
