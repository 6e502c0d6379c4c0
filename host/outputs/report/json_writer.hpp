// Writes JSON as it goes, so that a trace of any length needs no tree in memory.
#pragma once

#include <concepts>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "support/base/time.hpp"

namespace laxity::report {

class JsonWriter {
 public:
  // Members nested no deeper than this get a line each.
  explicit JsonWriter(int indented_depth = 0) : indented_depth_(indented_depth) {}

  JsonWriter& open(char bracket);
  JsonWriter& close(char bracket);
  JsonWriter& key(std::string_view name);

  JsonWriter& value(std::string_view text);
  JsonWriter& value(double number);
  JsonWriter& value(Duration span);  // in microseconds
  JsonWriter& value(Instant time) { return value(time.time_since_epoch()); }
  template <std::integral Whole>
  JsonWriter& value(Whole number) {
    if constexpr (std::same_as<Whole, bool>) return literal(number ? "true" : "false");
    return literal(std::to_string(number));
  }
  template <typename T>
  JsonWriter& value(const std::optional<T>& maybe) {
    return maybe ? value(*maybe) : literal("null");
  }
  template <typename T>
  JsonWriter& value(const std::vector<T>& items) {
    open('[');
    for (const T& item : items) value(item);
    return close(']');
  }

  template <typename T>
  JsonWriter& member(std::string_view name, const T& content) {
    return key(name).value(content);
  }
  // A member that is an array with an object for each item. `write` adds the item's members.
  template <typename Items, typename Write>
  JsonWriter& objects(std::string_view name, const Items& items, Write write) {
    key(name).open('[');
    for (const auto& item : items) {
      open('{');
      write(item);
      close('}');
    }
    return close(']');
  }
  template <typename... Ts>
  JsonWriter& tuple(const Ts&... items) {
    open('[');
    (value(items), ...);
    return close(']');
  }

  std::size_t size() const { return out_.size(); }
  // What was written since the last call.
  std::string take() { return std::exchange(out_, {}); }

 private:
  JsonWriter& literal(std::string_view text);
  void separate();
  void break_line();

  std::string out_;
  int indented_depth_;
  int depth_ = 0;
  bool first_ = true;
  bool after_key_ = false;
};

}  // namespace laxity::report
