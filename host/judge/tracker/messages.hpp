// Pairs each message that is received with its sending. A queue is first in, first out.
#pragma once

#include <deque>
#include <map>

#include "model/events/jobs.hpp"

namespace laxity::judge {

class MessagesInFlight {
 public:
  // False if there are now more than a microcontroller could hold.
  [[nodiscard]] bool sent(Instant time, QueueId queue, events::Waker sender, std::optional<JobNumber> job) {
    constexpr std::size_t deepest_queue = 1 << 20;
    std::deque<events::Delivery>& waiting = queues_[queue];
    waiting.push_back({.queue = queue, .sender = sender, .sending_job = job, .sent = time});
    return waiting.size() <= deepest_queue;
  }

  events::Delivery received(Instant time, QueueId queue, ActorId receiver, std::optional<JobNumber> job) {
    std::deque<events::Delivery>& waiting = queues_[queue];
    events::Delivery message{.queue = queue};
    if (!waiting.empty()) {
      message = waiting.front();
      waiting.pop_front();
    }
    message.receiver = receiver;
    message.receiving_job = job;
    message.received = time;
    return message;
  }

 private:
  std::map<QueueId, std::deque<events::Delivery>> queues_;
};

}  // namespace laxity::judge
