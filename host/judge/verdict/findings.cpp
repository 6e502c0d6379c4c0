#include "judge/verdict/findings.hpp"

#include <algorithm>

namespace laxity::judge {
namespace {

constexpr std::size_t most_in_a_series = 10;
constexpr std::size_t most_repeats_below = 100;  // entries in all

// These keep the report small however much goes wrong.
constexpr std::size_t large_windows = 12;
constexpr std::size_t large_window_slices = 500;
constexpr std::size_t most_windows = 200;
constexpr std::size_t small_window_slices = 48;

}  // namespace

result::ReportedFinding* Findings::add(FindingKind kind, std::optional<ActorId> actor, Weight weight) {
  Series& series = series_[{kind, actor, weight}];
  if (series.listed >= (weight == Weight::notes_once ? 1 : most_in_a_series) ||
      (series.listed > 0 && entries_.size() >= most_repeats_below)) {
    ++entries_[series.last].more;
    return nullptr;
  }
  ++series.listed;
  series.last = entries_.size();
  entries_.push_back({.finding = {.kind = kind, .actor = actor},
                      .fails = weight == Weight::fails,
                      .expected = weight == Weight::expected});
  return &entries_.back();
}

void Findings::illustrate(Instant begin, Instant end) {
  if (tickets_.size() >= most_windows) return;
  const Ticket ticket =
      history_.open_request(tickets_.size() < large_windows ? large_window_slices : small_window_slices);
  history_.focus(ticket, begin, end);
  tickets_.emplace_back(entries_.size() - 1, ticket);
}

void Findings::deliver(result::Report& report) {
  for (const auto& [entry, ticket] : tickets_)
    entries_[entry].window = history_.deliver(ticket, report.windows);
  std::ranges::stable_sort(entries_, {}, [](const result::ReportedFinding& entry) {
    return entry.finding.time.value_or(Instant::max());
  });
  report.findings = std::move(entries_);
}

}  // namespace laxity::judge
