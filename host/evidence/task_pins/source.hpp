// A recording of anybody's firmware as a source of evidence. Each task has a pin that is high during its
// jobs, and may have one that rises at its releases.
#pragma once

#include <filesystem>

#include "evidence/task_pins/options.hpp"
#include "evidence/task_pins/survey.hpp"
#include "model/events/source.hpp"

namespace laxity::task_pins {

// Reads the recording twice, in constant memory: once as it is made, and once to decode it. Throws
// InputError.
class RecordingSource final : public events::Source {
 public:
  // The plan must outlive it.
  RecordingSource(const plan::Plan& plan, std::filesystem::path capture, const Options& options);

  // Of any one measured time.
  Duration uncertainty() const;
  // For each job: given, or else assumed.
  Duration kernel_cost() const;

  Description describe() const override;
  Summary decode(events::ThreadEventSink& sink) override;

 private:
  bool shows_execution() const;
  std::vector<std::string> caveats() const;

  const plan::Plan& plan_;
  const std::filesystem::path capture_;
  const Options options_;
  Wiring wiring_;
  Survey survey_;
};

}  // namespace laxity::task_pins
