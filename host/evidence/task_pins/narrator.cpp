#include "evidence/task_pins/narrator.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <deque>
#include <utility>

namespace laxity::task_pins {
namespace {

using events::Ending;
using events::Rank;
using events::Slice;
using plan::Scheduler;

// Two crystals differ by far less than this share of a time.
Duration clock_error(Duration span) { return span / 1000; }

class Narrator {
 public:
  Narrator(const Setting& setting, events::Observer& observer)
      : in_(setting),
        observer_(observer),
        shows_execution_(shows_execution(setting.plan, setting.survey)),
        margin_(setting.kernel_cost + setting.analysis.overheads.uncertainty),
        now_(setting.survey.begin),
        tasks_(setting.plan.tasks.size()) {
    find_next_fitted();
  }

  void narrate(capture::Recording& recording) {
    std::vector<capture::Edge> together;
    for (auto edges = recording.next(); !edges.empty() && !stopped_; edges = recording.next()) {
      for (const capture::Edge& edge : edges) {
        if (!together.empty() && edge.time != together.front().time) take(together);
        together.push_back(edge);
      }
    }
    if (!together.empty()) take(together);
    if (stopped_) return;
    advance(in_.survey.end);
    for (std::size_t i = 0; i < tasks_.size(); ++i) {
      const auto id = static_cast<ActorId>(i);
      drop_unstarted(id);
      // The kernel may have skipped the last job at its arrival.
      const Task& task = tasks_[i];
      if (!task.high && !task.pending.empty() && may_skip(id, task.pending.front().job)) {
        end_oldest(id, Ending::skipped);
      }
    }
  }

 private:
  struct Task {
    std::deque<events::Release> pending;
    JobNumber next = 0;
    std::uint64_t arrivals = 0;  // that the pins or the fit gave
    Instant last_mark;
    Instant on_grid;  // the last nominal arrival
    std::optional<JobNumber> last_skip;
    std::optional<Rank> rank;
    bool high = false;
  };
  struct Pulse {
    ActorId task{};
    Instant begin;
    bool judged = false;  // it is the task's oldest pending job
    Duration execution{};
    std::int64_t preemptions = 0;
    bool overran = false;
  };

  const Survey::Task& surveyed(ActorId task) const { return in_.survey.tasks[index(task)]; }

  // Within one sample the order of edges is unknown: take finishes, then arrivals, then starts.
  void take(std::vector<capture::Edge>& together) {
    const Instant time = instant_of(together.front().time);
    if (!stopped_) {
      if (together.front().initial) begin_pulses(together);
      advance(time);
      for (const capture::Edge& edge : together) {
        if (!edge.high) set_level(edge);
      }
      for (const capture::Edge& edge : together) {
        if (!edge.high || edge.initial) continue;
        for (const ActorId task : in_.wiring.channels[index(edge.channel)].releases) {
          if (surveyed(task).arrivals == Arrivals::marked) arrive(task, time);
        }
      }
      for (auto edge = together.begin(); edge != together.end() && !stopped_; ++edge) {
        const auto rose_before = [&](const capture::Edge& other) {
          return other.channel == edge->channel && other.high;
        };
        if (edge->high || std::any_of(together.begin(), edge, rose_before)) set_level(*edge);
      }
    }
    together.clear();
  }

  // Jobs under way when the recording begins come before any fitted arrival.
  void begin_pulses(const std::vector<capture::Edge>& together) {
    for (const capture::Edge& edge : together) {
      const auto task = in_.wiring.channels[index(edge.channel)].runs;
      if (edge.initial && edge.high && task && surveyed(*task).begins_overdue) release(*task, now_);
    }
  }

  void set_level(const capture::Edge& edge) {
    const auto task = in_.wiring.channels[index(edge.channel)].runs;
    if (!task || surveyed(*task).arrivals == Arrivals::unjudged) return;
    if (tasks_[index(*task)].high == edge.high) return;
    if (edge.high) {
      start(*task, edge.initial);
    } else {
      finish(*task);
    }
  }

  void advance(Instant time) {
    while (next_fitted_ && next_fitted_time_ <= time) {
      pass_time(next_fitted_time_);
      arrive(*next_fitted_, next_fitted_time_);
      find_next_fitted();
    }
    pass_time(time);
  }

  void find_next_fitted() {
    next_fitted_.reset();
    for (std::size_t i = 0; i < tasks_.size(); ++i) {
      const Survey::Task& task = in_.survey.tasks[i];
      if (task.arrivals != Arrivals::fitted || tasks_[i].arrivals >= task.starts) continue;
      const Instant time = task.line.at(tasks_[i].arrivals);
      if (next_fitted_ && time >= next_fitted_time_) continue;
      next_fitted_ = static_cast<ActorId>(i);
      next_fitted_time_ = time;
    }
  }

