// The syntax of a YAML or JSON file. yaml.hpp gives it meaning.
#pragma once

#include <memory>
#include <string>
#include <string_view>
#include <vector>

namespace laxity::text {

inline constexpr std::size_t max_yaml_depth = 64;
// Both with every alias expanded.
inline constexpr std::size_t max_yaml_values = 1'000'000;
inline constexpr std::size_t max_yaml_text_bytes = 32 << 20;

struct YamlNode {
  enum class Kind { nothing, scalar, list, map };
  struct Child {
    std::string key;  // empty in a list
    int line = 0;
    std::shared_ptr<const YamlNode> node;  // an alias shares its anchor's
    bool merged = false;                   // came by `<<`, so an earlier child of the same key wins
  };

  Kind kind = Kind::nothing;
  int line = 0;
  std::string text;
  std::vector<Child> children;
  std::string place;  // for messages, if a file and a line do not say where it is, as in a workbook
};

// The one document in a file of any encoding. Throws InputError.
std::shared_ptr<const YamlNode> parse_yaml_tree(std::string_view bytes, const std::string& file_name);

}  // namespace laxity::text
