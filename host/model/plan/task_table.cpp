#include "model/plan/task_table.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <map>

#include "model/plan/keys.hpp"
#include "model/plan/limits.hpp"
#include "support/text/code_page.hpp"
#include "support/text/csv.hpp"
#include "support/text/words.hpp"

namespace laxity::plan {
namespace {

using text::YamlNode;
using Row = text::CsvReader::Row;

enum class Content { word, words, number, time, rate, remark };

struct Meaning {
  std::string_view key;
  Content content;
  std::string_view other_headers;
};

constexpr Meaning meanings[] = {
    {"name", Content::word, "task tasks task_name taskname thread"},
    {"id", Content::word, "task_id taskid no no. nr nr. number index"},
    {"period", Content::time, "t ti t_i p cycle cycle_time"},
    {"rate", Content::rate, "f freq frequency"},
    {"min_interarrival", Content::time, "mit min_inter_arrival minimum_interarrival min_interarrival_time"},
    {"wcet", Content::time,
     "c ci c_i e cost exec exec_time execution execution_time computation computation_time "
     "runtime run_time worst_case_execution_time"},
    {"deadline", Content::time, "d di d_i relative_deadline"},
    {"offset", Content::time, "o oi phase phi"},
    {"jitter", Content::time, "j ji j_i release_jitter"},
    {"blocking", Content::time, "b bi b_i blocking_time"},
    {"priority", Content::number, "prio pri"},
    {"weight", Content::number, ""},
    {"skip", Content::number, ""},
    {"split", Content::number, ""},
    {"class", Content::word, "hard/soft"},
    {"on_overrun", Content::word, ""},
    {"channel", Content::word, ""},
    {"release_channel", Content::word, ""},
    {"pins", Content::word, ""},
    {"active_low", Content::word, ""},
    {"requirements", Content::words, "requirement"},
    {"notes", Content::remark,
     "note comment comments remark remarks description owner u ui util utilization utilisation load c/t"},
};

const Meaning* meaning_of(std::string_view header) {
  static const auto known = [] {
    std::map<std::string_view, const Meaning*> headers;
    for (const Meaning& meaning : meanings) {
      headers[meaning.key] = &meaning;
      for (std::string_view rest = meaning.other_headers; !rest.empty();) {
        const std::string_view word = rest.substr(0, rest.find(' '));
        headers[word] = &meaning;
        rest.remove_prefix(std::min(rest.size(), word.size() + 1));
      }
    }
    return headers;
  }();
  const auto found = known.find(header);
  return found == known.end() ? nullptr : found->second;
}

struct Column {
  std::string header;
  const Meaning* meaning = nullptr;
  std::string unit;

  bool holds(Content content) const { return meaning && meaning->content == content; }
  bool is(std::string_view key) const { return meaning && meaning->key == key; }
  bool gives_pace() const { return is("period") || is("rate") || is("min_interarrival"); }
  bool has_quantities() const { return holds(Content::time) || holds(Content::rate); }
};

bool is_unit(std::string_view word) { return text::time_unit(word) || text::rate_unit(word) || word == "%"; }

// "Period (ms)", "T [us]", "period_ms", "C / us", "WCET in ms" or "Period T (ms)".
Column read_header(const std::string& header) {
  constexpr std::size_t longest_header = 100;
  Column column{header};
  if (header.size() > longest_header) return column;
  std::vector<std::string> words(1);
  for (const char letter : text::fold(header)) {
    if (std::string_view("_()[]/,:").find(letter) == std::string_view::npos) {
      words.back() += letter;
    } else if (!words.back().empty()) {
      words.emplace_back();
    }
  }
  if (words.back().empty()) words.pop_back();
  if (words.size() > 1 && is_unit(words.back())) {
    // Folding would hide the difference between millihertz and megahertz.
    column.unit = header.find("mHz") == std::string::npos ? words.back() : "mHz";
    words.pop_back();
    if (words.size() > 1 && words.back() == "in") words.pop_back();
  }
  std::string name;
  for (const std::string& word : words) name += (name.empty() ? "" : "_") + word;
  column.meaning = meaning_of(text::fold(header));
  if (!column.meaning) column.meaning = meaning_of(name);
  if (!column.meaning && words.size() == 2 && meaning_of(words[0]) == meaning_of(words[1])) {
    column.meaning = meaning_of(words[0]);
  }
  return column;
}

bool is_header(const Row& row) {
  constexpr std::size_t widest_table = 256;
  std::size_t known = 0;
  bool timed = false;
  for (std::size_t at = 0; at < std::min(row.size(), widest_table); ++at) {
    const Column column = read_header(row[at]);
    known += column.meaning != nullptr;
    timed = timed || column.has_quantities();
  }
  return known >= 2 && timed;
}

text::CsvReader open_table(std::string_view bytes, const std::string& file_name) {
  text::refuse_other_code_pages(bytes, file_name);
  return {text::LineReader(bytes, file_name), is_header,
          "a task table needs columns for the period (Period or T) and the execution time (WCET or C)"};
}

std::shared_ptr<YamlNode> make_node(YamlNode::Kind kind, int line, std::string text = {}) {
  return std::make_shared<YamlNode>(YamlNode{kind, line, std::move(text)});
}

class TableReader {
 public:
  TableReader(std::string_view bytes, const std::string& file_name) : csv_(open_table(bytes, file_name)) {
    for (const std::string& header : csv_.header()) columns_.push_back(read_header(header));
    settle_columns();
    for (const Column& column : columns_) check_column(column);
    if (!has("wcet")) fail("there is no column for the execution time; head one WCET or C");
    if (!has_pace()) fail("there is no column for the period; head one Period, T or Rate");
  }

