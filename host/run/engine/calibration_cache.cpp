#include "run/engine/calibration_cache.hpp"

#include <fmt/core.h>

#include <cstdlib>
#include <map>
#include <mutex>

#include "run/engine/manifest.hpp"
#include "support/base/files.hpp"
#include "support/base/install.hpp"
#include "support/base/sha256.hpp"

namespace laxity::engine {
namespace {

namespace fs = std::filesystem;

constexpr std::size_t size_limit = 1 << 20;

std::mutex unwritten_mutex;
std::map<std::string, calibration::Calibration> unwritten;

fs::path cache_folder() {
  const char* const cache = std::getenv("XDG_CACHE_HOME");
  if (cache && *cache == '/') return fs::path(cache) / "laxity";
  const char* const home = std::getenv("HOME");
  return home && *home == '/' ? fs::path(home) / ".cache" / "laxity" : fs::path();
}

// Another build may measure differently, or model the chip differently, under the same version.
std::string build_stamp() {
  std::error_code ignored;
  const fs::path program = programs_folder() / "laxity";
  return fmt::format("{} {} {}", version(), fs::file_size(program, ignored),
                     fs::last_write_time(program, ignored).time_since_epoch().count());
}

}  // namespace

CalibrationCache::CalibrationCache(const calibration::Calibration& identity, const bench::Fixture& fixture) {
  const std::string bench =
      fmt::format("{} {} {} {} {} {}", identity.firmware_sha256, identity.board, identity.unique_id,
                  identity.sample_rate_hz, fixture.baud, index(fixture.drivers));
  const fs::path folder = cache_folder();
  if (!folder.empty()) path_ = folder / fmt::format("calibration-{}.json", sha256(bench).substr(0, 16));
  key_ = sha256(bench + build_stamp());
}

std::optional<calibration::Calibration> CalibrationCache::load() const {
  {
    const std::scoped_lock lock(unwritten_mutex);
    if (const auto found = unwritten.find(key_); found != unwritten.end()) return found->second;
  }
  std::error_code ignored;
  if (!fs::is_regular_file(path_, ignored)) return std::nullopt;
  try {
    const std::string text = read_file(path_, size_limit);
    const std::optional<std::string> entry = unseal(text, key_);
    if (entry) return calibration::from_json(*entry, path_.string());
    return std::nullopt;
  } catch (const InputError&) {
    return std::nullopt;
  }
}

std::optional<fs::path> CalibrationCache::store(const calibration::Calibration& calibration) const {
  const std::scoped_lock lock(unwritten_mutex);
  unwritten[key_] = calibration;
  if (path_.empty()) return std::nullopt;
  try {
    std::error_code ignored;
    fs::create_directories(path_.parent_path(), ignored);
    write_file(path_, seal(calibration::to_json(calibration), key_));
  } catch (const BenchError&) {
    return std::nullopt;
  }
  unwritten.erase(key_);
  return path_;
}

}  // namespace laxity::engine
