#include "kernel/services/elastic.hpp"

#include "kernel/platform.hpp"

namespace laxity::kernel {
namespace {

std::int64_t scaled_cost(const Thread& thread) {
  return std::int64_t{thread.actor().cost.count()} << wire::utilization_bits;
}

}  // namespace

Elastic::Elastic(Core& core)
    : Service(core),
      change_alarm_(core.alarms.add({wire::Event::change, 0, nullptr, this})),
      settle_alarm_(core.alarms.add({wire::Event::settle, 0, nullptr, this})) {
  for (const Thread& thread : core.ready.threads()) {
    const wire::Actor& actor = thread.actor();
    if (!actor.is_task) continue;
    set_range(thread, actor.nominal_period, actor.max_period);
    springs_[thread.place].present = !actor.absent;
    if (!actor.absent) springs_[thread.place].period = ShortTicks{actor.period};
  }
  if (core.scenario->changes.size == 0) return;
  core.alarms.set(change_alarm_, core.scenario->changes[0].at);
  ++core.sources_left;
}

bool Elastic::admit(Thread& thread) {
  Spring& spring = springs_[thread.place];
  KERNEL_ASSERT(spring.present && spring.period > Ticks{});
  spring.granted = spring.period;
  spring.newest_deadline = thread.upcoming.arrival + spring.period;
  return true;
}

// Exact unless the period changed while jobs were queued, which takes an overload.
void Elastic::woke(Thread& thread) {
  const Spring& spring = springs_[thread.place];
  const Time deadline = spring.newest_deadline - std::int64_t{thread.pending - 1} * spring.granted;
  core_.ready.compete(thread, Level::normal, std::max(deadline, Time{}));
}

void Elastic::ended(Thread& thread) { thread.pending > 0 ? woke(thread) : core_.ready.leave(thread); }

void Elastic::alarm(const AlarmQueue::Alarm& alarm, Time due) {
  if (alarm.event == wire::Event::settle) return settle(due);
  const auto& changes = core_.scenario->changes;
  KERNEL_ASSERT(next_change_ < changes.size);
  apply(changes[next_change_]);
  compress();
  slow_down(due);
  if (++next_change_ < changes.size) return core_.alarms.set(change_alarm_, changes[next_change_].at);
  core_.alarms.cancel(change_alarm_);
  --core_.sources_left;
}

void Elastic::set_range(const Thread& thread, ShortTicks nominal, ShortTicks longest) {
  const auto utilization = [&](ShortTicks period) {
    return static_cast<std::uint32_t>(std::min<Utilization>(scaled_cost(thread) / period.count(), INT32_MAX));
  };
  Spring& spring = springs_[thread.place];
  spring.nominal = nominal;
  spring.longest = longest;
  spring.wanted = utilization(nominal);
  spring.least = utilization(longest);
}

void Elastic::apply(const wire::Change& change) {
  for (const Thread* thread = members_; thread; thread = thread->next_member) {
    if (thread->id != change.actor) continue;
    if (change.kind == wire::Change::Kind::period) return set_range(*thread, change.period, change.period);
    springs_[thread->place].present = change.kind == wire::Change::Kind::join;
  }
}

// Each round shares the excess by the coefficients, and pins the springs that this takes past their
// longest period. It is done when none is.
void Elastic::compress() {
  const auto each_present = [this](auto action) {
    for (const Thread* thread = members_; thread; thread = thread->next_member) {
      if (springs_[thread->place].present) action(*thread, springs_[thread->place]);
    }
  };
  each_present([](const Thread& thread, Spring& spring) {
    spring.at_longest = thread.actor().weight == 0 || spring.nominal == spring.longest;
  });

  constexpr int force_bits = 24;
  std::int64_t force = 0;
  const auto squeezed = [&force](const Thread& thread, const Spring& spring) {
    return Utilization{spring.wanted} - (force * thread.actor().weight >> force_bits);
  };
  for (bool pinned_one = true; pinned_one;) {
    Utilization excess = -Utilization{core_.scenario->target_utilization};
    std::int64_t coefficients = 0;
    each_present([&](const Thread& thread, const Spring& spring) {
      excess += spring.at_longest ? spring.least : spring.wanted;
      if (!spring.at_longest) coefficients += thread.actor().weight;
    });
    force = excess > 0 && coefficients > 0 ? (excess << force_bits) / coefficients : 0;
    pinned_one = false;
    each_present([&](const Thread& thread, Spring& spring) {
      if (!spring.at_longest && squeezed(thread, spring) <= spring.least)
        spring.at_longest = pinned_one = true;
    });
  }

  each_present([&](const Thread& thread, Spring& spring) {
    spring.target = spring.at_longest ? spring.longest : spring.nominal;
    if (spring.at_longest || force == 0) return;
    const std::int64_t period = scaled_cost(thread) / squeezed(thread, spring) + 1;
    spring.target = ShortTicks{std::clamp<Ticks>(Ticks{period}, spring.nominal, spring.longest)};
  });
}

void Elastic::slow_down(Time now) {
  Time settled = now;
  for (Thread* thread = members_; thread; thread = thread->next_member) {
    Spring& spring = springs_[thread->place];
    if (!spring.present) spring.target = {};
    platform::record(wire::Record::make_wide(wire::RecordKind::period, spring.target.count() & 0xFFFF));
    platform::record(wire::Record::make_wide(wire::RecordKind::period, spring.target.count() >> 16));

    if (!spring.present || spring.granted < spring.target)
      settled = std::max(settled, spring.newest_deadline);
    if (spring.period == Ticks{}) continue;
    spring.period = spring.present ? std::max(spring.period, spring.target) : ShortTicks{};
    if (spring.present || !thread->upcoming.exists()) continue;
    core_.alarms.cancel(thread->release_alarm);
    --core_.sources_left;
  }
  if (!settling_) ++core_.sources_left;
  settling_ = true;
  core_.alarms.set(settle_alarm_, settled);
}

void Elastic::settle(Time now) {
  KERNEL_ASSERT(settling_ && core_.sources_left > 0);
  settling_ = false;
  --core_.sources_left;
  core_.alarms.cancel(settle_alarm_);
  for (Thread* thread = members_; thread; thread = thread->next_member) {
    Spring& spring = springs_[thread->place];
    if (spring.present && spring.period == Ticks{}) {
      thread->script.postpone(thread->upcoming, now);
      core_.expect_release(*thread);
    }
    spring.period = spring.target;
  }
}

}  // namespace laxity::kernel
