#include "target/look_ahead_margin.hpp"

#include <algorithm>

namespace laxity::target {
namespace {

// No stretch of length t holds more than burst + rate * t events.
struct Envelope {
  double burst = 1;
  double rate = 0;  // in each nanosecond
};

double ns(Duration time) { return static_cast<double>(time.count()); }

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
    margin.drag += events.rate * ns(each);
  };
  allow({0, 1 / ns(costs.keepalive)}, interrupt);
  // A release that the look ahead does not count as work still interrupts.
  for (std::size_t task = 0; task < plan.tasks.size(); ++task) {
    allow({1, 1 / ns(analysis.actors[task].period)}, interrupt + replanning);
  }
  for (const plan::Stream& stream : plan.streams) {
    allow(envelope_of(stream, plan.duration),
          interrupt + (steals ? costs.finish + frame_share + replanning : Duration{}));
  }
  return margin;
}

}  // namespace laxity::target
