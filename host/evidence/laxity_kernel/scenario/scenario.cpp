#include "evidence/laxity_kernel/scenario/scenario.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <bit>
#include <cmath>
#include <tuple>

#include "evidence/laxity_kernel/scenario/elastic_weights.hpp"
#include "evidence/laxity_kernel/scenario/look_ahead_margin.hpp"
#include "evidence/laxity_kernel/scenario/ranking.hpp"
#include "evidence/laxity_kernel/scenario/wire_kinds.hpp"
#include "model/analysis/elastic.hpp"
#include "model/analysis/job_cost.hpp"
#include "support/base/assert.hpp"
#include "target.pb.h"
#include "wire/frame.hpp"

namespace laxity::scenario {
namespace {

using plan::Injection;
using plan::Scheduler;

constexpr int least_queue_depth = 2;

std::uint64_t ticks(Duration time) { return static_cast<std::uint64_t>(wire::to_ticks(time).count()); }
std::uint32_t short_ticks(Duration time) {
  return static_cast<std::uint32_t>(std::min<std::uint64_t>(ticks(time), UINT32_MAX));
}
std::uint32_t size_of(int size) { return static_cast<std::uint32_t>(size); }
template <typename Id>
std::uint32_t number(Id id) {
  return static_cast<std::uint32_t>(id);
}

class Builder {
 public:
  Builder(const plan::Plan& plan, const analysis::Analysis& analysis)
      : plan_(plan),
        analysis_(analysis),
        ranking_(rank(plan, analysis)),
        elastic_weights_(elastic_weights(plan)) {}

  // All but the queue depth, which follows from the rest.
  pb::Scenario build() && {
    add_settings();
    for (std::uint32_t id = 0; id < plan_.actor_count(); ++id) add_actor(ActorId{id});
    add_resources();
    add_servers();
    add_interrupts();
    add_table();
    add_changes();
    return std::move(message_);
  }

 private:
  std::uint64_t instant(Duration time) const { return message_.origin() + ticks(time); }

  void add_settings() {
    message_.set_version(wire::protocol_version);
    // Every run crosses the timer's wrap, so that no fault can hide there for the first 51 s.
    message_.set_origin((std::uint64_t{1} << 32) -
                        std::min<std::uint64_t>(ticks(plan_.duration) / 2, 1U << 31));
    message_.set_arrivals_end(instant(plan_.duration));
    message_.set_run_end(instant(plan_.duration + plan_.grace));
    message_.set_scheduler(plan_.scheduler == Scheduler::timeline ? pb::Scenario::TIMELINE
                           : plan_.scheduler == Scheduler::share  ? pb::Scenario::SHARE
                           : plan_.changes.empty()                ? pb::Scenario::PRIORITY
                                                                  : pb::Scenario::ELASTIC);
    message_.set_protocol(on_wire(plan_.protocol));
    message_.set_non_preemptive(!plan_.preemptive && plan_.has_priorities());
    message_.set_blue_when_possible(plan_.skip_policy == plan::SkipPolicy::blue_when_possible);
    message_.set_quantum(short_ticks(analysis_.minor_cycle.value_or(plan_.quantum)));
    message_.set_abort_slot_overrun(plan_.on_slot_overrun == plan::SlotOverrun::abort);
    const double capacity =
        plan_.changes.empty() ? 0 : std::max(analysis::elastic_capacity(plan_, analysis_.overheads), 0.0);
    message_.set_target_utilization(static_cast<std::uint32_t>(std::ldexp(capacity, wire::utilization_bits)));
  }

  void add_actor(ActorId id) {
    pb::Actor& actor = *message_.add_actors();
    const Ranking::Actor& rank = ranking_.actors[index(id)];
    actor.set_level(number(rank.level));
    actor.set_preemption_level(number(rank.preemption_level));
    actor.set_tie(rank.tie);
    actor.set_turn(rank.turn);
    // By name, so that an actor keeps its draws when others are taken out of the plan.
    actor.set_seed(wire::name_hash(fmt::format("{} {}", plan_.seed, plan_.name_of(id))));
    if (const auto server = plan_.server_of(id)) actor.set_server(number(*server) + 1);
    plan_.is_task(id) ? describe_task(id, actor) : describe_stream(plan_.stream(id), actor);
    actor.set_steps_end(size_of(message_.steps_size()));
    actor.set_jobs_end(size_of(message_.jobs_size()));
    actor.set_bins_end(size_of(message_.bins_size()));
    actor.set_injections_end(size_of(message_.injections_size()));
  }

