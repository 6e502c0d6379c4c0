// Holds every field and every enumerator of the target's decoder to what protoc's encoder writes.
#include <gtest/gtest.h>

#include <functional>
#include <memory>
#include <regex>
#include <sstream>

#include "support/base/files.hpp"
#include "target.pb.h"
#include "wire/reply.hpp"

namespace laxity::wire {
namespace {

template <typename Value>
std::int64_t as_number(Value value) {
  if constexpr (requires { value.time_since_epoch(); }) {
    return value.time_since_epoch().count();
  } else if constexpr (requires { value.count(); }) {
    return value.count();
  } else {
    return static_cast<std::int64_t>(value);
  }
}

struct FieldPair {
  std::string name;
  std::function<void(pb::Scenario&)> set_to_one;
  std::function<std::int64_t(const Scenario&)> get;
};

// A field of the scenario itself, and one of the first item of a list.
#define TOP(field)                                                                          \
  FieldPair {                                                                               \
#field, [](pb::Scenario& message) { message.set_##field(decltype(message.field())(1)); }, \
            [](const Scenario& scenario) { return as_number(scenario.field); } \
  }
#define RENAMED(list, field, member) \
  FieldPair {                        \
#list "." #field, \
            [](pb::Scenario& message) { auto& item = *message.add_##list(); item.set_##field(decltype(item.field())(1)); }, \
            [](const Scenario& scenario) { return scenario.list.size == 1 ? as_number(scenario.list[0].member) : 0; }                  \
  }
#define ITEM(list, field) RENAMED(list, field, field)

// clang-format off
const std::vector<FieldPair> field_pairs{
    TOP(version), TOP(origin), TOP(arrivals_end), TOP(run_end), TOP(scheduler), TOP(protocol),
    TOP(non_preemptive), TOP(queue_depth), TOP(blue_when_possible), TOP(quantum), TOP(slots),
    TOP(abort_slot_overrun), TOP(target_utilization),
    ITEM(actors, arrivals), ITEM(actors, first_arrival), ITEM(actors, period), ITEM(actors, extra_gap),
    ITEM(actors, jitter), ITEM(actors, deadline), ITEM(actors, seed), ITEM(actors, cost),
    ITEM(actors, level), ITEM(actors, by_deadline), ITEM(actors, preemption_level), ITEM(actors, tie),
    ITEM(actors, turn), ITEM(actors, server), ITEM(actors, lateness), ITEM(actors, skip),
    ITEM(actors, weight), ITEM(actors, nominal_period), ITEM(actors, max_period), ITEM(actors, absent),
    ITEM(actors, is_task), ITEM(actors, steps_end), ITEM(actors, jobs_end), ITEM(actors, bins_end),
    ITEM(actors, injections_end),
    ITEM(steps, kind), ITEM(steps, value),
    ITEM(jobs, arrival), ITEM(jobs, wcet), ITEM(jobs, run),
    ITEM(bins, low), ITEM(bins, high), ITEM(bins, weight_so_far),
    ITEM(injections, kind), ITEM(injections, job), ITEM(injections, amount), ITEM(injections, argument),
    ITEM(resources, ceiling), ITEM(resources, place), ITEM(resources, name_hash),
    ITEM(servers, kind), ITEM(servers, budget), ITEM(servers, period), ITEM(servers, level),
    ITEM(servers, by_deadline), ITEM(servers, hard), ITEM(servers, steps), ITEM(servers, job_overhead),
    ITEM(servers, reserve), RENAMED(servers, drag, kernel_load), ITEM(servers, step_cost),
    ITEM(interrupts, first), ITEM(interrupts, gap), ITEM(interrupts, count), ITEM(interrupts, cost),
    ITEM(table, slot), ITEM(table, actor), ITEM(table, length),
    ITEM(changes, kind), ITEM(changes, at), ITEM(changes, actor), ITEM(changes, period),
};
// clang-format on

std::unique_ptr<Scenario> fields_of(const pb::Scenario& message) {
  const std::string bytes = message.SerializeAsString();
  auto scenario = std::make_unique<Scenario>();
  EXPECT_TRUE(read_fields({reinterpret_cast<const std::uint8_t*>(bytes.data()), bytes.size()}, *scenario));
  return scenario;
}

TEST(Fields, EachArrivesInItsOwnMemberAndInNoOther) {
  for (const FieldPair& sent : field_pairs) {
    SCOPED_TRACE(sent.name);
    pb::Scenario message;
    sent.set_to_one(message);
    const auto scenario = fields_of(message);
    for (const FieldPair& member : field_pairs)
      EXPECT_EQ(member.get(*scenario), &member == &sent ? 1 : 0) << member.name;
  }
}

// The lite runtime has no reflection, so the fields are counted in the definition's text.
TEST(Fields, TheListAboveHasThemAll) {
  const std::string definition = read_file("proto/target.proto", 1 << 20);
  std::istringstream lines(definition.substr(0, definition.find("message Reply")));
  const std::regex single_field(R"(^ *\w+ \w+ = \d+;)");
  std::size_t count = 0;
  for (std::string line; std::getline(lines, line);) count += std::regex_search(line, single_field);
  EXPECT_EQ(field_pairs.size(), count);
}

template <typename Theirs, typename Ours>
void expect_same_numbers(int their_count, std::initializer_list<std::pair<Theirs, Ours>> pairs) {
  EXPECT_EQ(std::ssize(pairs), their_count);
  for (const auto& [theirs, ours] : pairs)
    EXPECT_EQ(as_number(ours), as_number(theirs)) << typeid(Ours).name();
  if constexpr (requires { Ours::last; }) EXPECT_EQ(as_number(Ours::last), their_count - 1);
}

TEST(Fields, EnumeratorsHaveTheDefinitionsNumbers) {
  expect_same_numbers<pb::Scenario::Scheduler, Scenario::Scheduler>(
      pb::Scenario::Scheduler_ARRAYSIZE, {{pb::Scenario::PRIORITY, Scenario::Scheduler::priority},
                                          {pb::Scenario::TIMELINE, Scenario::Scheduler::timeline},
                                          {pb::Scenario::SHARE, Scenario::Scheduler::share},
                                          {pb::Scenario::ELASTIC, Scenario::Scheduler::elastic}});
  expect_same_numbers<pb::Scenario::Protocol, Scenario::Protocol>(
      pb::Scenario::Protocol_ARRAYSIZE,
      {{pb::Scenario::NONE, Scenario::Protocol::none},
       {pb::Scenario::INHERITANCE, Scenario::Protocol::inheritance},
       {pb::Scenario::CEILING_AT_LOCK, Scenario::Protocol::ceiling_at_lock},
       {pb::Scenario::CEILING_AT_DISPATCH, Scenario::Protocol::ceiling_at_dispatch}});
  expect_same_numbers<pb::Actor::Arrivals, Actor::Arrivals>(pb::Actor::Arrivals_ARRAYSIZE,
                                                            {{pb::Actor::PERIODIC, Actor::Arrivals::periodic},
                                                             {pb::Actor::LISTED, Actor::Arrivals::listed},
                                                             {pb::Actor::POISSON, Actor::Arrivals::poisson}});
  expect_same_numbers<pb::Actor::Lateness, Actor::Lateness>(
      pb::Actor::Lateness_ARRAYSIZE, {{pb::Actor::RUN_ON, Actor::Lateness::run_on},
                                      {pb::Actor::ABORT, Actor::Lateness::abort},
                                      {pb::Actor::SKIP_NEXT, Actor::Lateness::skip_next}});
  expect_same_numbers<pb::Step::Kind, Step::Kind>(pb::Step::Kind_ARRAYSIZE,
                                                  {{pb::Step::RUN, Step::Kind::run},
                                                   {pb::Step::LOCK, Step::Kind::lock},
                                                   {pb::Step::UNLOCK, Step::Kind::unlock},
                                                   {pb::Step::CALL, Step::Kind::call},
                                                   {pb::Step::DRAWN, Step::Kind::drawn},
                                                   {pb::Step::EXTRA, Step::Kind::extra},
                                                   {pb::Step::SECTION_EXTRA, Step::Kind::section_extra}});
  expect_same_numbers<pb::Injection::Kind, Injection::Kind>(
      pb::Injection::Kind_ARRAYSIZE, {{pb::Injection::OVERRUN, Injection::Kind::overrun},
                                      {pb::Injection::LONG_SECTION, Injection::Kind::long_section},
                                      {pb::Injection::EARLY, Injection::Kind::early},
                                      {pb::Injection::BURST, Injection::Kind::burst},
                                      {pb::Injection::JITTER, Injection::Kind::jitter}});
  expect_same_numbers<pb::Server::Kind, Server::Kind>(pb::Server::Kind_ARRAYSIZE,
                                                      {{pb::Server::POLLING, Server::Kind::polling},
                                                       {pb::Server::DEFERRABLE, Server::Kind::deferrable},
                                                       {pb::Server::SPORADIC, Server::Kind::sporadic},
                                                       {pb::Server::SLACK, Server::Kind::slack},
                                                       {pb::Server::TBS, Server::Kind::tbs},
                                                       {pb::Server::CBS, Server::Kind::cbs}});
  expect_same_numbers<pb::Change::Kind, Change::Kind>(pb::Change::Kind_ARRAYSIZE,
                                                      {{pb::Change::JOIN, Change::Kind::join},
                                                       {pb::Change::LEAVE, Change::Kind::leave},
                                                       {pb::Change::PERIOD, Change::Kind::period}});
  expect_same_numbers<pb::Reply::Kind, Reply::Kind>(
      pb::Reply::Kind_ARRAYSIZE, {{pb::Reply::BOOTED, Reply::Kind::booted},
                                  {pb::Reply::ACCEPTED, Reply::Kind::accepted},
                                  {pb::Reply::MALFORMED, Reply::Kind::malformed},
                                  {pb::Reply::UNKNOWN_FUNCTION, Reply::Kind::unknown_function},
                                  {pb::Reply::CLOCK_STOPPED, Reply::Kind::clock_stopped},
                                  {pb::Reply::ENDED, Reply::Kind::ended},
                                  {pb::Reply::CRASHED, Reply::Kind::crashed},
                                  {pb::Reply::STACK_OVERFLOW, Reply::Kind::stack_overflow},
                                  {pb::Reply::MISUSE, Reply::Kind::misuse}});
}

}  // namespace
}  // namespace laxity::wire
