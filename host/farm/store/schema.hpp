#pragma once

#include <string_view>
#include <vector>

namespace laxity::store {

// A released step never changes: a new schema is a new step at the end.
// Blobs are messages of proto/daemon.proto.
inline std::vector<std::string_view> schema_migrations() {
  return {R"(
    CREATE TABLE daemon (id TEXT NOT NULL, last_serial INTEGER NOT NULL);
    INSERT INTO daemon VALUES (lower(hex(randomblob(8))), 0);

    CREATE TABLE jobs (
      id INTEGER PRIMARY KEY AUTOINCREMENT,
      batch TEXT NOT NULL,
      position INTEGER NOT NULL,
      name TEXT NOT NULL,
      label TEXT NOT NULL,
      image TEXT NOT NULL,
      needs BLOB NOT NULL,
      submitted INTEGER NOT NULL,
      round INTEGER NOT NULL DEFAULT 0,
      ticket INTEGER,  -- of this round's order in JetStream; 0 if that is still to be sent
      verdict INTEGER,  -- null while the job is open
      reason TEXT NOT NULL DEFAULT '',
      finished INTEGER,
      serial INTEGER,
      deciding_attempt TEXT NOT NULL DEFAULT '',
      evidence_bytes INTEGER NOT NULL DEFAULT 0,
      fetched INTEGER NOT NULL DEFAULT 0,
      pruned INTEGER NOT NULL DEFAULT 0,
      UNIQUE (batch, position));
    CREATE INDEX open_by_needs ON jobs (needs, id) WHERE verdict IS NULL;
    CREATE INDEX open_by_id ON jobs (id) WHERE verdict IS NULL;
    CREATE INDEX with_ticket ON jobs (verdict, ticket) WHERE ticket IS NOT NULL;
    CREATE INDEX by_serial ON jobs (serial);
    CREATE INDEX by_batch ON jobs (batch);
    CREATE INDEX by_batch_and_serial ON jobs (batch, serial);
    CREATE INDEX by_age ON jobs (pruned, verdict, finished, evidence_bytes);

    CREATE TABLE plans (job INTEGER PRIMARY KEY REFERENCES jobs ON DELETE CASCADE, plan BLOB NOT NULL);

    CREATE TABLE attempts (
      id TEXT NOT NULL UNIQUE,
      job INTEGER NOT NULL REFERENCES jobs ON DELETE CASCADE,
      verdict INTEGER NOT NULL,
      attempt BLOB NOT NULL);
    CREATE INDEX attempts_by_job ON attempts (job);

    CREATE TABLE boards (name TEXT PRIMARY KEY, board BLOB NOT NULL);
  )",
          R"(
    ALTER TABLE jobs ADD identity TEXT NOT NULL DEFAULT '';
    ALTER TABLE jobs ADD digest TEXT NOT NULL DEFAULT ''
  )"};
}

}  // namespace laxity::store
