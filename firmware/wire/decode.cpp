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

// The numbers are those of proto/target.proto. An unknown field is refused: a scenario that is only partly
// understood must not run.
// clang-format off
bool read(const Field& field, Actor& to) {
  switch (field.number) {
    case 1: return store(field, to.arrivals);
    case 2: return store(field, to.first_arrival);
    case 3: return store(field, to.period);
    case 4: return store(field, to.extra_gap);
    case 5: return store(field, to.jitter);
    case 6: return store(field, to.deadline);
    case 7: return store(field, to.seed);
    case 8: return store(field, to.cost);
    case 9: return store(field, to.level);
    case 10: return store(field, to.by_deadline);
    case 11: return store(field, to.preemption_level);
    case 12: return store(field, to.tie);
    case 13: return store(field, to.turn);
    case 14: return store(field, to.server);
    case 15: return store(field, to.lateness);
    case 16: return store(field, to.skip);
    case 17: return store(field, to.weight);
    case 18: return store(field, to.nominal_period);
    case 19: return store(field, to.max_period);
    case 20: return store(field, to.absent);
    case 21: return store(field, to.is_task);
    case 22: return store(field, to.steps_end);
    case 23: return store(field, to.jobs_end);
    case 24: return store(field, to.bins_end);
    case 25: return store(field, to.injections_end);
    default: return false;
  }
}

bool read(const Field& field, Step& to) {
  switch (field.number) {
    case 1: return store(field, to.kind);
    case 2: return store(field, to.value);
    default: return false;
  }
}

bool read(const Field& field, ListedJob& to) {
  switch (field.number) {
    case 1: return store(field, to.arrival);
    case 2: return store(field, to.wcet);
    case 3: return store(field, to.run);
    default: return false;
  }
}

bool read(const Field& field, Bin& to) {
  switch (field.number) {
    case 1: return store(field, to.low);
    case 2: return store(field, to.high);
    case 3: return store(field, to.weight_so_far);
    default: return false;
  }
}

bool read(const Field& field, Injection& to) {
  switch (field.number) {
    case 1: return store(field, to.kind);
    case 2: return store(field, to.job);
    case 3: return store(field, to.amount);
    case 4: return store(field, to.argument);
    default: return false;
  }
}

bool read(const Field& field, Resource& to) {
  switch (field.number) {
    case 1: return store(field, to.ceiling);
    case 2: return store(field, to.place);
    case 3: return store(field, to.name_hash);
    default: return false;
  }
}

bool read(const Field& field, Server& to) {
  switch (field.number) {
    case 1: return store(field, to.kind);
    case 2: return store(field, to.budget);
    case 3: return store(field, to.period);
    case 4: return store(field, to.level);
    case 5: return store(field, to.by_deadline);
    case 6: return store(field, to.hard);
    case 7: return store(field, to.steps);
    case 8: return store(field, to.job_overhead);
    case 9: return store(field, to.reserve);
    case 10: return store(field, to.kernel_load);
    case 11: return store(field, to.step_cost);
    default: return false;
  }
}

bool read(const Field& field, Interrupt& to) {
  switch (field.number) {
    case 1: return store(field, to.first);
    case 2: return store(field, to.gap);
    case 3: return store(field, to.count);
    case 4: return store(field, to.cost);
    default: return false;
  }
}

bool read(const Field& field, SlotEntry& to) {
  switch (field.number) {
    case 1: return store(field, to.slot);
    case 2: return store(field, to.actor);
    case 3: return store(field, to.length);
    default: return false;
  }
}

bool read(const Field& field, Change& to) {
  switch (field.number) {
    case 1: return store(field, to.kind);
    case 2: return store(field, to.at);
    case 3: return store(field, to.actor);
    case 4: return store(field, to.period);
    default: return false;
  }
}

bool read(const Field& field, Scenario& to) {
  switch (field.number) {
    case 1: return store(field, to.version);
    case 2: return store(field, to.origin);
    case 3: return store(field, to.arrivals_end);
    case 4: return store(field, to.run_end);
    case 5: return store(field, to.scheduler);
    case 6: return store(field, to.protocol);
    case 7: return store(field, to.non_preemptive);
    case 8: return store(field, to.queue_depth);
    case 9: return store(field, to.blue_when_possible);
    case 10: return store(field, to.quantum);
    case 11: return store(field, to.slots);
    case 12: return store(field, to.abort_slot_overrun);
    case 13: return store(field, to.target_utilization);
    case 16: return store(field, to.actors);
    case 17: return store(field, to.steps);
    case 18: return store(field, to.jobs);
    case 19: return store(field, to.bins);
    case 20: return store(field, to.injections);
    case 21: return store(field, to.resources);
    case 22: return store(field, to.servers);
    case 23: return store(field, to.interrupts);
    case 24: return store(field, to.table);
    case 25: return store(field, to.changes);
    default: return false;
  }
}
// clang-format on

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

bool read_fields(std::span<const std::uint8_t> bytes, Scenario& scenario) {
  return read_message(bytes, scenario);
}

bool decode(std::span<const std::uint8_t> bytes, Scenario& scenario) {
  return read_fields(bytes, scenario) && is_safe(scenario);
}

}  // namespace laxity::wire
