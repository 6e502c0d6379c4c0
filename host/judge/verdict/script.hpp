// For tests and benchmarks: tells a judge a hand-written schedule, against hand-written bounds.
#pragma once

#include <algorithm>
#include <chrono>
#include <string_view>
#include <vector>

#include "judge/verdict/judge.hpp"
#include "model/plan/reader.hpp"

namespace laxity::judge {

// Each actor ranks by its place in the plan, depends on those before it, and has no bounds until given some.
class Script : public result::JobSink {
 public:
  using Kind = events::Slice::Kind;

  explicit Script(std::string_view yaml)
      : plan(plan::parse_plan(yaml, "script.yaml")),
        released_(plan.actor_count()),
        ended_(plan.actor_count()) {
    analysis.actors.resize(plan.actor_count());
    for (std::uint32_t i = 0; i < plan.actor_count(); ++i) {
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

  Judge& judge() {
    if (!judge_) {
      judge_ = make_judge(plan, analysis, *this);
      for (std::uint32_t i = 0; i < plan.actor_count(); ++i) judge_->ranked(now, ActorId{i}, events::Rank{i});
    }
    return *judge_;
  }

  Script& release(ActorId actor, Duration delay = {}, bool optional = false) {
    const Instant arrival = now - delay;
    const auto deadline =
        plan.is_task(actor) ? std::optional(arrival + plan.task(actor).deadline) : std::nullopt;
    judge().released({actor, released_[index(actor)]++, arrival, now, deadline, optional});
    return *this;
  }
  Script& pass(Kind kind, Duration length, ActorId actor = {}) {
    judge().ran({now, now + length, kind, actor});
    now += length;
    return *this;
  }
  Script& run(ActorId actor, Duration length) { return pass(Kind::job, length, actor); }
  Script& idle(Duration length) { return pass(Kind::idle, length); }
  Script& end(ActorId actor, events::Ending ending = events::Ending::finished) {
    judge().ended(now, actor, ended_[index(actor)]++, ending);
    return *this;
  }
  // A whole job with nothing in its way.
  Script& job(ActorId actor, Duration length) { return release(actor).run(actor, length).end(actor); }
  Script& lock(ActorId actor, std::uint32_t resource, events::LockEvent event = events::LockEvent::acquired) {
    judge().locked(now, actor, ResourceId{resource}, event);
    return *this;
  }
  Script& unlock(ActorId actor, std::uint32_t resource) {
    return lock(actor, resource, events::LockEvent::released);
  }
  Script& wait(ActorId actor, std::uint32_t resource) {
    return lock(actor, resource, events::LockEvent::refused_held);
  }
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
  std::unique_ptr<Judge> judge_;
  std::vector<JobNumber> released_;
  std::vector<JobNumber> ended_;
};

}  // namespace laxity::judge
