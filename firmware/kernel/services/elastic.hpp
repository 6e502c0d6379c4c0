// Buttazzo's elastic tasks under EDF, compressed again whenever one joins, leaves or asks for a rate.
// Tasks slow down at once, but speed up or join only when every job that was granted a higher rate has
// reached its deadline. So the load is never above the target, and a change causes no miss.
#pragma once

#include "kernel/service.hpp"

namespace laxity::kernel {

class Elastic final : public Service {
 public:
  explicit Elastic(Core& core);

  bool admit(Thread& thread) override;
  Ticks period(const Thread& thread) const override { return springs_[thread.place].period; }
  void woke(Thread& thread) override;
  void ended(Thread& thread) override;
  void alarm(const AlarmQueue::Alarm& alarm, Time due) override;

 private:
  // In units of 2^-28.
  using Utilization = std::int64_t;

  struct Spring {
    Time newest_deadline;
    ShortTicks nominal{};
    ShortTicks longest{};
    ShortTicks granted{};      // to the newest job
    ShortTicks period{};       // for the next job; zero while no job is to come
    ShortTicks target{};       // once the change has settled; zero if absent
    std::uint32_t wanted = 0;  // utilisation at the nominal period
    std::uint32_t least = 0;   // and at the longest
    bool present = false;
    bool at_longest = false;
  };

  void set_range(const Thread& thread, ShortTicks nominal, ShortTicks longest);
  void apply(const wire::Change& change);
  void compress();
  void slow_down(Time now);
  void settle(Time now);

  const AlarmId change_alarm_;
  const AlarmId settle_alarm_;
  std::size_t next_change_ = 0;
  bool settling_ = false;
  std::array<Spring, wire::max_actors> springs_;
};

}  // namespace laxity::kernel
