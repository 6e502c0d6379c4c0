// Calibrations, kept under XDG_CACHE_HOME/laxity. Safe across threads and processes.
#pragma once

#include <filesystem>
#include <optional>
#include <string>

#include "bench/drivers/fixture.hpp"
#include "evidence/laxity_kernel/calibration/calibration.hpp"

namespace laxity::engine {

class CalibrationCache {
 public:
  // The entry for one firmware on one board, as `identity` names them, reached as the fixture says.
  CalibrationCache(const calibration::Calibration& identity, const bench::Fixture& fixture);

  // None if there is no entry, or it is stale or damaged.
  std::optional<calibration::Calibration> load() const;
  // Returns the file. If none can be written, the entry lasts as long as this process.
  std::optional<std::filesystem::path> store(const calibration::Calibration& calibration) const;

 private:
  std::filesystem::path path_;
  std::string key_;
};

}  // namespace laxity::engine
