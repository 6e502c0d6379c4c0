#include "evidence/task_pins/survey.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "model/tolerances/tolerances.hpp"

namespace laxity::task_pins {
namespace {

constexpr double clock_mismatch = tolerance::clock_mismatch.value();
constexpr double oscillator_drift = tolerance::oscillator_drift.value();

bool disagree(const Envelope::Drift& one, const Envelope::Drift& other) {
  return std::abs(one.value - other.value) >
         clock_mismatch + tolerance::drift_significance * (one.error + other.error);
}

// What one task's channels did.
struct Activity {
  explicit Activity(Duration period) : envelope(period) {}

  void arrive(Instant time) {
    if (arrivals++ == 0) first = time;
    if (arrivals > 1 && time - last > gap_end - gap_begin) {
      gap_begin = last;
      gap_end = time;
    }
    last = last_edge = time;
    envelope.add(time);
  }

  // Of the release channel if there is one, else of the starts.
  Envelope envelope;
  std::uint64_t arrivals = 0;
  Instant first;
  Instant last;  // moved to the fitted arrival, if there is one
  Instant last_edge;
  Instant gap_begin;  // the longest between two
  Instant gap_end;

  std::uint64_t starts = 0;
  std::optional<Instant> first_level;  // a pin can be unknown at first
  bool begins_high = false;
  std::uint64_t releases_until_first_level = 0;
  std::uint64_t falls = 0;
  Instant first_fall;
};

class Surveyor {
 public:
  Surveyor(const plan::Plan& plan, const analysis::Analysis& ideal, const Wiring& wiring)
      : plan_(plan), ideal_(ideal), wiring_(wiring) {
    for (std::size_t i = 0; i < plan.tasks.size(); ++i) activity_.emplace_back(ideal.actors[i].period);
    survey_.tasks.resize(plan.tasks.size());
  }

  Survey survey(capture::Recording& recording) {
    read(recording);
    for (std::size_t i = 0; i < activity_.size(); ++i) classify(i);
    fit();
    look_for_silences();
    return std::move(survey_);
  }

 private:
  void read(capture::Recording& recording) {
    std::optional<Instant> begin;
    for (auto edges = recording.next(); !edges.empty(); edges = recording.next()) {
      if (!begin) begin = instant_of(edges.front().time);
      for (const capture::Edge& edge : edges) note(edge);
    }
    survey_.end = instant_of(recording.end());
    survey_.begin = begin.value_or(survey_.end);
    survey_.resolution = std::chrono::ceil<Duration>(recording.resolution());
  }

  void note(const capture::Edge& edge) {
    const Wiring::Channel& channel = wiring_.channels[index(edge.channel)];
    const Instant time = instant_of(edge.time);
    const bool rises = edge.high && !edge.initial;
    for (const ActorId task : channel.releases) {
      if (!rises) continue;
      Activity& released = activity_[index(task)];
      released.arrive(time);
      if (time <= released.first_level.value_or(time)) ++released.releases_until_first_level;
    }
    if (!channel.runs) return;
    Activity& activity = activity_[index(*channel.runs)];
    if (edge.initial) {
      activity.first_level = time;
      activity.begins_high = edge.high;
    } else if (rises) {
      ++activity.starts;
      if (!wiring_.tasks[index(*channel.runs)].release_channel) activity.arrive(time);
    } else if (activity.falls++ == 0) {
      activity.first_fall = time;
    }
  }

  bool is_periodic(std::size_t i) const { return !plan_.tasks[i].sporadic && plan_.changes.empty(); }

  void add_gap(std::size_t i, std::string message, std::optional<Instant> time = {}) {
    survey_.gaps.push_back(
        {events::Finding::Kind::evidence_lost, std::move(message), time, static_cast<ActorId>(i)});
  }