  void pass_time(Instant time) {
    if (time <= now_) return;
    Slice slice{std::exchange(now_, time), time, Slice::Kind::kernel};
    const Duration length = slice.end - slice.begin;
    if (pulses_.empty()) {
      if (pending_ == 0 || in_.plan.scheduler == Scheduler::timeline) slice.kind = Slice::Kind::idle;
    } else if (pulses_.back().judged && !(length <= margin_ && more_urgent_waits(pulses_.back().task))) {
      slice.kind = Slice::Kind::job;
      slice.actor = pulses_.back().task;
      pulses_.back().execution += length;
    }
    observer_.ran(slice);
    if (slice.kind == Slice::Kind::job && shows_execution_) check_execution(pulses_.back());
  }

  // Then a short stretch is the kernel on its way to that job.
  bool more_urgent_waits(ActorId runner) const {
    const auto& rank = tasks_[index(runner)].rank;
    return std::ranges::any_of(tasks_, [&](const Task& task) {
      return !task.high && !task.pending.empty() && task.rank && task.rank < rank;
    });
  }

  // A pulse also holds the kernel's work, interrupts, and any wait for a lock.
  void check_execution(Pulse& pulse) {
    const Duration wcet = in_.plan.task(pulse.task).wcet;
    const auto& blocking = in_.analysis.actors[index(pulse.task)].blocking;
    if (pulse.overran || pulse.execution <= wcet || !blocking) return;
    Duration limit = wcet + clock_error(wcet) + *blocking + margin_ * (1 + pulse.preemptions);
    for (const plan::Interrupt& source : in_.plan.interrupts) {
      limit += source.cost * ((now_ - pulse.begin) / source.min_gap + 1);
    }
    if (pulse.execution <= limit) return;
    pulse.overran = true;
    const JobNumber job = tasks_[index(pulse.task)].pending.front().job;
    observer_.breached({now_, pulse.task, job, !in_.plan.resources.empty(),
                        fmt::format("job {} of {} ran for at least {}, and its wcet is {}", job,
                                    in_.plan.name_of(pulse.task), to_text(pulse.execution), to_text(wcet))});
  }

  // The job's nominal arrival. A periodic task's lie on a grid, which may creep as far as two clocks differ.
  Instant read_mark(ActorId id, Instant mark) {
    Task& task = tasks_[index(id)];
    const plan::Task& planned = in_.plan.task(id);
    const Duration period = in_.analysis.actors[index(id)].period;
    const Duration gap = mark - std::exchange(task.last_mark, mark);
    const Duration step =
        ArrivalLine{{}, period, std::max(surveyed(id).line.drift, 0.0)}.at(1).time_since_epoch();
    const Instant due = std::exchange(task.on_grid, mark) + step + clock_error(period);
    if (task.arrivals == 0 || !in_.plan.changes.empty()) return mark;
    const auto breach = [&](const std::string& what) {
      observer_.breached(
          {mark, id, task.next, false, fmt::format("job {} of {} {}", task.next, planned.name, what)});
    };
    // After a late mark the next one is near it, and not early.
    const bool early = gap < period - clock_error(period) - planned.jitter - margin_ &&
                       (planned.sporadic || mark < due - 2 * clock_error(period) - planned.jitter - margin_);
    if (early) {
      breach(fmt::format("arrived {} after the one before, and the plan says at least {}", to_text(gap),
                         to_text(period)));
      task.on_grid = due;
      return mark;
    }
    // The survey tells of a mark that is missing.
    if (planned.sporadic || mark <= due || mark - due > period / 2 + planned.jitter) return mark;
    if (mark - due > planned.jitter + margin_)
      breach(fmt::format("was released {} after its period had passed", to_text(mark - due)));
    return task.on_grid = due;
  }

  void arrive(ActorId id, Instant time) {
    Task& task = tasks_[index(id)];
    const Instant arrival = surveyed(id).arrivals == Arrivals::marked ? read_mark(id, time) : time;
    ++task.arrivals;
    drop_unstarted(id);
    release(id, arrival);
    if (task.pending.size() > 1 && in_.plan.task(id).on_overrun == plan::OverrunPolicy::skip_next) {
      observer_.ended(now_, id, task.pending.back().job, Ending::skipped);
      task.pending.pop_back();
      --pending_;
    }
  }

  bool may_skip(ActorId id, JobNumber job) const {
    const auto& last = tasks_[index(id)].last_skip;
    const std::uint32_t distance = in_.plan.task(id).skip;
    return distance > 0 && (!last || job - *last >= distance);
  }

  void release(ActorId id, Instant arrival) {
    Task& task = tasks_[index(id)];
    const bool blue = in_.plan.skip_policy == plan::SkipPolicy::blue_when_possible && may_skip(id, task.next);
    task.pending.push_back(
        {id, task.next++, arrival, now_, arrival + in_.analysis.actors[index(id)].deadline, blue});
    ++pending_;
    observer_.released(task.pending.back());
    if (task.pending.size() == 1) rank(id);
  }

  void rank(ActorId id) {
    Task& task = tasks_[index(id)];
    const plan::Task& planned = in_.plan.task(id);
    // Jitter hides when a job became ready, so only its start shows that it competes.
    const bool competes = !task.pending.empty() && !task.pending.front().optional && !planned.server &&
                          (task.high || planned.jitter == Duration::zero());
    task.rank = competes ? base_rank(id) : std::nullopt;
    observer_.ranked(now_, id, task.rank);
  }

