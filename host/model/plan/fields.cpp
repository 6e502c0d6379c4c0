#include "model/plan/fields.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "model/plan/limits.hpp"
#include "support/text/words.hpp"

namespace laxity::plan {

std::string Names::add(const YamlValue& name) {
  std::string written = read_name(name);
  const auto id = static_cast<std::uint32_t>(lines_.size());
  if (id == max_items) name.fail(fmt::format("too many {}s: the limit is {}", kind_, max_items));
  if (const auto [taken, fresh] = exact_.emplace(written, id); !fresh) {
    name.fail(fmt::format("{} is a duplicate: line {} already has that name", text::quote(written),
                          lines_[taken->second]));
  }
  if (const auto [alike, fresh] = folded_.emplace(text::fold(written), id); !fresh) alike->second.reset();
  lines_.push_back(name.line());
  return written;
}

std::optional<std::uint32_t> Names::find(const std::string& name) const {
  if (const auto found = exact_.find(name); found != exact_.end()) return found->second;
  const auto alike = folded_.find(text::fold(name));
  return alike == folded_.end() ? std::nullopt : alike->second;
}

std::uint32_t Names::position(const YamlValue& name) const {
  if (const auto id = find(name.text())) return *id;
  std::vector<std::string_view> known;
  for (const auto& entry : exact_) known.emplace_back(entry.first);
  name.fail(fmt::format("unknown {} {}; {}", kind_, text::quote(name.text()),
                        known.empty() ? "the plan has none" : text::suggest(name.text(), known)));
}

std::optional<YamlValue> Draft::find_for(Scheduler scheduler, const YamlMap& map,
                                         std::string_view key) const {
  auto value = map.find(key);
  if (!value || plan.scheduler == scheduler) return value;
  if (scheduler_from_flag) return std::nullopt;
  value->fail(fmt::format("applies only under scheduler {}, and this plan's is {}", keyword(scheduler),
                          keyword(plan.scheduler)));
}

Priority Draft::priority_in(const YamlMap& map) const {
  constexpr std::int64_t widest = 1'000'000'000;
  const auto value = find_for(Scheduler::fp, map, "priority");
  const bool negated = most_urgent == MostUrgent::lowest;
  if (value) return Priority{static_cast<std::int32_t>(value->integer(-widest, widest) * (negated ? -1 : 1))};
  if (plan.scheduler == Scheduler::fp)
    map.fail(fmt::format("scheduler fp needs a 'priority' here; {} is more urgent",
                         negated ? "smaller" : "larger"));
  return {};
}

std::string read_name(const YamlValue& value) {
  const std::string& name = value.text();
  if (text::trim(name).empty()) value.fail("must not be empty");
  if (name.find('\0') != std::string::npos) value.fail("must not hold a NUL character");
  if (name.size() > max_name_bytes)
    value.fail(fmt::format("is longer than the limit of {} bytes", max_name_bytes));
  return name;
}

std::vector<std::string> read_names(const YamlMap& map, std::string_view key) {
  std::vector<std::string> names;
  if (const auto value = map.find(key)) {
    for (const YamlValue& item : value->one_or_more()) names.push_back(read_name(item));
  }
  return names;
}

std::vector<YamlValue> read_items(const YamlMap& map, std::string_view key) {
  std::vector<YamlValue> items = map.list(key);
  if (items.size() > max_items) {
    items[max_items].fail(
        fmt::format("too many: there are {}, and the limit is {}", items.size(), max_items));
  }
  return items;
}

Duration checked_time(const YamlValue& value, Duration time) {
  if (time > max_time) {
    value.fail(
        fmt::format("is too long: the limit for a time is {} hours", max_time / std::chrono::hours{1}));
  }
  return time;
}

Duration read_time(const YamlValue& value) { return checked_time(value, value.time()); }
Duration read_positive_time(const YamlValue& value) { return checked_time(value, value.positive_time()); }

Duration time_or_zero(const YamlMap& map, std::string_view key) {
  const auto value = map.find(key);
  return value ? read_time(*value) : Duration{};
}

namespace {

Distribution::Bin read_bin(const YamlMap& map) {
  if (const auto time = map.find("time")) {
    for (const char* key : {"min", "max"}) map.forbid(key, "give either 'time', or 'min' and 'max'");
    return {read_positive_time(*time), read_positive_time(*time)};
  }
  const Distribution::Bin bin{read_positive_time(map.get("min")), read_positive_time(map.get("max"))};
  if (bin.high < bin.low) map.get("max").fail("must not be less than 'min'");
  return bin;
}

}  // namespace

Distribution read_distribution(const YamlValue& value) {
  constexpr double max_total_weight = 1e9;
  if (!value.is_list() && !value.is_map()) return Distribution::fixed(read_positive_time(value));
  Distribution distribution;
  std::vector<double> weights;
  double total = 0;
  for (const YamlValue& item : value.one_or_more()) {
    const YamlMap map = item.map(keys::bin);
    const Distribution::Bin bin = read_bin(map);
    const double weight = map.has("weight") ? map.get("weight").number(0, max_total_weight) : 1;
    if (weight == 0) continue;
    distribution.bins.push_back(bin);
    weights.push_back(weight);
    total += weight;
  }
  if (weights.empty()) value.fail("needs at least one bin with a weight above zero");
  if (weights.size() > max_items) value.fail(fmt::format("too many bins: the limit is {}", max_items));
  if (total > max_total_weight) value.fail("the weights add up to more than the limit of 1e9");
  // Probabilities become parts in a hundred million.
  const bool whole = std::ranges::all_of(weights, [](double weight) { return weight == std::floor(weight); });
  for (std::size_t at = 0; at < weights.size(); ++at) {
    const double weight = whole ? weights[at] : std::max(1.0, std::round(weights[at] / total * 1e8));
    distribution.bins[at].weight = static_cast<std::uint32_t>(weight);
  }
  return distribution;
}

QosLimits read_qos(const YamlMap& owner) {
  QosLimits limits;
  if (!owner.has("qos")) return limits;
  const YamlMap map = owner.get("qos").map(keys::qos);
  if (const auto value = map.find("max_miss_ratio")) limits.miss_ratio = value->number(0, 1);
  if (const auto value = map.find("max_tardiness")) limits.tardiness = read_time(*value);
  if (const auto value = map.find("max_consecutive_misses")) limits.consecutive_misses = value->whole();
  return limits;
}

}  // namespace laxity::plan
