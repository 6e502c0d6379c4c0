#include "evidence/task_pins/decoder.hpp"

#include <algorithm>

namespace laxity::task_pins {
namespace {

using Course = PinJob::Course;

// Within one sample the order of edges is unknown: take ends, then arrivals, then starts.
enum class Phase : std::uint8_t { end, arrival, start };
using Moment = std::pair<Instant, Phase>;
constexpr Moment never{Instant::max(), Phase::start};

// Goes through one task's arrivals, and through the edges of its runs.
class TaskEvents {
 public:
  TaskEvents(const TaskEvidence& evidence, ActorId& runner, events::ThreadEventSink& sink)
      : in_(evidence), runner_(runner), sink_(sink) {
    find_arrival();
    find_run();
  }

  Moment next() const { return std::min(next_arrival_, next_edge_); }
  void send() { next_arrival_ <= next_edge_ ? send_arrival() : inside_ ? send_fall() : send_rise(); }

 private:
  void find_arrival() {
    const Instant before = std::max(next_arrival_.first, in_.stretch.begin);
    next_arrival_ = never;
    while (arrivals_ < in_.jobs.size() && next_arrival_ == never) {
      arriving_ = in_.jobs[arrivals_++];
      // An estimated arrival can lie before the recording.
      if (arriving_.arrives()) next_arrival_ = {std::max(arriving_.release, before), Phase::arrival};
    }
  }

  void send_arrival() {
    sink_.activated({.time = next_arrival_.first,
                     .thread = in_.id,
                     .arrival = arriving_.arrival,
                     .under_way = arriving_.run.under_way,
                     .uncertainty = &arriving_.uncertainty});
    find_arrival();
  }

  void find_run() {
    next_edge_ = never;
    while (runs_ < in_.jobs.size() && next_edge_ == never) {
      job_ = in_.jobs[runs_++];
      pulse_ = job_.run.first_pulse;
      if (job_.course != Course::waited) next_edge_ = {job_.run.start, Phase::start};
    }
  }

  void send_rise() {
    const Instant time = next_edge_.first;
    if (job_.course == Course::never_ran) {
      sink_.job_ended(time, in_.id, events::Ending::skipped);
      return find_run();
    }
    if (pulse_ == job_.run.first_pulse) {
      sink_.job_started(time, in_.id, job_.course == Course::unjudged || job_.run.under_way);
    } else if (std::exchange(suspended_, false)) {
      sink_.woken(time, in_.id, {});
    }
    if (in_.pin.is(plan::PinConvention::toggle)) {
      sink_.job_lost_from_view(time, in_.id);
      return find_run();
    }
    if (in_.shows_slices()) sink_.switched_in(time, runner_ = in_.id);
    inside_ = true;
    const bool open = job_.run.unfinished && pulse_ == job_.run.last_pulse;
    next_edge_ = open ? never : Moment{in_.pin.pulses.all[pulse_].end, Phase::end};
  }

  void send_fall() {
    const Instant time = next_edge_.first;
    inside_ = false;
    if (runner_ == in_.id) sink_.switched_in(time, runner_ = events::idle);
    if (pulse_ == job_.run.last_pulse) {
      sink_.job_ended(time, in_.id, events::Ending::finished);
      return find_run();
    }
    const Pulse next = in_.pin.pulses.all[++pulse_];
    suspended_ = next.after_idle && job_.course != Course::unjudged;
    if (suspended_) sink_.suspended(time, in_.id);
    next_edge_ = {next.begin, Phase::start};
  }

  const TaskEvidence& in_;
  ActorId& runner_;
  events::ThreadEventSink& sink_;
  std::size_t arrivals_ = 0;
  PinJob arriving_;
  Moment next_arrival_{Instant::min(), Phase::arrival};
  std::size_t runs_ = 0;
  PinJob job_;
  std::size_t pulse_ = 0;
  bool inside_ = false;
  bool suspended_ = false;
  Moment next_edge_ = never;
};

}  // namespace

void send_events(const Reading& reading, events::ThreadEventSink& sink) {
  ActorId runner = events::idle;
  std::vector<TaskEvents> tasks;
  for (const TaskEvidence& evidence : reading.tasks()) tasks.emplace_back(evidence, runner, sink);
  while (sink.following()) {
    TaskEvents& first = *std::ranges::min_element(tasks, {}, &TaskEvents::next);
    if (first.next() == never) break;
    first.send();
  }
  sink.time_passed(reading.stretch().end);
}

}  // namespace laxity::task_pins