  text::YamlValue read() {
    const int header_line = csv_.place().line;
    const auto tasks = make_node(YamlNode::Kind::list, header_line);
    while (const Row* row = csv_.next()) {
      if (csv_.place().line > max_table_lines)
        fail(fmt::format("the table is longer than the limit of {} lines", max_table_lines));
      if (is_comment_or_total(*row) || (tasks->children.empty() && take_units(*row))) continue;
      if (tasks->children.size() == max_items)
        fail(fmt::format("too many tasks: the limit is {}", max_items));
      tasks->children.push_back({"", csv_.place().line, read_task(*row, tasks->children.size())});
    }
    const auto top = make_node(YamlNode::Kind::map, header_line);
    top->children.push_back({"tasks", header_line, tasks});
    // With both marks about, one is as likely to part thousands.
    const bool no_clue = marks_found_.size() > 1 || (marks_found_.empty() && !csv_.suggests_mark());
    if (no_clue && doubtful_) throw InputError(doubtful_->place, doubtful_->cause);
    return {top, csv_.place().file, marks_found_.empty() ? csv_.decimal_mark() : marks_found_.front()};
  }

 private:
  struct Doubt {
    Place place;
    std::string cause;
  };

  [[noreturn]] void fail(const std::string& cause) const { throw InputError(csv_.place(), cause); }

  bool has(std::string_view key) const {
    return std::ranges::any_of(columns_, [&](const Column& column) { return column.is(key); });
  }
  bool has_pace() const { return std::ranges::any_of(columns_, &Column::gives_pace); }

  // Settles the headers whose meaning depends on the others.
  void settle_columns() {
    for (Column& column : columns_) {
      if (text::fold(column.header) != "p") continue;
      column.meaning = nullptr;
      column.meaning = meaning_of(has_pace() ? "priority" : "period");
    }
    for (Column& column : columns_) {
      if (column.is("id")) column.meaning = meaning_of(has("name") ? "notes" : "name");
      if (column.header.starts_with('#') && !column.meaning) column.meaning = meaning_of("notes");
    }
    if (columns_.front().header.empty())
      columns_.front().meaning = meaning_of(has("name") ? "notes" : "name");
  }

  void check_column(const Column& column) const {
    if (column.header.empty() || column.holds(Content::remark)) return;
    const std::string name = text::quote(column.header);
    if (!column.meaning) {
      std::vector<std::string_view> known;
      for (const Meaning& meaning : meanings) known.push_back(meaning.key);
      const std::string stem = column.header.substr(0, column.header.find_first_of("(["));
      if (const Column bare = read_header(stem); bare.has_quantities())
        fail(fmt::format("the column {} has an unknown unit", name));
      fail(fmt::format("unknown column {} (start a header with # to leave it out); {}", name,
                       text::suggest(stem, known)));
    }
    const Column& first = *std::ranges::find(columns_, column.meaning, &Column::meaning);
    if (&first != &column) {
      fail(fmt::format("repeated column: {} and {} both give the {}", text::quote(first.header), name,
                       column.meaning->key));
    }
    const bool fits = column.holds(Content::time)
                          ? text::time_unit(column.unit).has_value()
                          : column.holds(Content::rate) && text::rate_unit(column.unit);
    if (!column.unit.empty() && !fits)
      fail(fmt::format("the column {} has a unit that does not fit a {}", name, column.meaning->key));
  }

