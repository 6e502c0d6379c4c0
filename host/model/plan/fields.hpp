// Values that several parts of a plan share. Only the plan's readers include this.
#pragma once

#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "model/plan/keys.hpp"
#include "model/plan/plan.hpp"
#include "support/text/yaml.hpp"

namespace laxity::plan {

using text::YamlMap;
using text::YamlValue;

// The names of one kind of thing, in the order of their ids.
class Names {
 public:
  explicit Names(std::string_view kind) : kind_(kind) {}

  // Refuses a name that is taken.
  std::string add(const YamlValue& name);
  // By its exact name, or else by the only one that differs in no more than case and spacing.
  std::optional<std::uint32_t> find(const std::string& name) const;
  template <typename Id>
  Id id_of(const YamlValue& name) const {
    return Id{position(name)};
  }

 private:
  std::uint32_t position(const YamlValue& name) const;

  std::string_view kind_;
  std::vector<int> lines_;
  std::map<std::string, std::uint32_t> exact_;
  std::map<std::string, std::optional<std::uint32_t>> folded_;
};

// A plan while it is read.
struct Draft {
  Plan plan;
  bool scheduler_from_flag = false;
  std::optional<MostUrgent> most_urgent;
  Names actors{"task"};
  Names resources{"lock"};
  Names servers{"server"};
  Names interrupts{"interrupt source"};

  // A key that only one scheduler reads. Under another it is refused, unless the command line chose that.
  std::optional<YamlValue> find_for(Scheduler scheduler, const YamlMap& map, std::string_view key) const;
  Priority priority_in(const YamlMap& map) const;
};

template <typename Enum>
Enum read_keyword(const YamlValue& value) {
  return value.keyword<Enum>(keywords(Enum{}));
}

std::string read_name(const YamlValue& value);
std::vector<std::string> read_names(const YamlMap& map, std::string_view key);
// The items of a list that may be left out, up to max_items.
std::vector<YamlValue> read_items(const YamlMap& map, std::string_view key);

// These refuse a time above max_time.
Duration checked_time(const YamlValue& value, Duration time);
Duration read_time(const YamlValue& value);
Duration read_positive_time(const YamlValue& value);
Duration time_or_zero(const YamlMap& map, std::string_view key);

Distribution read_distribution(const YamlValue& value);
QosLimits read_qos(const YamlMap& owner);

}  // namespace laxity::plan
