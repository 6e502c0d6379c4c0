#include "farm/store/queue.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "farm/rpc/digest.hpp"
#include "farm/rpc/outcomes.hpp"

namespace laxity::store {
namespace {

using rpc::JobId;

// Equal needs give equal bytes, and never none.
Blob canonical(const messages::Needs& needs) {
  messages::Needs plain;
  plain.set_board_type(needs.board_type());
  for (const std::string& tag : std::set(needs.tags().begin(), needs.tags().end())) plain.add_tags(tag);
  for (const std::string& key : std::set(needs.avoid().begin(), needs.avoid().end())) plain.add_avoid(key);
  if (!needs.board().empty()) plain.set_board(needs.board());
  if (!needs.lease().empty()) plain.set_lease(needs.lease());
  return {plain.SerializeAsString()};
}

}  // namespace

Queue::Queue(Database& database, std::uint64_t capacity, bool on_farm)
    : database_(database), capacity_(capacity), on_farm_(on_farm), daemon_id_(database.daemon_id()) {
  if (!on_farm_) return;
  // Jobs that were accepted before the daemon joined the farm.
  for (const messages::Needs& needs : open_needs()) {
    if (needs.has_board()) continue;
    database_.execute("UPDATE jobs SET ticket = 0 WHERE verdict IS NULL AND needs = ? AND ticket IS NULL",
                      {canonical(needs)});
  }
}

void Queue::change_daemon_id() {
  database_.transact([&] {
    database_.execute("UPDATE daemon SET id = ?", {rpc::random_id()});
    database_.execute("UPDATE jobs SET ticket = iif(verdict IS NULL, 0, NULL) WHERE ticket IS NOT NULL");
  });
}

void Queue::add(const messages::Submit& submit, rpc::WallTime now) {
  database_.transact([&] {
    const std::int64_t known =
        *database_.integer("SELECT count(*) FROM jobs WHERE batch = ?", {submit.batch()});
    const auto coming = static_cast<std::uint64_t>(std::max<std::int64_t>(submit.batch_size() - known, 0));
    if (const std::uint64_t open = open_jobs(); coming > 0 && open + coming > capacity_) {
      throw BenchError(fmt::format("the queue is full: it has {} jobs and takes {}, so {} more do not fit",
                                   open, capacity_, coming));
    }
    std::int64_t position = submit.first_position();
    for (const messages::Submit::Entry& entry : submit.entries()) {
      const bool for_broker = on_farm_ && entry.needs().board().empty();
      const std::int64_t added = database_.execute(
          "INSERT INTO jobs (batch, position, name, label, image, needs, submitted, ticket, identity, digest)"
          " SELECT ?1, ?2, ?3, ?4, ?5, ?6, ?7, iif(?8, 0, NULL), ?9, ?10"
          " WHERE NOT EXISTS (SELECT 1 FROM jobs WHERE batch = ?1 AND position = ?2)",
          {submit.batch(), position++, entry.name(), submit.label(), submit.image(), canonical(entry.needs()),
           now, for_broker, rpc::random_identity(), rpc::digest_of(entry.plan(), submit.image())});
      if (added == 0) continue;
      database_.execute("INSERT INTO plans VALUES (last_insert_rowid(), ?)",
                        {Blob{entry.plan().SerializeAsString()}});
    }
  });
}

std::uint64_t Queue::open_jobs() {
  return static_cast<std::uint64_t>(
      *database_.integer("SELECT count(*) FROM jobs INDEXED BY open_by_id WHERE verdict IS NULL"));
}

bool Queue::is_open(JobId job, std::uint32_t round) {
  return database_.integer("SELECT 1 FROM jobs WHERE id = ? AND round = ? AND verdict IS NULL", {job, round})
      .has_value();
}

std::vector<messages::Needs> Queue::open_needs() {
  // One step through the index for each, however long the queue is.
  std::vector<messages::Needs> all;
  for (Blob last;;) {
    Rows rows = database_.query(
        "SELECT needs FROM jobs INDEXED BY open_by_needs WHERE verdict IS NULL AND needs > ?"
        " ORDER BY needs LIMIT 1",
        {last});
    if (!rows.next()) return all;
    all.push_back(rows.message<messages::Needs>(0));
    last.bytes = rows.text(0);
  }
}

bool Queue::needs_image(const std::string& image) {
  return database_
      .integer("SELECT 1 FROM jobs INDEXED BY open_by_id WHERE verdict IS NULL AND image = ?", {image})
      .has_value();
}

std::optional<messages::Order> Queue::take(const std::function<bool(const messages::Needs&)>& may_run) {
  const std::scoped_lock lock(taken_mutex_);
  std::set<JobId> candidates;
  for (const messages::Needs& needs : open_needs()) {
    if ((on_farm_ && !needs.has_board()) || !may_run(needs)) continue;
    Rows rows = database_.query(
        "SELECT id FROM jobs INDEXED BY open_by_needs WHERE verdict IS NULL AND needs = ? ORDER BY id",
        {canonical(needs)});
    while (rows.next()) {
      if (taken_.contains(JobId{rows.integer(0)})) continue;
      candidates.insert(JobId{rows.integer(0)});
      break;
    }
  }
  for (const JobId job : candidates) {
    std::optional<messages::Order> order = order_of(job);
    if (!order) continue;
    taken_.insert(job);
    return order;
  }
  return std::nullopt;
}

void Queue::hold(JobId job) {
  const std::scoped_lock lock(taken_mutex_);
  taken_.insert(job);
}

void Queue::put_back(JobId job) {
  const std::scoped_lock lock(taken_mutex_);
  taken_.erase(job);
}

std::optional<messages::Order> Queue::order_of(JobId job) {
  Rows rows = database_.query(
      "SELECT name, round, needs, image, plan, identity, digest FROM jobs JOIN plans ON job = id WHERE id = "
      "?",
      {job});
  if (!rows.next()) return std::nullopt;
  messages::Order order;
  messages::Attempt& attempt = *order.mutable_attempt();
  attempt.set_origin(daemon_id_);
  attempt.set_job(static_cast<std::int64_t>(job));
  attempt.set_job_identity(rows.text(5));
  attempt.set_digest(rows.text(6));
  attempt.set_name(rows.text(0));
  attempt.set_round(static_cast<std::uint32_t>(rows.integer(1)));
  *order.mutable_needs() = rows.message<messages::Needs>(2);
  order.set_image(rows.text(3));
  *order.mutable_plan() = rows.message<messages::Plan>(4);
  return order;
}

bool Queue::knows(const messages::Attempt& attempt) {
  // A job that the first release accepted has only its number and its name.
  return database_
      .integer(
          "SELECT 1 FROM jobs WHERE id = ? AND identity = ? AND iif(identity = '', name = ?, digest = ?)",
          {attempt.job(), attempt.job_identity(), attempt.name(), attempt.digest()})
      .has_value();
}

bool Queue::awaits(const messages::Attempt& attempt) {
  return knows(attempt) && !database_.integer("SELECT 1 FROM attempts WHERE id = ?", {attempt.id()});
}

void Queue::record(const messages::Attempt& attempt, std::uint64_t evidence_bytes, rpc::WallTime now) {
  database_.transact([&] {
    if (!awaits(attempt)) return;
    database_.execute("INSERT INTO attempts VALUES (?, ?, ?, ?)",
                      {attempt.id(), attempt.job(), std::int64_t{attempt.outcome().verdict()},
                       Blob{attempt.SerializeAsString()}});
    database_.execute("UPDATE jobs SET evidence_bytes = evidence_bytes + ?, pruned = 0 WHERE id = ?",
                      {static_cast<std::int64_t>(evidence_bytes), attempt.job()});
    apply(attempt, now);
  });
}

void Queue::apply(const messages::Attempt& attempt, rpc::WallTime now) {
  const JobId job{attempt.job()};
  const messages::Outcome& outcome = attempt.outcome();
  if (const auto ended = database_.integer("SELECT verdict FROM jobs WHERE id = ?", {job})) {
    // A worker that was taken for dead may yet prove a failure, and no other run can undo that.
    if (outcome.verdict() == messages::FAIL && *ended != messages::FAIL && *ended != messages::CANCELLED) {
      finish(job, outcome, attempt.id(), now);
    }
    return;
  }
  if (outcome.verdict() == messages::INTERRUPTED) {
    if (database_.integer("SELECT count(*) FROM attempts WHERE job = ? AND verdict = ?",
                          {job, std::int64_t{messages::INTERRUPTED}}) >= max_interruptions) {
      const std::string reason = fmt::format("Interrupted {} times. {}", max_interruptions, outcome.reason());
      finish(job, rpc::outcome(messages::INCONCLUSIVE, reason), "", now);
    }
    return;
  }
  const bool is_current = is_open(job, attempt.round());
  const bool is_last = is_current && attempt.round() + 1 >= max_inconclusive_attempts;
  if (rpc::is_conclusive(outcome.verdict()) || is_last) {
    finish(job, outcome, attempt.id(), now);
    // The worker has acknowledged this round's order, so there is none to withdraw.
    if (is_current) database_.execute("UPDATE jobs SET ticket = NULL WHERE id = ?", {job});
  } else if (is_current) {
    messages::Needs needs = order_of(job)->needs();
    needs.add_avoid(attempt.board_key());
    database_.execute(
        "UPDATE jobs SET round = round + 1, needs = ?, ticket = iif(ticket IS NULL, NULL, 0) WHERE id = ?",
        {canonical(needs), job});
  }
}

void Queue::finish(JobId job, const messages::Outcome& outcome, const std::string& attempt,
                   rpc::WallTime now) {
  database_.execute("UPDATE daemon SET last_serial = last_serial + 1");
  database_.execute(
      "UPDATE jobs SET verdict = ?, reason = ?, deciding_attempt = ?, finished = ?, ticket = nullif(ticket, "
      "0),"
      " serial = (SELECT last_serial FROM daemon) WHERE id = ?",
      {std::int64_t{outcome.verdict()}, outcome.reason(), attempt, now, job});
  database_.execute("DELETE FROM plans WHERE job = ?", {job});
}

std::uint64_t Queue::finish_open(Selection selection, const messages::Outcome& outcome, rpc::WallTime now) {
  selection.require("verdict IS NULL");
  std::vector<JobId> jobs;
  database_.transact([&] {
    for (Rows rows = database_.query("SELECT id FROM jobs WHERE " + selection.sql, selection.values);
         rows.next();) {
      jobs.push_back(JobId{rows.integer(0)});
    }
    for (const JobId job : jobs) finish(job, outcome, "", now);
  });
  return jobs.size();
}

std::uint64_t Queue::cancel(const std::string& selector, rpc::WallTime now) {
  Selection selection;
  selection.require_selector(selector);
  if (!database_.integer("SELECT 1 FROM jobs WHERE " + selection.sql, selection.values)) {
    throw InputError(fmt::format("there is no job or batch {}", selector));
  }
  return finish_open(selection, rpc::outcome(messages::CANCELLED, "The job was cancelled."), now);
}

std::uint64_t Queue::abandon(const messages::Needs& needs, const std::string& reason, rpc::WallTime now) {
  Selection selection;
  selection.require("needs = ?", canonical(needs));
  return finish_open(selection, rpc::outcome(messages::INCONCLUSIVE, reason), now);
}

std::optional<Offer> Queue::find_offer(std::string_view condition) {
  Rows rows =
      database_.query(fmt::format("SELECT id, round, ticket, identity FROM jobs INDEXED BY with_ticket WHERE "
                                  "ticket IS NOT NULL AND {} LIMIT 1",
                                  condition));
  if (!rows.next()) return std::nullopt;
  return Offer{JobId{rows.integer(0)}, static_cast<std::uint32_t>(rows.integer(1)), Ticket{rows.integer(2)},
               rows.text(3)};
}

std::optional<messages::Order> Queue::next_to_offer() {
  const std::optional<Offer> offer = find_offer("verdict IS NULL AND ticket = 0");
  return offer ? order_of(offer->job) : std::nullopt;
}

std::optional<Offer> Queue::oldest_offer() { return find_offer("verdict IS NULL AND ticket > 0"); }

std::optional<Offer> Queue::next_to_withdraw() { return find_offer("verdict > 0"); }

void Queue::note_offered(const Offer& offer) {
  database_.execute("UPDATE jobs SET ticket = ? WHERE id = ? AND round = ?",
                    {static_cast<std::int64_t>(offer.ticket), offer.job, offer.round});
}

void Queue::note_lost(const Offer& offer) {
  database_.execute("UPDATE jobs SET ticket = 0 WHERE id = ? AND round = ? AND verdict IS NULL",
                    {offer.job, offer.round});
}

void Queue::note_withdrawn(const Offer& offer) {
  database_.execute("UPDATE jobs SET ticket = NULL WHERE id = ?", {offer.job});
}

}  // namespace laxity::store
