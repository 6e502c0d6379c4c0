// The code on PC0 to PC7. Each kernel episode changes it twice: on entry, and to whoever runs next.
#pragma once

#include <cstdint>

namespace laxity::wire {

// An actor's position in the scenario.
enum class ThreadId : std::uint8_t {};
inline constexpr std::size_t max_actors = 60;
inline constexpr ThreadId idle_thread{max_actors};

constexpr std::size_t index(ThreadId id) { return static_cast<std::size_t>(id); }

namespace pins {

inline constexpr std::uint8_t stopped = 0x00;
inline constexpr std::uint8_t interrupt_entry = 0x40;
inline constexpr std::uint8_t call_entry = 0xC0;
// Follows a walk over the single pins, lowest first, before every run.
inline constexpr std::uint8_t all_high = 0xFF;

// Words, because cutting them to bytes would cost the target instructions.
constexpr std::uint32_t running(ThreadId id) { return static_cast<std::uint32_t>(id) + 1; }
constexpr std::uint32_t finish_entry(ThreadId id) { return 0x80 + running(id); }

}  // namespace pins
}  // namespace laxity::wire
