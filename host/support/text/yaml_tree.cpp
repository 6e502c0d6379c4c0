#include "support/text/yaml_tree.hpp"

#include <fmt/core.h>
#include <yaml.h>

#include <algorithm>
#include <charconv>
#include <exception>
#include <map>
#include <new>

#include "support/base/errors.hpp"
#include "support/text/code_page.hpp"
#include "support/text/lines.hpp"
#include "support/text/unicode.hpp"
#include "support/text/words.hpp"

namespace laxity::text {
namespace {

using Kind = YamlNode::Kind;
using Tree = std::shared_ptr<const YamlNode>;

// Builds a tree from libyaml's events. It stops at a limit, before the rest of the file is parsed.
class TreeBuilder {
 public:
  TreeBuilder(std::string_view text, const std::string& file) : text_(text), file_(file) {
    if (!yaml_parser_initialize(&parser_)) throw std::bad_alloc();
    yaml_parser_set_input_string(&parser_, reinterpret_cast<const unsigned char*>(text.data()), text.size());
  }
  TreeBuilder(const TreeBuilder&) = delete;
  TreeBuilder& operator=(const TreeBuilder&) = delete;
  ~TreeBuilder() {
    yaml_event_delete(&event_);
    yaml_parser_delete(&parser_);
  }

  Tree document() {
    Tree found;
    while (advance() != YAML_STREAM_END_EVENT) {
      if (event_.type != YAML_DOCUMENT_START_EVENT) continue;
      advance();
      const Tree root = value(1).node;
      if (root->kind == Kind::nothing) continue;
      if (found)
        throw InputError(Place{file_, root->line}, "a second document starts here; a file holds one");
      found = root;
    }
    if (!found) throw InputError(Place{file_, 1}, "the file is empty");
    return found;
  }

 private:
  struct Size {
    std::size_t values = 0;
    std::size_t bytes = 0;
    std::size_t depth = 0;
  };
  struct Built {
    Tree node;
    Size size;
  };

  int line() const { return static_cast<int>(event_.start_mark.line) + 1; }
  [[noreturn]] void fail(const std::string& cause) const { throw InputError(Place{file_, line()}, cause); }

  yaml_event_type_t advance() {
    yaml_event_delete(&event_);
    if (yaml_parser_parse(&parser_, &event_)) return event_.type;
    if (parser_.error == YAML_MEMORY_ERROR) throw std::bad_alloc();
    const std::size_t lines_before =
        parser_.error == YAML_READER_ERROR
            ? static_cast<std::size_t>(std::ranges::count(text_.substr(0, parser_.problem_offset), '\n'))
            : parser_.problem_mark.line;
    std::string cause = fmt::format("not valid YAML: {}", parser_.problem);
    if (parser_.context)
      cause += fmt::format(" {} from line {}", parser_.context, parser_.context_mark.line + 1);
    throw InputError(Place{file_, static_cast<int>(lines_before) + 1}, cause);
  }

  void count(const Size& size, std::size_t depth) {
    total_.values += size.values;
    total_.bytes += size.bytes;
    if (depth + size.depth > max_yaml_depth) {
      fail(fmt::format("the nesting is deeper than the limit of {} levels", max_yaml_depth));
    }
    if (total_.values > max_yaml_values || total_.bytes > max_yaml_text_bytes) {
      fail(fmt::format("with any aliases expanded, the file passes the limit of {} values or {} bytes",
                       max_yaml_values, max_yaml_text_bytes));
    }
  }

  static std::string name(const yaml_char_t* text) { return text ? reinterpret_cast<const char*>(text) : ""; }

  Built alias(std::size_t depth) {
    const std::string anchor = name(event_.data.alias.anchor);
    const auto found = anchors_.find(anchor);
    if (found == anchors_.end())
      fail(fmt::format("the alias {} has no finished anchor before it", quote(anchor)));
    count(found->second.size, depth);
    return found->second;
  }

  Built value(std::size_t depth) {
    if (event_.type == YAML_ALIAS_EVENT) return alias(depth);
    const Size before = total_;
    const bool scalar = event_.type == YAML_SCALAR_EVENT;
    const bool list = event_.type == YAML_SEQUENCE_START_EVENT;
    const auto& data = event_.data;
    const std::string anchor = name(scalar ? data.scalar.anchor
                                    : list ? data.sequence_start.anchor
                                           : data.mapping_start.anchor);
    const std::string tag = name(scalar ? data.scalar.tag
                                 : list ? data.sequence_start.tag
                                        : data.mapping_start.tag);
    if (!tag.empty() && (!tag.starts_with("tag:yaml.org,2002:") || tag.find('/') != std::string::npos)) {
      fail(fmt::format("the tag {} has no meaning here; put text that starts with ! in quotes", quote(tag)));
    }
    count({1, scalar ? data.scalar.length : 0}, depth);

    const auto node = std::make_shared<YamlNode>();
    node->line = line();
    std::size_t height = 0;
    if (scalar) {
      node->text.assign(reinterpret_cast<const char*>(data.scalar.value), data.scalar.length);
      const bool null = node->text.empty() || node->text == "~" || node->text == "null";
      node->kind = null && data.scalar.style == YAML_PLAIN_SCALAR_STYLE ? Kind::nothing : Kind::scalar;
    } else {
      node->kind = list ? Kind::list : Kind::map;
      height = read_children(*node, depth + 1) + 1;
    }
    Built built{node, {total_.values - before.values, total_.bytes - before.bytes, height}};
    if (!anchor.empty()) anchors_[anchor] = built;
    return built;
  }