  void classify(std::size_t i) {
    const plan::Task& task = plan_.tasks[i];
    const Wiring::Task& wires = wiring_.tasks[i];
    const Activity& activity = activity_[i];
    if (!wires.channel) {
      return add_gap(i, fmt::format("{} has no channel, so its deadlines were not checked.", task.name));
    }
    if (activity.starts == 0 || activity.arrivals == 0) {
      return add_gap(i,
                     fmt::format("Channel '{}' of {} never rises; check its wire, and record for longer.",
                                 activity.starts == 0 ? *wires.channel : *wires.release_channel, task.name));
    }
    if (activity.falls <= (activity.begins_high ? 1U : 0U)) {
      add_gap(i, fmt::format("No job of {} ends in the recording; record for longer.", task.name));
    }
    Survey::Task& result = survey_.tasks[i];
    result.starts = activity.starts;
    const bool every_job_runs = task.skip == 0 && task.on_overrun != plan::OverrunPolicy::skip_next;
    result.arrivals = wires.release_channel              ? Arrivals::marked
                      : is_periodic(i) && every_job_runs ? Arrivals::fitted
                                                         : Arrivals::at_start;
    if (activity.begins_high && activity.releases_until_first_level > 0 &&
        activity.first_level > survey_.begin) {
      result.first_level_is_a_start = true;
      result.releases_before_first_job = activity.releases_until_first_level - 1;
      survey_.caveats.push_back(
          fmt::format("Channel '{}' has no known level until {}, so no earlier job of {} is judged.",
                      *wires.channel, to_text(*activity.first_level), task.name));
    } else if (activity.begins_high) {
      result.begins_overdue = activity.first_fall - *activity.first_level > ideal_.actors[i].deadline;
      survey_.caveats.push_back(fmt::format("The recording begins during a job of {}, which {}.", task.name,
                                            result.begins_overdue ? "is timed from there" : "is not judged"));
    }
  }

  // The clocks' drift comes from the task whose pins keep time best.
  void fit() {
    std::vector<std::optional<Envelope::Drift>> drifts(activity_.size());
    std::optional<Envelope::Drift> best;
    for (std::size_t i = 0; i < activity_.size(); ++i) {
      const Arrivals arrivals = survey_.tasks[i].arrivals;
      if (arrivals != Arrivals::fitted && !(arrivals == Arrivals::marked && is_periodic(i))) continue;
      const auto& drift = drifts[i] = activity_[i].envelope.drift(survey_.resolution);
      if (drift && std::abs(drift->value) <= oscillator_drift && (!best || drift->error < best->error))
        best = drift;
    }
    // Tasks that disagree cannot both show the clock. The one nearer the plan does, and the other slips.
    for (const auto& drift : drifts) {
      if (best && drift && disagree(*drift, *best) && std::abs(drift->value) < std::abs(best->value))
        best = drift;
    }
    const double common = best && best->significant() ? best->value : 0;

    for (std::size_t i = 0; i < activity_.size(); ++i) {
      Survey::Task& task = survey_.tasks[i];
      const auto& own = drifts[i];
      // Too slow a task without a release channel misses its fitted deadlines, and too fast a one with
      // it arrives early. The other two cases would go unseen, or be blamed on the wrong jobs.
      const auto unseen = [&](double drift) { return task.arrivals == Arrivals::fitted ? -drift : drift; };
      const bool off_period = own && own->significant() &&
                              (unseen(own->value) > oscillator_drift ||
                               (best && disagree(*own, *best) && unseen(own->value - common) > 0));
      if (off_period) {
        const Duration period = ideal_.actors[i].period;
        add_gap(i, fmt::format("The jobs of {} come every {}, and the plan says {}.", plan_.tasks[i].name,
                               to_text(ArrivalLine{{}, period, own->value}.at(1)), to_text(period)));
        if (task.arrivals == Arrivals::fitted) task.arrivals = Arrivals::unjudged;
      }
      if (task.arrivals == Arrivals::marked) task.line.drift = off_period ? own->value : common;
      if (task.arrivals != Arrivals::fitted) continue;
      survey_.drift = common;
      task.line = activity_[i].envelope.line(
          own && std::abs(own->value - common) < tolerance::period_rounding.value() ? own->value : common);
      activity_[i].first = task.line.first;
      activity_[i].last = task.line.at(task.starts - 1);
    }
    if (survey_.drift && std::abs(common) > clock_mismatch) {
      survey_.gaps.push_back({events::Finding::Kind::evidence_lost,
                              fmt::format("The periods are {:.2g}% {} than the plan's, and without a release "
                                          "channel a poor clock cannot be distinguished from late jobs.",
                                          100 * std::abs(common), common > 0 ? "longer" : "shorter")});
    }
  }