  void describe_task(ActorId id, pb::Actor& actor) {
    const plan::Task& task = plan_.task(id);
    const analysis::ActorBounds& timing = analysis_.actors[index(id)];
    const bool in_table = plan_.scheduler == Scheduler::timeline;
    actor.set_is_task(true);
    actor.set_first_arrival(instant(task.offset));
    // A timeline's period is a whole number of slots, so that rounding keeps its arrivals on their starts.
    actor.set_period(in_table ? static_cast<std::uint64_t>(timing.period / *analysis_.minor_cycle) *
                                    message_.quantum()
                              : std::max<std::uint64_t>(ticks(timing.period), 1));
    actor.set_deadline(timing.deadline == timing.period ? actor.period() : ticks(timing.deadline));
    actor.set_extra_gap(short_ticks(task.extra_gap));
    actor.set_jitter(short_ticks(task.jitter));
    // Look-ahead and elastic compression need the kernel's overheads in the cost. A server's grace
    // depends on the declared wcet alone.
    actor.set_cost(short_ticks(task.server ? task.wcet : analysis::inflated_wcet(task, analysis_.overheads)));
    actor.set_by_deadline(plan_.scheduler == Scheduler::edf);
    actor.set_lateness(on_wire(task.on_overrun));
    actor.set_skip(task.skip);
    actor.set_weight(task.weight);
    if (!plan_.changes.empty()) describe_spring(id, actor);
    add_body(task, add_injections(id));
  }

  void describe_spring(ActorId id, pb::Actor& actor) const {
    const plan::Task& task = plan_.task(id);
    actor.set_weight(elastic_weights_[index(id)]);
    actor.set_nominal_period(short_ticks(task.period));
    actor.set_max_period(short_ticks(actor.weight() > 0 ? task.elastic->max_period : task.period));
    const auto first = std::ranges::find(plan_.changes, id, &plan::Change::task);
    actor.set_absent(first != plan_.changes.end() && first->kind == plan::Change::Kind::join);
  }

  std::vector<Injection> add_injections(ActorId id) {
    std::vector<Injection> own;
    std::ranges::copy_if(plan_.injections, std::back_inserter(own),
                         [id](const Injection& injection) { return injection.aims_at(id); });
    std::ranges::stable_sort(own, {}, &Injection::job);
    for (const Injection& injection : own) {
      pb::Injection& added = *message_.add_injections();
      added.set_kind(on_wire(injection.kind));
      added.set_job(static_cast<std::uint32_t>(injection.job));
      added.set_amount(short_ticks(injection.amount));
      if (injection.kind == Injection::Kind::long_section) added.set_argument(number(injection.resource));
      if (injection.kind == Injection::Kind::burst) added.set_argument(injection.count);
    }
    return own;
  }

  void add_body(const plan::Task& task, std::vector<Injection> injections) {
    if (task.execution) add_drawn_step(*task.execution);
    for (const plan::Step& step : task.execution ? std::span<const plan::Step>{} : task.body) {
      const auto lengthens = [&](const Injection& injection) {
        return injection.kind == Injection::Kind::long_section && injection.resource == step.resource;
      };
      switch (step.kind) {
        case plan::Step::Kind::run:
          add_step(pb::Step::RUN, short_ticks(step.time));
          break;
        case plan::Step::Kind::call:
          add_step(pb::Step::CALL, wire::name_hash(step.function));
          break;
        case plan::Step::Kind::lock:
          add_step(pb::Step::LOCK, number(step.resource));
          break;
        case plan::Step::Kind::unlock:
          if (std::erase_if(injections, lengthens) > 0)
            add_step(pb::Step::SECTION_EXTRA, number(step.resource));
          add_step(pb::Step::UNLOCK, number(step.resource));
          break;
      }
    }
    if (std::ranges::count(injections, Injection::Kind::overrun, &Injection::kind) > 0)
      add_step(pb::Step::EXTRA, 0);
  }

  void add_step(pb::Step::Kind kind, std::uint32_t value) {
    pb::Step& step = *message_.add_steps();
    step.set_kind(kind);
    step.set_value(value);
  }

  void add_drawn_step(const plan::Distribution& distribution) {
    add_step(pb::Step::DRAWN, 0);
    std::uint32_t weights = 0;
    for (const plan::Distribution::Bin& bin : distribution.bins) {
      pb::Bin& added = *message_.add_bins();
      added.set_low(short_ticks(bin.low));
      added.set_high(short_ticks(bin.high));
      added.set_weight_so_far(weights += bin.weight);
    }
  }

