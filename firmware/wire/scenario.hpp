// The messages of proto/target.proto as the target holds them: fixed sizes, no heap. Enums have the numbers
// that they have there, and the decoder refuses one above their `last`.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <span>
#include <string_view>

#include "wire/pins.hpp"
#include "wire/ticks.hpp"

namespace laxity::wire {

inline constexpr std::uint32_t protocol_version = 1;

// Smaller is more urgent.
enum class Level : std::uint8_t { immediate = 0, normal = 1, lowest_normal = 0x7E, background = 0xFF };
enum class LockId : std::uint8_t {};
constexpr std::size_t index(LockId id) { return static_cast<std::size_t>(id); }

// Parts of the kernel's policies that its users, and the host's replay, can observe.
inline constexpr std::size_t sporadic_chunks = 8;
inline constexpr std::uint32_t most_shortening_steps = 32;
inline constexpr Ticks least_slack = std::chrono::microseconds{20};
inline constexpr Ticks look_ahead_limit = std::chrono::seconds{20};
inline constexpr int utilization_bits = 28;
inline constexpr int kernel_load_bits = 24;
inline constexpr std::uint8_t max_queue_depth = 8;

template <typename Item, std::size_t Capacity>
struct List {
  static constexpr std::size_t capacity = Capacity;
  std::array<Item, Capacity> items;
  std::size_t size = 0;

  const Item& operator[](std::size_t position) const { return items[position]; }
  const Item* begin() const { return items.data(); }
  const Item* end() const { return items.data() + size; }
  std::span<const Item> slice(std::size_t from, std::size_t to) const { return {begin() + from, to - from}; }
};

struct Actor {
  enum class Arrivals : std::uint8_t { periodic = 0, listed = 1, poisson = 2, last = poisson };
  enum class Lateness : std::uint8_t { run_on = 0, abort = 1, skip_next = 2, last = skip_next };

  Time first_arrival;
  Ticks period{};
  Ticks deadline{};
  ShortTicks extra_gap{};
  ShortTicks jitter{};
  ShortTicks cost{};
  ShortTicks nominal_period{};
  ShortTicks max_period{};
  std::uint32_t seed = 0;
  std::uint32_t skip = 0;
  std::uint32_t weight = 0;
  std::uint16_t steps_end = 0;
  std::uint16_t jobs_end = 0;
  std::uint16_t bins_end = 0;
  std::uint16_t injections_end = 0;
  Arrivals arrivals{};
  Lateness lateness{};
  Level level{};
  Level preemption_level{};
  std::uint8_t tie = 0;
  std::uint8_t turn = 0;
  std::uint8_t server = 0;
  bool by_deadline = false;
  bool absent = false;
  bool is_task = false;
};

struct Step {
  enum class Kind : std::uint8_t {
    run = 0,
    lock = 1,
    unlock = 2,
    call = 3,
    drawn = 4,
    extra = 5,
    section_extra = 6,
    last = section_extra
  };
  Kind kind{};
  std::uint32_t value = 0;
};

struct ListedJob {
  Time arrival;
  ShortTicks wcet{};
  ShortTicks run{};
};

struct Bin {
  ShortTicks low{};
  ShortTicks high{};
  std::uint32_t weight_so_far = 0;
};

struct Injection {
  enum class Kind : std::uint8_t {
    overrun = 0,
    long_section = 1,
    early = 2,
    burst = 3,
    jitter = 4,
    last = jitter
  };
  Kind kind{};
  std::uint32_t job = 0;
  ShortTicks amount{};
  std::uint32_t argument = 0;
};

struct Resource {
  Level ceiling{};
  std::uint8_t place = 0;
  std::uint32_t name_hash = 0;
};

struct Server {
  enum class Kind : std::uint8_t {
    polling = 0,
    deferrable = 1,
    sporadic = 2,
    slack = 3,
    tbs = 4,
    cbs = 5,
    last = cbs
  };
  Kind kind{};
  Level level{};
  bool by_deadline = false;
  bool hard = false;
  ShortTicks budget{};
  ShortTicks period{};
  std::uint32_t steps = 0;
  ShortTicks job_overhead{};
  ShortTicks reserve{};
  std::uint32_t kernel_load = 0;
  ShortTicks step_cost{};

  bool has_budget() const { return kind != Kind::slack && kind != Kind::tbs; }
  // Whether it plans from what the periodic tasks have left to do.
  bool looks_ahead() const { return kind == Kind::slack || (kind == Kind::tbs && steps > 0); }
};

struct Interrupt {
  Time first;
  Ticks gap{};
  std::uint32_t count = 0;
  ShortTicks cost{};
};

struct SlotEntry {
  std::uint16_t slot = 0;
  ThreadId actor{};
  ShortTicks length{};
};

struct Change {
  enum class Kind : std::uint8_t { join = 0, leave = 1, period = 2, last = period };
  Time at;
  ShortTicks period{};
  Kind kind{};
  ThreadId actor{};
};

struct Scenario {
  enum class Scheduler : std::uint8_t { priority = 0, timeline = 1, share = 2, elastic = 3, last = elastic };
  enum class Protocol : std::uint8_t {
    none = 0,
    inheritance = 1,
    ceiling_at_lock = 2,
    ceiling_at_dispatch = 3,
    last = ceiling_at_dispatch
  };

  std::uint32_t version = 0;
  Time origin;
  Time arrivals_end;
  Time run_end;
  Scheduler scheduler{};
  Protocol protocol{};
  bool non_preemptive = false;
  bool blue_when_possible = false;
  bool abort_slot_overrun = false;
  std::uint8_t queue_depth = 0;
  ShortTicks quantum{};
  std::uint16_t slots = 0;
  std::uint32_t target_utilization = 0;

  List<Actor, max_actors> actors;
  List<Step, 768> steps;
  List<ListedJob, 640> jobs;
  List<Bin, 128> bins;
  List<Injection, 128> injections;
  List<Resource, 32> resources;
  List<Server, 16> servers;
  List<Interrupt, 32> interrupts;
  List<SlotEntry, 512> table;
  List<Change, 32> changes;

  // An actor's share of one of the lists.
  template <typename Items>
  auto part(const Items& items, std::uint16_t Actor::*end, ThreadId id) const {
    return items.slice(index(id) == 0 ? 0 : actors[index(id) - 1].*end, actors[index(id)].*end);
  }
  // Strictly periodic tasks under a pre-emptive scheduler, with or without locks: the kernel's short path.
  bool plain() const;
  // Whether the kernel charges this actor for its time, and says so in the trace.
  bool meters(const Actor& actor) const;
  // How many alarms can be set at once.
  std::size_t alarm_count() const;
};

// False, and `scenario` is unusable, unless the bytes are a whole message that is safe to run.
[[nodiscard]] bool decode(std::span<const std::uint8_t> bytes, Scenario& scenario);
// The first half of decode(): every field is known, and its value fits.
[[nodiscard]] bool read_fields(std::span<const std::uint8_t> bytes, Scenario& scenario);
// The second half of decode(): every index is in range, and every division has a divisor.
[[nodiscard]] bool is_safe(const Scenario& scenario);

// FNV-1a. Functions and resources are known to the target by the hashes of their names.
constexpr std::uint32_t name_hash(std::string_view name) {
  std::uint32_t hash = 0x811C'9DC5;
  for (const char letter : name) hash = (hash ^ static_cast<std::uint8_t>(letter)) * 0x0100'0193;
  return hash;
}

}  // namespace laxity::wire
