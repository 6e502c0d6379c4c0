#include "model/plan/task_table.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <set>

#include "model/plan/table_priorities.hpp"
#include "model/plan/table_rows.hpp"
#include "support/text/words.hpp"

namespace laxity::plan {
namespace {

using text::YamlNode;

class TableReader {
 public:
  TableReader(sheets::Sheet sheet, const TableOptions& options, const Remarks& remarks)
      : sheet_(std::move(sheet)), options_(options), remarks_(remarks), columns_(sheet_, remarks) {}

  text::YamlValue read() {
    Rows rows = rows_with_numbers(sheet_, columns_, remarks_);
    settle_mark(rows);
    drop_totals(rows, sheet_, columns_, remarks_, [&](const sheets::Row& row, const Column& column) {
      const auto cell = quantity(row, column);
      return cell ? std::optional(printed(row, column, cell->text())) : std::nullopt;
    });
    const TablePriorities priorities = priorities_of(rows);

    const auto top = node(YamlNode::Kind::map, sheet_.header);
    const auto tasks = node(YamlNode::Kind::list, sheet_.header);
    for (std::size_t at = 0; at < rows.size(); ++at) {
      const sheets::Row& row = *rows[at];
      const auto task = read_task(row);
      if (!columns_.find("name")) add(*task, "name", scalar(row, nullptr, fmt::format("task{}", at + 1)));
      if (!priorities.numbers.empty() && !priorities.numbers[at].empty())
        add(*task, "priority", scalar(row, columns_.find("priority"), priorities.numbers[at]));
      add(*tasks, "", task);
    }
    add(*top, "tasks", tasks);
    if (priorities.most_urgent)
      add(*top, "most_urgent", scalar(sheet_.header, nullptr, std::string(keyword(*priorities.most_urgent))));
    return {top, sheet_.file, mark_};
  }

 private:
  using Node = std::shared_ptr<YamlNode>;

  Node node(YamlNode::Kind kind, const sheets::Row& row, const Column* column = nullptr) const {
    const auto made = std::make_shared<YamlNode>(YamlNode{kind, row.line});
    if (sheet_.in_workbook) made->place = (column ? sheet_.place(row, column->at) : sheet_.place(row)).file;
    return made;
  }
  Node scalar(const sheets::Row& row, const Column* column, std::string text) const {
    const Node made = node(YamlNode::Kind::scalar, row, column);
    made->text = std::move(text);
    return made;
  }
  static void add(YamlNode& parent, std::string_view key, const Node& child) {
    parent.children.push_back({std::string(key), child->line, child});
  }

  template <typename Read>
  auto located(const sheets::Row& row, const Column& column, Read read) const {
    return text::located(sheet_.place(row, column.at), column.meaning->key, read);
  }
  [[noreturn]] void fail(const sheets::Row& row, const Column& column, const std::string& cause) const {
    throw InputError(sheet_.place(row, column.at), fmt::format("{}: {}", column.meaning->key, cause));
  }
  void note_once(const sheets::Row& row, const Column& column, std::string_view kind,
                 const std::string& note) {
    if (noted_.insert(kind).second) remarks_.note(sheet_.place(row, column.at), note);
  }
  Printed printed(const sheets::Row& row, const Column& column, const std::string& quantity) const {
    return located(row, column, [&] { return Printed::of(quantity, mark_); });
  }

  // Null if it takes the default.
  const sheets::Cell* filled_cell(const sheets::Row& row, const Column& column) const {
    const sheets::Cell* const cell = row.find(column.at);
    if (!cell) return nullptr;
    if (cell->kind == sheets::Cell::Kind::fault) fail(row, column, cell->text);
    if (cell->kind == sheets::Cell::Kind::covered)
      fail(row, column, "is merged with the cell to its left; give it a value of its own");
    if (column.is("name")) return cell;
    const std::string word = text::fold(split_note(cell->text).value);
    const bool none =
        (column.has_quantities() || column.holds(Content::number)) && text::is_among(word, "na n.a. none");
    const bool implicit =
        column.is("deadline") && text::is_among(word, "t =t =_t period =period =_period implicit");
    return is_blank(cell->text) || none || implicit ? nullptr : cell;
  }

