// One stretch of a recording, read as jobs under given conventions.
#pragma once

#include <deque>

#include "evidence/task_pins/jobs.hpp"

namespace laxity::task_pins {

// All but the stretch and the conventions.
struct Recorded {
  const plan::Plan& plan;
  const Options& options;
  Firmware firmware;
  Wiring wiring;
  Levels levels;
};

class Reading {
 public:
  // `recorded` must outlive it.
  Reading(const Recorded& recorded, Stretch stretch, const std::vector<Convention>& conventions);
  Reading(const Reading&) = delete;
  Reading& operator=(const Reading&) = delete;

  const Stretch& stretch() const { return stretch_; }
  const std::deque<TaskEvidence>& tasks() const { return tasks_; }
  Notes notes() const;
  // The share by which the recording's periods are longer than the plan's.
  std::optional<double> drift() const { return drift_; }

 private:
  void find_pulses(const std::vector<Convention>& conventions);
  void pass_over_reset(const std::vector<Convention>& conventions);
  void find_releases(TaskEvidence& evidence);
  bool has_pulses(TaskEvidence& evidence);
  void fit_grids();
  void describe_clock(const MeasuredRate& rate);

  const Recorded& recorded_;
  Stretch stretch_;
  std::vector<TaskRuns> pins_;
  std::deque<TaskEvidence> tasks_;
  Notes notes_;
  std::optional<double> drift_;
};

}  // namespace laxity::task_pins
