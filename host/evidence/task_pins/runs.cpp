#include "evidence/task_pins/runs.hpp"

#include <algorithm>
#include <numeric>

#include "evidence/task_pins/timeline.hpp"
#include "model/tolerances/tolerances.hpp"

namespace laxity::task_pins {
namespace {

using plan::PinConvention;

bool has_short_pulses(const TaskRuns& task, const Firmware::Task& declared) {
  const Pulses& pulses = task.pulses;
  if (task.is(PinConvention::toggle)) {
    // Or the edges of a glitch pass for jobs.
    for (std::size_t i = 1; i < pulses.all.size(); ++i) {
      if (pulses.all[i].begin - pulses.all[i - 1].begin <= task.blind + tolerance::shortest_switch)
        return true;
    }
    return declared.period <= task.blind * tolerance::spike_contrast;
  }
  if (declared.planned.wcet <= task.blind * tolerance::spike_contrast) return true;
  // Any slice of a job can be short, so there it takes more than a quarter of them.
  std::size_t count = 0;
  for (std::size_t i = pulses.begins_active; i + pulses.ends_active < pulses.all.size(); ++i)
    count += pulses.all[i].end - pulses.all[i].begin <= 2 * task.blind;
  return count > (task.is(PinConvention::running) ? pulses.all.size() / 4 : 0);
}

class RunFinder {
 public:
  RunFinder(std::vector<TaskRuns>& tasks, const Firmware& firmware, const Stretch& stretch, Instant all_known,
            Duration edge_error)
      : tasks_(tasks),
        firmware_(firmware),
        end_(stretch.end),
        all_known_(all_known),
        latency_(firmware.latency),
        edge_error_(edge_error),
        skew_(edge_error + tolerance::shortest_switch),
        turns_(timeline_of(tasks, firmware, stretch, skew_)) {}

  void find() {
    for (std::size_t i = 0; i < tasks_.size(); ++i) {
      tasks_[i].may_hide_jobs = has_short_pulses(tasks_[i], firmware_.tasks[i]);
      if (tasks_[i].may_hide_jobs || tasks_[i].blind > edge_error_) latency_ += tasks_[i].blind;
    }
    for (std::size_t i = 0; i < tasks_.size(); ++i) join_pulses(i);
    // Under EDF, the waits of less urgent tasks limit those of the others.
    std::vector<std::size_t> order(tasks_.size());
    std::iota(order.begin(), order.end(), 0);
    std::ranges::sort(order, std::greater{}, [&](std::size_t i) { return firmware_.tasks[i].deadline; });
    for (const std::size_t id : order) find_waits(id);
  }

 private:
  // The time between two pulses of a task.
  struct Pause {
    bool idled = false;
    bool others_ran = false;
    Duration less_urgent{};
    Instant preempted_until;  // if the task was still ready as it began
  };

  // Calls visit(task, from, to) for the turns in the span, while that returns true. `turn` moves on to the
  // span.
  template <typename Visit>
  void walk(std::size_t& turn, Instant from, Instant to, Visit visit) const {
    while (turn + 1 < turns_.size() && turns_[turn + 1].begin <= from) ++turn;
    for (std::size_t i = turn; i + 1 < turns_.size() && turns_[i].begin < to; ++i) {
      if (!visit(turns_[i].task, std::max(turns_[i].begin, from), std::min(turns_[i + 1].begin, to))) return;
    }
  }

  Pause pause_between(std::size_t task, std::size_t& turn, Instant from, Instant to) const {
    Pause pause{.preempted_until = from};
    walk(turn, from, to, [&](ActorId runner, Instant begin, Instant end) {
      if (runner == events::idle) return !(pause.idled = end - begin > latency_ + edge_error_);
      pause.others_ran = true;
      if (!firmware_.tasks[task].outranks[index(runner)]) {
        if (pause.less_urgent == Duration{}) pause.preempted_until = end;
      } else if (tasks_[index(runner)].is(PinConvention::running) || end - begin > latency_ + edge_error_) {
        pause.less_urgent += end - begin;
      }
      return true;
    });
    return pause;
  }