  void settle_mark(const Rows& rows) {
    std::set<text::DecimalMark> evident;
    std::optional<std::pair<const sheets::Row*, const Column*>> doubtful;
    for (const sheets::Row* row : rows) {
      for (const Column& column : columns_) {
        const sheets::Cell* const cell = row->find(column.at);
        if (!column.has_quantities() || !cell || cell->kind != sheets::Cell::Kind::text ||
            !holds_number(cell->text))
          continue;
        const std::string number = QuantityCell(cell->text).number;
        if (const auto mark = text::evident_mark(number)) {
          evident.insert(*mark);
        } else if (!doubtful && number.find_first_of(".,") != std::string::npos) {
          doubtful = {row, &column};
        }
      }
    }
    mark_ = evident.empty() ? sheet_.suggested_mark.value_or(mark_) : *evident.begin();
    // With both marks about, one is as likely to part thousands.
    if (!doubtful || evident.size() == 1 || (evident.empty() && sheet_.suggested_mark)) return;
    const auto [row, column] = *doubtful;
    fail(*row, *column,
         fmt::format(
             "{} is ambiguous: the table does not show whether that marks decimals or thousands; use one "
             "decimal mark and no thousands separator, and drop or add a last 0 here",
             text::quote(row->text(column->at))));
  }

  std::string unit_for(const sheets::Row& row, const Column& column, const std::string& number) const {
    const Column* const units = columns_.find("unit");
    const sheets::Cell* const given = units ? filled_cell(row, *units) : nullptr;
    if (!column.unit.empty()) return column.unit;
    if (column.holds(Content::time) && given) return given->text;
    if (column.holds(Content::time) && !options_.unit.empty()) return options_.unit;
    if (number == "0") return "s";
    const bool rate = column.holds(Content::rate);
    fail(row, column,
         fmt::format("{} has no unit; give one in the cell, in the header as {}{}", text::quote(number),
                     text::quote(column.header + (rate ? " (Hz)" : " (ms)")),
                     rate ? "" : ", or as --unit ms"));
  }

  // With its unit.
  std::optional<QuantityCell> quantity(const sheets::Row& row, const Column& column) const {
    const sheets::Cell* const cell = filled_cell(row, column);
    if (!cell) return std::nullopt;
    if (!holds_number(cell->text)) {
      fail(row, column,
           fmt::format("{} is not a {}{}", text::quote(cell->text),
                       column.holds(Content::rate) ? "rate, such as 50Hz" : "time, such as 250us or 1.5ms",
                       column.gives_pace()
                           ? "; for a task that events start, give their least gap, as in '>= 5ms'"
                           : ""));
    }
    QuantityCell read(cell->text);
    if (cell->kind == sheets::Cell::Kind::number && mark_ == text::DecimalMark::comma)
      std::ranges::replace(read.number, '.', ',');
    if (read.unit.empty()) read.unit = unit_for(row, column, read.number);
    located(row, column, [&] { read.settle_range(column, mark_); });
    return read;
  }

  // Also gives what its note restates.
  std::vector<std::string> check(const sheets::Row& row, const Column& column, const QuantityCell& cell) {
    const std::string written = text::quote(row.text(column.at));
    located(row, column, [&] { cell.check_bound(column); });
    std::vector<std::string> restated = located(row, column, [&] { return cell.check_note(column, mark_); });
    if (cell.bound == QuantityCell::Bound::about)
      note_once(row, column, "about", fmt::format("took approximate values, such as {}, as exact", written));
    if (!cell.range_end.empty())
      note_once(row, column, "range", fmt::format("took the worst case of ranges such as {}", written));
    if (!cell.note.empty() && restated.empty())
      note_once(row, column, "note", fmt::format("passed over the notes in cells such as {}", written));
    return restated;
  }

