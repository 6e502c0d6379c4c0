// Every key and keyword of the plan format.
#pragma once

#include <array>
#include <string_view>

#include "model/plan/plan.hpp"
#include "support/base/enum_words.hpp"

namespace laxity::plan {

inline constexpr unsigned format_version = 1;

// Which number is the most urgent priority in a user's file. In a Plan it is always the highest.
enum class MostUrgent { lowest, highest };

template <typename... Text>
constexpr auto word_list(Text... words) {
  return std::array<std::string_view, sizeof...(Text)>{words...};
}

namespace keys {
inline constexpr auto plan = word_list(
    "name", "description", "scheduler", "most_urgent", "preemptive", "protocol", "duration", "grace", "seed",
    "strict", "target_utilization", "quantum", "skip_policy", "table", "on_slot_overrun", "tasks", "servers",
    "aperiodic", "interrupts", "inject", "changes", "expect", "requires", "format", "$schema");
inline constexpr auto task = word_list(
    "name", "period", "rate", "min_interarrival", "extra_gap", "deadline", "offset", "jitter", "priority",
    "class", "wcet", "blocking", "body", "execution", "on_overrun", "server", "skip", "elastic", "weight",
    "split", "qos", "requirements", "channel", "release_channel", "pins", "active_low");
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
inline constexpr auto injection_amount =
    enum_words<Injection::Kind>({{Injection::Kind::overrun, "extra"},
                                 {Injection::Kind::long_section, "extra"},
                                 {Injection::Kind::early, "by"},
                                 {Injection::Kind::burst, "gap"},
                                 {Injection::Kind::jitter, "delay"},
                                 {Injection::Kind::storm, "gap"},
                                 {Injection::Kind::mask, "length"}});
}  // namespace keys

constexpr auto keywords(Scheduler) {
  using enum Scheduler;
  return enum_words<Scheduler>(
      {{timeline, "timeline"}, {rm, "rm"}, {dm, "dm"}, {fp, "fp"}, {edf, "edf"}, {share, "share"}});
}
constexpr auto keywords(MostUrgent) {
  using enum MostUrgent;
  return enum_words<MostUrgent>({{lowest, "lowest"}, {highest, "highest"}});
}
constexpr auto keywords(Protocol) {
  using enum Protocol;
  return enum_words<Protocol>(
      {{none, "none"}, {npp, "npp"}, {pip, "pip"}, {pcp, "pcp"}, {ipcp, "ipcp"}, {srp, "srp"}});
}
constexpr auto keywords(TaskClass) {
  using enum TaskClass;
  return enum_words<TaskClass>({{hard, "hard"}, {soft, "soft"}});
}
constexpr auto keywords(OverrunPolicy) {
  using enum OverrunPolicy;
  return enum_words<OverrunPolicy>({{run_on, "continue"}, {abort, "abort"}, {skip_next, "skip_next"}});
}
constexpr auto keywords(PinConvention) {
  using enum PinConvention;
  return enum_words<PinConvention>({{job, "job"}, {running, "running"}, {toggle, "toggle"}});
}
constexpr auto keywords(SkipPolicy) {
  using enum SkipPolicy;
  return enum_words<SkipPolicy>(
      {{red_tasks_only, "red_tasks_only"}, {blue_when_possible, "blue_when_possible"}});
}
constexpr auto keywords(SlotOverrun) {
  using enum SlotOverrun;
  return enum_words<SlotOverrun>({{run_on, "continue"}, {abort, "abort"}});
}
constexpr auto keywords(ServerKind) {
  using enum ServerKind;
  return enum_words<ServerKind>({{polling, "polling"},
                                 {deferrable, "deferrable"},
                                 {sporadic, "sporadic"},
                                 {slack, "slack"},
                                 {tbs, "tbs"},
                                 {cbs, "cbs"}});
}
constexpr auto keywords(ArrivalProcess::Kind) {
  using enum ArrivalProcess::Kind;
  return enum_words<ArrivalProcess::Kind>({{uniform, "uniform"}, {poisson, "poisson"}});
}
constexpr auto keywords(Change::Kind) {
  using enum Change::Kind;
  return enum_words<Change::Kind>({{join, "join"}, {leave, "leave"}, {period, "period"}});
}
constexpr auto keywords(Injection::Kind) {
  using enum Injection::Kind;
  return enum_words<Injection::Kind>({{overrun, "overrun"},
                                      {long_section, "long_section"},
                                      {early, "early"},
                                      {burst, "burst"},
                                      {jitter, "jitter"},
                                      {storm, "storm"},
                                      {mask, "mask"}});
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