  void describe_stream(const plan::Stream& stream, pb::Actor& actor) {
    actor.set_deadline(ticks(stream.deadline.value_or(Duration{})));
    if (!stream.process) {
      actor.set_arrivals(pb::Actor::LISTED);
      for (const plan::AperiodicJob& job : stream.jobs) {
        if (job.at >= plan_.duration) break;
        pb::ListedJob& added = *message_.add_jobs();
        added.set_arrival(instant(job.at));
        added.set_wcet(short_ticks(job.wcet));
        added.set_run(short_ticks(job.run));
      }
      return add_step(pb::Step::DRAWN, 0);
    }
    const plan::ArrivalProcess& process = *stream.process;
    const bool poisson = process.kind == plan::ArrivalProcess::Kind::poisson;
    actor.set_arrivals(poisson ? pb::Actor::POISSON : pb::Actor::PERIODIC);
    actor.set_period(std::max<std::uint64_t>(ticks(process.min_gap), 1));
    actor.set_first_arrival(instant(process.start) + actor.period());
    actor.set_extra_gap(short_ticks((process.mean_gap - process.min_gap) * (poisson ? 1 : 2)));
    actor.set_cost(short_ticks(process.wcet));
    add_drawn_step(process.run);
  }

  void add_resources() {
    for (std::size_t id = 0; id < plan_.resources.size(); ++id) {
      pb::Resource& resource = *message_.add_resources();
      resource.set_ceiling(number(ranking_.resources[id].ceiling));
      resource.set_place(ranking_.resources[id].place);
      resource.set_name_hash(wire::name_hash(plan_.resources[id]));
    }
  }

  void add_servers() {
    const analysis::Overheads& costs = analysis_.overheads;
    const LookAheadMargin margin = look_ahead_margin(plan_, analysis_);
    for (std::size_t id = 0; id < plan_.servers.size(); ++id) {
      const plan::Server& server = plan_.servers[id];
      pb::Server& added = *message_.add_servers();
      added.set_kind(on_wire(server.kind));
      added.set_budget(std::max(short_ticks(server.budget), 1U));
      added.set_period(std::max(short_ticks(server.period), 1U));
      added.set_level(number(ranking_.servers[id]));
      added.set_by_deadline(plan_.scheduler == Scheduler::edf);
      added.set_hard(server.hard);
      added.set_steps(server.steps);
      added.set_job_overhead(
          short_ticks(costs.start + costs.step + costs.finish + costs.overshoot + costs.planning));
      added.set_step_cost(short_ticks(costs.planning) /
                          std::clamp(server.steps, 1U, wire::most_shortening_steps));
      added.set_reserve(short_ticks(margin.reserve));
      added.set_drag(static_cast<std::uint32_t>(
          std::ceil(std::ldexp(std::min(margin.kernel_load, 1.0), wire::kernel_load_bits))));
    }
  }

  // Without a count it fires for as long as jobs arrive.
  void add_interrupt(Duration first, Duration gap, std::optional<std::uint32_t> count, Duration cost) {
    pb::Interrupt& added = *message_.add_interrupts();
    added.set_first(instant(first));
    added.set_gap(std::max<std::uint64_t>(ticks(gap), 1));
    const std::uint64_t fit =
        first < plan_.duration ? (ticks(plan_.duration) - ticks(first) + added.gap() - 1) / added.gap() : 0;
    added.set_count(count.value_or(static_cast<std::uint32_t>(std::min<std::uint64_t>(fit, UINT32_MAX))));
    added.set_cost(short_ticks(cost));
  }

  void add_interrupts() {
    for (const InterruptOrigin& origin : interrupt_origins(plan_)) {
      const plan::Interrupt* source = origin.source ? &plan_.interrupts[index(*origin.source)] : nullptr;
      if (!origin.injection) {
        add_interrupt(source->offset, source->min_gap, std::nullopt, source->cost);
        continue;
      }
      const Injection& injection = plan_.injections[*origin.injection];
      if (source)
        add_interrupt(injection.at, injection.amount, injection.count, source->cost);
      else
        add_interrupt(injection.at, {}, 1, injection.amount);
    }
  }

  void add_table() {
    message_.set_slots(static_cast<std::uint32_t>(analysis_.table.size()));
    std::vector<std::size_t> entries_so_far(plan_.tasks.size());
    for (std::uint32_t slot = 0; slot < analysis_.table.size(); ++slot) {
      for (const ActorId id : analysis_.table[slot]) {
        pb::SlotEntry& entry = *message_.add_table();
        entry.set_slot(slot);
        entry.set_actor(number(id));
        const std::vector<Duration>& pieces = plan_.task(id).split;
        if (pieces.empty()) continue;
        const std::size_t piece = entries_so_far[index(id)]++ % pieces.size();
        if (piece + 1 < pieces.size()) entry.set_length(std::max(short_ticks(pieces[piece]), 1U));
      }
    }
  }

