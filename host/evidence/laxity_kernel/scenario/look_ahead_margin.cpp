#include "evidence/laxity_kernel/scenario/look_ahead_margin.hpp"

#include <algorithm>
#include <cmath>
#include <span>

#include "wire/ticks.hpp"

namespace laxity::scenario {
namespace {

// No stretch of length t holds more than burst + rate * t events.
struct Envelope {
  double burst = 1;
  double rate = 0;  // per nanosecond
};

double ns(std::chrono::duration<double, std::nano> time) { return time.count(); }

// Listed jobs get their mean rate, and the burst that a leaky bucket at that rate must hold.
Envelope envelope_of(const plan::Stream& stream, Duration duration) {
  if (stream.process) return {1, 1 / ns(stream.process->min_gap)};
  Envelope envelope{0, static_cast<double>(stream.jobs.size()) / ns(duration)};
  double bucket = 0;
  Duration previous{};
  for (const plan::AperiodicJob& job : stream.jobs) {
    bucket = std::max(0.0, bucket - envelope.rate * ns(job.at - previous)) + 1;
    envelope.burst = std::max(envelope.burst, bucket);
    previous = job.at;
  }
  if (envelope.burst + 1 >= static_cast<double>(stream.jobs.size()))
    return {static_cast<double>(stream.jobs.size()), 0};
  return envelope;
}

}  // namespace

LookAheadMargin look_ahead_margin(const plan::Plan& plan, const analysis::Analysis& analysis) {
  const analysis::Overheads& costs = analysis.overheads;
  const Duration frame_share = costs.frame / costs.episodes_per_frame + Duration{1};
  const Duration interrupt = costs.release + costs.context_switch + frame_share;
  // The Slack Stealer plans at arrivals and at periodic finishes; TB* only as part of a job's own cost.
  const bool steals = std::ranges::count(plan.servers, plan::ServerKind::slack, &plan::Server::kind) > 0;
  const Duration replanning = steals ? costs.planning : Duration{};

  // Under TB* no less urgent job runs before the deadline, so none can hold off a release.
  LookAheadMargin margin{costs.frame + costs.uncertainty};
  if (steals)
    margin.reserve += costs.masked + costs.timer_event + costs.overshoot + costs.finish + replanning;
  const auto allow = [&margin](Envelope events, Duration each) {
    margin.reserve += Duration{static_cast<std::int64_t>(events.burst * ns(each)) + 1};
    margin.kernel_load += events.rate * ns(each);
  };
  allow({0, 1 / ns(wire::keepalive)}, interrupt);
  allow({0, 1 / ns(costs.keepalive)}, costs.frame);  // one more record after a long gap
  // A release costs an interrupt even if the look-ahead does not count its job. For the Slack Stealer that
  // is any release of a less urgent task; for TB* only those whose deadlines lie beyond the job's.
  for (const analysis::ActorBounds& task : std::span(analysis.actors).first(plan.tasks.size())) {
    const double periods_in_deadline = std::ceil(ns(task.deadline) / ns(task.period));
    allow(steals ? Envelope{1, 1 / ns(task.period)} : Envelope{periods_in_deadline, 0},
          interrupt - costs.server_upkeep + replanning);
  }
  for (const plan::Stream& stream : plan.streams) {
    allow(envelope_of(stream, plan.duration),
          interrupt + (steals ? costs.finish + frame_share + replanning : Duration{}));
  }
  return margin;
}

}  // namespace laxity::scenario
