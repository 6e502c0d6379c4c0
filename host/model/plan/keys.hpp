// Every key and keyword of the plan format. Keywords are in the order of their enum.
#pragma once

#include <array>
#include <string_view>

#include "model/plan/plan.hpp"

namespace laxity::plan {

inline constexpr unsigned format_version = 1;

template <typename... Text>
constexpr auto word_list(Text... words) {
  return std::array<std::string_view, sizeof...(Text)>{words...};
}

namespace keys {
inline constexpr auto plan = word_list(
    "name", "description", "scheduler", "preemptive", "protocol", "duration", "grace", "seed", "strict",
    "target_utilization", "quantum", "skip_policy", "table", "on_slot_overrun", "tasks", "servers",
    "aperiodic", "interrupts", "inject", "changes", "expect", "requires", "format", "$schema");
inline constexpr auto task =
    word_list("name", "period", "rate", "min_interarrival", "extra_gap", "deadline", "offset", "jitter",
              "priority", "class", "wcet", "blocking", "body", "execution", "on_overrun", "server", "skip",
              "elastic", "weight", "split", "qos", "requirements", "channel", "release_channel");
inline constexpr auto step = word_list("run", "lock", "body", "call", "wcet", "uses");
inline constexpr auto bin = word_list("time", "min", "max", "weight");
inline constexpr auto elastic = word_list("max_period", "coefficient");
inline constexpr auto qos = word_list("max_miss_ratio", "max_tardiness", "max_consecutive_misses");
inline constexpr auto server = word_list("name", "kind", "budget", "period", "priority", "steps", "hard");
inline constexpr auto stream =
    word_list("name", "server", "jobs", "arrivals", "deadline", "qos", "requirements");
inline constexpr auto job = word_list("at", "wcet", "run");
inline constexpr auto arrivals = word_list("kind", "start", "min_gap", "mean_gap", "wcet", "run");
inline constexpr auto interrupt = word_list("name", "cost", "min_gap", "offset");
inline constexpr auto injection = word_list("kind", "task", "job", "lock", "interrupt", "at", "count",
                                            "extra", "by", "gap", "delay", "length");
inline constexpr auto change = word_list("at", "kind", "task", "period");
inline constexpr auto expect = word_list("misses", "deadlock", "overruns", "unguaranteed");
inline constexpr auto misses = word_list("task", "jobs");
inline constexpr auto needs = word_list("board", "tags");

// The key of Injection::amount, by Injection::Kind.
inline constexpr auto injection_amount = word_list("extra", "extra", "by", "gap", "delay", "gap", "length");
}  // namespace keys

constexpr auto keywords(Scheduler) { return word_list("timeline", "rm", "dm", "fp", "edf", "share"); }
constexpr auto keywords(Protocol) { return word_list("none", "npp", "pip", "pcp", "ipcp", "srp"); }
constexpr auto keywords(TaskClass) { return word_list("hard", "soft"); }
constexpr auto keywords(OverrunPolicy) { return word_list("continue", "abort", "skip_next"); }
constexpr auto keywords(SkipPolicy) { return word_list("red_tasks_only", "blue_when_possible"); }
constexpr auto keywords(SlotOverrun) { return word_list("continue", "abort"); }
constexpr auto keywords(ServerKind) {
  return word_list("polling", "deferrable", "sporadic", "slack", "tbs", "cbs");
}
constexpr auto keywords(ArrivalProcess::Kind) { return word_list("uniform", "poisson"); }
constexpr auto keywords(Change::Kind) { return word_list("join", "leave", "period"); }
constexpr auto keywords(Injection::Kind) {
  return word_list("overrun", "long_section", "early", "burst", "jitter", "storm", "mask");
}

// As a plan writes it: keyword(Scheduler::edf) is "edf".
template <typename Enum>
constexpr std::string_view keyword(Enum value) {
  return keywords(value)[index(value)];
}

constexpr bool has_count(Injection::Kind kind) {
  return kind == Injection::Kind::burst || kind == Injection::Kind::storm;
}

}  // namespace laxity::plan
