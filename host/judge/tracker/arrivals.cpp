#include "judge/tracker/arrivals.hpp"

#include <fmt/core.h>

#include <utility>

#include "model/tolerances/tolerances.hpp"

namespace laxity::judge {

ArrivalCheck::ArrivalCheck(const Setting& setting, ReportBreach report)
    : tolerance_(setting.tolerances().release),
      periods_change_(!setting.plan.changes.empty()),
      report_(std::move(report)),
      actors_(setting.plan.actor_count()) {
  for (std::size_t id = 0; id < setting.plan.tasks.size(); ++id) {
    const events::Capabilities::Thread& shown = setting.shows(actor_at(id));
    Actor& actor = actors_[id];
    actor.checked = shown.arrivals;
    actor.sporadic = setting.plan.tasks[id].sporadic;
    if (shown.arrivals && !actor.sporadic && !periods_change_ && !setting.shows().finds_silences)
      actor.watched_from = setting.source.begin + setting.plan.tasks[id].offset;
    actor.period = shown.period.value_or(setting.analysis.actors[id].period);
    actor.jitter = shown.jitter.value_or(setting.plan.tasks[id].jitter);
    actor.clock_error = setting.tolerances().clock.of(actor.period);
    actor.longest_gap = actor.period + actor.clock_error;
  }
}

std::optional<Instant> ArrivalCheck::silent_since(ActorId id, Instant now) const {
  const Actor& actor = actors_[index(id)];
  if (!actor.watched_from) return std::nullopt;
  const Instant last = actor.last.value_or(*actor.watched_from);
  const Duration longest = actor.longest_gap + tolerance::latest_release.of(actor.period) + actor.jitter;
  return now - last > longest ? std::optional{last} : std::nullopt;
}

void ArrivalCheck::forget() {
  for (Actor& actor : actors_) actor.last.reset();
}

// An estimate proves an early arrival only if all that it can stand for would be early.
[[gnu::noinline]] void ArrivalCheck::check_estimate(const events::Activation& activation, JobNumber job,
                                                    std::optional<Instant> before) {
  Actor& actor = actors_[index(activation.thread)];
  const events::Leeway& leeway = activation.uncertainty->arrival;
  const Duration earlier = std::exchange(actor.last_leeway, leeway.earlier);
  if (!before) return;
  const Duration longest_gap = *actor.last + leeway.later - (*before - earlier);
  if (longest_gap >= actor.period - actor.clock_error - tolerance_) return;
  report_(activation.thread, job,
          {fmt::format("arrived early: at most {} after the job before it, and the plan says at least {}",
                       to_text(longest_gap), to_text(actor.period))});
}

// Where only releases are known, a periodic job arrived at its release or one period after the job before it,
// whichever is earlier. So a late release lengthens its own job's response, and moves no other job.
Instant ArrivalCheck::arrive(const events::Activation& activation, JobNumber job) {
  const bool known = activation.arrival.has_value();
  const Instant release = activation.script ? activation.script->release : activation.time;
  Instant arrival = activation.arrival.value_or(release);
  if (activation.under_way) return arrival;
  Actor& actor = actors_[index(activation.thread)];
  const std::optional<Instant> before = std::exchange(actor.last, arrival);
  if (!actor.checked) {
    if (activation.uncertainty && !periods_change_) check_estimate(activation, job, before);
    return arrival;
  }

  const bool injected = activation.script && activation.script->injected;
  const Instant expected = std::exchange(actor.last_nominal, arrival) + actor.longest_gap;
  if (before && !periods_change_) {
    const bool inferred = !known && !actor.sporadic;
    const Duration allowed =
        actor.clock_error + tolerance_ + (known && !activation.uncertainty ? Duration{} : actor.jitter);
    // The release that follows a late one is close to it without being early.
    if (arrival - *before < actor.period - allowed &&
        (!inferred || release < expected - actor.clock_error - allowed)) {
      report_(activation.thread, job,
              {fmt::format("arrived early: {} after the job before it, and the plan says at least {}",
                           to_text(arrival - *before), to_text(actor.period)),
               injected});
      actor.last_nominal = expected;
    } else if (inferred && release > expected &&
               release - expected <= tolerance::latest_release.of(actor.period) + actor.jitter) {
      arrival = actor.last_nominal = expected;
    }
  }
  const Duration later = activation.uncertainty ? activation.uncertainty->arrival.later : Duration{};
  if (release - arrival - later > actor.jitter + tolerance_) {
    report_(activation.thread, job,
            {fmt::format("was released {} after it arrived, which is more than its declared jitter",
                         to_text(release - arrival)),
             injected});
  }
  return arrival;
}

}  // namespace laxity::judge
