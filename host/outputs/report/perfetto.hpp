// Exports to the JSON trace format that Perfetto and chrome://tracing open.
#pragma once

#include <filesystem>
#include <memory>

#include "model/events/jobs.hpp"
#include "model/plan/plan.hpp"

namespace laxity::report {

class PerfettoExport : public events::JobObserver {
 public:
  // The file appears only now.
  virtual void finish() = 0;
};

// Streams the whole run, where a run's perfetto.json has only the report's windows.
// The plan must outlive it.
std::unique_ptr<PerfettoExport> create_perfetto_export(const std::filesystem::path& path,
                                                       const plan::Plan& plan);

}  // namespace laxity::report
