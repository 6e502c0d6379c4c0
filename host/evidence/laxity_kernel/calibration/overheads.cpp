// From a calibration's costs to one plan's overheads. An episode costs what the kernel's short or
// general path does at the plan's queue depth, plus what each mechanism in the plan adds. Where a
// mechanism scans its tasks, its part grows with their number beyond the calibration's.
#include <algorithm>
#include <set>

#include "evidence/laxity_kernel/calibration/calibration.hpp"
#include "evidence/laxity_kernel/calibration/scenarios.hpp"
#include "evidence/laxity_kernel/scenario/scenario.hpp"
#include "model/tolerances/tolerances.hpp"
#include "wire/frame.hpp"

namespace laxity::calibration {
namespace {

using plan::ServerKind;

// Rounds up.
Duration scaled(Duration cost, std::int64_t by, std::int64_t per) {
  return (cost * by + Duration{per - 1}) / per;
}
Duration excess(Duration cost, Duration over) { return std::max(cost - over, Duration{}); }

// Some mechanisms set no timer, and ceilings that act at dispatch refuse no lock.
bool can_occur(Family family, Kind kind) {
  if (kind == Kind::refusal) return family != Family::srp;
  constexpr Family untimed[] = {Family::irregular, Family::jittered, Family::streams, Family::elastic,
                                Family::tbs};
  return kind != Kind::timer || std::ranges::count(untimed, family) == 0;
}

class CostModel {
 public:
  CostModel(const Calibration& calibration, const plan::Plan& plan)
      : calibration_(calibration),
        plan_(plan),
        setup_(scenario::kernel_setup(plan)),
        tasks_(std::ssize(plan.tasks)) {
    choose_mechanisms();
  }

  analysis::Overheads overheads() const {
    const Duration entry_and_exit = std::max(cost(Family::preempted, Kind::entry_and_exit),
                                             cost(Family::not_preempted, Kind::entry_and_exit));
    const Duration context_switch = cost(Family::kernel, Kind::context_switch);
    analysis::Overheads result{
        .release = episode(Kind::release) + entry_and_exit,
        // Before a switch the handler's return is inside the episode, and is not credited to the job.
        .context_switch = context_switch - (entry_and_exit - cost(Family::preempted, Kind::entry_and_exit)),
        .finish = episode(Kind::finish) + context_switch,
        .planning = planning(),
        .frame = cost(Family::kernel, Kind::frame),
        .entry_and_exit = entry_and_exit};
    add_own_time(result);
    if (has_irregular_releases()) result.irregular_release = added_by({irregular_release()}, Kind::release);
    if (shortens_deadlines()) result.server_upkeep = server_upkeep();
    if (has_locks()) add_locking(result);
    if (has_timer_events()) {
      // An abort frees the job's locks.
      const auto locks = aborts() ? std::ssize(plan_.resources) : 0;
      result.timer_event = std::max(episode(Kind::timer), episode(Kind::release)) + context_switch +
                           entry_and_exit + locks * lock_episode(Kind::unlock);
      result.overshoot = overshoot() + entry_and_exit;
    }
    result.masked = std::max({result.masked, result.finish, result.timer_event}) + result.planning;
    if (!plain()) result.masked = std::max(result.masked, result.release + context_switch);

    const std::uint32_t records_per_episode = !plain() ? 3 : has_locks() ? 2 : 1;
    result.episodes_per_frame = (wire::records_per_frame - 1) / records_per_episode;
    // After a gap this long an episode writes one more record, which costs less than a keepalive does.
    result.keepalive = wire::to_duration(wire::Ticks{1 << wire::stamp_bits});
    result.uncertainty = scaled(std::chrono::seconds{1}, tolerance::sampling_error_samples,
                                static_cast<std::int64_t>(calibration_.sample_rate_hz)) +
                         wire::to_duration(wire::Ticks{tolerance::rounding_error_ticks});
    return result;
  }

 private:
  // Its cost is the calibration's, times size / measured_size if that is more than one.
  struct Mechanism {
    Family family{};
    std::int64_t size = 1;
    std::int64_t measured_size = 1;
  };

  Duration cost(Family family, Kind kind) const { return calibration_.costs.at({family, kind}); }

  template <typename Predicate>
  bool any_task(Predicate predicate) const {
    return std::ranges::any_of(plan_.tasks, predicate);
  }
  bool has_locks() const { return !plan_.resources.empty(); }
  bool aborts() const {
    return any_task([](const plan::Task& task) { return task.on_overrun == plan::OverrunPolicy::abort; });
  }
  bool drops_jobs() const {
    return aborts() || any_task([](const plan::Task& task) { return task.skip > 0; });
  }
  bool has_timer_events() const {
    return drops_jobs() || !plan_.servers.empty() || !plan_.changes.empty() || !plan_.has_priorities();
  }
  bool has_irregular_releases() const {
    return !plan_.injections.empty() || any_task([](const plan::Task& task) {
      return task.jitter > Duration{} || task.extra_gap > Duration{};
    });
  }
  // A jitter or gap that rounds to no tick leaves the kernel on its short path. The analysis still takes
  // `irregular_release` off the other tasks' releases, so `release` must contain it.
  bool plain() const { return setup_.plain && !has_irregular_releases(); }

