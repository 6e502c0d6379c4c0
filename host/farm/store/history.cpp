#include "farm/store/history.hpp"

#include "daemon.pb.h"
#include "farm/rpc/limits.hpp"
#include "farm/store/selection.hpp"

namespace laxity::store {
namespace {

constexpr int page_jobs = 200;
constexpr std::chrono::days time_to_fetch{1};
constexpr std::chrono::days record_lifetime{400};

// Returns the order of the page.
std::string require_page(const messages::ListJobs& query, Selection& selection) {
  switch (query.kind()) {
    case messages::ListJobs::OPEN:
      selection.require("verdict IS NULL");
      [[fallthrough]];
    case messages::ListJobs::ALL:
      selection.require("id > ?", query.after());
      return "id";
    case messages::ListJobs::FINISHED:
      selection.require("serial > ?", query.after());
      return "serial";
    case messages::ListJobs::FINISHED_NEWEST:
      selection.require("serial < ?", query.after() > 0 ? query.after() : INT64_MAX);
  }
  return "serial DESC";
}

}  // namespace

messages::JobList History::list(const messages::ListJobs& query) {
  Selection selection;
  if (query.has_selector()) selection.require_selector(query.selector());
  if (query.has_name()) selection.require("name = ?", query.name());
  if (query.has_verdict()) selection.require("verdict = ?", std::int64_t{query.verdict()});
  const std::string order = require_page(query, selection);
  Rows rows = database_.query(
      "SELECT id, batch, name, label, needs, submitted, verdict, reason, finished, serial, deciding_attempt,"
      " pruned, identity FROM jobs WHERE " +
          selection.sql + " ORDER BY " + order,
      selection.values);
  messages::JobList page;
  for (std::size_t bytes = 0; page.jobs_size() < page_jobs && bytes < rpc::mebibyte && rows.next();) {
    bytes += (*page.add_jobs() = read_job(rows)).ByteSizeLong();
  }
  return page;
}

messages::Job History::read_job(const Rows& row) {
  messages::Job job;
  job.set_id(row.integer(0));
  job.set_identity(row.text(12));
  job.set_batch(row.text(1));
  job.set_name(row.text(2));
  job.set_label(row.text(3));
  *job.mutable_needs() = row.message<messages::Needs>(4);
  job.set_submitted(row.integer(5));
  if (!row.is_null(6)) {
    const auto verdict = static_cast<int>(row.integer(6));
    job.mutable_outcome()->set_verdict(messages::Verdict_IsValid(verdict) ? messages::Verdict{verdict}
                                                                          : messages::INCONCLUSIVE);
    job.mutable_outcome()->set_reason(row.text(7));
    job.set_finished(row.integer(8));
    job.set_serial(row.integer(9));
    job.set_deciding_attempt(row.text(10));
    job.set_pruned(row.integer(11) != 0);
  }
  Rows attempts = database_.query("SELECT attempt FROM attempts WHERE job = ? ORDER BY rowid", {job.id()});
  while (attempts.next()) *job.add_attempts() = attempts.message<messages::Attempt>(0);
  return job;
}

void History::note_fetched(rpc::JobId job) {
  database_.execute("UPDATE jobs SET fetched = 1 WHERE id = ? AND NOT fetched", {job});
}

std::vector<std::string> History::attempts_of(rpc::JobId job) {
  std::vector<std::string> ids;
  for (Rows rows = database_.query("SELECT id FROM attempts WHERE job = ?", {job}); rows.next();) {
    if (rpc::is_id(rows.text(0))) ids.push_back(rows.text(0));
  }
  return ids;
}

bool History::has_job(rpc::JobId job) {
  return database_.integer("SELECT 1 FROM jobs WHERE id = ?", {job}).has_value();
}

bool History::has_attempt(const std::string& attempt) {
  return database_.integer("SELECT 1 FROM attempts WHERE id = ?", {attempt}).has_value();
}

rpc::JobId History::last_number() {
  return rpc::JobId{database_.integer("SELECT seq FROM sqlite_sequence WHERE name = 'jobs'").value_or(0)};
}

void History::number_after(rpc::JobId job) {
  if (last_number() >= job) return;
  database_.transact([&] {
    database_.execute("DELETE FROM sqlite_sequence WHERE name = 'jobs'");
    database_.execute("INSERT INTO sqlite_sequence VALUES ('jobs', ?)", {job});
  });
}

void History::adopt(const messages::Job& job, std::uint64_t evidence_bytes) {
  database_.transact([&] {
    database_.execute("UPDATE daemon SET last_serial = last_serial + 1");
    database_.execute(
        "INSERT INTO jobs (id, position, batch, name, label, image, needs, submitted, finished, verdict, "
        "reason,"
        " deciding_attempt, evidence_bytes, identity, serial)"
        " SELECT ?1, ?1, ?2, ?3, ?4, '', x'', ?5, ?5, ?6, ?7, ?8, ?9, ?10, last_serial FROM daemon",
        {job.id(), job.batch(), job.name(), job.label(), job.finished(),
         std::int64_t{job.outcome().verdict()}, job.outcome().reason(), job.deciding_attempt(),
         static_cast<std::int64_t>(evidence_bytes), rpc::random_identity()});
    for (const messages::Attempt& attempt : job.attempts()) {
      database_.execute("INSERT INTO attempts VALUES (?, ?, ?, ?)",
                        {attempt.id(), job.id(), std::int64_t{attempt.outcome().verdict()},
                         Blob{attempt.SerializeAsString()}});
    }
  });
}

std::uint64_t History::evidence_bytes() {
  return static_cast<std::uint64_t>(
      database_.integer("SELECT sum(evidence_bytes) FROM jobs WHERE pruned = 0").value_or(0));
}

std::optional<rpc::JobId> History::next_to_prune(rpc::Milliseconds max_age, bool room_is_short,
                                                 rpc::WallTime now) {
  for (const messages::Verdict verdict :
       {messages::PASS, messages::CANCELLED, messages::REFUSED, messages::INCONCLUSIVE}) {
    const auto job = database_.integer(
        "SELECT id FROM jobs WHERE pruned = 0 AND verdict = ?1 AND finished <= ?2"
        " AND (fetched OR finished <= ?3)"
        " AND NOT EXISTS (SELECT 1 FROM attempts WHERE job = jobs.id AND attempts.verdict = ?4)"
        " ORDER BY finished LIMIT 1",
        {std::int64_t{verdict}, room_is_short ? now : now - max_age, now - time_to_fetch,
         std::int64_t{messages::FAIL}});
    if (job) return rpc::JobId{*job};
  }
  return std::nullopt;
}

std::uint64_t History::note_pruned(rpc::JobId job) {
  const auto bytes = database_.integer("SELECT evidence_bytes FROM jobs WHERE id = ?", {job});
  database_.execute("UPDATE jobs SET pruned = 1, evidence_bytes = 0 WHERE id = ?", {job});
  return static_cast<std::uint64_t>(bytes.value_or(0));
}

void History::forget_old_jobs(rpc::WallTime now) {
  database_.execute("DELETE FROM jobs WHERE pruned = 1 AND finished < ?", {now - record_lifetime});
}

}  // namespace laxity::store
