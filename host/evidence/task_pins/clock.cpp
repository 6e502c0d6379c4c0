#include "evidence/task_pins/clock.hpp"

#include <algorithm>

#include "model/tolerances/tolerances.hpp"

namespace laxity::task_pins {
namespace {

constexpr RateRange crystals = RateRange::around(1, tolerance::crystal_drift.value());
constexpr RateRange oscillators = RateRange::around(1, tolerance::oscillator_drift.value());

// The rates that pairs of jobs allow, each list in order.
struct Slopes {
  Slopes(const Sightings& sightings, std::size_t lag, Duration period, Duration error) {
    constexpr std::size_t most_pairs = 1000;
    const std::size_t pairs = sightings.size() - lag;
    const std::size_t taken = std::min(pairs, most_pairs);
    for (std::size_t i = 0; i < taken; ++i) {
      const Sighting one = sightings[i * pairs / taken];
      const Sighting other = sightings[i * pairs / taken + lag];
      const double planned =
          static_cast<double>(std::max<std::int64_t>(other.slot - one.slot, 1)) * in_ns(period);
      least.push_back(in_ns(other.earliest - one.latest - error) / planned);
      seen.push_back(in_ns(other.latest - one.latest) / planned);
      most.push_back(in_ns(other.latest - one.earliest + error) / planned);
    }
    for (std::vector<double>* list : {&least, &seen, &most}) std::ranges::sort(*list);
  }

  // Quartiles, so that a few early, late or missing jobs count for nothing.
  std::size_t low() const { return std::max<std::size_t>(seen.size() / 4, 1); }
  std::size_t high() const { return seen.size() - 1 - low(); }
  // Of a few, the median may be all scatter.
  RateRange median() const {
    const std::size_t left_out = seen.size() < tolerance::fewest_starts_to_fit ? 0 : (seen.size() - 1) / 2;
    return {least[left_out], most[most.size() - 1 - left_out]};
  }
  double estimate() const { return seen[seen.size() / 2]; }
  RateRange usual() const { return {least[low()], most[high()]}; }

  std::vector<double> least;
  std::vector<double> seen;
  std::vector<double> most;
};

RateRange within(RateRange range, RateRange limits) {
  return range.overlaps(limits)
             ? RateRange{std::max(range.low, limits.low), std::min(range.high, limits.high)}
             : range;
}

double distance_from_plan(RateRange range) { return std::abs(std::clamp(1.0, range.low, range.high) - 1); }

bool agree(RateRange one, RateRange other, tolerance::Share allowance) {
  return one.overlaps({other.low - allowance.value(), other.high + allowance.value()});
}

// A task can fall behind the clock, but not run ahead of it. So among those that a crystal can explain, the
// fastest shows the clock. Otherwise the one nearest to the plan does.
std::optional<MeasuredRate> common_rate(const std::vector<std::optional<MeasuredRate>>& rates) {
  const auto merit = [](const MeasuredRate& rate) {
    const bool by_crystal = rate.mean.overlaps(crystals);
    return std::pair(!by_crystal, by_crystal ? rate.mean.high : distance_from_plan(rate.mean));
  };
  std::optional<MeasuredRate> clock;
  for (const auto& rate : rates) {
    if (rate && rate->mean.overlaps(oscillators) && (!clock || merit(*rate) < merit(*clock))) clock = rate;
  }
  if (!clock) return std::nullopt;
  const RateRange leader = clock->mean;
  for (const auto& rate : rates) {
    if (!rate || !rate->mean.overlaps(oscillators) || !agree(rate->mean, leader, tolerance::period_rounding))
      continue;
    if (rate->moments.width() < clock->moments.width()) clock->moments = rate->moments;
    if (rate->mean.width() < clock->mean.width()) clock = {rate->mean, rate->estimate, clock->moments};
  }
  return clock;
}

Pace pace_at(const std::optional<MeasuredRate>& rate) {
  if (!rate) return {1, oscillators, RateRange::around(1, tolerance::assumed_drift.value())};
  // Rough measurements that allow the plan's rate are no reason to think of another.
  const double mismatch = tolerance::clock_mismatch.value();
  const bool near_plan = distance_from_plan(rate->mean) <= mismatch;
  const double estimate = near_plan && std::abs(rate->estimate - 1) > mismatch
                              ? std::clamp(1.0, rate->mean.low, rate->mean.high)
                              : rate->estimate;
  return {estimate,
          rate->mean.overlaps(oscillators)
              ? within(rate->moments, RateRange::around(estimate, tolerance::oscillator_drift.value()))
              : rate->moments,
          within(rate->moments, RateRange::around(estimate, mismatch))};
}

}  // namespace

std::optional<MeasuredRate> measure_rate(const Sightings& sightings, Duration period, Duration error) {
  const std::size_t count = sightings.size();
  if (count < tolerance::fewest_starts_to_fit) return std::nullopt;
  const Slopes whole(sightings, count - std::max<std::size_t>(count / 4, 3), period, error);
  const auto baseline = static_cast<std::size_t>(tolerance::wander_baseline / period);
  const Slopes brief(sightings, std::max<std::size_t>(std::min(count / 8, baseline), 1), period, error);
  // The quartiles leave out the extremes of the wander, which lie about as far out again.
  const double wander =
      std::min((brief.seen[brief.high()] - brief.seen[brief.low()]) / 2, tolerance::crystal_drift.value()) +
      tolerance::unseen_wander.value();
  const RateRange moments{brief.usual().low - wander, brief.usual().high + wander};
  // A task whose phase jumps has no other period. The jump shows in its jobs.
  const double swing = std::min(wander, tolerance::assumed_drift.value());
  const bool far_from_plan = distance_from_plan(whole.median()) > tolerance::clock_mismatch.value();
  const bool steady =
      whole.median().overlaps({brief.median().low - swing, brief.median().high + swing}) &&
      (!far_from_plan || std::abs(brief.estimate() - whole.estimate()) < std::abs(brief.estimate() - 1));
  const Slopes& slopes = steady ? whole : brief;
  return MeasuredRate{slopes.median(), slopes.estimate(), moments};
}

double rough_rate(const Sightings& sightings, Duration period, Duration error) {
  if (sightings.size() < tolerance::fewest_starts_to_fit) return 1;
  const RateRange usual = Slopes(sightings, 1, period, error).usual();
  if (usual.overlaps(oscillators)) return std::clamp(1.0, usual.low, usual.high);
  return measure_rate(sightings, period, error)->estimate;
}

ClockFit fit_clock(const std::vector<std::optional<MeasuredRate>>& rates) {
  ClockFit fit{common_rate(rates)};
  const Pace& common = fit.clock = pace_at(fit.rate);
  for (const auto& own : rates) {
    Pace& pace = fit.tasks.emplace_back(common);
    const bool keeps_clock =
        !own || (fit.rate && agree(own->mean, fit.rate->mean, tolerance::period_rounding));
    if (keeps_clock) continue;
    pace = pace_at(own);
    pace.off_period = true;
    pace.far_off = !fit.rate || !agree(own->mean, fit.rate->mean, tolerance::clock_mismatch);
    pace.slip = pace.far_off ? 0 : std::max(own->estimate - common.estimate, 0.0);
  }
  return fit;
}

}  // namespace laxity::task_pins
