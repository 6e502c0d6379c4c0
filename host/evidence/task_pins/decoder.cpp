#include "evidence/task_pins/decoder.hpp"

#include <algorithm>

namespace laxity::task_pins {
namespace {

class EdgeDecoder {
 public:
  EdgeDecoder(const Wiring& wiring, const Survey& survey, events::ThreadEventSink& sink)
      : wiring_(wiring), survey_(survey), sink_(sink), tasks_(survey.tasks.size()) {
    find_next_fitted();
  }

  void decode(capture::Recording& recording) {
    std::vector<capture::Edge> together;
    for (auto edges = recording.next(); !edges.empty() && sink_.following(); edges = recording.next()) {
      for (const capture::Edge& edge : edges) {
        if (!together.empty() && edge.time != together.front().time) take(together);
        together.push_back(edge);
      }
    }
    if (!together.empty()) take(together);
    advance(std::max(survey_.end, now_));
  }

 private:
  struct Task {
    std::uint64_t releases = 0;
    std::uint64_t estimated_arrivals = 0;
    std::uint64_t starts = 0;
    bool high = false;
  };

  const Survey::Task& surveyed(ActorId task) const { return survey_.tasks[index(task)]; }

  // Within one sample the order of edges is unknown: take finishes, then arrivals, then starts.
  void take(std::vector<capture::Edge>& together) {
    const Instant time = instant_of(together.front().time);
    if (time > survey_.begin) advance(time);
    activate_overdue_jobs(together, time);
    advance(time);
    for (const capture::Edge& edge : together) {
      if (!edge.high) set_level(edge, time);
    }
    for (const capture::Edge& edge : together) {
      if (!edge.high || edge.initial) continue;
      for (const ActorId task : wiring_.channels[index(edge.channel)].releases) {
        if (surveyed(task).arrivals == Arrivals::marked &&
            ++tasks_[index(task)].releases > surveyed(task).releases_before_first_job) {
          sink_.activated({time, task});
        }
      }
    }
    for (auto edge = together.begin(); edge != together.end(); ++edge) {
      const auto rose_before = [&](const capture::Edge& other) {
        return other.channel == edge->channel && other.high;
      };
      if (edge->high || std::any_of(together.begin(), edge, rose_before)) set_level(*edge, time);
    }
    together.clear();
  }

  // Jobs under way when the recording begins come before any fitted arrival.
  void activate_overdue_jobs(const std::vector<capture::Edge>& together, Instant time) {
    for (const capture::Edge& edge : together) {
      if (!edge.initial || !edge.high) continue;
      const auto task = wiring_.channels[index(edge.channel)].runs;
      if (task && surveyed(*task).begins_overdue)
        sink_.activated({.time = time, .thread = *task, .arrival = time, .under_way = true});
    }
  }

  void set_level(const capture::Edge& edge, Instant time) {
    const auto id = wiring_.channels[index(edge.channel)].runs;
    if (!id || surveyed(*id).arrivals == Arrivals::unjudged) return;
    Task& task = tasks_[index(*id)];
    if (task.high == edge.high) return;
    task.high = edge.high;
    if (!edge.high) return sink_.job_ended(time, *id, events::Ending::finished);
    // Without a fit the start stands in for the arrival. So it does where rounding puts a fitted arrival a
    // nanosecond after it.
    if (!edge.initial && surveyed(*id).arrivals != Arrivals::marked &&
        ++task.starts > task.estimated_arrivals)
      activate_by_estimate(*id, time);
    sink_.job_started(time, *id, edge.initial && !surveyed(*id).first_level_is_a_start);
  }

  void advance(Instant time) {
    while (next_fitted_ && next_fitted_time_ <= time) activate_by_estimate(*next_fitted_, next_fitted_time_);
    sink_.time_passed(now_ = time);
  }

  void activate_by_estimate(ActorId task, Instant time) {
    // A fitted arrival can lie before the recording.
    sink_.activated({.time = std::max(time, now_), .thread = task, .arrival = time});
    ++tasks_[index(task)].estimated_arrivals;
    find_next_fitted();
  }

  void find_next_fitted() {
    next_fitted_.reset();
    for (std::size_t i = 0; i < tasks_.size(); ++i) {
      const Survey::Task& task = survey_.tasks[i];
      if (task.arrivals != Arrivals::fitted || tasks_[i].estimated_arrivals >= task.starts) continue;
      const Instant time = task.line.at(tasks_[i].estimated_arrivals);
      if (next_fitted_ && time >= next_fitted_time_) continue;
      next_fitted_ = static_cast<ActorId>(i);
      next_fitted_time_ = time;
    }
  }

  const Wiring& wiring_;
  const Survey& survey_;
  events::ThreadEventSink& sink_;
  Instant now_ = survey_.begin;
  std::vector<Task> tasks_;
  std::optional<ActorId> next_fitted_;
  Instant next_fitted_time_;
};

}  // namespace

void decode_edges(capture::Recording& recording, const Wiring& wiring, const Survey& survey,
                  events::ThreadEventSink& sink) {
  EdgeDecoder(wiring, survey, sink).decode(recording);
}

}  // namespace laxity::task_pins
