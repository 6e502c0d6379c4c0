// Reads the Protobuf wire format into a Scenario. Its messages hold nothing but unsigned numbers and
// lists of messages, so this is all the Protobuf that the target needs.
#include <limits>
#include <memory>
#include <type_traits>

#include "wire/scenario.hpp"

namespace laxity::wire {
namespace {

using Bytes = std::span<const std::uint8_t>;

struct Field {
  std::uint64_t number = 0;
  std::uint64_t value = 0;
  bool delimited = false;
  Bytes bytes;
};

bool take_varint(Bytes& input, std::uint64_t& value) {
  value = 0;
  for (int shift = 0; shift < 64 && !input.empty(); shift += 7) {
    const std::uint8_t byte = input.front();
    input = input.subspan(1);
    value |= std::uint64_t{byte & 0x7FU} << shift;
    if (byte < 0x80) return true;
  }
  return false;
}

bool take_field(Bytes& input, Field& field) {
  std::uint64_t tag = 0;
  if (!take_varint(input, tag) || !take_varint(input, field.value)) return false;
  field.number = tag >> 3;
  field.delimited = (tag & 7) == 2;
  if (!field.delimited) return (tag & 7) == 0;
  if (field.value > input.size()) return false;
  field.bytes = input.first(static_cast<std::size_t>(field.value));
  input = input.subspan(field.bytes.size());
  return true;
}

template <typename Value>
bool store(const Field& field, Value& member) {
  if constexpr (std::is_integral_v<Value>) {
    member = static_cast<Value>(field.value);
    return !field.delimited && field.value <= static_cast<std::uint64_t>(std::numeric_limits<Value>::max());
  } else if constexpr (std::is_enum_v<Value>) {
    std::uint8_t number = 0;
    const bool fits = store(field, number);
    member = static_cast<Value>(number);
    if constexpr (requires { Value::last; }) return fits && member <= Value::last;
    return fits;
  } else {
    typename Value::rep count = 0;
    const bool fits = store(field, count);
    member = Value{std::chrono::duration<typename Value::rep, TickRate>{count}};
    return fits;
  }
}

template <typename Item, std::size_t Capacity>
bool store(const Field& field, List<Item, Capacity>& list);

// Stores the field in the member at its number, counted from `first`. An unknown field is refused: a
// scenario that is only partly understood must not run.
template <typename... Members>
bool store_nth(const Field& field, std::uint32_t first, Members&... members) {
  std::uint32_t number = first;
  return ((field.number == number++ && store(field, members)) || ...);
}

bool read(const Field& field, Actor& to) {
  return store_nth(field, 1, to.arrivals, to.first_arrival, to.period, to.extra_gap, to.jitter, to.deadline,
                   to.seed, to.cost, to.level, to.by_deadline, to.preemption_level, to.tie, to.turn,
                   to.server, to.lateness, to.skip, to.weight, to.nominal_period, to.max_period, to.absent,
                   to.is_task, to.steps_end, to.jobs_end, to.bins_end, to.injections_end);
}
bool read(const Field& field, Step& to) { return store_nth(field, 1, to.kind, to.value); }
bool read(const Field& field, ListedJob& to) { return store_nth(field, 1, to.arrival, to.wcet, to.run); }
bool read(const Field& field, Bin& to) { return store_nth(field, 1, to.low, to.high, to.weight_so_far); }
bool read(const Field& field, Injection& to) {
  return store_nth(field, 1, to.kind, to.job, to.amount, to.argument);
}
bool read(const Field& field, Resource& to) {
  return store_nth(field, 1, to.ceiling, to.place, to.name_hash);
}
bool read(const Field& field, Server& to) {
  return store_nth(field, 1, to.kind, to.budget, to.period, to.level, to.by_deadline, to.hard, to.steps,
                   to.job_overhead, to.reserve, to.kernel_load, to.step_cost);
}
bool read(const Field& field, Interrupt& to) {
  return store_nth(field, 1, to.first, to.gap, to.count, to.cost);
}
bool read(const Field& field, SlotEntry& to) { return store_nth(field, 1, to.slot, to.actor, to.length); }
bool read(const Field& field, Change& to) { return store_nth(field, 1, to.kind, to.at, to.actor, to.period); }
bool read(const Field& field, Scenario& to) {
  return store_nth(field, 1, to.version, to.origin, to.arrivals_end, to.run_end, to.scheduler, to.protocol,
                   to.non_preemptive, to.queue_depth, to.blue_when_possible, to.quantum, to.slots,
                   to.abort_slot_overrun, to.target_utilization) ||
         store_nth(field, 16, to.actors, to.steps, to.jobs, to.bins, to.injections, to.resources, to.servers,
                   to.interrupts, to.table, to.changes);
}

template <typename Message>
bool read_message(Bytes input, Message& message) {
  std::construct_at(&message);  // in place: a scenario is larger than the target's stack
  for (Field field; !input.empty();) {
    if (!take_field(input, field) || !read(field, message)) return false;
  }
  return true;
}

template <typename Item, std::size_t Capacity>
bool store(const Field& field, List<Item, Capacity>& list) {
  return field.delimited && list.size < Capacity && read_message(field.bytes, list.items[list.size++]);
}

}  // namespace

bool decode(std::span<const std::uint8_t> bytes, Scenario& scenario) {
  return read_message(bytes, scenario) && is_safe(scenario);
}

}  // namespace laxity::wire
