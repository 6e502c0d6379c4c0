// Reads the JSON files that runs leave. Whatever is wrong with one is an InputError that names it.
#pragma once

#include <fmt/core.h>

#include <cmath>
#include <nlohmann/json.hpp>
#include <optional>

#include "support/base/errors.hpp"
#include "support/base/time.hpp"

namespace laxity::report {

using Json = nlohmann::ordered_json;

inline constexpr std::size_t json_size_limit = std::size_t{32} << 20;

// One object of the file. A key that is missing or null has no value; one of another type is an error.
class Fields {
 public:
  Fields(const Json& object, const Place& place) : object_(object), place_(place) {
    if (!object.is_object()) throw InputError(place, "is damaged: an object is expected");
  }

  template <typename T>
  std::optional<T> maybe(const char* key) const {
    const Json& value = at(key);
    if (value.is_null()) return std::nullopt;
    const bool fits = std::is_same_v<T, std::string> ? value.is_string()
                      : std::is_same_v<T, bool>      ? value.is_boolean()
                      : std::is_same_v<T, double>    ? value.is_number()
                                                     : value.is_number_unsigned();
    if (!fits) refuse(key, "has a value of the wrong type");
    return value.get<T>();
  }
  std::string text(const char* key) const { return maybe<std::string>(key).value_or(""); }
  std::string required_text(const char* key) const {
    if (at(key).is_null()) refuse(key, "is missing");
    return text(key);
  }
  std::uint64_t count(const char* key) const { return maybe<std::uint64_t>(key).value_or(0); }
  std::optional<Duration> time(const char* key) const {
    const auto us = maybe<double>(key);
    if (!us) return std::nullopt;
    if (std::abs(*us) > 1e15) refuse(key, "is out of range");
    return Duration(std::llround(*us * 1e3));
  }
  const Json& list(const char* key) const {
    if (!at(key).is_null() && !at(key).is_array()) refuse(key, "is not a list");
    return at(key);
  }
  std::vector<std::string> texts(const char* key) const {
    std::vector<std::string> all;
    for (const Json& item : list(key)) {
      if (!item.is_string()) refuse(key, "is not a list of texts");
      all.push_back(item.get<std::string>());
    }
    return all;
  }
  const Json& at(const char* key) const {
    static const Json null;
    const auto found = object_.find(key);
    return found == object_.end() ? null : *found;
  }
  [[noreturn]] void refuse(std::string_view key, std::string_view cause) const {
    throw InputError(place_, fmt::format("'{}' {}", key, cause));
  }

 private:
  const Json& object_;
  const Place& place_;
};

inline Json parse_json(const std::string& text, const Place& place) {
  static constexpr int depth_limit = 32;
  const auto shallow = [&](int depth, Json::parse_event_t, Json&) {
    if (depth > depth_limit) throw InputError(place, "is nested too deeply");
    return true;
  };
  try {
    return Json::parse(text, shallow);
  } catch (const Json::parse_error& error) {
    throw InputError(place, fmt::format("is not valid JSON at byte {}", error.byte));
  } catch (const Json::out_of_range&) {
    throw InputError(place, "holds a number that is out of range");
  }
}

}  // namespace laxity::report
