// The kernel's costs on one bench, measured by scenarios of their own.
#pragma once

#include <functional>
#include <string>
#include <string_view>
#include <vector>

#include "evidence/laxity_kernel/calibration/costs.hpp"
#include "evidence/laxity_kernel/cross_check/witnesses.hpp"
#include "evidence/laxity_kernel/scenario/scenario.hpp"
#include "model/analysis/overheads.hpp"
#include "model/events/finding.hpp"
#include "model/plan/plan.hpp"

namespace laxity::calibration {

struct Calibration {
  std::string firmware_sha256;
  std::string board;
  std::string unique_id;
  std::uint64_t sample_rate_hz = 0;
  Costs costs;
};

// Runs one scenario on a flashed board, and returns all its episodes. Throws BenchError.
using RunScenario =
    std::function<std::vector<cross_check::TimedEpisode>(const plan::Plan&, const scenario::Scenario&)>;

// Runs the calibration's scenarios. Throws BenchError.
Costs measure(const RunScenario& run);

// Throws BenchError if a cost that the plan needs was not measured.
analysis::Overheads overheads_for(const Calibration& calibration, const plan::Plan& plan);

// A policy_violation for each cost past its fixed ceiling, so that no defect hides in a calibration.
std::vector<events::Finding> check_ceilings(const Calibration& calibration);

// The slowest kernel that the ceilings allow, on the same bench.
Calibration at_ceilings(Calibration calibration);

// JSON with a format version. from_json throws InputError.
std::string to_json(const Calibration& calibration);
Calibration from_json(std::string_view text, const std::string& file_name);

}  // namespace laxity::calibration