  void join_pulses(std::size_t id) {
    TaskRuns& task = tasks_[id];
    Spool<Pulse>& pulses = task.pulses.all;
    const std::optional<Duration>& blocking = firmware_.tasks[id].blocking;
    std::size_t turn = 0;
    Run run;
    bool goes_on = false;
    bool maybe_blocked = false;
    for (std::size_t i = 0; i < pulses.size(); ++i) {
      const Pulse pulse = pulses[i];
      const bool is_last = i + 1 == pulses.size();
      if (!goes_on) {
        run = {.start = pulse.begin,
               .first_pulse = i,
               .maybe_unblocked = maybe_blocked,
               .under_way = i == 0 && task.pulses.begins_active};
      }
      run.last_pulse = i;
      run.sure_end = run.latest_end = run.end = pulse.end;
      run.unfinished = is_last && task.pulses.ends_active;
      walk(turn, pulse.begin, pulse.end, [&](ActorId runner, Instant begin, Instant end) {
        if (runner == actor_at(id)) run.execution += end - begin;
        return true;
      });
      if (task.is(PinConvention::running)) {
        const Pause pause = pause_between(id, turn, pulse.end, is_last ? end_ : pulses[i + 1].begin);
        goes_on = !pause.idled && pause.less_urgent == Duration{};
        maybe_blocked = !pause.idled && blocking != Duration{} &&
                        pause.less_urgent <= blocking.value_or(pause.less_urgent) + latency_ + edge_error_;
        if (!is_last) pulses.change(i + 1, [&](Pulse& next) { next.after_idle = pause.idled; });
        task.handovers += goes_on && pause.others_ran && !is_last;
        // The last slice of a job can be too short to see.
        if (task.blind > tolerance::shortest_switch) run.latest_end = pause.preempted_until;
        if (is_last && (goes_on || maybe_blocked)) run.latest_end = end_;
      }
      if (!goes_on || is_last) task.runs.push_back(run);
    }
  }

  // A toggling pin does not show for how long its task keeps others waiting.
  bool shows_waits(std::size_t id) const {
    for (std::size_t other = 0; other < tasks_.size(); ++other) {
      if (tasks_[other].is(PinConvention::toggle) && !firmware_.tasks[id].outranks[other]) return false;
    }
    return firmware_.tasks[id].held_back.has_value();
  }

  // Another task, while one task's starts are gone through.
  struct Rival {
    bool yields = false;  // the plan says that it does, and the pins have shown it
    std::size_t run = 0;  // its first that is not over
  };

  // Moves the rival on to that time, and says whether it is in mid-job then.
  bool in_mid_job(std::size_t other, Rival& rival, Instant time) const {
    const Spool<Run>& runs = tasks_[other].runs;
    while (rival.run < runs.size() && runs[rival.run].end <= time + skew_ && !runs[rival.run].unfinished)
      ++rival.run;
    return rival.run < runs.size() && runs[rival.run].start + skew_ < time;
  }

  // The firmware's priorities may not be the plan's, so only a preemption shows that a task is less urgent.
  std::vector<Rival> rivals_of(std::size_t id) const {
    std::vector<Rival> rivals(tasks_.size());
    const Spool<Run>& runs = tasks_[id].runs;
    for (std::size_t other = 0; other < tasks_.size(); ++other) {
      Rival probe;
      for (std::size_t i = 0; i < runs.size() && firmware_.tasks[id].outranks[other] && !rivals[other].yields;
           ++i)
        rivals[other].yields = in_mid_job(other, probe, runs[i].start);
    }
    return rivals;
  }

