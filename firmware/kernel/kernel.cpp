#include "kernel/kernel.hpp"

#include <atomic>
#include <utility>

#include "kernel/platform.hpp"

namespace laxity::kernel {
namespace {

using wire::Event;
using wire::Record;
using wire::RecordKind;

constexpr std::uint32_t low_word(Time time) {
  return static_cast<std::uint32_t>(time.time_since_epoch().count());
}
constexpr std::uint32_t number(wire::ThreadId id) { return static_cast<std::uint32_t>(id); }
constexpr std::uint32_t number(wire::LockId id) { return static_cast<std::uint32_t>(id); }

// The keepalive sees to it that the counter never goes a whole turn unread.
Time read_after(Time earlier) { return earlier + ShortTicks{platform::counter() - low_word(earlier)}; }

}  // namespace

void Kernel::load(const wire::Scenario& scenario) {
  core_.scenario = &scenario;
  core_.alarms.reset(scenario.queue_depth);
  core_.ready.reset(scenario.queue_depth, scenario.actors.size);
  core_.locks.reset(scenario);
  core_.running = &core_.ready.idle();
  core_.running->id = wire::idle_thread;
  core_.running->preemption_level = Level::immediate;

  for (std::uint8_t id = 0; id < scenario.actors.size; ++id) {
    const wire::Actor& actor = scenario.actors[id];
    Thread& thread = core_.ready.threads()[actor.tie];
    thread.id = wire::ThreadId{id};
    thread.place = actor.tie;
    thread.preemption_level = actor.preemption_level;
    thread.script = wire::Script(scenario, thread.id);
    thread.upcoming = thread.script.first();
  }
  for (std::uint8_t id = 0; id < scenario.interrupts.size; ++id) {
    const AlarmId alarm = core_.alarms.add({Event::interrupt, id});
    firings_left_[id] = scenario.interrupts[id].count;
    if (firings_left_[id] == 0) continue;
    core_.alarms.set(alarm, scenario.interrupts[id].first);
    ++core_.sources_left;
  }
  looks_ahead_ = services_.build(core_);
  core_.alarms.set(core_.alarms.add({Event::time_up}), scenario.run_end);
  KERNEL_ASSERT(core_.alarms.size() == scenario.alarm_count());

  plain_ = scenario.plain();
  arrivals_end_ = AlarmQueue::key(AlarmId{}, scenario.arrivals_end);
  for (Thread& thread : core_.ready.threads()) {
    const wire::Actor& actor = thread.actor();
    thread.key = make_key(actor.level, actor.first_arrival + (actor.by_deadline ? actor.deadline : Ticks{}),
                          thread.place);
    thread.release_key = AlarmQueue::key(thread.release_alarm, actor.first_arrival);
    thread.stride = make_stride(actor.period);
  }
}

bool Kernel::drained() {
  std::atomic_signal_fence(std::memory_order_seq_cst);
  if (core_.sources_left > 0) return false;
  std::atomic_signal_fence(std::memory_order_seq_cst);
  return std::ranges::all_of(core_.ready.threads(), [](const Thread& thread) { return thread.pending == 0; });
}

// Opening and closing an episode.

std::uint32_t Kernel::read_clock() {
  KERNEL_ASSERT(platform::interrupts_masked());
  const std::uint32_t counter = platform::counter();
  const std::uint32_t gap = counter - low_word(core_.now);
  core_.now += ShortTicks{gap};
  if (gap >> wire::stamp_bits != 0) [[unlikely]] {
    const auto high = static_cast<std::uint32_t>(core_.now.time_since_epoch().count() >> wire::stamp_bits);
    platform::record(Record::make_wide(RecordKind::time_high, high));
  }
  return counter;
}

std::uint32_t Kernel::alarm_for(Time due) const {
  return low_word(std::min(due, core_.now + wire::keepalive));
}

void Kernel::record_closing(RecordKind kind, std::uint32_t subject) const {
  platform::record(Record::make(kind, subject, low_word(core_.now)));
}

Decision Kernel::decide(Thread& next) {
  KERNEL_ASSERT(&next == &core_.ready.idle() || (next.pending > 0 && !next.asleep));
  if (&next == core_.running) return {};
  core_.running = &next;
  return {&next};
}

Decision Kernel::close_release(Thread& released, Thread& next) {
  if (&next == core_.running) {
    record_closing(RecordKind::release_and_stay, number(released.id));
  } else if (&next == &released) {
    record_closing(RecordKind::release_and_run, number(released.id));
  } else {
    return close(Event::release, number(released.id), next);
  }
  return decide(next);
}

[[gnu::noinline, gnu::flatten]] Decision Kernel::close(Event event, std::uint32_t argument, Thread& next) {
  platform::record(Record::make(RecordKind::event, static_cast<std::uint32_t>(event), argument));
  record_closing(RecordKind::dispatch, number(next.id));
  const Decision decision = decide(next);
  return std::exchange(core_.must_switch, false) ? Decision{&next} : decision;
}

[[gnu::noinline]] Decision Kernel::end_run(Event reason, std::uint32_t argument) {
  over_ = true;
  platform::move_alarm(alarm_for(wire::end_of_time));
  // From its start the idle thread is sure to notice before it sleeps.
  platform::restart(wire::idle_thread);
  core_.must_switch = true;
  return close(reason, argument, core_.ready.idle());
}

// The short path.

Thread& Kernel::pick_plain() { return core_.locks.stand_in(core_.ready.most_urgent()); }

Decision Kernel::on_alarm() {
  read_clock();
  return plain_ ? on_plain_alarm() : on_any_alarm();
}

Decision Kernel::on_plain_alarm() {
  Thread* const thread = core_.alarms.next().thread;
  if (core_.alarms.next_due() > core_.now || !thread) [[unlikely]] {
    return on_any_alarm();
  }
  thread->release_key = thread->release_key + thread->stride;
  Key next_release = thread->release_key;
  if (next_release >= arrivals_end_) [[unlikely]] {
    next_release = AlarmQueue::key(thread->release_alarm, wire::end_of_time);
    KERNEL_ASSERT(core_.sources_left > 0);
    --core_.sources_left;
  }
  core_.alarms.set(next_release);
  platform::set_alarm(alarm_for(core_.alarms.next_due()));
  if (thread->pending++ == 0) core_.ready.enter(*thread);
  return close_release(*thread, pick_plain());
}

Decision Kernel::finish() {
  read_clock();
  KERNEL_ASSERT(core_.running->pending > 0);
  KERNEL_ASSERT(core_.running->held == 0);
  if (!plain_) return finish_any();
  Thread& thread = *core_.running;
  thread.key = thread.key + thread.stride;
  core_.ready.update(thread, --thread.pending > 0);
  Thread& next = pick_plain();
  record_closing(RecordKind::finish, number(next.id));
  return decide(next);
}

Decision Kernel::lock(wire::LockId id) {
  const std::uint32_t stamp = read_clock();
  KERNEL_ASSERT(index(id) < core_.scenario->resources.size && !holds(id));
  Thread& thread = *core_.running;
  if (!plain_ || !core_.locks.take_if_clear(thread, core_.locks[id])) [[unlikely]] {
    return lock_any(id);
  }
  platform::record(Record::make(RecordKind::lock_and_stay, number(id), stamp));
  return {};
}

Decision Kernel::unlock(wire::LockId id) {
  const std::uint32_t stamp = read_clock();
  Thread& thread = *core_.running;
  core_.locks.give(thread, core_.locks[id], core_.ready);
  if (core_.locks.any_held() || !plain_ || !core_.ready.leads(thread)) [[unlikely]] {
    return after_unlock(id);
  }
  platform::record(Record::make(RecordKind::unlock_and_stay, number(id), stamp));
  return {};
}

// The general path: charge the running thread, handle the event, pick, and set the alarm.

void Kernel::charge_running() {
  Thread& thread = *core_.running;
  if (!thread.metered) return;
  const Ticks used = core_.now - metered_since_;
  KERNEL_ASSERT(used >= Ticks{});
  platform::record(Record::make_wide(RecordKind::charged, static_cast<std::uint32_t>(used.count())));
  thread.executed += used;
  thread.service->charge(thread, used);
}

Thread& Kernel::pick_and_arm(const Service* cause) {
  const bool keeps_running =
      core_.scenario->non_preemptive && core_.running->pending > 0 && !core_.running_job_ended;
  core_.running_job_ended = false;
  Thread& next = keeps_running ? *core_.running : pick_plain();

  Time due = core_.alarms.next_due();
  if (next.metered) {
    const Time exit = read_after(core_.now);
    metered_since_ = next.budgeted && next.service == cause ? core_.now : exit;
    due = std::min(due, std::max(metered_since_ + next.service->allowance(next), exit + wire::least_stretch));
  }
  platform::move_alarm(alarm_for(due));
  return next;
}

Decision Kernel::start() {
  read_clock();
  core_.must_switch = true;
  return close(Event::none, 0, pick_and_arm());
}

[[gnu::noinline, gnu::flatten]] Decision Kernel::on_any_alarm() {
  charge_running();
  const Time due = core_.alarms.next_due();
  if (due > core_.now) return close(Event::none, 0, pick_and_arm());

  const AlarmQueue::Alarm& alarm = core_.alarms.next();
  switch (alarm.event) {
    case Event::release:
      release(*alarm.thread);
      return close_release(*alarm.thread, pick_and_arm(alarm.thread->service));
    case Event::time_up:
      return end_run(Event::time_up, 0);
    case Event::interrupt:
      take_interrupt(alarm.argument);
      break;
    default:
      (alarm.thread ? alarm.thread->service : alarm.service)->alarm(alarm, due);
  }
  return close(alarm.event, alarm.argument, pick_and_arm(alarm.service));
}

void Kernel::release(Thread& thread) {
  KERNEL_ASSERT(thread.upcoming.exists() && core_.sources_left > 0);
  Service& service = *thread.service;
  const bool wakes = service.admit(thread) && thread.pending++ == 0;
  if (wakes) thread.oldest = thread.upcoming;
  thread.script.advance(thread.upcoming, service.period(thread));
  --core_.sources_left;
  core_.expect_release(thread);
  if (wakes) service.woke(thread);
}

void Kernel::take_interrupt(std::size_t number) {
  KERNEL_ASSERT(firings_left_[number] > 0 && core_.sources_left > 0);
  const wire::Interrupt& source = core_.scenario->interrupts[number];
  const bool again = --firings_left_[number] > 0;
  core_.alarms.set(core_.alarms.next_id(), again ? core_.alarms.next_due() + source.gap : wire::end_of_time);
  if (!again) --core_.sources_left;
  platform::burn(source.cost);
}

[[gnu::noinline, gnu::flatten]] Decision Kernel::finish_any() {
  Thread& thread = *core_.running;
  core_.running_job_ended = true;
  charge_running();
  core_.retire(thread);
  if (looks_ahead_ && thread.service != looks_ahead_) looks_ahead_->other_finished();
  Thread& next = pick_and_arm(thread.service);
  record_closing(RecordKind::finish, number(next.id));
  return decide(next);
}

Decision Kernel::close_lock_call(Event event, wire::LockId id) {
  Thread& next = plain_ ? pick_plain() : pick_and_arm();
  if (&next != core_.running || event == Event::refusal) return close(event, number(id), next);
  record_closing(event == Event::lock ? RecordKind::lock_and_stay : RecordKind::unlock_and_stay, number(id));
  return {};
}

// The attempt comes before the charge, so that a budget never ends between the two.
[[gnu::noinline, gnu::flatten]] Decision Kernel::lock_any(wire::LockId id) {
  Thread& thread = *core_.running;
  Lock& lock = core_.locks[id];
  const bool taken = core_.locks.try_take(thread, lock);
  const bool deadlock = !taken && !core_.locks.wait(thread, lock, core_.ready);
  charge_running();
  if (deadlock) return end_run(Event::deadlock, number(id));
  return close_lock_call(taken ? Event::lock : Event::refusal, id);
}

[[gnu::noinline, gnu::flatten]] Decision Kernel::after_unlock(wire::LockId id) {
  charge_running();
  return close_lock_call(Event::unlock, id);
}

Decision Kernel::mark(std::uint16_t value) {
  read_clock();
  charge_running();
  return close(Event::mark, value, plain_ ? *core_.running : pick_and_arm());
}

Decision Kernel::stop() {
  read_clock();
  KERNEL_ASSERT(core_.running == &core_.ready.idle() && core_.sources_left == 0 && !core_.locks.any_held());
  return end_run(Event::drained, 0);
}

}  // namespace laxity::kernel
