// For tests and benchmarks: gives the verdict a hand-written schedule, against hand-written bounds. No policy
// is checked, and no assumption breaks unless the script says so.
#pragma once

#include <algorithm>
#include <chrono>
#include <string_view>
#include <vector>

#include "judge/verdict/assessor.hpp"
#include "model/plan/reader.hpp"

namespace laxity::judge {

// Each actor depends on those before it, and has no bounds until given some.
class Script : public result::JobSink {
 public:
  using Kind = events::Slice::Kind;
  using Action = events::LockUse::Action;

  explicit Script(std::string_view yaml)
      : plan(plan::parse_plan(yaml, "script.yaml")), released_(plan.actor_count()) {
    analysis.actors.resize(plan.actor_count());
    for (std::uint32_t i = 0; i < plan.actor_count(); ++i) {
      if (i < plan.tasks.size()) analysis.actors[i] = {plan.tasks[i].period, plan.tasks[i].deadline};
      for (std::uint32_t above = 0; above <= i; ++above)
        analysis.actors[i].depends_on.push_back(ActorId{above});
    }
  }

  Script& bound(ActorId actor, Duration response, Duration blocking = {}) {
    analysis.actors[index(actor)].response = response;
    analysis.actors[index(actor)].blocking = blocking;
    analysis.actors[index(actor)].schedulable = response <= plan.task(actor).deadline;
    return *this;
  }

  Assessor& judge() {
    if (!judge_) {
      const events::Capabilities::Thread thread{.arrivals = true, .execution = true, .period = Duration{}};
      setting_.emplace(Setting{plan, analysis, {events::Capabilities::all(plan.actor_count(), thread)}});
      judge_.emplace(*setting_, *this, Options{});
    }
    return *judge_;
  }
  events::ThreadEventSink& events() { return judge().tracker(); }

  Script& release(ActorId actor, Duration delay = {}, bool optional = false) {
    const Instant arrival = now - delay;
    const auto deadline =
        plan.is_task(actor) ? std::optional(arrival + plan.task(actor).deadline) : std::nullopt;
    const events::ScriptedJob job{arrival, deadline, optional};
    events().activated({.time = now, .thread = actor, .arrival = arrival, .script = &job});
    ++released_[index(actor)];
    return *this;
  }
  Script& pass(Kind kind, Duration length, ActorId actor = {}) {
    using Handler = events::Handler::Kind;
    if (kind == Kind::job || kind == Kind::idle) {
      events().switched_in(now, kind == Kind::job ? actor : events::idle);
      events().time_passed(now += length);
      return *this;
    }
    events().handler_entered(now, {kind == Kind::kernel ? Handler::kernel : Handler::masked});
    events().handler_left(now += length);
    return *this;
  }
  Script& run(ActorId actor, Duration length) { return pass(Kind::job, length, actor); }
  Script& idle(Duration length) { return pass(Kind::idle, length); }
  Script& end(ActorId actor, events::Ending ending = events::Ending::finished) {
    events().switched_in(now, actor);
    events().job_ended(now, actor, ending);
    return *this;
  }
  // A whole job with nothing in its way.
  Script& job(ActorId actor, Duration length) { return release(actor).run(actor, length).end(actor); }
  Script& lock(ActorId actor, std::uint32_t resource, Action action = Action::taken) {
    events().lock_used({now, actor, ResourceId{resource}, action});
    return *this;
  }
  Script& unlock(ActorId actor, std::uint32_t resource) { return lock(actor, resource, Action::freed); }
  Script& wait(ActorId actor, std::uint32_t resource) { return lock(actor, resource, Action::wanted); }
  Script& overrun(ActorId actor, JobNumber job, bool in_section = false) {
    judge().breached({now, actor, job, in_section, "It overran."});
    return *this;
  }
  Script& find(events::Finding::Kind kind) {
    judge().found({kind, "Something happened.", now});
    return *this;
  }
  // A hard task that the schedule leaves out first gets a token job, as a run cannot pass without one.
  result::Report conclude(bool complete = true) {
    const bool anything_ran = std::ranges::any_of(released_, [](JobNumber jobs) { return jobs > 0; });
    for (std::uint32_t i = 0; i < plan.tasks.size() && anything_ran; ++i) {
      if (released_[i] == 0 && plan.tasks[i].task_class == plan::TaskClass::hard) job(ActorId{i}, {});
    }
    return judge().conclude(now, complete);
  }

  void add(const result::JobRow& row) override {
    if (keeps_rows) rows.push_back(row);
  }
  void finish() override {}

  plan::Plan plan;
  analysis::Analysis analysis;
  Instant now;
  bool keeps_rows = true;
  std::vector<result::JobRow> rows;

 private:
  std::optional<Setting> setting_;
  std::optional<Assessor> judge_;
  std::vector<JobNumber> released_;
};

}  // namespace laxity::judge