  bool shortens_deadlines() const { return plan_.servers.size() == 1 && plan_.servers.front().steps > 0; }

  Duration overshoot() const {
    const bool sliced = !plan_.has_priorities();
    wire::Ticks most = sliced ? wire::least_stretch : wire::Ticks{};
    for (const plan::Server& server : plan_.servers) {
      if (server.kind != ServerKind::tbs) most = std::max(most, wire::least_stretch);
      if (server.kind == ServerKind::tbs || server.kind == ServerKind::slack) continue;
      most = std::max(most, wire::grace_of(wire::to_ticks(server.budget)));
    }
    return wire::to_duration(most);
  }

  // What a periodic task beside a TB* saves: it skips the servers' part of an episode, but is metered.
  Duration server_upkeep() const {
    Duration least = Duration::max();
    for (const auto& [kind, of_a_task] :
         {std::pair(Kind::release, Kind::task_release), {Kind::finish, Kind::task_finish}}) {
      const Duration metering = excess(cost(Family::tbs_step, of_a_task), cost(Family::general, kind));
      least = std::min(least, excess(added_by(servers_, kind), metering));
    }
    return least;
  }

  Mechanism irregular_release() const {
    const bool only_jitter = std::ranges::count(plan_.injections, plan::Injection::Kind::jitter,
                                                &plan::Injection::kind) == std::ssize(plan_.injections) &&
                             !any_task([](const plan::Task& task) { return task.extra_gap > Duration{}; });
    return {only_jitter ? Family::jittered : Family::irregular};
  }

  void choose_mechanisms() {
    if (drops_jobs()) mechanisms_.push_back({Family::late});
    if (has_irregular_releases()) mechanisms_.push_back(irregular_release());
    if (std::ranges::any_of(plan_.streams,
                            [](const plan::Stream& stream) { return stream.process.has_value(); })) {
      mechanisms_.push_back({Family::streams});
    }
    if (!plan_.changes.empty()) mechanisms_.push_back({Family::elastic});
    if (plan_.scheduler == plan::Scheduler::share)
      mechanisms_.push_back({Family::share, tasks_, family_tasks});
    if (plan_.scheduler == plan::Scheduler::timeline)
      mechanisms_.push_back({Family::timeline, tasks_, family_tasks});

    std::set<Family> servers;
    for (const plan::Server& server : plan_.servers) {
      const bool looks_ahead = server.kind == ServerKind::slack || server.steps > 0;
      if (looks_ahead || server.kind == ServerKind::polling || server.kind == ServerKind::deferrable)
        servers.insert(Family::periodic_server);
      if (server.kind == ServerKind::sporadic) servers.insert(Family::sporadic);
      if (server.kind == ServerKind::tbs) servers.insert(Family::tbs);
      if (server.kind == ServerKind::cbs) servers.insert(Family::cbs);
    }
    std::int64_t members = 0;
    for (std::uint32_t id = 0; id < plan_.actor_count(); ++id)
      members += plan_.server_of(ActorId{id}) ? 1 : 0;
    for (const Family family : servers) servers_.push_back({family, members, family_streams});
  }

  // The cost of one more level in one queue.
  Duration level() const {
    return scaled(excess(cost(Family::deep, Kind::finish), cost(Family::shallow, Kind::finish)), 1,
                  deep_depth - shallow_depth);
  }

  Duration short_path(Kind kind, int depth) const {
    const Duration shallow = cost(Family::shallow, kind);
    return shallow + scaled(excess(cost(Family::deep, kind), shallow), depth - shallow_depth,
                            deep_depth - shallow_depth);
  }

  // From the calibration's queue depth to the plan's. An episode updates the queues at least once.
  Duration depth_correction() const {
    constexpr int most_queue_updates = 5;
    return level() * (setup_.queue_depth - family_depth) *
           (setup_.queue_depth > family_depth ? most_queue_updates : 1);
  }

  Family lock_family() const {
    using plan::Protocol;
    const Protocol protocol = plan_.protocol;
    return protocol == Protocol::none  ? Family::none
           : protocol == Protocol::pip ? Family::pip
           : protocol == Protocol::pcp ? Family::pcp
                                       : Family::srp;
  }

  // Following one link of a chain of waits takes no longer than one level of a queue.
  Duration chain() const {
    const bool chains = plan_.protocol == plan::Protocol::pip || plan_.protocol == plan::Protocol::none;
    return chains ? 2 * level() * std::min(tasks_, std::ssize(plan_.resources)) : Duration{};
  }