  void add_changes() {
    for (const plan::Change& change : plan_.changes) {
      pb::Change& added = *message_.add_changes();
      added.set_kind(on_wire(change.kind));
      added.set_at(instant(change.at));
      added.set_actor(number(change.task));
      added.set_period(short_ticks(change.period));
    }
  }

  const plan::Plan& plan_;
  const analysis::Analysis& analysis_;
  const Ranking ranking_;
  const std::vector<std::uint32_t> elastic_weights_;
  pb::Scenario message_;
};

void check_table(const plan::Plan& plan, const analysis::Analysis& analysis) {
  std::size_t entries = 0;
  for (const auto& slot : analysis.table) entries += slot.size();
  constexpr std::size_t most = decltype(wire::Scenario::table)::capacity;
  if (entries > 0 && entries <= most && analysis.table.size() <= UINT16_MAX) return;
  throw InputError(
      Place{plan.file},
      fmt::format("scheduler: the timeline's table has {} entries in {} slots, and the target runs 1 to {} "
                  "entries in up to {} slots. Choose periods with a shorter major cycle",
                  entries, analysis.table.size(), most, UINT16_MAX));
}

[[noreturn]] void refuse_as_too_large(const plan::Plan& plan) {
  throw InputError(Place{plan.file}, "the plan as a whole is more than the target can hold: make it smaller");
}

std::vector<std::uint8_t> encode(const pb::Scenario& message) {
  std::vector<std::uint8_t> bytes(message.ByteSizeLong());
  message.SerializeWithCachedSizesToArray(bytes.data());
  return bytes;
}

KernelSetup setup_of(const plan::Plan& plan, const pb::Scenario& message) {
  // The message need not be safe to run yet, only read to its end. A field that is appended shows that.
  pb::Scenario end_mark;
  end_mark.set_queue_depth(wire::max_queue_depth);
  std::vector<std::uint8_t> bytes = encode(message);
  std::ranges::copy(encode(end_mark), std::back_inserter(bytes));
  const auto decoded = std::make_unique<wire::Scenario>();
  std::ignore = wire::decode(bytes, *decoded);
  if (decoded->queue_depth != end_mark.queue_depth()) refuse_as_too_large(plan);

  // The alarms are the leaves of a binary tree.
  const auto depth = static_cast<int>(std::bit_width(decoded->alarm_count() - 1));
  LAXITY_ASSERT(depth <= wire::max_queue_depth);
  return {decoded->plain(), std::max(depth, least_queue_depth)};
}

}  // namespace

std::vector<InterruptOrigin> interrupt_origins(const plan::Plan& plan) {
  std::vector<InterruptOrigin> origins;
  for (std::uint32_t id = 0; id < plan.interrupts.size(); ++id)
    origins.push_back({.source = InterruptId{id}});
  for (std::size_t position = 0; position < plan.injections.size(); ++position) {
    const Injection& injection = plan.injections[position];
    if (injection.kind == Injection::Kind::mask) origins.push_back({.injection = position});
    if (injection.kind == Injection::Kind::storm) origins.push_back({injection.interrupt, position});
  }
  return origins;
}

analysis::Analysis nominal_timing(const plan::Plan& plan) {
  analysis::Analysis timing;
  for (const plan::Task& task : plan.tasks)
    timing.actors.push_back({.period = task.period, .deadline = task.deadline});
  return timing;
}

KernelSetup kernel_setup(const plan::Plan& plan) {
  analysis::Analysis timing = nominal_timing(plan);
  // The search for a timeline's table needs the kernel's costs. The setup is the same for any table.
  if (plan.scheduler == Scheduler::timeline) timing.minor_cycle = plan.tasks.front().period;
  return setup_of(plan, Builder(plan, timing).build());
}

Scenario make_scenario(const plan::Plan& plan, const analysis::Analysis& analysis, int least_depth) {
  LAXITY_ASSERT(analysis.actors.size() >= plan.tasks.size());
  LAXITY_ASSERT(least_depth <= wire::max_queue_depth);
  if (plan.scheduler == Scheduler::timeline) {
    check_table(plan, analysis);
    LAXITY_ASSERT(analysis.minor_cycle > Duration{});
  }
  pb::Scenario message = Builder(plan, analysis).build();
  message.set_queue_depth(size_of(std::max(setup_of(plan, message).queue_depth, least_depth)));
  Scenario scenario{encode(message), std::make_unique<wire::Scenario>(), interrupt_origins(plan)};
  if (scenario.message.size() > wire::max_scenario_bytes ||
      !wire::decode(scenario.message, *scenario.decoded))
    refuse_as_too_large(plan);
  return scenario;
}

}  // namespace laxity::scenario
