#include "support/text/yaml.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <utility>

#include "support/text/words.hpp"

namespace laxity::text {

using Kind = YamlNode::Kind;

struct YamlValue::Document {
  YamlNode::Child root;
  std::string file;
  DecimalMark mark;
};

YamlValue::YamlValue(std::shared_ptr<const YamlNode> root, std::string file_name, DecimalMark mark) {
  const int line = root->line;
  document_ = std::make_shared<Document>(Document{{"", line, std::move(root)}, std::move(file_name), mark});
  child_ = &document_->root;
}

YamlValue YamlValue::at(const YamlNode::Child& child) const {
  YamlValue value = *this;
  value.child_ = &child;
  if (is_map()) value.key_ = trim(child.key);
  return value;
}

Place YamlValue::place() const {
  return node().place.empty() ? Place{document_->file, line()} : Place{node().place};
}

void YamlValue::fail(std::string_view cause) const {
  throw InputError(place(), key_.empty() ? std::string(cause) : fmt::format("{}: {}", key_, cause));
}

template <typename Parse>
auto YamlValue::parsed(Parse parse) const {
  const std::string& written = text();
  try {
    return parse(written, document_->mark);
  } catch (const InputError& error) {
    fail(error.what());
  }
}

const std::string& YamlValue::text() const {
  if (node().kind == Kind::nothing) fail("has no value");
  if (node().kind != Kind::scalar)
    fail(is_list() ? "must be one value, not a list" : "must be one value, not a map");
  return node().text;
}

Duration YamlValue::time() const {
  const Duration time = parsed(parse_time);
  if (time < Duration::zero()) fail(fmt::format("{} must not be negative", quote(text())));
  return time;
}

Duration YamlValue::positive_time() const {
  const Duration time = parsed(parse_time);
  if (time <= Duration::zero()) fail(fmt::format("{} must be positive, that is, above zero", quote(text())));
  return time;
}

std::uint64_t YamlValue::hertz() const { return parsed(parse_hertz); }
Duration YamlValue::period_of_rate() const { return parsed(parse_period_of_rate); }

namespace {

template <typename Number>
Number within(const YamlValue& value, Number number, Number least, Number most) {
  if (number < least) value.fail(fmt::format("{} must be at least {}", quote(value.text()), least));
  if (number > most) value.fail(fmt::format("{} must be at most {}", quote(value.text()), most));
  return number;
}

}  // namespace

std::uint64_t YamlValue::whole(std::uint64_t least, std::uint64_t most) const {
  return within(*this, parsed(parse_whole), least, most);
}

std::int64_t YamlValue::integer(std::int64_t least, std::int64_t most) const {
  return within(*this, parsed(parse_integer), least, most);
}

double YamlValue::number(double least, double most) const {
  return within(*this, parsed(parse_number), least, most);
}

bool YamlValue::flag() const {
  constexpr std::array<std::string_view, 6> words{"false", "true", "no", "yes", "off", "on"};
  return choice(words) % 2 == 1;
}

std::size_t YamlValue::choice(Words words) const {
  const auto found = std::ranges::find(words, fold(text()));
  if (found == words.end()) fail(fmt::format("unknown value {}; {}", quote(text()), suggest(text(), words)));
  return static_cast<std::size_t>(found - words.begin());
}

std::vector<YamlValue> YamlValue::list() const {
  if (!is_list() && node().kind != Kind::nothing)
    fail("must be a list: [a, b], or a line led by '- ' for each item");
  std::vector<YamlValue> items;
  items.reserve(node().children.size());
  for (const YamlNode::Child& child : node().children) items.push_back(at(child));
  return items;
}

std::vector<YamlValue> YamlValue::one_or_more() const {
  return is_list() || node().kind == Kind::nothing ? list() : std::vector{*this};
}

YamlMap YamlValue::map(Words keys) const {
  if (!is_map()) fail(fmt::format("expected keys with values, such as '{}: ...'", keys.front()));
  YamlMap checked(*this);
  checked.entries_.reserve(std::min(keys.size(), node().children.size()));
  for (const YamlNode::Child& child : node().children) {
    const Place place{document_->file, child.line};
    std::string key = fold(child.key);
    if (std::ranges::find(keys, key) == keys.end()) {
      if (child.node->kind == Kind::nothing && unit_of(key) != key) {
        throw InputError(
            place, fmt::format("unknown key {}; within {{ }} a comma ends a value, so write a decimal point",
                               quote(child.key)));
      }
      throw InputError(place, fmt::format("unknown key {}; {}", quote(child.key), suggest(child.key, keys)));
    }
    if (const auto earlier = checked.find(key)) {
      if (child.merged) continue;
      throw InputError(
          place, fmt::format("repeated key {}; it is also on line {}", quote(child.key), earlier->line()));
    }
    checked.entries_.push_back({std::move(key), at(child)});
  }
  return checked;
}

YamlMap YamlValue::map(std::initializer_list<std::string_view> keys) const {
  return map(Words(keys.begin(), keys.size()));
}

std::optional<YamlValue> YamlValue::peek(std::string_view key) const {
  for (const YamlNode::Child& child : node().children) {
    if (fold(child.key) == key) return at(child);
  }
  return std::nullopt;
}

std::optional<YamlValue> YamlMap::find(std::string_view key) const {
  const auto found = std::ranges::find(entries_, key, &Entry::key);
  if (found == entries_.end()) return std::nullopt;
  return found->value;
}

YamlValue YamlMap::get(std::string_view key) const {
  const auto value = find(key);
  if (!value) fail(fmt::format("the key '{}' is missing", key));
  return *value;
}

std::vector<YamlValue> YamlMap::list(std::string_view key) const {
  const auto value = find(key);
  return value ? value->list() : std::vector<YamlValue>{};
}

void YamlMap::forbid(std::string_view key, std::string_view cause) const {
  if (const auto value = find(key)) value->fail(cause);
}

YamlValue parse_yaml(std::string_view bytes, const std::string& file_name) {
  return {parse_yaml_tree(bytes, file_name), file_name};
}

}  // namespace laxity::text