  // A period and a rate that agree may still differ in the digits that were cut off. The shorter is safe.
  void read_pace(const sheets::Row& row, YamlNode& task) {
    struct Pace {
      const Column* column;
      std::string text;
    };
    std::vector<Pace> paces;
    bool sporadic = false;
    for (const Column& column : columns_) {
      const auto cell = column.gives_pace() ? quantity(row, column) : std::nullopt;
      if (!cell) continue;
      paces.push_back({&column, cell->text()});
      for (std::string& text : check(row, column, *cell)) paces.push_back({&column, std::move(text)});
      sporadic = sporadic || column.is("min_interarrival") || cell->bound > QuantityCell::Bound::about;
    }
    if (paces.empty()) return;
    const auto value = [&](const Pace& pace) { return printed(row, *pace.column, pace.text); };
    const Pace* shortest = &paces.front();
    for (const Pace& pace : std::span(paces).subspan(1)) {
      if (!value(pace).agrees_with(value(paces.front()))) {
        fail(row, *pace.column,
             fmt::format("{} disagrees with the {}, {}", text::quote(pace.text),
                         paces.front().column->meaning->key, text::quote(paces.front().text)));
      }
      if (value(pace).period() < value(*shortest).period() * (1 - 1e-12)) shortest = &pace;
    }
    std::string text = shortest->text;
    const bool rate = text::rate_unit(text::unit_of(text)).has_value();
    if (sporadic && rate)
      text = text::exact_text(
          located(row, *shortest->column, [&] { return text::parse_period_of_rate(text, mark_); }));
    add(task, sporadic ? "min_interarrival" : rate ? "rate" : "period", scalar(row, shortest->column, text));
  }

  Node read_cell(const sheets::Row& row, const Column& column, const std::string& cell) {
    if (column.holds(Content::word)) return scalar(row, &column, cell);
    if (column.holds(Content::words)) {
      const Node list = node(YamlNode::Kind::list, row, &column);
      for (const std::string_view word : text::pieces(cell, ",;\n")) {
        if (++listed_ > text::max_yaml_values) fail(row, column, "the table lists too many");
        add(*list, "",
            std::make_shared<YamlNode>(YamlNode{YamlNode::Kind::scalar, row.line, std::string(word)}));
      }
      return list;
    }
    if (column.has_quantities()) {
      const QuantityCell read = *quantity(row, column);
      check(row, column, read);
      return scalar(row, &column, read.text());
    }
    std::string value(split_note(cell).value);
    if (column.is("active_low") && text::is_among(text::fold(value), "1 y")) value = "true";
    if (column.is("active_low") && text::is_among(text::fold(value), "0 n")) value = "false";
    return scalar(row, &column, value);
  }

  Node read_task(const sheets::Row& row) {
    columns_.check_headed(row);
    if (row.hidden) remarks_.note(sheet_.place(row), "this row is hidden, but was read as a task");
    const Node task = node(YamlNode::Kind::map, row);
    read_pace(row, *task);
    for (const Column& column : columns_) {
      if (column.gives_pace() || column.is("priority") || column.is("unit")) continue;
      if (const sheets::Cell* const cell = filled_cell(row, column))
        add(*task, column.meaning->key, read_cell(row, column, cell->text));
    }
    return task;
  }

  TablePriorities priorities_of(const Rows& rows) const {
    const Column* const column = columns_.find("priority");
    if (!column) return {};
    if (options_.scheduler != Scheduler::fp) {
      remarks_.note(sheet_.place(sheet_.header),
                    fmt::format("passed over the column {}, which counts only under --scheduler fp",
                                text::quote(column->header)));
      return {};
    }
    for (const sheets::Row* row : rows) filled_cell(*row, *column);
    return read_priorities(sheet_, *column, rows, options_.most_urgent, remarks_);
  }

  sheets::Sheet sheet_;
  const TableOptions& options_;
  const Remarks& remarks_;
  Columns columns_;
  text::DecimalMark mark_ = text::DecimalMark::point;
  std::set<std::string_view> noted_;
  std::size_t listed_ = 0;
};

}  // namespace

text::YamlValue read_task_table(sheets::Sheet sheet, const TableOptions& options, const Remarks& remarks) {
  return TableReader(std::move(sheet), options, remarks).read();
}

}  // namespace laxity::plan
