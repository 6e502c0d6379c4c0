// Checked reading of YAML and JSON. Every error is an InputError with the file, line, key and cause.
//
//   const YamlMap top = parse_yaml(bytes, "bench.yaml").map({"board", "baud"});
//   const std::string board = top.get("board").text();
//   if (const auto baud = top.find("baud")) rate = baud->whole(1200, 10'000'000);
#pragma once

#include <cstdint>
#include <initializer_list>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "support/base/errors.hpp"
#include "support/base/time.hpp"
#include "support/text/quantity.hpp"
#include "support/text/yaml_tree.hpp"

namespace laxity::text {

using Words = std::span<const std::string_view>;

class YamlMap;

// Keeps its document alive, and is cheap to copy.
class YamlValue {
 public:
  YamlValue(std::shared_ptr<const YamlNode> root, std::string file_name,
            DecimalMark mark = DecimalMark::point);

  int line() const { return child_->line; }
  Place place() const;
  [[noreturn]] void fail(std::string_view cause) const;

  bool is_list() const { return node().kind == YamlNode::Kind::list; }
  bool is_map() const { return node().kind == YamlNode::Kind::map; }

  // Exactly as written.
  const std::string& text() const;
  // Never negative.
  Duration time() const;
  Duration positive_time() const;
  std::uint64_t hertz() const;
  Duration period_of_rate() const;
  std::uint64_t whole(std::uint64_t least = 0, std::uint64_t most = UINT64_MAX) const;
  std::int64_t integer(std::int64_t least, std::int64_t most) const;
  double number(double least, double most) const;
  bool flag() const;
  // The position of the value among the words, which are in the form that fold() gives.
  std::size_t choice(Words words) const;
  template <typename Enum>
  Enum keyword(Words words_in_enum_order) const {
    return static_cast<Enum>(choice(words_in_enum_order));
  }

  // A key with nothing after it is an empty list.
  std::vector<YamlValue> list() const;
  // Also takes a single value in place of a list.
  std::vector<YamlValue> one_or_more() const;
  // Refuses a repeated key, and any that is not among these.
  YamlMap map(Words keys) const;
  YamlMap map(std::initializer_list<std::string_view> keys) const;
  // One key of a map whose keys are not checked yet, such as the version that says which are known.
  std::optional<YamlValue> peek(std::string_view key) const;

 private:
  struct Document;

  const YamlNode& node() const { return *child_->node; }
  YamlValue at(const YamlNode::Child& child) const;
  template <typename Parse>
  auto parsed(Parse parse) const;

  std::shared_ptr<const Document> document_;
  const YamlNode::Child* child_;
  std::string_view key_;  // a list's items go by the list's
};

class YamlMap {
 public:
  bool has(std::string_view key) const { return find(key).has_value(); }
  std::optional<YamlValue> find(std::string_view key) const;
  // Refuses a map that lacks the key.
  YamlValue get(std::string_view key) const;
  // The items of a list that may be left out.
  std::vector<YamlValue> list(std::string_view key) const;
  // Refuses the key, if it is there, for this cause.
  void forbid(std::string_view key, std::string_view cause) const;

  int line() const { return whole_.line(); }
  [[noreturn]] void fail(std::string_view cause) const { whole_.fail(cause); }

 private:
  friend class YamlValue;
  struct Entry {
    std::string key;
    YamlValue value;
  };

  explicit YamlMap(YamlValue whole) : whole_(std::move(whole)) {}

  YamlValue whole_;
  std::vector<Entry> entries_;
};

YamlValue parse_yaml(std::string_view bytes, const std::string& file_name);

}  // namespace laxity::text
