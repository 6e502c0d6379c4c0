#pragma once

#include "model/plan/remarks.hpp"
#include "model/plan/table_header.hpp"

namespace laxity::plan {

// The columns of a task table that are read. The others are refused or passed over with a note.
class Columns {
 public:
  Columns(const sheets::Sheet& sheet, const Remarks& remarks);

  const Column* find(std::string_view key) const;
  auto begin() const { return read_.begin(); }
  auto end() const { return read_.end(); }

  // Takes a row that has only units where the quantities go.
  bool take_units(const sheets::Row& row);
  // Refuses a cell that has no header, unless it is a note beside a workbook's table.
  void check_headed(const sheets::Row& row) const;
  // Whether the row has nothing under any header.
  bool is_beside(const sheets::Row& row) const;

 private:
  [[noreturn]] void fail(const Column& column, const std::string& cause) const;
  std::vector<std::string_view> values(std::size_t column) const;
  void settle(std::vector<Column>& all) const;
  void settle_name(std::vector<Column>& all) const;
  void add(const Column& column);
  void check_unread(const Column& column) const;
  void note_unread(const std::vector<Column>& unread, const Remarks& remarks) const;

  const sheets::Sheet& sheet_;
  std::vector<Column> read_;
  std::size_t first_ = 0;  // of the columns that belong to the table
  std::size_t last_ = 0;
};

}  // namespace laxity::plan
