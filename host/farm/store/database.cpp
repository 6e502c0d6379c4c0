#include "farm/store/database.hpp"

#include <fmt/core.h>
#include <sqlite3.h>

#include "farm/store/schema.hpp"
#include "support/base/errors.hpp"

namespace laxity::store {
namespace {

bool means_damage(int result) { return result == SQLITE_CORRUPT || result == SQLITE_NOTADB; }

void check(sqlite3* connection, int result) {
  if (means_damage(result))
    throw DamagedDatabase(sqlite3_db_filename(connection, "main"), sqlite3_errstr(result));
  if (result != SQLITE_OK)
    throw BenchError(fmt::format("the job database failed: {}", sqlite3_errstr(result)));
}

// Returns SQLite's result.
int quick_check(sqlite3* connection) {
  bool sound = true;
  const auto note = [](void* flag, int, char** columns, char**) {
    *static_cast<bool*>(flag) &= std::string_view(columns[0]) == "ok";
    return 0;
  };
  const int result = sqlite3_exec(connection, "PRAGMA quick_check(1)", note, &sound, nullptr);
  return sound ? result : SQLITE_CORRUPT;
}

struct Binder {
  sqlite3_stmt* statement;
  int place;

  int operator()(std::int64_t number) const { return sqlite3_bind_int64(statement, place, number); }
  int operator()(rpc::JobId job) const { return (*this)(static_cast<std::int64_t>(job)); }
  int operator()(rpc::WallTime time) const { return (*this)(rpc::to_wire(time)); }
  int operator()(const std::string& text) const {
    return sqlite3_bind_text64(statement, place, text.data(), text.size(), SQLITE_TRANSIENT, SQLITE_UTF8);
  }
  int operator()(const Blob& blob) const {
    return sqlite3_bind_blob64(statement, place, blob.bytes.data(), blob.bytes.size(), SQLITE_TRANSIENT);
  }
};

}  // namespace

DamagedDatabase::DamagedDatabase(const std::filesystem::path& file, std::string_view cause)
    : BenchError(
          fmt::format("{} is damaged ({}). With the daemon stopped, restore a backup, or make a new database "
                      "from the run folders with `laxityd --state {} --rebuild-history`",
                      file.string(), cause, file.parent_path().string())) {}

void check_integrity(const std::filesystem::path& file) {
  // SQLite would take an empty file for a new database, and drop its log.
  if (std::error_code absent; std::filesystem::file_size(file, absent) == 0 || absent)
    throw DamagedDatabase(file, "it was removed or emptied");
  sqlite3* opened = nullptr;
  int result = sqlite3_open_v2(file.c_str(), &opened, SQLITE_OPEN_READONLY, nullptr);
  const std::unique_ptr<sqlite3, int (*)(sqlite3*)> connection(opened, sqlite3_close);
  if (result == SQLITE_OK) result = quick_check(opened);
  if (means_damage(result)) throw DamagedDatabase(file, sqlite3_errstr(result));
}

Rows::Rows(std::recursive_mutex& mutex) : lock_(mutex), statement_(nullptr, sqlite3_finalize) {}

bool Rows::next() {
  const int result = sqlite3_step(statement_.get());
  if (result != SQLITE_ROW && result != SQLITE_DONE) check(sqlite3_db_handle(statement_.get()), result);
  return result == SQLITE_ROW;
}

bool Rows::is_null(int column) const { return sqlite3_column_type(statement_.get(), column) == SQLITE_NULL; }

std::int64_t Rows::integer(int column) const { return sqlite3_column_int64(statement_.get(), column); }

std::string Rows::text(int column) const {
  const auto* const bytes = static_cast<const char*>(sqlite3_column_blob(statement_.get(), column));
  if (!bytes) return {};
  return {bytes, static_cast<std::size_t>(sqlite3_column_bytes(statement_.get(), column))};
}

void Rows::damaged() const {
  throw DamagedDatabase(sqlite3_db_filename(sqlite3_db_handle(statement_.get()), "main"),
                        "a record makes no sense");
}

Database::Database(const std::filesystem::path& file) : Database(file, schema_migrations()) {}

Database::Database(const std::filesystem::path& file, const std::vector<std::string_view>& migrations)
    : connection_(nullptr, sqlite3_close) {
  sqlite3* opened = nullptr;
  const int result = sqlite3_open(file.c_str(), &opened);
  connection_.reset(opened);
  if (result != SQLITE_OK) throw BenchError(fmt::format("{}: {}", file.string(), sqlite3_errstr(result)));
  constexpr int busy_timeout_for_outside_tools_ms = 5000;
  sqlite3_busy_timeout(opened, busy_timeout_for_outside_tools_ms);
  check(opened, quick_check(opened));

  auto version = static_cast<std::size_t>(integer("PRAGMA user_version").value_or(0));
  if (version > migrations.size()) {
    throw InputError(
        Place{file.string()},
        fmt::format("has schema version {}, and this release knows only up to {}: upgrade laxityd", version,
                    migrations.size()));
  }
  run_script(
      "PRAGMA journal_mode = WAL; PRAGMA synchronous = FULL; PRAGMA foreign_keys = ON;"
      "PRAGMA temp_store = MEMORY; PRAGMA journal_size_limit = 4194304");
  for (; version < migrations.size(); ++version) {
    transact(
        [&] { run_script(fmt::format("{}; PRAGMA user_version = {}", migrations[version], version + 1)); });
  }
}

Rows Database::query(std::string_view sql, const std::vector<Value>& values) {
  Rows rows(mutex_);
  sqlite3_stmt* statement = nullptr;
  check(connection_.get(),
        sqlite3_prepare_v2(connection_.get(), sql.data(), static_cast<int>(sql.size()), &statement, nullptr));
  rows.statement_.reset(statement);
  int place = 0;
  for (const Value& value : values) check(connection_.get(), std::visit(Binder{statement, ++place}, value));
  return rows;
}

std::optional<std::int64_t> Database::integer(std::string_view sql, const std::vector<Value>& values) {
  Rows rows = query(sql, values);
  if (!rows.next() || rows.is_null(0)) return std::nullopt;
  return rows.integer(0);
}

std::int64_t Database::execute(std::string_view sql, const std::vector<Value>& values) {
  Rows rows = query(sql, values);
  rows.next();
  return sqlite3_changes64(connection_.get());
}

std::string Database::daemon_id() {
  Rows rows = query("SELECT id FROM daemon");
  if (!rows.next() || !rpc::is_id(rows.text(0))) rows.damaged();
  return rows.text(0);
}

void Database::run_script(const std::string& sql) {
  check(connection_.get(), sqlite3_exec(connection_.get(), sql.c_str(), nullptr, nullptr, nullptr));
}

// Fails harmlessly if SQLite has rolled back by itself, as it may on a full disk.
void Database::roll_back() { sqlite3_exec(connection_.get(), "ROLLBACK", nullptr, nullptr, nullptr); }

}  // namespace laxity::store
