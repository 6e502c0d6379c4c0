// Stoica's Earliest Eligible Virtual Deadline First. The system's virtual time is the weighted mean of
// the competitors' own, which hands a leaver's lag to the others; and it is moved back to zero at each
// choice, so nothing overflows.
#pragma once

#include "kernel/service.hpp"

namespace laxity::kernel {

class Share final : public Service {
 public:
  using Service::Service;

  void woke(Thread& thread) override {
    Client& client = clients_[thread.place];
    client = {.eligible = system_time(),
              .request = in_virtual_time(core_.scenario->quantum, thread),
              .active = true};
    if (!chosen_) choose();
    KERNEL_ASSERT(chosen_);  // someone is always eligible
  }

  void ended(Thread& thread) override {
    clients_[thread.place].active = thread.pending > 0;
    choose();
  }

  void charge(Thread& thread, Ticks used) override {
    clients_[thread.place].eligible += in_virtual_time(used, thread);
    left_ -= used;
    if (left_ <= Ticks{}) choose();
  }

  Ticks allowance(const Thread& /*thread*/) const override { return left_; }

 private:
  // Ticks of service for each unit of weight, times 2^16.
  using VirtualTime = std::int64_t;

  struct Client {
    VirtualTime eligible = 0;
    VirtualTime request = 0;
    bool active = false;
  };

  static VirtualTime in_virtual_time(Ticks time, const Thread& thread) {
    return (time.count() << 16) / thread.actor().weight;
  }

  // Rounded down, and so never below the earliest client's: someone is always eligible.
  VirtualTime system_time() const {
    std::int64_t sum = 0;
    std::int64_t weights = 0;
    for (const Thread* member = members_; member; member = member->next_member) {
      if (!clients_[member->place].active) continue;
      sum += clients_[member->place].eligible * member->actor().weight;
      weights += member->actor().weight;
    }
    return weights == 0 ? 0 : (sum < 0 ? sum - weights + 1 : sum) / weights;
  }

  void choose() {
    if (chosen_) core_.ready.leave(*chosen_);
    chosen_ = nullptr;
    const VirtualTime now = system_time();
    VirtualTime earliest = 0;
    for (Thread* member = members_; member; member = member->next_member) {
      Client& client = clients_[member->place];
      if (!client.active) continue;
      client.eligible -= now;
      if (client.eligible > 0 || (chosen_ && client.eligible + client.request >= earliest)) continue;
      chosen_ = member;
      earliest = client.eligible + client.request;
    }
    left_ = core_.scenario->quantum;
    if (chosen_) core_.ready.compete(*chosen_, Level::normal, {});
  }

  std::array<Client, wire::max_actors> clients_;
  Thread* chosen_ = nullptr;
  Ticks left_{};  // of its request
};

}  // namespace laxity::kernel