  // A periodic task that falls silent has stopped, or its wire has come off: the pins cannot tell which.
  void look_for_silences() {
    std::vector<std::size_t> periodic;
    Instant first = Instant::max();
    Instant last = Instant::min();
    Duration longest{};
    for (std::size_t i = 0; i < activity_.size(); ++i) {
      if (survey_.tasks[i].arrivals == Arrivals::unjudged || !is_periodic(i)) continue;
      periodic.push_back(i);
      first = std::min(first, activity_[i].first);
      last = std::max(last, activity_[i].last);
      longest = std::max(longest, silence_timeout(i));
    }
    for (const std::size_t i : periodic) {
      const Activity& activity = activity_[i];
      const auto silent = [&](Instant from, Instant to) {
        add_gap(
            i,
            fmt::format("No job of {} is seen from {} to {}, while the firmware runs; the task stopped or "
                        "its wire is loose.",
                        plan_.tasks[i].name, to_text(from), to_text(to)),
            from);
      };
      const Duration period = ideal_.actors[i].period;
      const Duration skips_one = period + tolerance::latest_release.of(period);
      const Arrivals arrivals = survey_.tasks[i].arrivals;
      const Duration longest_gap =
          arrivals == Arrivals::marked ? skips_one + plan_.tasks[i].jitter : silence_timeout(i);
      if (activity.first - first > plan_.tasks[i].offset + silence_timeout(i)) silent(first, activity.first);
      const Duration gap = activity.gap_end - activity.gap_begin;
      if (arrivals != Arrivals::fitted && gap > longest_gap) silent(activity.gap_begin, activity.gap_end);
      if (arrivals == Arrivals::fitted && gap > skips_one && fell_behind(i)) {
        survey_.caveats.push_back(
            fmt::format("No job of {} starts between {} and {}. If one was dropped there, all that follow it "
                        "are counted a period late.",
                        plan_.tasks[i].name, to_text(activity.gap_begin), to_text(activity.gap_end)));
      }
      if (last - activity.last > silence_timeout(i)) silent(activity.last, last);
    }
    if (!periodic.empty() && survey_.end - last > longest) note_standstill(first, last, longest);
  }

  bool fell_behind(std::size_t i) const {
    return activity_[i].last_edge - activity_[i].last >
           tolerance::lost_job_lateness.of(ideal_.actors[i].period);
  }

  // How long after one arrival the next job must have shown itself. One that is timed from its start may have
  // been skipped once.
  Duration silence_timeout(std::size_t i) const {
    const int periods = survey_.tasks[i].arrivals == Arrivals::at_start ? 2 : 1;
    return periods * ideal_.actors[i].period + ideal_.actors[i].deadline + plan_.tasks[i].jitter;
  }

  void note_standstill(Instant first, Instant last, Duration timeout) {
    const std::string what = fmt::format("No job arrives after {}, though the recording goes on until {}",
                                         to_text(last), to_text(survey_.end));
    if (std::chrono::abs(last - first - plan_.duration) <= timeout) {
      survey_.caveats.push_back(what + "; that is taken for the end of the plan's duration.");
    } else {
      survey_.gaps.push_back({events::Finding::Kind::evidence_lost,
                              what + "; the firmware stopped, or the probes came off.", last});
    }
  }

  const plan::Plan& plan_;
  const analysis::Analysis& ideal_;
  const Wiring& wiring_;
  std::vector<Activity> activity_;
  Survey survey_;
};

}  // namespace

Survey survey(const plan::Plan& plan, const analysis::Analysis& ideal, const Wiring& wiring,
              capture::Recording& recording) {
  return Surveyor(plan, ideal, wiring).survey(recording);
}

}  // namespace laxity::task_pins
