#pragma once

#include <charconv>
#include <string>
#include <vector>

#include "farm/store/database.hpp"
#include "support/base/errors.hpp"

namespace laxity::store {

// A condition on the table of jobs. Users' text goes only into its values.
struct Selection {
  std::string sql = "1";
  std::vector<Value> values;

  void require(std::string_view condition) { sql.append(" AND ").append(condition); }
  void require(std::string_view condition, Value value) {
    require(condition);
    values.push_back(std::move(value));
  }

  // A batch, or a job's id in decimal. Throws InputError.
  void require_selector(const std::string& selector) {
    if (rpc::is_batch(selector)) return require("batch = ?", selector);
    std::int64_t job = 0;
    const char* const end = selector.data() + selector.size();
    const auto parsed = std::from_chars(selector.data(), end, job);
    if (parsed.ec != std::errc{} || parsed.ptr != end) {
      throw InputError("expected a job's number, such as 17, or a batch, such as b3fa9c1d2e4b5");
    }
    require("id = ?", job);
  }
};

}  // namespace laxity::store
