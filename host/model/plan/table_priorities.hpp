// The priorities of a task table, and which way they run.
#pragma once

#include <optional>
#include <span>
#include <string>
#include <vector>

#include "model/plan/keys.hpp"
#include "model/plan/remarks.hpp"
#include "model/plan/table_header.hpp"

namespace laxity::plan {

struct TablePriorities {
  std::vector<std::string> numbers;       // for each row; empty if it has none
  std::optional<MostUrgent> most_urgent;  // if the table or the flag says
};

// Takes the direction from the header, from notes in the cells, and from captions. Throws InputError if these
// disagree with each other or with the flag.
TablePriorities read_priorities(const sheets::Sheet& sheet, const Column& column,
                                std::span<const sheets::Row* const> rows, std::optional<MostUrgent> flag,
                                const Remarks& remarks);

}  // namespace laxity::plan
