#include "model/plan/generator.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "model/plan/generator_parts.hpp"
#include "model/plan/keys.hpp"
#include "model/plan/reader.hpp"
#include "model/plan/run_length.hpp"
#include "model/plan/trace_load.hpp"
#include "model/plan/writer.hpp"
#include "support/base/enum_words.hpp"
#include "support/text/words.hpp"

namespace laxity::plan {
namespace {

using namespace std::chrono_literals;
using Service = Stream::Service;

// clang-format off
constexpr auto names = enum_words<Family>({
    {Family::rm, "rm"}, {Family::dm, "dm"}, {Family::fp, "fp"}, {Family::edf, "edf"},
    {Family::nonpreemptive, "nonpreemptive"}, {Family::semaphores, "semaphores"}, {Family::npp, "npp"},
    {Family::pip, "pip"}, {Family::pcp, "pcp"}, {Family::ipcp, "ipcp"}, {Family::srp, "srp"},
    {Family::unserved, "unserved"}, {Family::polling, "polling"}, {Family::deferrable, "deferrable"},
    {Family::sporadic, "sporadic"}, {Family::slack, "slack"}, {Family::tbs, "tbs"}, {Family::cbs, "cbs"},
    {Family::servers, "servers"}, {Family::skip, "skip"}, {Family::elastic, "elastic"},
    {Family::changes, "changes"}, {Family::share, "share"}, {Family::timeline, "timeline"},
    {Family::interrupts, "interrupts"}, {Family::overruns, "overruns"}, {Family::injections, "injections"},
});
// clang-format on
static_assert(names.size() == index(Family::injections) + 1);

class Recipes {
 public:
  explicit Recipes(PlanBuilder& builder) : builder_(builder), dice_(builder.dice()), plan_(builder.plan()) {}

  void follow(Family family) {
    plan_.scheduler = dice_.percent(35) ? Scheduler::edf : fixed_priority();
    switch (family) {
      case Family::rm:
        return periodic(Scheduler::rm);
      case Family::dm:
        return periodic(Scheduler::dm);
      case Family::fp:
        return periodic(Scheduler::fp);
      case Family::edf:
        return periodic(Scheduler::edf);
      case Family::nonpreemptive:
        return nonpreemptive();
      case Family::semaphores:
        return locking(Protocol::none);
      case Family::npp:
        return locking(Protocol::npp);
      case Family::pip:
        return locking(Protocol::pip);
      case Family::pcp:
        return locking(Protocol::pcp);
      case Family::ipcp:
        return locking(Protocol::ipcp);
      case Family::srp:
        return locking(Protocol::srp);
      case Family::unserved:
        return unserved();
      case Family::polling:
        return served(ServerKind::polling);
      case Family::deferrable:
        return served(ServerKind::deferrable);
      case Family::sporadic:
        return served(ServerKind::sporadic);
      case Family::slack:
        return slack();
      case Family::tbs:
        return dice_.percent(50) ? tbs_with_steps() : served(ServerKind::tbs);
      case Family::cbs:
        return served(ServerKind::cbs);
      case Family::servers:
        return several_servers();
      case Family::skip:
        return skipping();
      case Family::elastic:
        return elastic();
      case Family::changes:
        return changing();
      case Family::share:
        return share();
      case Family::timeline:
        return timeline();
      case Family::interrupts:
        return interrupted();
      case Family::overruns:
        return overrunning();
      case Family::injections:
        return injected();
    }
  }

 private:
  Scheduler fixed_priority() { return dice_.one_of({Scheduler::rm, Scheduler::dm, Scheduler::fp}); }

  ServerKind any_server() {
    using enum ServerKind;
    if (plan_.fixed_priority()) return dice_.one_of({polling, deferrable, sporadic});
    return dice_.one_of({polling, deferrable, sporadic, tbs, cbs});
  }

  void maybe_unserved_stream(unsigned chance) {
    if (dice_.percent(chance))
      builder_.add_unserved_stream(dice_.one_of({Service::background, Service::immediate}));
  }

  void maybe_locks(unsigned chance) {
    using enum Protocol;
    if (!dice_.percent(chance)) return;
    builder_.add_locks(plan_.fixed_priority() ? dice_.one_of({none, npp, pip, pcp, ipcp, srp})
                                              : dice_.one_of({none, npp, pip, srp}));
  }

  void maybe_varied_times() {
    if (dice_.percent(30)) builder_.vary_execution_times();
  }

  void tasks_and_locks(unsigned lock_chance) {
    builder_.add_tasks({});
    builder_.move_tasks_into_servers();
    maybe_locks(lock_chance);
    maybe_varied_times();
  }

  void periodic(Scheduler scheduler) {
    plan_.scheduler = scheduler;
    tasks_and_locks(0);
  }

  void nonpreemptive() {
    plan_.preemptive = false;
    maybe_unserved_stream(25);
    if (dice_.percent(15)) builder_.add_interrupts();
    tasks_and_locks(15);
  }

  void locking(Protocol protocol) {
    if (protocol == Protocol::pcp || protocol == Protocol::ipcp) plan_.scheduler = fixed_priority();
    maybe_unserved_stream(15);
    builder_.add_tasks({});
    builder_.add_locks(protocol);
  }

  void unserved() {
    maybe_unserved_stream(100);
    maybe_unserved_stream(50);
    tasks_and_locks(20);
  }