  Duration added_by(const std::vector<Mechanism>& mechanisms, Kind kind) const {
    const Duration general = cost(Family::general, kind == Kind::timer ? Kind::release : kind);
    Duration sum{};
    for (const auto& [family, size, measured_size] : mechanisms) {
      if (!can_occur(family, kind)) continue;
      sum += scaled(excess(cost(family, kind), general), std::max(size, measured_size), measured_size);
    }
    return sum;
  }

  Duration episode(Kind kind) const {
    const Kind path = kind == Kind::timer ? Kind::release : kind;
    Duration sum = plain() ? short_path(path, setup_.queue_depth)
                           : cost(Family::general, path) + depth_correction() + added_by(mechanisms_, kind) +
                                 added_by(servers_, kind);
    if (has_locks()) sum += excess(cost(lock_family(), path), short_path(path, family_depth)) + chain();
    return sum;
  }

  Duration lock_episode(Kind kind) const {
    Duration sum = (can_occur(lock_family(), kind) ? cost(lock_family(), kind) : Duration{}) + chain();
    // Under plain semaphores an unlock looks at every task, and may wake it.
    if (plan_.protocol == plan::Protocol::none)
      sum += level() * (setup_.queue_depth + 2) * (kind == Kind::unlock ? tasks_ : 1);
    if (plain()) return sum;
    // Any episode may end a budget.
    return sum + excess(cost(Family::general_locks, kind), cost(Family::pip, kind)) +
           (plan_.servers.empty() ? Duration{} : episode(Kind::timer));
  }

  void add_locking(analysis::Overheads& result) const {
    const Duration own =
        scaled(excess(cost(Family::own, Kind::sections), cost(Family::own, Kind::bare)), 1, repeats);
    const Duration context_switch = cost(Family::kernel, Kind::context_switch);
    const Duration refusal = lock_episode(Kind::refusal) + context_switch;
    result.section = own + lock_episode(Kind::lock) + lock_episode(Kind::unlock);
    result.contention = own + refusal + context_switch;
    result.masked =
        std::max({refusal, lock_episode(Kind::lock), lock_episode(Kind::unlock) + context_switch});
  }

  void add_own_time(analysis::Overheads& result) const {
    result.step = scaled(excess(cost(Family::own, Kind::steps), cost(Family::own, Kind::bare)), 1, repeats);
    result.start = excess(cost(Family::own, Kind::bare), result.step);
    // A step that draws, calls or looks up an injection takes a slower path in the agent.
    const Duration rare_step = excess(cost(Family::own, Kind::drawn), cost(Family::own, Kind::bare));
    const bool draws =
        !plan_.streams.empty() || any_task([](const plan::Task& task) { return task.execution.has_value(); });
    const auto injected = [this](plan::Injection::Kind kind) {
      return std::ranges::count(plan_.injections, kind, &plan::Injection::kind);
    };
    const std::int64_t injected_steps =
        std::min<std::int64_t>(injected(plan::Injection::Kind::overrun), 1) +
        std::min(injected(plan::Injection::Kind::long_section), std::ssize(plan_.resources));
    result.start += (draws ? rare_step : Duration{}) + injected_steps * (rare_step + result.step);
    const auto calls = [](const plan::Task& task) {
      return std::ranges::count(task.body, plan::Step::Kind::call, &plan::Step::kind) > 0;
    };
    if (any_task(calls)) result.step += rare_step;
  }

  Duration planning() const {
    const auto longest = [this](const Family family) {
      return std::max(cost(family, Kind::release), cost(family, Kind::finish));
    };
    const std::int64_t visits = std::ssize(plan_.tasks) + std::ssize(plan_.streams) + 1;
    const std::int64_t square =
        std::max(tasks_, family_tasks / 2) * std::max(tasks_ + std::ssize(plan_.streams), family_tasks / 2);
    Duration sum{};
    for (const plan::Server& server : plan_.servers) {
      const std::int64_t steps = std::min(server.steps, wire::most_shortening_steps);
      sum += steps * scaled(excess(longest(Family::tbs_step), longest(Family::tbs)), visits, family_tasks);
      if (server.kind == ServerKind::slack)
        sum += scaled(longest(Family::slack), square, family_tasks * family_tasks);
    }
    if (plan_.changes.empty()) return sum;
    const std::int64_t tasks = std::max(tasks_, family_tasks);
    return scaled(cost(Family::elastic, Kind::change) + cost(Family::elastic, Kind::settle), tasks * tasks,
                  family_tasks * family_tasks);
  }

  const Calibration& calibration_;
  const plan::Plan& plan_;
  const scenario::KernelSetup setup_;
  const std::int64_t tasks_;
  std::vector<Mechanism> mechanisms_;
  std::vector<Mechanism> servers_;
};

}  // namespace

analysis::Overheads overheads_for(const Calibration& calibration, const plan::Plan& plan) {
  return CostModel(calibration, plan).overheads();
}

}  // namespace laxity::calibration
