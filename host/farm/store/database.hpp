// The daemon's SQLite file. One thread uses it at a time, and failures throw BenchError.
#pragma once

#include <cstdint>
#include <filesystem>
#include <memory>
#include <mutex>
#include <optional>
#include <string>
#include <string_view>
#include <variant>
#include <vector>

#include "farm/rpc/ids.hpp"
#include "support/base/errors.hpp"

struct sqlite3;
struct sqlite3_stmt;

namespace laxity::store {

// Its message names the file and the remedy.
class DamagedDatabase : public BenchError {
 public:
  DamagedDatabase(const std::filesystem::path& file, std::string_view cause);
};

// Reads the whole file as it is on disk, beside any connection that is open. Throws DamagedDatabase.
void check_integrity(const std::filesystem::path& file);

struct Blob {
  std::string bytes;
};
using Value = std::variant<std::int64_t, std::string, Blob, rpc::JobId, rpc::WallTime>;

// Keeps other threads out of the database while it lives.
class Rows {
 public:
  bool next();
  bool is_null(int column) const;
  std::int64_t integer(int column) const;
  std::string text(int column) const;

  template <typename Message>
  Message message(int column) const {
    Message parsed;
    if (!parsed.ParseFromString(text(column))) damaged();
    return parsed;
  }

 private:
  friend class Database;
  explicit Rows(std::recursive_mutex& mutex);
  [[noreturn]] void damaged() const;

  std::unique_lock<std::recursive_mutex> lock_;
  std::unique_ptr<sqlite3_stmt, int (*)(sqlite3_stmt*)> statement_;
};

class Database {
 public:
  // Step n takes the schema from version n to n + 1. A file from a later release is refused, and so is a
  // damaged one.
  Database(const std::filesystem::path& file, const std::vector<std::string_view>& migrations);
  // With the daemon's own schema.
  explicit Database(const std::filesystem::path& file);

  Rows query(std::string_view sql, const std::vector<Value>& values = {});
  // The first column of the first row, if there is one.
  std::optional<std::int64_t> integer(std::string_view sql, const std::vector<Value>& values = {});
  // Returns how many rows changed.
  std::int64_t execute(std::string_view sql, const std::vector<Value>& values = {});

  // All of it is on disk when this returns, or none of it.
  template <typename Work>
  void transact(Work work) {
    const std::scoped_lock lock(mutex_);
    run_script("BEGIN IMMEDIATE");
    try {
      work();
      run_script("COMMIT");
    } catch (...) {
      roll_back();
      throw;
    }
  }

  // Chosen at random when the file was made.
  std::string daemon_id();

 private:
  void run_script(const std::string& sql);
  void roll_back();

  std::recursive_mutex mutex_;
  std::unique_ptr<sqlite3, int (*)(sqlite3*)> connection_;
};

}  // namespace laxity::store
