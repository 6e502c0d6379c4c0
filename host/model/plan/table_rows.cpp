#include "model/plan/table_rows.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <map>

#include "model/plan/limits.hpp"
#include "support/text/csv.hpp"
#include "support/text/words.hpp"

namespace laxity::plan {
namespace {

using sheets::Cell;
using sheets::Row;

constexpr std::string_view total_words = "total totals subtotal sum summe gesamt Σ ∑";
constexpr std::string_view summary_words = "utilization utilisation hyperperiod lcm idle";
constexpr std::string_view label_words =
    "grand cpu load u all task tasks of time wcet system overall % bound";

// The row's name, or else its first cell.
std::string_view label_of(const Row& row, const Columns& columns) {
  if (const Column* const name = columns.find("name"); name && !is_blank(row.text(name->at)))
    return row.text(name->at);
  const auto first = std::ranges::find_if(
      row.cells, [](const Cell& cell) { return cell.has_value() && !is_blank(cell.text); });
  return first == row.cells.end() ? std::string_view() : first->text;
}

// "Total CPU load" is, but "total_current" is not.
bool is_called(std::string_view label, std::string_view words) {
  const Column said{.words = words_of(split_note(label).value)};
  return said.mentions(words) && std::ranges::all_of(said.words, [](const std::string& word) {
           return text::is_among(word, total_words) || text::is_among(word, summary_words) ||
                  text::is_among(word, label_words);
         });
}

class RowSorter {
 public:
  RowSorter(sheets::Sheet& sheet, Columns& columns, const Remarks& remarks)
      : sheet_(sheet), columns_(columns), remarks_(remarks) {}

  Rows sort() {
    const auto last_timed = std::find_if(sheet_.rows.rbegin(), sheet_.rows.rend(), [&](const Row& row) {
      return any_cell(row, &Column::has_quantities, [](const Cell&) { return true; }) && !is_summary(row);
    });
    const int end = last_timed == sheet_.rows.rend() ? 0 : last_timed->line;
    Rows kept;
    int last_line = sheet_.header.line;
    bool below_table = false;
    for (const Row& row : sheet_.rows) {
      if (columns_.is_beside(row)) continue;
      below_table = below_table || (!kept.empty() && row.line > last_line + 1 && row.line > end);
      last_line = row.line;
      if (is_rule(row) || take_comment(row) || (kept.empty() && (is_header(row) || columns_.take_units(row))))
        continue;
      if (is_summary(row) || is_heading(row) || is_header(row) || below_table) {
        remarks_.note(sheet_.place(row), fmt::format("passed over the row {}, which is no task",
                                                     text::quote(label_of(row, columns_))));
        add_caption(row);
        continue;
      }
      if (kept.size() > max_items)
        throw InputError(sheet_.place(row), fmt::format("too many tasks: the limit is {}", max_items));
      kept.push_back(&row);
    }
    return kept;
  }

 private:
  template <typename Which, typename Test>
  bool any_cell(const Row& row, Which which, Test test) const {
    return std::ranges::any_of(columns_, [&](const Column& column) {
      const Cell* const cell = row.find(column.at);
      return std::invoke(which, column) && cell && test(*cell);
    });
  }

  bool has_pace(const Row& row) const {
    return any_cell(row, &Column::gives_pace,
                    [](const Cell& cell) { return cell.has_value() && holds_number(cell.text); });
  }

  bool is_summary(const Row& row) const {
    const std::string_view label = label_of(row, columns_);
    return (!has_pace(row) || !holds_number(row.text(columns_.find("wcet")->at))) &&
           (is_called(label, total_words) || is_called(label, summary_words) ||
            is_called(row.cells[0].text, total_words));
  }

  static bool is_rule(const Row& row) {
    return std::ranges::all_of(row.cells, [](const Cell& cell) { return is_blank(cell.text); });
  }

  bool is_header(const Row& row) const {
    return std::ranges::all_of(columns_,
                               [&](const Column& column) { return row.text(column.at) == column.header; });
  }

  // Text that is merged across the table.
  bool is_heading(const Row& row) const {
    const auto covered = [](const Cell& cell) { return cell.kind == Cell::Kind::covered; };
    return std::ranges::any_of(row.cells, covered) &&
           std::ranges::all_of(columns_, [&](const Column& column) {
             const Cell* const cell = row.find(column.at);
             return !column.has_quantities() ||
                    (cell && (covered(*cell) || (cell == &row.cells[0] && !may_hold_number(cell))));
           });
  }

  bool take_comment(const Row& row) {
    if (!row.cells.front().text.starts_with('#') || has_pace(row)) return false;
    add_caption(row);
    return true;
  }

  void add_caption(const Row& row) {
    if (sheet_.captions.size() < 2 * text::CsvReader::max_title_lines)
      sheet_.captions.push_back(row.cells.front().text);
  }

  sheets::Sheet& sheet_;
  Columns& columns_;
  const Remarks& remarks_;
};

struct Sum {
  double value = 0;
  double rounding = 0;
  std::size_t count = 0;

  void add(const Printed& term, bool rounded) {
    value += term.value;
    rounding += rounded ? term.step / 2 : 0;
    ++count;
  }
  // One row that equals the other proves nothing.
  bool is(const Printed& total) const {
    return count > 1 &&
           std::abs(total.value - value) <= std::min(rounding + total.step / 2, value / 20) + value * 1e-9;
  }
};

}  // namespace

Rows rows_with_numbers(sheets::Sheet& sheet, Columns& columns, const Remarks& remarks) {
  return RowSorter(sheet, columns, remarks).sort();
}

void drop_totals(Rows& rows, const sheets::Sheet& sheet, const Columns& columns, const Remarks& remarks,
                 const std::function<std::optional<Printed>(const Row&, const Column&)>& quantity) {
  const auto is_total = [&](const Row* row) { return is_called(label_of(*row, columns), total_words); };
  if (std::ranges::none_of(rows, is_total)) return;
  std::map<const Column*, Sum> of_all;
  std::map<const Column*, Sum> since_total;
  Rows tasks;
  for (const Row* row : rows) {
    std::map<const Column*, Printed> terms;
    for (const Column& column : columns) {
      if (!column.gives_pace() && !column.is("wcet")) continue;
      if (const auto term = quantity(*row, column)) terms[&column] = *term;
    }
    const auto adds_up = [&](std::map<const Column*, Sum>& sums) {
      return terms.size() > 1 &&
             std::ranges::all_of(terms, [&](const auto& term) { return sums[term.first].is(term.second); });
    };
    if (is_total(row)) {
      const std::string_view label = label_of(*row, columns);
      if (adds_up(of_all) || adds_up(since_total)) {
        remarks.note(sheet.place(*row), fmt::format("passed over the row {}, which adds up the rows above it",
                                                    text::quote(label)));
        since_total.clear();
        continue;
      }
      if (words_of(label).size() == 1 || text::fold(label) == "grand_total") {
        throw InputError(sheet.place(*row),
                         fmt::format("{} could be a task or a row of totals, as it does not add up several "
                                     "rows above it; rename it or remove it",
                                     text::quote(label)));
      }
      remarks.note(
          sheet.place(*row),
          fmt::format("read {} as a task, as it does not add up the rows above it", text::quote(label)));
    }
    for (const auto& [column, term] : terms) {
      const bool rounded = text::last_place(row->text(column->at)) < 1;
      of_all[column].add(term, rounded);
      since_total[column].add(term, rounded);
    }
    tasks.push_back(row);
  }
  rows = std::move(tasks);
}

}  // namespace laxity::plan
