// Pairs each message that is received with its sending. A queue is first in, first out.
#pragma once

#include <deque>
#include <map>

#include "model/events/jobs.hpp"

namespace laxity::judge {

class MessagesInFlight {
 public:
  void sent(Instant time, QueueId queue, events::Waker sender, std::optional<JobNumber> job) {
    queues_[queue].push_back({.queue = queue, .sender = sender, .sending_job = job, .sent = time});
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
