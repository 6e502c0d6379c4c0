// For tests of sources: writes each thread event as a line, such as "12.5 switch 0", with times in
// microseconds.
#pragma once

#include <fmt/core.h>

#include <vector>

#include "model/events/thread_events.hpp"

namespace laxity::events {

class EventLog final : public ThreadEventSink {
 public:
  // Those that have this word.
  std::vector<std::string> with(std::string_view word) const {
    std::vector<std::string> chosen = lines;
    std::erase_if(chosen, [&](const std::string& line) { return line.find(word) == line.npos; });
    return chosen;
  }

  void activated(const Activation& event) override {
    add(event.time, "activate {}{}{}", index(event.thread),
        event.arrival ? fmt::format(" arrived {}", to_us(*event.arrival)) : "",
        event.under_way ? " under way" : "");
    if (event.uncertainty) uncertainties.push_back(*event.uncertainty);
    if (event.script) scripts.push_back(*event.script);
  }
  void switched_in(Instant time, ActorId thread) override {
    thread == idle ? add(time, "switch idle") : add(time, "switch {}", index(thread));
  }
  void job_started(Instant time, ActorId thread, bool under_way) override {
    add(time, "start {}{}", index(thread), under_way ? " under way" : "");
  }
  void job_ended(Instant time, ActorId thread, Ending ending) override {
    add(time, "{} {}",
        ending == Ending::finished  ? "finish"
        : ending == Ending::aborted ? "abort"
                                    : "skip",
        index(thread));
  }
  void job_lost_from_view(Instant time, ActorId thread) override { add(time, "lose {}", index(thread)); }
  void evidence_paused(Instant time) override { add(time, "pause"); }
  void suspended(Instant time, ActorId thread) override { add(time, "suspend {}", index(thread)); }
  void woken(Instant time, ActorId thread, Waker /*waker*/) override { add(time, "wake {}", index(thread)); }
  void priority_changed(Instant time, ActorId thread, const Grant& grant) override {
    using Kind = Grant::Kind;
    add(time, "grant {} {}", index(thread),
        grant.kind == Kind::deadline   ? fmt::format("deadline {}", to_us(grant.deadline))
        : grant.kind == Kind::withheld ? "withheld"
        : grant.kind == Kind::turn     ? "turn"
        : grant.kind == Kind::level    ? "level"
                                       : "background");
  }
  void lock_used(const LockUse& use) override {
    using Action = LockUse::Action;
    add(use.time, "lock {} {} by {}{}", index(use.resource),
        use.action == Action::taken   ? "taken"
        : use.action == Action::freed ? "freed"
                                      : "wanted",
        index(use.thread), use.in_call ? " in a call" : "");
  }
  void message_sent(Instant time, QueueId queue) override { add(time, "send {}", index(queue)); }
  void message_received(Instant time, QueueId queue, ActorId /*thread*/) override {
    add(time, "receive {}", index(queue));
  }
  void handler_entered(Instant time, Handler handler) override {
    using Kind = Handler::Kind;
    add(time, "enter {}",
        handler.kind == Kind::kernel       ? "kernel"
        : handler.kind == Kind::masked     ? "masked"
        : handler.kind == Kind::tail_chain ? "tail chain"
                                           : "interrupt");
  }
  void handler_left(Instant time) override { add(time, "leave"); }
  void time_passed(Instant /*time*/) override {}
  void injected(Instant time, InjectionId injection) override { add(time, "injection {}", index(injection)); }
  void budget_changed(Instant time, ServerId /*server*/, Duration budget, std::optional<Instant>) override {
    add(time, "budget {}", to_us(budget));
  }
  void budget_exhausted(Instant time, ServerId /*server*/) override { add(time, "exhausted"); }
  void lagged(Instant time, ActorId thread, Duration lag) override {
    add(time, "lag {} {}", index(thread), to_us(lag));
  }
  void marked(Instant time, ActorId /*thread*/, std::uint16_t value) override { add(time, "mark {}", value); }
  void found(const Finding& finding) override { findings.push_back(finding.message); }
  bool following() const override { return true; }

  std::vector<std::string> lines;
  std::vector<Uncertainty> uncertainties;
  std::vector<ScriptedJob> scripts;
  std::vector<std::string> findings;

 private:
  template <typename... Values>
  void add(Instant time, fmt::format_string<Values...> format, Values&&... values) {
    lines.push_back(fmt::format("{} {}", to_us(time), fmt::format(format, std::forward<Values>(values)...)));
  }
};

}  // namespace laxity::events
