// The findings that a report lists. Repeats are counted, not kept.
#pragma once

#include <map>
#include <optional>
#include <tuple>
#include <vector>

#include "judge/verdict/history.hpp"
#include "model/result/report.hpp"

namespace laxity::judge {

using FindingKind = events::Finding::Kind;

enum class Weight {
  notes_once,  // listed once, so that it cannot crowd out the notes of its kind
  notes,
  expected,
  fails,
};

class Findings {
 public:
  explicit Findings(History& history) : history_(history) {}

  // Returns the new entry for the caller to word, valid until the next call; or null if enough like it
  // are listed. The first of each kind, actor and weight is always listed.
  result::ReportedFinding* add(FindingKind kind, std::optional<ActorId> actor, Weight weight);
  // Gives the newest entry a Gantt window.
  void illustrate(Instant begin, Instant end);

  // Moves the findings and their windows into the report, in order of time.
  void deliver(result::Report& report);

 private:
  struct Series {
    std::size_t listed = 0;
    std::size_t last = 0;  // in entries_
  };

  History& history_;
  std::vector<result::ReportedFinding> entries_;
  std::vector<std::pair<std::size_t, Ticket>> tickets_;  // with their entries' positions
  std::map<std::tuple<FindingKind, std::optional<ActorId>, Weight>, Series> series_;
};

}  // namespace laxity::judge
