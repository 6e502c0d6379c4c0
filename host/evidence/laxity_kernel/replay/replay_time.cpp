// Where the time between two entries went, and whether the kernel kept to its own times.
#include <fmt/core.h>

#include "evidence/laxity_kernel/replay/ceilings.hpp"
#include "evidence/laxity_kernel/replay/replay.hpp"
#include "model/tolerances/tolerances.hpp"

namespace laxity::replay {

using events::Handler;

void Replay::enter(const cross_check::TimedEpisode& episode) {
  Handler handler{Handler::Kind::kernel};
  if (episode.record.event == wire::Event::interrupt && episode.record.argument < interrupt_origins_.size()) {
    const std::optional<InterruptId> source = interrupt_origins_[episode.record.argument].source;
    handler = source ? Handler{Handler::Kind::interrupt, *source} : Handler{Handler::Kind::masked};
  }
  sink.handler_entered(pin_time, handler);
  reached_ = pin_time;
}

void Replay::close() {
  if (last_) leave_last_episode();
}

// Only the next entry shows that no sample was lost before an exit, so an episode is left as the next begins.
void Replay::leave_last_episode() {
  Duration length = last_->exit - last_->entry;
  if (last_->record.event == wire::Event::interrupt) {
    const Duration cost = to_duration(scenario.interrupts[last_->record.argument].cost);
    length -= cost - tolerance::burn_rate_error.of(cost);
    if (length < Duration{}) violation(nullptr, "an interrupt's handler ran for less than its cost");
  }
  longest_episode_ = std::max(longest_episode_, length);
  if (length > least_ceiling_ && length > episode_ceiling(scenario, last_->record)) {
    violation(nullptr,
              fmt::format("the kernel had kept interrupts masked for {} from {} on, and its ceiling is {}",
                          to_text(length), to_text(last_->entry),
                          to_text(episode_ceiling(scenario, last_->record))));
  }
  reached_ = std::max(reached_, last_->exit);
  sink.handler_left(reached_);
}

void Replay::account_for_running(const cross_check::TimedEpisode& next) {
  const Duration length = next.entry - last_->exit;
  const Instant due = instant_of(next_due_);
  if (const Duration late = next.entry - std::max(due, last_->exit);
      late > tolerance::timer_latency && reported_due_ != next_due_) {
    reported_due_ = next_due_;
    violation(nullptr,
              fmt::format("{}, due at {}, was {} overdue while {}: a wake-up was lost or late, a period "
                          "drifts, or interrupts were masked",
                          due_text(), to_text(due), to_text(late),
                          running_ ? name_of(*running_) + " ran" : "the processor idled"));
  }
  if (running_) workload_.ran(*running_, length);

  // Between two episodes that follow at once the pins show a thread, but the time is the processor's own.
  if (due <= last_->exit && length < tolerance::tail_chain_gap && !next.record.finish) {
    sink.handler_entered(reached_, {Handler::Kind::tail_chain});
    sink.handler_left(pin_time);
  }
}

// A server with a budget pays for the release, refill or finish of its own after which its job runs.
bool Replay::pays_for(const Actor& chosen, const trace::Episode& episode, const Actor* finisher) const {
  const std::size_t server = chosen.settings().server;
  if (server == 0 || !scenario.servers[server - 1].has_budget()) return false;
  if (finisher) return finisher->rule == chosen.rule;
  if (episode.event == wire::Event::release) return actors[episode.argument].rule == chosen.rule;
  return episode.event == wire::Event::server && episode.argument == server - 1;
}

Ticks Replay::grace_for(const Actor& actor, Ticks left) const {
  const std::size_t server = actor.settings().server;
  if (server == 0 || !scenario.servers[server - 1].has_budget()) return wire::least_stretch;
  const Ticks grace = wire::grace_of(scenario.servers[server - 1].budget);
  const bool due_to_finish =
      actor.script.declared_wcet(actor.oldest().script) - actor.charged <= left + grace;
  return std::max(due_to_finish ? grace : Ticks{}, wire::least_stretch);
}

void Replay::charge_running(const cross_check::TimedEpisode& episode) {
  if (!running_ || !running_->metered) return;
  const Duration ran = episode.entry - (charged_from_entry_ ? last_->entry : last_->exit);
  const Ticks left = std::min(running_->rule->allowance(*running_), unlimited / 2);
  const Duration allowed = to_duration(left + grace_for(*running_, left));
  if (episode.entry - last_->exit > allowed + tolerance::timer_latency &&
      running_->rule->grant(*running_) != Grant{Grant::Kind::withheld}) {
    violation(running_, fmt::format("{} had run for {} on a budget of {}: the budget is not enforced",
                                    name_of(*running_), to_text(ran), to_text(to_duration(left))));
  }

  Ticks used = episode.record.charged.value_or(Ticks{});
  if (const Duration error = to_duration(used) - ran;
      error > tolerance::budget_overcharge || error < -tolerance::budget_undercharge) {
    violation(running_, fmt::format("{} had run for {}, and its budget was charged {}", name_of(*running_),
                                    to_text(ran), to_text(to_duration(used))));
    used = wire::to_ticks(ran);
  }
  running_->charged += used;
  running_->rule->charge(*running_, used, episode.record.finish);
}

void Replay::find_next_due() {
  Time due = scenario.run_end;
  for (const Actor& actor : actors) due = std::min(due, actor.next_release());
  for (const Rule* rule : rules_.timed) due = std::min(due, rule->next_due());
  for (std::size_t entry = 0; entry < firings_.size(); ++entry) {
    const wire::Interrupt& source = scenario.interrupts[entry];
    if (firings_[entry] < source.count) due = std::min(due, source.first + firings_[entry] * source.gap);
  }
  next_due_ = due;
}

[[gnu::noinline, gnu::cold]] std::string Replay::due_text() const {
  for (const Actor& actor : actors) {
    if (actor.next_release() == next_due_)
      return fmt::format("the release of job {} of {}", actor.upcoming.number, name_of(actor));
  }
  for (const Rule* rule : rules_.timed) {
    if (rule->next_due() == next_due_) return rule->due_text();
  }
  return next_due_ == scenario.run_end ? "the end of the run" : "an interrupt";
}

[[gnu::noinline, gnu::cold]] std::string Replay::untimely_text(const trace::Episode& episode) const {
  using wire::Event;
  if (episode.event == Event::server && episode.argument < plan.servers.size()) {
    return fmt::format("the kernel refilled server '{}' early: by its rules no refill is due",
                       plan.servers[episode.argument].name);
  }
  if (episode.event == Event::deadline && episode.argument < actors.size()) {
    return fmt::format("the kernel aborted or skipped a job of {}, which its rules do not allow then",
                       name_of(actors[episode.argument]));
  }
  return episode.event == Event::settle ? "the kernel sped elastic tasks up before the others had slowed down"
                                        : "the kernel acted on a timer event that is not due";
}

}  // namespace laxity::replay
