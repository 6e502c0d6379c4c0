#pragma once

#include <cstddef>
#include <cstdint>
#include <type_traits>

namespace laxity {

// Whatever has jobs: the plan's tasks in file order, then its aperiodic streams.
enum class ActorId : std::uint32_t {};
constexpr ActorId actor_at(std::size_t position) { return static_cast<ActorId>(position); }
// Positions in the plan's lists.
enum class ResourceId : std::uint32_t {};
enum class ServerId : std::uint32_t {};
enum class InterruptId : std::uint32_t {};
enum class InjectionId : std::uint32_t {};
// A message queue, as the evidence numbers them.
enum class QueueId : std::uint32_t {};

// Larger is more urgent.
enum class Priority : std::int32_t {};

// Counts an actor's jobs from 0.
using JobNumber = std::uint64_t;

template <typename Id>
requires std::is_enum_v<Id>
constexpr std::size_t index(Id id) { return static_cast<std::size_t>(id); }

}  // namespace laxity
