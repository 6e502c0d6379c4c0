// A recording of anybody's firmware as a source of evidence. Each task has a pin that shows its jobs, and may
// have one that pulses at its releases.
#pragma once

#include <memory>

#include "evidence/capture/recording.hpp"
#include "evidence/task_pins/options.hpp"
#include "model/events/source.hpp"
#include "model/plan/plan.hpp"

namespace laxity::task_pins {

struct Recorded;

class RecordingSource final : public events::Source {
 public:
  // Reads the recording to its end. The plan must outlive it. Throws InputError.
  RecordingSource(const plan::Plan& plan, capture::Recording& recording, const Options& options);
  ~RecordingSource() override;

  // Of any one measured time.
  Duration uncertainty() const;
  // For each job: given, or else assumed.
  Duration kernel_cost() const;

  Description describe() const override;
  Summary decode(events::ThreadEventSink& sink) override;

 private:
  const Options options_;
  std::unique_ptr<const Recorded> recorded_;
  std::vector<std::string> warnings_;
};

}  // namespace laxity::task_pins
