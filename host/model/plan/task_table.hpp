// A task table from any kind of file, as the plan that lists the same tasks.
#pragma once

#include "model/plan/keys.hpp"
#include "model/plan/remarks.hpp"
#include "support/sheets/sheet.hpp"
#include "support/text/yaml.hpp"

namespace laxity::plan {

struct TableOptions {
  std::string unit;  // of times that have none
  Scheduler scheduler = Scheduler::rm;
  std::optional<MostUrgent> most_urgent;
};

text::YamlValue read_task_table(sheets::Sheet sheet, const TableOptions& options, const Remarks& remarks);

}  // namespace laxity::plan