  void find_waits(std::size_t id) {
    TaskRuns& task = tasks_[id];
    task.waits_are_shown = shows_waits(id);
    std::size_t turn = 0;
    std::vector<Rival> others = rivals_of(id);
    Instant ready_since = long_ago;
    Instant previous_end = all_known_;
    const auto look_back = [&](Instant start) {
      if (!task.waits_are_shown) return true;
      while (turn + 2 < turns_.size() && turns_[turn + 1].begin < start) ++turn;
      const std::optional<Instant> found = last_chance(id, turn, previous_end, start, others);
      if (found) ready_since = *found - *firmware_.tasks[id].held_back;
      return found.has_value();
    };
    for (std::size_t i = 0; i < task.runs.size(); ++i) {
      Run run = task.runs[i];
      run.fresh = look_back(run.start);
      run.ready_since = ready_since;
      task.runs.set(i, run);
      previous_end = std::max(all_known_, run.end);
    }
    look_back(end_);
    task.ready_since_at_end = ready_since;
    // Where no later job shows that the count is right, two runs may be one with a spike in it.
    for (std::size_t i = task.runs.size(); i-- > 1 && !task.runs[i].fresh;) {
      const Run rest = task.runs[i];
      task.runs.change(i - 1, [&](Run& run) {
        if (rest.start - run.end < task.longest_dropout) run.latest_end = rest.latest_end;
      });
    }
  }

  // Under EDF, a job that arrives after this has a later deadline than the rival's that ran then.
  Instant outranked_from(std::size_t id, std::size_t other, const Rival& rival, Instant ran_at) const {
    const Spool<Run>& runs = tasks_[other].runs;
    std::size_t run = std::min(rival.run, runs.size() - 1);
    while (run > 0 && runs[run].start > ran_at) --run;
    const Firmware::Task& longer = firmware_.tasks[other];
    if (!is_limit(runs[run].ready_since) || runs[run].maybe_unblocked) return long_ago;
    return runs[run].ready_since - longer.planned.jitter + longer.deadline - firmware_.tasks[id].deadline;
  }

  // The last time at which a job that started at `start` would have run if it had been ready: the processor
  // was idle then, or did less urgent work.
  std::optional<Instant> last_chance(std::size_t id, std::size_t turn, Instant since, Instant start,
                                     std::vector<Rival>& rivals) const {
    const Firmware::Task& task = firmware_.tasks[id];
    if (turns_.size() < 2) return std::nullopt;
    Duration blocking = task.blocking.value_or(Duration{});
    Instant found = long_ago;
    for (std::size_t i = turn + 1; i-- > 0;) {
      const Instant begin = std::max(turns_[i].begin, since);
      const Instant end = std::min(turns_[i + 1].begin, start);
      if (end <= std::max(since, found)) break;
      const Duration sure_length = end - begin - latency_ - edge_error_;
      if (sure_length <= Duration{}) continue;
      if (turns_[i].task == events::idle) return std::max(found, end - latency_);
      const std::size_t other = index(turns_[i].task);
      if (!task.blocking || !rivals[other].yields) continue;
      const bool preempted =
          in_mid_job(other, rivals[other], start) && tasks_[other].runs[rivals[other].run].start <= begin;
      if (!firmware_.by_deadline || preempted) {
        if (sure_length > blocking) return std::max(found, end - latency_ - blocking);
        blocking -= sure_length;
      } else if (task.blocking == Duration{}) {
        found = std::max(found, std::min(end - latency_, outranked_from(id, other, rivals[other], begin)));
      }
    }
    return found > since ? std::optional{found} : std::nullopt;
  }

  std::vector<TaskRuns>& tasks_;
  const Firmware& firmware_;
  const Instant end_;
  const Instant all_known_;
  Duration latency_;  // with the work that the pins may have missed
  const Duration edge_error_;
  const Duration skew_;  // between two channels' edges at one switch
  const Spool<Turn> turns_;
};

}  // namespace

void Run::absorb(const Run& rest) {
  suspended |= !rest.maybe_unblocked;
  if (!suspended) sure_end = rest.sure_end;
  end = rest.end;
  latest_end = rest.latest_end;
  execution += rest.execution;
  last_pulse = rest.last_pulse;
  unfinished = rest.unfinished;
}

void find_runs(std::vector<TaskRuns>& tasks, const Firmware& firmware, const Stretch& stretch,
               Instant all_known, Duration edge_error) {
  RunFinder(tasks, firmware, stretch, all_known, edge_error).find();
}

}  // namespace laxity::task_pins
