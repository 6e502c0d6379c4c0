#include "evidence/laxity_kernel/replay/source.hpp"

#include <fmt/core.h>

#include "evidence/laxity_kernel/replay/replay.hpp"
#include "model/tolerances/tolerances.hpp"

namespace laxity::replay {
namespace {

events::KernelProfile laxity_profile(const analysis::Overheads& measured) {
  return {.ties = events::KernelProfile::Ties::first_come,
          .inheritance = events::KernelProfile::Inheritance::transitive,
          .detects_deadlock = true,
          .tolerances = {.release = tolerance::tick_conversion_error,
                         .per_job = measured.start,
                         .per_step = measured.step,
                         .per_interruption = measured.entry_and_exit}};
}

}  // namespace

KernelSource::KernelSource(const plan::Plan& plan, const analysis::Overheads& overheads,
                           const Evidence& evidence)
    : plan_(plan), overheads_(overheads), evidence_(evidence) {}

KernelSource::~KernelSource() = default;

events::Source::Description KernelSource::describe() const {
  auto shows = events::Capabilities::all(plan_.actor_count(), {.arrivals = true, .execution = true});
  for (std::size_t task = 0; task < plan_.tasks.size(); ++task) {
    const wire::Actor& sent = evidence_.scenario.decoded->actors[task];
    shows.threads[task].period = to_duration(sent.period);
    shows.threads[task].jitter = to_duration(sent.jitter);
  }
  return {std::move(shows), laxity_profile(overheads_)};
}

events::Source::Summary KernelSource::decode(events::ThreadEventSink& sink) {
  for (const events::Finding& fault : evidence_.known_faults) sink.found(fault);
  cross_check::Witnesses witnesses(evidence_.uart, static_cast<std::uint32_t>(evidence_.nonce),
                                   evidence_.pins, evidence_.sample_rate_hz,
                                   evidence_.scenario.decoded->origin);
  replay_ = std::make_unique<Replay>(plan_, evidence_.scenario, sink);

  bool makes_sense = true;
  std::uint64_t decisions = 0;
  for (cross_check::TimedEpisode episode; witnesses.next(episode);) {
    makes_sense = makes_sense && replay_->take(episode, witnesses.trace().periods());
    decisions += makes_sense ? 1 : 0;
  }
  std::optional<events::Finding> fault = witnesses.fault();
  if (makes_sense && !fault) replay_->close();
  if (fault) {
    if (fault->actor && index(*fault->actor) >= plan_.actor_count()) fault->actor.reset();
    if (fault->actor) fault->message += " ('" + plan_.name_of(*fault->actor) + "')";
    fault->time = replay_->reached();
    sink.found(*fault);
  }
  if (evidence_.failure) sink.found({events::Finding::Kind::bench_fault, *evidence_.failure});
  target_reset_ = witnesses.target_reset();
  return {.end = replay_->reached(),
          .complete = makes_sense && !fault && !evidence_.failure,
          .provenance = {{"decisions_checked", std::to_string(decisions)},
                         {"trace_bytes", std::to_string(witnesses.trace().bytes_read())},
                         {"clock_drift_ppm", fmt::format("{:.1f}", witnesses.clock().drift_ppm())},
                         {"worst_pin_trace_disagreement", to_text(witnesses.clock().worst_disagreement())},
                         {"longest_kernel_episode", to_text(replay_->longest_episode())}}};
}

std::string KernelSource::explain_grant(ActorId thread) const { return replay_->explain_grant(thread); }

}  // namespace laxity::replay
