#include "model/plan/table_columns.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <set>

#include "model/plan/table_cell.hpp"
#include "support/text/words.hpp"

namespace laxity::plan {
namespace {

// "Function" or "Tarefa", but not "Core" or "Stack".
bool could_be_names(const std::vector<std::string_view>& values) {
  return !values.empty() && std::set(values.begin(), values.end()).size() == values.size() &&
         std::ranges::none_of(values, text::starts_with_number);
}

bool names_processors(const Column& column) {
  constexpr std::string_view processors = "pe core cores cpu cpus processor proc affinity ecu";
  return column.unit.empty() && column.mentions(processors) &&
         std::ranges::all_of(column.words, [&](const std::string& word) {
           return text::is_among(word, processors) ||
                  text::is_among(word, "id no nr # index mask target pinned assigned to on task");
         });
}

}  // namespace

Columns::Columns(const sheets::Sheet& sheet, const Remarks& remarks) : sheet_(sheet) {
  std::vector<Column> all;
  // A header that is empty in the corner of a table stands over names or row numbers.
  if (const std::size_t first = sheet.header.cells.front().column; first > 0)
    all.push_back({.at = sheet.in_workbook || values(0).empty() ? first - 1 : 0});
  for (const sheets::Cell& cell : sheet.header.cells) {
    if (cell.kind == sheets::Cell::Kind::covered) continue;
    if (!cell.has_value()) throw InputError(sheet.place(sheet.header, cell.column), cell.text);
    all.push_back(read_header(cell.text));
    all.back().at = cell.column;
  }
  first_ = all.front().at;
  // A workbook may have other things to the right, beyond an empty column.
  for (const Column& column : all) last_ = column.is_read() ? column.at : last_;
  while (sheet.header.find(last_ + 1)) ++last_;
  settle(all);
  settle_name(all);

  std::vector<Column> unread;
  for (const Column& column : all) {
    if (!column.is_read() && !column.header.empty()) unread.push_back(column);
    if (column.is_read() && !column.holds(Content::remark)) add(column);
  }
  for (const Column& column : unread) check_unread(column);
  note_unread(unread, remarks);
  const Place place = sheet.place(sheet.header);
  if (!find("wcet")) throw InputError(place, "there is no column for the execution time; head one WCET or C");
  if (std::ranges::none_of(read_, &Column::gives_pace))
    throw InputError(place, "there is no column for the period; head one Period, T or Rate");
  for (const Column& column : read_) {
    if (column.match == Column::Match::loose && column.has_quantities()) {
      remarks.note(place, fmt::format("read the column {} as the {}", text::quote(column.header),
                                      column.meaning->key));
    }
  }
}

const Column* Columns::find(std::string_view key) const {
  const auto found = std::ranges::find_if(read_, [&](const Column& column) { return column.is(key); });
  return found == read_.end() ? nullptr : &*found;
}

void Columns::fail(const Column& column, const std::string& cause) const {
  throw InputError(sheet_.place(sheet_.header, column.at), cause);
}

std::vector<std::string_view> Columns::values(std::size_t column) const {
  std::vector<std::string_view> found;
  for (const sheets::Row& row : sheet_.rows) {
    if (const std::string_view value = row.text(column); !value.empty() && !is_blank(value))
      found.push_back(value);
  }
  return found;
}

// Settles the headers whose meaning depends on the others.
void Columns::settle(std::vector<Column>& all) const {
  const auto is_supplied = [&](const Column& column) {
    return std::ranges::any_of(all, [&](const Column& other) {
      return &other != &column && other.match == Column::Match::exact &&
             (other.meaning == column.meaning || (other.gives_pace() && column.gives_pace()));
    });
  };
  for (Column& column : all) {
    const bool letter_p = column.words.size() == 1 && text::is_among(column.words[0], "p pi");
    if (letter_p && column.is("period") && column.unit.empty() && is_supplied(column))
      column.read_as("priority");
  }
  for (Column& column : all) {
    if (column.match == Column::Match::loose && is_supplied(column)) column.match = Column::Match::none;
    // A unit of software, rather than of time.
    if (column.is("unit") && std::ranges::none_of(values(column.at), is_unit))
      column.match = Column::Match::none;
  }
}

void Columns::settle_name(std::vector<Column>& all) const {
  const auto first = [&](auto fits) {
    const auto found = std::ranges::find_if(all, fits);
    return found == all.end() ? nullptr : &*found;
  };
  Column* name =
      first([](const Column& column) { return column.is("name") && column.mentions("name taskname"); });
  if (!name) name = first([](const Column& column) { return column.is("name"); });
  if (!name) name = first([](const Column& column) { return column.is("id"); });
  for (auto column = all.begin(); !name && column != all.end() && !column->has_quantities(); ++column) {
    if (column->is_read()) continue;
    if (column->header.empty() ? !values(column->at).empty() : could_be_names(values(column->at)))
      name = &*column;
  }
  for (Column& column : all) {
    if (column.is("id")) column.read_as("notes");
    if (column.is("name")) column.match = Column::Match::none;
  }
  if (!name) return;
  name->read_as("name");
  name->unit.clear();
}

void Columns::add(const Column& column) {
  const std::string name = text::quote(column.header);
  if (const Column* const first = find(column.meaning->key)) {
    fail(column, fmt::format("repeated column: {} and {} both give the {}; start one with # to leave it out",
                             text::quote(first->header), name, column.meaning->key));
  }
  const bool fits = column.holds(Content::time) ? text::time_unit(column.unit).has_value()
                                                : column.holds(Content::rate) && text::rate_unit(column.unit);
  if (!column.unit.empty() && !fits && !column.is("priority"))
    fail(column, fmt::format("the column {} has a unit that does not fit a {}", name, column.meaning->key));
  read_.push_back(column);
}

// Without a deadline, a jitter or a blocking time that the user gave, a task set could pass falsely.
void Columns::check_unread(const Column& column) const {
  const std::string name = text::quote(column.header);
  constexpr std::string_view way_out = "start a header with # to leave it out";
  if (column.match == Column::Match::misspelt)
    fail(column,
         fmt::format("unknown column {} ({}); did you mean '{}'?", name, way_out, column.meaning->key));
  if (column.match != Column::Match::hinted) return;
  if (std::ranges::none_of(sheet_.rows,
                           [&](const sheets::Row& row) { return may_hold_number(row.find(column.at)); }))
    return;
  const std::string_view key = column.meaning->key;
  if (const Column* const given = find(key)) {
    // "Execution time" beside "WCET at 48 MHz" is likely a typical one.
    if (!column.mentions("wcet") || given->mentions("wcet worst max c ci")) return;
  } else if (key == "period" && std::ranges::any_of(read_, &Column::gives_pace)) {
    return;
  }
  if (read_stem(column.header).has_quantities()) {
    fail(column, fmt::format("the column {} has an unknown unit or note; give {}, or {}", name,
                             key == "rate" ? "Hz or kHz" : "ns, us, ms or s", way_out));
  }
  fail(column, fmt::format("the column {} may give the {}; if so, head it '{}', and otherwise {}", name, key,
                           key, "start its header with # to leave it out"));
}

void Columns::note_unread(const std::vector<Column>& unread, const Remarks& remarks) const {
  constexpr std::size_t most_listed = 20;
  if (unread.empty()) return;
  const Place place = sheet_.place(sheet_.header);
  std::string listed;
  for (std::size_t at = 0; at < std::min(unread.size(), most_listed); ++at)
    listed += (at == 0 ? "" : ", ") + text::quote(unread[at].header);
  remarks.note(place, fmt::format("passed over the column{} {}{}", unread.size() == 1 ? "" : "s", listed,
                                  unread.size() > most_listed ? " and more" : ""));
  for (const Column& column : unread) {
    const std::string name = text::quote(column.header);
    const std::vector<std::string_view> given = values(column.at);
    const auto is_share = [](std::string_view value) { return value.ends_with('%'); };
    if (names_processors(column) && std::set(given.begin(), given.end()).size() > 1 &&
        std::ranges::none_of(given, is_share)) {
      remarks.warn(
          place,
          fmt::format("the column {} names several processors, but all tasks were put on one processor",
                      name));
    } else if (!given.empty() &&
               column.mentions("lock locks mutex mutexes semaphore semaphores resource resources "
                               "preemptive preemptible preemption instances overhead server")) {
      remarks.warn(
          place, fmt::format("the column {} may bear on the timing, but only a YAML plan can say such things",
                             name));
    }
  }
}

bool Columns::take_units(const sheets::Row& row) {
  std::vector<Column> with_units = read_;
  bool any = false;
  for (Column& column : with_units) {
    const std::string_view cell = row.text(column.at);
    // A header that is merged over both rows repeats itself.
    if (!column.has_quantities() || is_blank(cell) || cell == column.header) continue;
    const bool bracketed = cell.starts_with('(') || cell.starts_with('[');
    const std::string unit(bracketed ? cell.substr(1, cell.size() - 2) : cell);
    if (!is_unit(unit)) return false;
    if (!column.unit.empty() && column.unit != text::fold(unit)) {
      throw InputError(sheet_.place(row, column.at),
                       fmt::format("the unit {} contradicts the header {}", text::quote(unit),
                                   text::quote(column.header)));
    }
    column.unit = unit;
    any = true;
  }
  read_ = std::move(with_units);
  return any;
}

void Columns::check_headed(const sheets::Row& row) const {
  for (const sheets::Cell& cell : row.cells) {
    const bool under_merged_header =
        sheet_.header.find(cell.column) && sheet_.header.text(cell.column).empty();
    if (cell.kind == sheets::Cell::Kind::covered || cell.column == first_) continue;
    if (sheet_.header.find(cell.column) && !under_merged_header) continue;
    const bool aside = cell.column < first_ || cell.column > last_ + (may_hold_number(&cell) ? 1 : 0);
    if (aside && sheet_.in_workbook) continue;
    throw InputError(sheet_.place(row, cell.column),
                     fmt::format("{} is in a column with no header",
                                 cell.has_value() ? text::quote(cell.text) : "a value"));
  }
}

bool Columns::is_beside(const sheets::Row& row) const {
  return sheet_.in_workbook && std::ranges::all_of(row.cells, [&](const sheets::Cell& cell) {
           return cell.column < first_ || cell.column > last_;
         });
}

}  // namespace laxity::plan
