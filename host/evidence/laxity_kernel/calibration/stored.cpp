#include <fmt/core.h>

#include <nlohmann/json.hpp>

#include "evidence/laxity_kernel/calibration/calibration.hpp"

namespace laxity::calibration {
namespace {

constexpr int format_version = 1;

}  // namespace

std::string to_json(const Calibration& calibration) {
  nlohmann::json costs = nlohmann::json::object();
  for (const auto& [cost, time] : calibration.costs.all()) costs[to_string(cost)] = time.count();
  const nlohmann::json stored{{"format", format_version},
                              {"firmware_sha256", calibration.firmware_sha256},
                              {"board", calibration.board},
                              {"unique_id", calibration.unique_id},
                              {"sample_rate_hz", calibration.sample_rate_hz},
                              {"costs_ns", costs}};
  return stored.dump(1) + "\n";
}

Calibration from_json(std::string_view text, const std::string& file_name) {
  const auto refuse = [&](const std::string& cause) { return InputError(Place{file_name}, cause); };
  try {
    const auto stored = nlohmann::json::parse(text);
    if (const int format = stored.at("format"); format != format_version) {
      throw refuse(fmt::format("format: {} is not a calibration format that this version reads", format));
    }
    Calibration calibration{stored.at("firmware_sha256"), stored.at("board"), stored.at("unique_id"),
                            stored.at("sample_rate_hz")};
    for (const auto& [name, count] : stored.at("costs_ns").items()) {
      const std::optional<Cost> cost = cost_named(name);
      if (!cost) throw refuse("costs_ns: '" + name + "' is no cost that this version knows");
      const Duration time{count.get<std::int64_t>()};
      if (time < Duration{} || time > std::chrono::seconds{10})
        throw refuse("costs_ns: '" + name + "' is out of range");
      calibration.costs.note(*cost, time);
    }
    if (calibration.sample_rate_hz == 0 || calibration.sample_rate_hz > INT64_MAX)
      throw refuse("sample_rate_hz: is out of range");
    return calibration;
  } catch (const nlohmann::json::exception& error) {
    throw refuse(fmt::format("is no calibration: {}", error.what()));
  }
}

}  // namespace laxity::calibration
