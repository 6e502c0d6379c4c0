// Trace records: one 32-bit word each, with 4 bits of kind, 6 of subject and 22 of value. An episode
// is any number of notes and one closing record, whose value is the time of the episode's entry.
#pragma once

#include <cstdint>

#include "wire/pins.hpp"
#include "wire/ticks.hpp"

namespace laxity::wire {

enum class RecordKind : std::uint8_t {
  // Closing.
  release_and_run,   // subject: the actor
  release_and_stay,  // subject: the actor; the running thread goes on
  finish,            // subject: who runs next
  dispatch,          // subject: who runs next; the notes say why
  lock_and_stay,     // subject: the resource
  unlock_and_stay,   // subject: the resource
  // Notes.
  event,      // subject: an Event; value: its argument
  time_high,  // wide: the entry time's bits from 22 up, after a gap too long for the closing record
  charged,    // wide: ticks charged to the thread that was running
  period,     // wide: half of an elastic period, low 16 bits first, for each task in turn
};

enum class Event : std::uint8_t {
  none,       // the start, a keepalive, or the end of a budget
  release,    // actor
  deadline,   // actor
  server,     // server
  interrupt,  // the scenario's interrupt entry
  slot,
  change,
  settle,
  lock,     // resource
  refusal,  // resource
  unlock,   // resource
  mark,     // the user's value
  drained,
  time_up,
  deadlock,  // the resource whose refusal closed the cycle
};

constexpr bool ends_run(Event event) {
  return event == Event::drained || event == Event::time_up || event == Event::deadlock;
}
constexpr bool concerns_a_lock(Event event) {
  return event == Event::lock || event == Event::refusal || event == Event::unlock ||
         event == Event::deadlock;
}
// A thread called the kernel, where for the other events the timer interrupted it.
constexpr bool is_call(Event event) {
  return concerns_a_lock(event) || event == Event::mark || event == Event::drained;
}

inline constexpr int stamp_bits = 22;

struct Record {
  std::uint32_t word = 0;

  static constexpr Record make(RecordKind kind, std::uint32_t subject, std::uint32_t value) {
    return {static_cast<std::uint32_t>(kind) + (subject << 4) + (value << 10)};
  }
  static constexpr Record make_wide(RecordKind kind, std::uint32_t wide) {
    return {static_cast<std::uint32_t>(kind) + (wide << 4)};
  }

  constexpr RecordKind kind() const { return static_cast<RecordKind>(word & 15); }
  constexpr std::uint8_t subject() const { return (word >> 4) & 63; }
  constexpr std::uint32_t value() const { return word >> 10; }
  constexpr std::uint32_t wide() const { return word >> 4; }
};

}  // namespace laxity::wire
