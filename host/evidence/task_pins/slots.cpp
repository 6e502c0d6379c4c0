#include "evidence/task_pins/slots.hpp"

#include <algorithm>

#include "evidence/task_pins/two_least.hpp"
#include "model/tolerances/tolerances.hpp"

namespace laxity::task_pins {
namespace {

// When the next period begins, by the last few jobs. No single one of them decides.
struct Forecast {
  Forecast(const Sightings& sightings, std::size_t next, Duration period) {
    constexpr std::size_t looked_at = 6;
    const std::int64_t slot = sightings[next - 1].slot + 1;
    TwoLeast latests;
    TwoLeast negated_earliests;
    for (std::size_t i = next - std::min(next, looked_at); i < next; ++i) {
      const Sighting before = sightings[i];
      const Duration ahead = (slot - before.slot) * period;
      latests.add(in_ns(before.latest + ahead));
      negated_earliests.add(-in_ns(before.earliest + ahead));
    }
    latest = Instant{Duration{std::llround(latests.second_or_only())}};
    earliest = std::min(latest, Instant{Duration{std::llround(-negated_earliests.second_or_only())}});
  }

  Instant earliest;
  Instant latest;
};

// The latest that a job's period can have begun if those after it have the next periods, up to where the
// task has twice had nothing to do. A late job is followed by others that catch up.
std::optional<Instant> latest_by_successors(const Sightings& sightings, std::size_t job, Duration period) {
  std::optional<Instant> latest;
  int fresh = 0;
  for (std::size_t i = job + 1; i < sightings.size() && fresh < 2; ++i) {
    const Instant begun = sightings[i].latest - static_cast<std::int64_t>(i - job) * period;
    latest = std::min(latest.value_or(begun), begun);
    fresh += sightings[i].fresh;
  }
  return latest;
}

// Whether the next period has a job after this one. If not, the jobs before may have been late instead.
bool grid_goes_on(const Sightings& sightings, std::size_t job, const Forecast& forecast, Duration slack) {
  const std::size_t end = std::min<std::size_t>(job + tolerance::early_job_neighbours, sightings.size());
  for (std::size_t i = job + 1; i < end; ++i) {
    if (sightings[i].latest >= forecast.earliest - slack)
      return sightings[i].earliest <= forecast.latest + slack;
  }
  return true;
}

}  // namespace

Numbering number_slots(Sightings& sightings, Duration period, Duration error) {
  Numbering numbering;
  const Duration slack = tolerance::slot_error.of(period) + error;
  for (std::size_t i = 1; i < sightings.size(); ++i) {
    const Forecast forecast(sightings, i, period);
    Sighting job = sightings[i];
    job.slot = sightings[i - 1].slot + 1;
    if (job.latest < forecast.earliest - tolerance::latest_release.of(period) - error) {
      job.slot -= i > 1 && grid_goes_on(sightings, i, forecast, slack);
      if (numbering.extra++ == 0) numbering.first_extra = job.latest;
    } else if (job.fresh && job.earliest > forecast.latest + slack) {
      const Instant latest =
          std::min(job.latest, latest_by_successors(sightings, i, period).value_or(job.latest));
      const Instant due = is_limit(forecast.earliest) ? forecast.earliest : forecast.latest;
      const std::int64_t needed = (job.earliest - forecast.latest - slack) / period + 1;
      const std::int64_t missing = std::clamp<std::int64_t>((latest - due + slack) / period, 0, needed);
      if (missing > 0 && numbering.holes++ == 0) {
        numbering.before_first_hole = sightings[i - 1].latest;
        numbering.after_first_hole = job.latest;
      }
      job.slot += missing;
    }
    sightings.set(i, job);
  }
  return numbering;
}

}  // namespace laxity::task_pins