  // Gives the height of the tallest.
  std::size_t read_children(YamlNode& parent, std::size_t depth) {
    std::size_t height = 0;
    std::vector<YamlNode::Child> merged;
    while (advance() != YAML_SEQUENCE_END_EVENT && event_.type != YAML_MAPPING_END_EVENT) {
      YamlNode::Child child{.line = line()};
      if (parent.kind == Kind::map) {
        const Tree key = value(depth).node;
        if (key->kind == Kind::list || key->kind == Kind::map)
          fail("a key must be a word, not a list or a map");
        child.key = key->text;
        advance();
      }
      const Built built = value(depth);
      height = std::max(height, built.size.depth);
      child.node = built.node;
      if (child.key == "<<") {
        merge(*child.node, merged);
      } else {
        parent.children.push_back(std::move(child));
      }
    }
    std::ranges::move(merged, std::back_inserter(parent.children));
    return height;
  }

  void merge(const YamlNode& source, std::vector<YamlNode::Child>& merged) {
    if (source.kind != Kind::map && source.kind != Kind::list) fail("<<: only maps can be merged");
    count({source.children.size()}, 0);
    for (const YamlNode::Child& child : source.children) {
      if (source.kind == Kind::list) {
        merge(*child.node, merged);
      } else {
        merged.push_back({child.key, child.line, child.node, true});
      }
    }
  }

  std::string_view text_;
  const std::string& file_;
  yaml_parser_t parser_{};
  yaml_event_t event_{};
  Size total_;
  std::map<std::string, Built> anchors_;
};

char32_t escaped_unit(std::string_view text) {
  unsigned unit = 0;
  if (text.size() >= 6 && text.starts_with("\\u"))
    std::from_chars(text.data() + 2, text.data() + 6, unit, 16);
  return unit;
}

// JSON writes a character beyond U+FFFF as two escapes, which YAML does not allow.
std::string join_escaped_surrogates(std::string_view text) {
  std::string joined;
  while (!text.empty()) {
    const char32_t high = escaped_unit(text);
    if (is_high_surrogate(high) && is_low_surrogate(escaped_unit(text.substr(6)))) {
      append_utf8(joined, join_surrogates(high, escaped_unit(text.substr(6))));
      text.remove_prefix(12);
    } else {
      const std::size_t length = text.starts_with("\\\\") ? 2 : 1;
      joined += text.substr(0, length);
      text.remove_prefix(length);
    }
  }
  return joined;
}

// Text pasted from a web page or a word processor has no-break spaces where YAML needs plain ones.
std::string replace_structural_spaces(std::string_view text) {
  constexpr std::string_view no_break = "\u00a0";
  std::string plain;
  bool structural = true;
  while (!text.empty()) {
    const bool replaced = structural && text.starts_with(no_break);
    plain += replaced ? ' ' : text.front();
    text.remove_prefix(replaced ? no_break.size() : 1);
    if (plain.back() != ' ')
      structural = std::string_view("\n:-").find(plain.back()) != std::string_view::npos;
  }
  return plain;
}

// Puts spaces for the tabs in each line's indentation, which takes in the dashes of list items.
std::string expand_indentation(std::string_view text, std::size_t tab_width) {
  std::string expanded;
  std::size_t column = 0;
  bool indenting = true;
  for (const char letter : text) {
    const std::size_t width = indenting && letter == '\t' ? tab_width - column % tab_width : 1;
    expanded.append(width, indenting && letter == '\t' ? ' ' : letter);
    column = letter == '\n' ? 0 : column + width;
    indenting = letter == '\n' || (indenting && (letter == ' ' || letter == '\t' || letter == '-'));
  }
  return expanded;
}

bool same(const YamlNode& one, const YamlNode& other) {
  return one.kind == other.kind && trim(one.text) == trim(other.text) &&
         std::ranges::equal(one.children, other.children, [](const auto& left, const auto& right) {
           return left.key == right.key && same(*left.node, *right.node);
         });
}

// YAML forbids tabs in indentation. They are taken if every usual width that parses means the same.
Tree parse_with_tabs(std::string_view text, const std::string& file) {
  Tree found;
  for (const std::size_t tab_width : {2U, 4U, 8U}) {
    Tree tree;
    try {
      tree = TreeBuilder(expand_indentation(text, tab_width), file).document();
    } catch (const InputError&) {
      continue;
    }
    if (found && !same(*found, *tree)) return nullptr;
    found = tree;
  }
  return found;
}

}  // namespace

Tree parse_yaml_tree(std::string_view bytes, const std::string& file_name) {
  constexpr std::size_t max_bytes_with_tabs = 1 << 20;  // such a file is parsed four times
  std::string text = decode(bytes, file_name);
  refuse_other_code_pages(bytes, file_name);
  if (trim(text).starts_with('{') && text.find("\\u") != std::string::npos)
    text = join_escaped_surrogates(text);
  if (text.find("\u00a0") != std::string::npos) text = replace_structural_spaces(text);
  // libyaml takes quadratic time over them, and they have no use here.
  if (text.starts_with("%TAG") || text.find("\n%TAG") != std::string::npos) {
    throw InputError(Place{file_name}, "%TAG directives are not supported");
  }
  try {
    return TreeBuilder(text, file_name).document();
  } catch (const InputError& error) {
    if (text.find('\t') == std::string::npos || expand_indentation(text, 1) == text) throw;
    if (const Tree tree = text.size() <= max_bytes_with_tabs ? parse_with_tabs(text, file_name) : nullptr)
      return tree;
    throw InputError(fmt::format("{} (the file is indented with tabs; use spaces)", error.what()));
  }
}

}  // namespace laxity::text