  std::optional<Rank> base_rank(ActorId id) const {
    const auto in_file_order = [&](Duration analysis::ActorBounds::*key) {
      const auto& actors = in_.analysis.actors;
      std::int64_t above = 0;
      for (std::size_t i = 0; i < tasks_.size(); ++i) {
        above += std::pair(actors[i].*key, i) < std::pair(actors[index(id)].*key, index(id));
      }
      return Rank{above};
    };
    switch (in_.plan.scheduler) {
      case Scheduler::rm:
        return in_file_order(&analysis::ActorBounds::period);
      case Scheduler::dm:
        return in_file_order(&analysis::ActorBounds::deadline);
      case Scheduler::fp:
        return Rank{-static_cast<std::int64_t>(in_.plan.task(id).priority)};
      case Scheduler::edf:
        return Rank{tasks_[index(id)].pending.front().deadline->time_since_epoch().count()};
      default:
        return std::nullopt;
    }
  }

  // How the oldest job ends if the plan lets the kernel give it up at its deadline, and that has come.
  std::optional<Ending> given_up(ActorId id) const {
    const events::Release& job = tasks_[index(id)].pending.front();
    const Duration slack = in_.analysis.overheads.uncertainty + clock_error(*job.deadline - job.arrival);
    const bool started = tasks_[index(id)].high;
    if (now_ < *job.deadline - slack - (started ? Duration::zero() : in_.kernel_cost)) return std::nullopt;
    if (job.optional || (!started && may_skip(id, job.job))) return Ending::skipped;
    if (in_.plan.task(id).on_overrun == plan::OverrunPolicy::abort) return Ending::aborted;
    return std::nullopt;
  }

  void drop_unstarted(ActorId id) {
    const Task& task = tasks_[index(id)];
    while (surveyed(id).arrivals == Arrivals::marked && !task.pending.empty() && !task.high) {
      const auto ending = given_up(id);
      if (!ending) return;
      end_oldest(id, *ending);
    }
  }

  void end_oldest(ActorId id, Ending ending) {
    Task& task = tasks_[index(id)];
    if (ending == Ending::skipped) task.last_skip = task.pending.front().job;
    observer_.ended(now_, id, task.pending.front().job, ending);
    task.pending.pop_front();
    --pending_;
  }

  void start(ActorId id, bool initial) {
    Task& task = tasks_[index(id)];
    const Arrivals arrivals = surveyed(id).arrivals;
    // Rounding can put a fitted arrival a nanosecond after its start.
    if (!initial &&
        (arrivals == Arrivals::at_start || (arrivals == Arrivals::fitted && task.pending.empty()))) {
      arrive(id, now_);
      find_next_fitted();
    }
    const bool judged = initial ? surveyed(id).begins_overdue : !task.pending.empty();
    // Before the first marked arrival, a job may have arrived before the recording began.
    if (!judged && !initial && task.arrivals > 0) return contradict(id);
    task.high = true;
    if (judged) rank(id);

    auto above = pulses_.end();
    while (above != pulses_.begin() && (above - 1)->begin == now_ &&
           tasks_[index((above - 1)->task)].rank < task.rank) {
      --above;
    }
    if (!pulses_.empty()) ++pulses_.back().preemptions;
    pulses_.insert(above, {id, now_, judged});
  }

  void finish(ActorId id) {
    const auto pulse = std::ranges::find(pulses_, id, &Pulse::task);
    if (pulse->judged) end_oldest(id, given_up(id).value_or(Ending::finished));
    pulses_.erase(pulse);
    tasks_[index(id)].high = false;
    rank(id);
  }

  void contradict(ActorId id) {
    const Wiring::Task& wires = in_.wiring.tasks[index(id)];
    observer_.found(
        {events::Finding::Kind::evidence_lost,
         fmt::format("Channel '{}' starts a job of {} at {}, for which '{}' shows no arrival; the pin "
                     "must stay high through preemptions.",
                     *wires.channel, in_.plan.name_of(id), to_text(now_), *wires.release_channel),
         now_, id});
    stopped_ = true;
  }

  const Setting& in_;
  events::Observer& observer_;
  const bool shows_execution_;
  const Duration margin_;  // by which the kernel and the sampling can move an edge
  Instant now_;
  std::vector<Task> tasks_;
  std::vector<Pulse> pulses_;  // that are high, in the order of their starts
  std::size_t pending_ = 0;
  std::optional<ActorId> next_fitted_;
  Instant next_fitted_time_;
  bool stopped_ = false;
};

}  // namespace

bool shows_execution(const plan::Plan& plan, const Survey& survey) {
  return plan.scheduler != Scheduler::share && plan.servers.empty() && plan.streams.empty() &&
         std::ranges::all_of(plan.tasks, [](const plan::Task& task) { return task.split.empty(); }) &&
         std::ranges::none_of(survey.tasks,
                              [](const Survey::Task& task) { return task.arrivals == Arrivals::unjudged; });
}

void narrate(const Setting& setting, capture::Recording& recording, events::Observer& observer) {
  Narrator(setting, observer).narrate(recording);
}

}  // namespace laxity::task_pins
