// For tests: a tracker that takes hand-written thread events, with times in microseconds, and keeps all that
// it derives.
#pragma once

#include "judge/tracker/tracker.hpp"
#include "model/plan/reader.hpp"

namespace laxity::judge {

constexpr Instant at(std::int64_t microseconds) { return Instant{std::chrono::microseconds{microseconds}}; }

class Tracked : public JobConsumer {
 public:
  using Action = events::LockUse::Action;

  // The evidence shows everything until the test says otherwise, which it must before the first event.
  explicit Tracked(std::string_view yaml)
      : plan(plan::parse_plan(yaml, "plan.yaml")), analysis(analysis::analyze(plan)) {}

  Tracker& tracker() { return tracker_ ? *tracker_ : tracker_.emplace(setting, *this); }

  void activate(std::int64_t time, ActorId thread) { tracker().activated({at(time), thread}); }
  void run(std::int64_t time, ActorId thread) { tracker().switched_in(at(time), thread); }
  void activate_and_run(std::int64_t time, ActorId thread) {
    activate(time, thread);
    run(time, thread);
  }
  void finish(std::int64_t time, ActorId thread) {
    tracker().job_ended(at(time), thread, events::Ending::finished);
  }
  void lock(std::int64_t time, ActorId thread, std::uint32_t resource, Action action = Action::taken) {
    tracker().lock_used({at(time), thread, ResourceId{resource}, action});
  }

  void measured(const EndedJob& ended) override { rows.push_back(ended.row); }
  void ran(const events::Slice& slice) override { slices.push_back(slice); }
  void released(const events::Release& release) override { releases.push_back(release); }
  void resumed(Instant, ActorId, Instant, events::Waker waker) override { wakers.push_back(waker); }
  void inherited(Instant, std::optional<ActorId> from) override { donors.push_back(from); }
  void delivered(const events::Delivery& message) override { messages.push_back(message); }
  void breached(const events::Breach& breach) override { breaches.push_back(breach); }
  void found(const events::Finding& finding) override { findings.push_back(finding.message); }

  const plan::Plan plan;
  const analysis::Analysis analysis;
  Setting setting{
      plan, analysis, {events::Capabilities::all(plan.actor_count(), {.arrivals = true, .execution = true})}};

  std::vector<result::JobRow> rows;
  std::vector<events::Slice> slices;
  std::vector<events::Release> releases;
  std::vector<events::Waker> wakers;
  std::vector<std::optional<ActorId>> donors;
  std::vector<events::Delivery> messages;
  std::vector<events::Breach> breaches;
  std::vector<std::string> findings;

 private:
  std::optional<Tracker> tracker_;
};

}  // namespace laxity::judge
