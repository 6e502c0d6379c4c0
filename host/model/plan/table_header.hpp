// What one header of a task table says, taken alone.
#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "support/sheets/sheet.hpp"

namespace laxity::plan {

enum class Content { word, words, keyword, number, time, rate, remark };

// Lists are parted by spaces, and headers are compared without theirs.
struct Meaning {
  std::string_view key;
  Content content;
  std::string_view headers;
  std::string_view loose_headers;  // count only if no other column has this meaning
  std::string_view qualifiers;     // may stand beside a header without changing what it means
  std::string_view hints;          // make a header that is not understood too like this one to pass over
};

struct Column {
  enum class Match {
    none,
    misspelt,
    hinted,
    loose,
    exact,
  };
  std::size_t at = 0;
  std::string header;
  std::vector<std::string> words;  // folded, without the unit
  std::string unit;
  Match match = Match::none;
  const Meaning* meaning = nullptr;  // that of the match

  bool is_read() const { return match >= Match::loose; }
  bool holds(Content content) const { return is_read() && meaning->content == content; }
  bool is(std::string_view key) const { return is_read() && meaning->key == key; }
  bool gives_pace() const { return is("period") || is("rate") || is("min_interarrival"); }
  bool has_quantities() const { return holds(Content::time) || holds(Content::rate); }
  bool mentions(std::string_view list) const;
  void read_as(std::string_view key);
};

Column read_header(const std::string& header);
// Of the part before a bracket, if there is one.
Column read_stem(const std::string& header);
// Whole with a period and an execution time.
sheets::Fit rate_header(const std::vector<std::string>& row);

bool is_unit(std::string_view word);
// Folded, and parted at spaces and punctuation.
std::vector<std::string> words_of(std::string_view text);

}  // namespace laxity::plan
