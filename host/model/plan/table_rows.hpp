// Which rows of a task table are tasks.
#pragma once

#include <functional>
#include <span>

#include "model/plan/table_cell.hpp"
#include "model/plan/table_columns.hpp"

namespace laxity::plan {

using Rows = std::vector<const sheets::Row*>;

// All but the comments, headings, units and summaries that lack a period or an execution time. Comments are
// added to the sheet's captions.
Rows rows_with_numbers(sheets::Sheet& sheet, Columns& columns, const Remarks& remarks);

// Drops each row that is called a total and adds up the rows above it.
void drop_totals(Rows& rows, const sheets::Sheet& sheet, const Columns& columns, const Remarks& remarks,
                 const std::function<std::optional<Printed>(const sheets::Row&, const Column&)>& quantity);

}  // namespace laxity::plan
