#pragma once

#include "kernel/tournament.hpp"
#include "wire/script.hpp"

namespace laxity::kernel {

using wire::Level;
using wire::ShortTicks;
using wire::Ticks;
using wire::Time;

class Service;
struct Lock;

// An alarm's place in the timer queue. Alarms of the same instant fire in this order.
enum class AlarmId : std::uint8_t {};

// A task or an aperiodic stream. Its pending jobs run in order, so only the oldest one competes.
struct Thread {
  Key key{};  // the oldest job's place in the ready queue
  // The short path steps these keys by the period, and has no use for the script or a service.
  Key release_key{};
  Stride stride{};

  std::uint32_t pending = 0;
  std::uint32_t held = 0;  // a bit for each lock
  Lock* wants = nullptr;   // refused, and not tried again yet
  wire::ThreadId id{};
  std::uint8_t place = 0;
  Level preemption_level{};
  bool asleep = false;  // on a plain semaphore

  Service* service = nullptr;
  Thread* next_member = nullptr;  // of the same service
  wire::Script script;
  wire::Job oldest;
  wire::Job upcoming;
  Ticks executed{};  // by the oldest job, if its time is metered
  AlarmId release_alarm{};
  AlarmId deadline_alarm{};
  bool metered = false;
  bool budgeted = false;  // by a server, which pays for its own episodes

  const wire::Actor& actor() const { return script.actor(); }
};

}  // namespace laxity::kernel