  // Neither has a period.
  bool is_comment_or_total(const Row& row) const {
    constexpr auto total_words =
        word_list("total", "total:", "totals", "subtotal", "grand_total", "sum", "summe", "gesamt");
    const std::string& first =
        *std::ranges::find_if(row, [](const std::string& cell) { return !cell.empty(); });
    const bool total = std::ranges::count(total_words, text::fold(first)) > 0;
    for (std::size_t at = 0; at < row.size(); ++at) {
      if (!columns_[at].gives_pace() || text::unit_of(row[at]).size() == row[at].size()) continue;
      if (total)
        fail(
            fmt::format("{} could be a task or a row of totals; rename it or remove it", text::quote(first)));
      return false;
    }
    return total || first.starts_with('#');
  }

  // Takes a row that has only units where the quantities go.
  bool take_units(const Row& row) {
    std::vector<Column> with_units = columns_;
    bool any = false;
    for (std::size_t at = 0; at < row.size(); ++at) {
      if (!columns_[at].has_quantities() || row[at].empty() || row[at] == "-") continue;
      const bool bracketed = row[at].starts_with('(') || row[at].starts_with('[');
      const std::string unit = bracketed ? row[at].substr(1, row[at].size() - 2) : row[at];
      if (!is_unit(unit)) return false;
      if (!columns_[at].unit.empty() && columns_[at].unit != text::fold(unit)) {
        fail(fmt::format("the unit {} contradicts the header {}", text::quote(unit),
                         text::quote(columns_[at].header)));
      }
      with_units[at].unit = unit;
      any = true;
    }
    columns_ = std::move(with_units);
    return any;
  }

  void note_mark(const Column& column, const std::string& cell) {
    const std::string_view number(cell.data(), cell.size() - text::unit_of(cell).size());
    if (const auto mark = text::evident_mark(cell)) {
      if (std::ranges::count(marks_found_, *mark) == 0) marks_found_.push_back(*mark);
    } else if (!doubtful_ && number.find_first_of(".,") != std::string_view::npos) {
      doubtful_ = {
          csv_.place(),
          fmt::format(
              "{}: {} is ambiguous: the table does not show whether that marks decimals or thousands; use "
              "one decimal mark and no thousands separator, and drop or add a last 0 here",
              column.meaning->key, text::quote(cell))};
    }
  }

  std::shared_ptr<YamlNode> read_cell(const Column& column, const std::string& cell) {
    const int line = csv_.place().line;
    if (column.holds(Content::words)) {
      const auto list = make_node(YamlNode::Kind::list, line);
      for (std::string_view rest = cell; !rest.empty();) {
        const std::size_t end = std::min(rest.find_first_of(",;\n"), rest.size());
        const std::string word(text::trim(rest.substr(0, end)));
        if (++listed_ > text::max_yaml_values) fail("the table lists too many requirements");
        if (!word.empty())
          list->children.push_back({"", line, make_node(YamlNode::Kind::scalar, line, word)});
        rest.remove_prefix(std::min(rest.size(), end + 1));
      }
      return list;
    }
    if (!column.has_quantities()) return make_node(YamlNode::Kind::scalar, line, cell);
    note_mark(column, cell);
    const bool bare = text::unit_of(cell).empty();
    if (bare && column.unit.empty() && cell != "0") {
      fail(fmt::format("{}: {} has no unit; give one in the cell, or in the header as {}",
                       column.meaning->key, text::quote(cell),
                       text::quote(column.header + (column.holds(Content::rate) ? " (Hz)" : " (ms)"))));
    }
    return make_node(YamlNode::Kind::scalar, line,
                     bare ? cell + " " + (column.unit.empty() ? "s" : column.unit) : cell);
  }

  std::shared_ptr<YamlNode> read_task(const Row& row, std::size_t position) {
    const int line = csv_.place().line;
    auto task = make_node(YamlNode::Kind::map, line);
    for (std::size_t at = 0; at < row.size(); ++at) {
      const Column& column = columns_[at];
      if (row[at].empty() || column.holds(Content::remark)) continue;
      if (!column.meaning) fail(fmt::format("{} is in a column with no header", text::quote(row[at])));
      if (row[at] == "-" && !column.is("name")) continue;
      task->children.push_back({std::string(column.meaning->key), line, read_cell(column, row[at])});
    }
    if (!has("name")) {
      task->children.push_back(
          {"name", line, make_node(YamlNode::Kind::scalar, line, fmt::format("task{}", position + 1))});
    }
    return task;
  }

  text::CsvReader csv_;
  std::vector<Column> columns_;
  std::vector<text::DecimalMark> marks_found_;
  std::optional<Doubt> doubtful_;
  std::size_t listed_ = 0;
};

}  // namespace

bool has_table_header(std::string_view bytes) {
  try {
    open_table(bytes, "");
    return true;
  } catch (const InputError&) {
    return false;
  }
}

text::YamlValue parse_task_table(std::string_view bytes, const std::string& file_name) {
  return TableReader(bytes, file_name).read();
}

}  // namespace laxity::plan
