#include <gtest/gtest.h>

#include <algorithm>

#include "model/plan/keys.hpp"
#include "model/plan/limits.hpp"
#include "support/base/files.hpp"
#include "support/text/yaml.hpp"

namespace laxity::plan {
namespace {

using text::YamlNode;
using Texts = std::vector<std::string_view>;

const YamlNode& child(const YamlNode& node, std::string_view key) {
  const auto found = std::ranges::find(node.children, key, &YamlNode::Child::key);
  if (found == node.children.end()) throw std::out_of_range("the schema lacks " + std::string(key));
  return *found->node;
}

const YamlNode& properties(std::string_view definition) {
  static const auto schema =
      text::parse_yaml_tree(read_file("schema/plan.schema.json", max_file_bytes), "schema");
  return child(definition.empty() ? *schema : child(child(*schema, "$defs"), definition), "properties");
}

void expect_keys(std::string_view definition, text::Words known) {
  Texts listed;
  for (const YamlNode::Child& property : properties(definition).children) listed.emplace_back(property.key);
  EXPECT_EQ(listed, Texts(known.begin(), known.end())) << definition;
}

void expect_keywords(std::string_view definition, std::string_view key, text::Words known) {
  Texts listed;
  for (const YamlNode::Child& word : child(child(properties(definition), key), "enum").children) {
    listed.emplace_back(word.node->text);
  }
  EXPECT_EQ(listed, Texts(known.begin(), known.end())) << definition << ' ' << key;
}

TEST(Schema, KnowsTheReadersKeys) {
  expect_keys("", keys::plan);
  expect_keys("task", keys::task);
  expect_keys("step", keys::step);
  expect_keys("bin", keys::bin);
  expect_keys("elastic", keys::elastic);
  expect_keys("qos", keys::qos);
  expect_keys("server", keys::server);
  expect_keys("stream", keys::stream);
  expect_keys("job", keys::job);
  expect_keys("arrivals", keys::arrivals);
  expect_keys("interrupt", keys::interrupt);
  expect_keys("injection", keys::injection);
  expect_keys("change", keys::change);
  expect_keys("expect", keys::expect);
  expect_keys("misses", keys::misses);
  expect_keys("requires", keys::needs);
}

TEST(Schema, KnowsTheReadersKeywords) {
  expect_keywords("", "scheduler", keywords(Scheduler{}));
  expect_keywords("", "most_urgent", keywords(MostUrgent{}));
  expect_keywords("", "protocol", keywords(Protocol{}));
  expect_keywords("", "skip_policy", keywords(SkipPolicy{}));
  expect_keywords("", "on_slot_overrun", keywords(SlotOverrun{}));
  expect_keywords("task", "class", keywords(TaskClass{}));
  expect_keywords("task", "on_overrun", keywords(OverrunPolicy{}));
  expect_keywords("server", "kind", keywords(ServerKind{}));
  expect_keywords("arrivals", "kind", keywords(ArrivalProcess::Kind{}));
  expect_keywords("injection", "kind", keywords(Injection::Kind{}));
  expect_keywords("change", "kind", keywords(Change::Kind{}));
}

}  // namespace
}  // namespace laxity::plan
