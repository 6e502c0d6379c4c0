// What the target can hold and time.
#include <fmt/core.h>

#include <algorithm>

#include "evidence/laxity_kernel/scenario/elastic_weights.hpp"
#include "evidence/laxity_kernel/scenario/scenario.hpp"
#include "wire/scenario.hpp"

namespace laxity::scenario {
namespace {

using namespace std::chrono_literals;
using plan::Injection;

constexpr Duration longest_run = 24h * 14;
// Fits the target's 32-bit spans.
constexpr Duration longest_span = 50s;
// Shorter than the silence after which a target counts as hung.
constexpr Duration longest_masking = 1s;
constexpr std::uint32_t heaviest_weight = 65'535;

class FitCheck {
 public:
  explicit FitCheck(const plan::Plan& plan) : plan_(plan) {}

  void check() {
    at_most(0, "duration and grace", plan_.duration + plan_.grace, longest_run);
    at_most(0, "quantum", plan_.quantum, longest_span);
    for (const plan::Task& task : plan_.tasks) check(task);
    for (const plan::Stream& stream : plan_.streams) check(stream);
    for (const plan::Server& server : plan_.servers) {
      count<decltype(wire::Scenario::servers)>(servers_, 1, server.line, "servers", "servers");
      at_most(server.line, "period", server.period, longest_span);
    }
    for (const plan::Interrupt& source : plan_.interrupts) {
      count_interrupt(source.line, "interrupts");
      at_most(source.line, "cost", source.cost, longest_masking);
      at_most(source.line, "min_gap and offset", source.min_gap + source.offset, longest_run);
    }
    for (const Injection& injection : plan_.injections) check(injection);
    for (const plan::Change& change : plan_.changes) {
      count<decltype(wire::Scenario::changes)>(changes_, 1, change.line, "changes", "changes");
      at_most(change.line, "period", change.period, longest_span);
    }
    elastic_weights(plan_);  // throws if the coefficients cannot be rounded
  }

 private:
  [[noreturn]] void refuse(int line, std::string_view key, const std::string& cause) const {
    throw InputError(Place{plan_.file, line}, fmt::format("{}: {}", key, cause));
  }

  void at_most(int line, std::string_view key, Duration time, Duration limit) const {
    if (time > limit)
      refuse(line, key,
             fmt::format("{} is too long for the target, whose limit is {}", to_text(time), to_text(limit)));
  }

  template <typename List>
  void count(std::size_t& total, std::size_t more, int line, std::string_view key,
             std::string_view things) const {
    if ((total += more) > List::capacity) {
      refuse(line, key, fmt::format("too many {}: the target holds at most {}", things, List::capacity));
    }
  }
  void count_actor(int line, std::string_view key) {
    count<decltype(wire::Scenario::actors)>(actors_, 1, line, key, "tasks and aperiodic streams");
  }
  void count_steps(std::size_t more, int line) {
    count<decltype(wire::Scenario::steps)>(steps_, more, line, "body", "steps (a section counts two)");
  }
  void count_interrupt(int line, std::string_view key) {
    count<decltype(wire::Scenario::interrupts)>(interrupts_, 1, line, key,
                                                "interrupt sources, storms and maskings");
  }

  void check(const plan::Task& task) {
    count_actor(task.line, "tasks");
    count_steps(task.body.size(), task.line);
    const bool looks_ahead = std::ranges::any_of(plan_.servers, [](const plan::Server& server) {
      return server.kind == plan::ServerKind::slack || server.steps > 0;
    });
    const bool period_in_32_bits = !plan_.changes.empty() || plan_.scheduler == plan::Scheduler::timeline;
    at_most(task.line, "period", task.elastic ? task.elastic->max_period : task.period,
            looks_ahead         ? std::chrono::floor<Duration>(wire::look_ahead_limit)
            : period_in_32_bits ? longest_span
                                : longest_run);
    at_most(task.line, "deadline", task.deadline, longest_run);
    at_most(task.line, "offset", task.offset, longest_run);
    at_most(task.line, "wcet", task.wcet, longest_span);
    at_most(task.line, "jitter", task.jitter, longest_span);
    at_most(task.line, "extra_gap", task.extra_gap, longest_span);
    if (plan_.duration / task.period >= INT32_MAX)
      refuse(task.line, "period", "the target counts at most 2^31 jobs of a task");
    if (task.weight > heaviest_weight)
      refuse(task.line, "weight", fmt::format("the target's limit is {}", heaviest_weight));
    if (task.execution) check(*task.execution, task.line);
    for (const plan::Step& step : task.body) {
      at_most(task.line, "run", step.time, longest_span);
      std::size_t resources = index(step.resource);
      for (const ResourceId used : step.uses) resources = std::max(resources, index(used));
      count<decltype(wire::Scenario::resources)>(resources, 1, task.line, "lock", "resources");
    }
  }

  void check(const plan::Distribution& distribution, int line) {
    count<decltype(wire::Scenario::bins)>(bins_, distribution.bins.size(), line, "execution",
                                          "histogram bins");
    at_most(line, "execution", distribution.max(), longest_span);
    std::uint64_t weights = 0;
    for (const plan::Distribution::Bin& bin : distribution.bins) weights += bin.weight;
    if (weights > UINT32_MAX)
      refuse(line, "execution", "the weights add up to more than the target's limit of 2^32 - 1");
  }

  void check(const plan::Stream& stream) {
    count_actor(stream.line, "aperiodic");
    count_steps(1, stream.line);
    count<decltype(wire::Scenario::jobs)>(jobs_, stream.jobs.size(), stream.line, "jobs",
                                          "listed jobs (an arrival process has no such limit)");
    at_most(stream.line, "deadline", stream.deadline.value_or(Duration{}), longest_run);
    for (const plan::AperiodicJob& job : stream.jobs) {
      at_most(stream.line, "wcet", std::max(job.wcet, job.run), longest_span);
    }
    if (!stream.process) return;
    at_most(stream.line, "mean_gap", stream.process->mean_gap, longest_span / 2);
    at_most(stream.line, "wcet", stream.process->wcet, longest_span);
    check(stream.process->run, stream.line);
  }

  void check(const Injection& injection) {
    const bool masks = injection.kind == Injection::Kind::mask;
    at_most(injection.line, "inject", injection.amount, masks ? longest_masking : longest_span);
    if (masks || injection.kind == Injection::Kind::storm) return count_interrupt(injection.line, "inject");
    count<decltype(wire::Scenario::injections)>(injections_, 1, injection.line, "inject", "injections");
    const bool shifts_a_job =
        injection.kind != Injection::Kind::overrun && injection.kind != Injection::Kind::long_section;
    if (!shifts_a_job) count_steps(1, injection.line);
    if (shifts_a_job && (plan_.scheduler == plan::Scheduler::timeline || !plan_.changes.empty())) {
      refuse(injection.line, "inject",
             "an arrival or release cannot be moved under a timeline or with elastic changes");
    }
  }

  const plan::Plan& plan_;
  std::size_t actors_ = 0;
  std::size_t steps_ = 0;
  std::size_t jobs_ = 0;
  std::size_t bins_ = 0;
  std::size_t injections_ = 0;
  std::size_t servers_ = 0;
  std::size_t interrupts_ = 0;
  std::size_t changes_ = 0;
};

}  // namespace

void check_fits(const plan::Plan& plan) { FitCheck(plan).check(); }

}  // namespace laxity::scenario