  void served(ServerKind kind) {
    if (kind == ServerKind::tbs || kind == ServerKind::cbs) plan_.scheduler = Scheduler::edf;
    builder_.add_server(kind);
    maybe_unserved_stream(10);
    tasks_and_locks(kind == ServerKind::cbs ? 30 : 15);
    if (kind == ServerKind::cbs && dice_.percent(30)) builder_.add_injection(Injection::Kind::overrun);
  }

  void slack() {
    plan_.scheduler = fixed_priority();
    builder_.add_server(ServerKind::slack);
    builder_.add_tasks({.jitter = false, .longer_deadlines = false, .sporadic = false});
    maybe_varied_times();
  }

  void tbs_with_steps() {
    plan_.scheduler = Scheduler::edf;
    builder_.add_server(ServerKind::tbs);
    plan_.servers.front().steps = dice_.one_of({1U, 2U, 3U, Server::optimal_steps, Server::optimal_steps});
    builder_.add_tasks(Variety::plain());
    maybe_varied_times();
  }

  void several_servers() {
    for (std::uint32_t left = 2 + dice_.below(2); left > 0; --left) builder_.add_server(any_server());
    tasks_and_locks(15);
  }

  void skipping() {
    if (dice_.percent(30)) builder_.add_server(any_server());
    if (dice_.percent(20)) builder_.add_unserved_stream(Service::background);
    builder_.add_tasks(Variety::plain());
    builder_.add_skips();
  }

  void elastic() {
    builder_.add_tasks(Variety::plain());
    builder_.add_elasticity();
    maybe_varied_times();
  }

  void changing() {
    plan_.scheduler = Scheduler::edf;
    elastic();
    builder_.add_changes();
  }

  void share() {
    plan_.scheduler = Scheduler::share;
    plan_.quantum = dice_.one_of({500us, 1000us, 2000us});
    maybe_unserved_stream(20);
    tasks_and_locks(0);
    if (dice_.percent(25)) builder_.add_injection(Injection::Kind::overrun);
  }

  void timeline() {
    plan_.scheduler = Scheduler::timeline;
    plan_.on_slot_overrun = dice_.one_of({SlotOverrun::run_on, SlotOverrun::abort});
    if (dice_.percent(25)) builder_.add_unserved_stream(Service::background);
    if (dice_.percent(15)) builder_.add_interrupts();
    builder_.add_timeline_tasks();
    maybe_varied_times();
    if (dice_.percent(30)) builder_.add_injection(Injection::Kind::overrun);
  }

  void interrupted() {
    builder_.add_interrupts();
    if (dice_.percent(25)) builder_.add_server(any_server());
    tasks_and_locks(30);
  }

  void overrunning() {
    plan_.preemptive = dice_.percent(90);
    tasks_and_locks(40);
    builder_.add_overrun_policies();
    for (std::uint32_t left = 1 + dice_.below(3); left > 0; --left)
      builder_.add_injection(Injection::Kind::overrun);
  }

  void injected() {
    using enum Injection::Kind;
    if (dice_.percent(40)) builder_.add_interrupts();
    tasks_and_locks(50);
    for (std::uint32_t left = 1 + dice_.below(3); left > 0;) {
      const Injection::Kind kind = dice_.one_of({overrun, long_section, early, burst, jitter, storm, mask});
      if ((kind == long_section && plan_.resources.empty()) || (kind == storm && plan_.interrupts.empty()))
        continue;
      builder_.add_injection(kind);
      --left;
    }
  }

  PlanBuilder& builder_;
  Dice& dice_;
  Plan& plan_;
};

// The default fixture's link carries this many, and the target's buffer holds that many more. A plan
// with more would overflow the trace, and so test nothing.
bool trace_fits(const Plan& plan) {
  constexpr double records_a_second = 18'000;
  constexpr double buffered_records = 1'600;
  return trace_records(plan) <= records_a_second * to_us(plan.duration) / 1e6 + buffered_records;
}

Plan draw_plan(std::uint64_t seed, Family family) {
  // Far apart, so that a plan that is drawn again is not that of a neighbouring seed.
  constexpr std::uint64_t redraw_stride = 0x9e37'79b9'7f4a'7c15;
  for (std::uint64_t dice_seed = seed * names.size() + index(family);; dice_seed += redraw_stride) {
    PlanBuilder builder(dice_seed);
    Recipes(builder).follow(family);
    if (trace_fits(builder.plan())) return std::move(builder.plan());
  }
}

}  // namespace

std::span<const std::string_view> family_names() { return names; }

Family family_named(std::string_view name) {
  const auto found = std::ranges::find(names, text::fold(name));
  if (found != names.end()) return static_cast<Family>(found - names.begin());
  throw InputError(fmt::format("unknown family {}; {}", text::quote(name), text::suggest(name, names)));
}

Plan generate(std::uint64_t seed, std::optional<Family> family) {
  const Family chosen = family.value_or(static_cast<Family>(seed % names.size()));
  Plan plan = draw_plan(seed, chosen);
  plan.name = fmt::format("{}-{}", names[index(chosen)], seed);
  plan.grace = default_grace(plan);
  // Reading it back checks every rule, and makes it the very plan that its file gives.
  return parse_plan(to_yaml(plan), plan.name + ".yaml");
}

}  // namespace laxity::plan
