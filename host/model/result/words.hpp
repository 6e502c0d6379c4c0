// How a result is put into words, in findings and in every output.
#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "model/result/report.hpp"

namespace laxity::result {

constexpr std::string_view to_string(Verdict verdict) {
  constexpr std::string_view names[] = {"pass", "fail", "inconclusive"};
  return names[index(verdict)];
}

constexpr std::string_view to_string(BenchKind bench) {
  constexpr std::string_view names[] = {"virtual", "hardware", "recording"};
  return names[index(bench)];
}

constexpr std::string_view to_string(Outcome outcome) {
  constexpr std::string_view names[] = {"met", "missed", "skipped", "aborted", "unfinished"};
  return names[index(outcome)];
}

constexpr std::string_view to_string(Evidence evidence) {
  constexpr std::string_view names[] = {"guaranteed", "observed", "none"};
  return names[index(evidence)];
}

constexpr std::string_view to_string(Gap gap) {
  constexpr std::string_view names[] = {"no finished job",
                                        "a lock order that can deadlock",
                                        "unbounded inversion",
                                        "no bound",
                                        "a bound past the deadline",
                                        "a bound past the next arrival",
                                        "an exceeded bound",
                                        "an incomplete or faulty run",
                                        "unknown kernel costs",
                                        "too few pins",
                                        "void bounds"};
  return names[index(gap)];
}

constexpr std::string_view to_string(BlockingKind kind) {
  constexpr std::string_view names[] = {"direct", "push_through", "ceiling", "non_preemptive", "inversion"};
  return names[index(kind)];
}

// With a full stop, and with a capital unless the clause starts with a name.
std::string as_sentence(std::string clause);
// With commas between them.
std::string join(const std::vector<std::string>& words);
// Likewise the first few, and then such as "and 3 more".
std::string join_some(const std::vector<std::string>& words);
// Such as "1 job" or "2 jobs".
std::string counted(std::uint64_t count, std::string_view noun);

// Zero if the whole is.
constexpr double ratio(Duration part, Duration whole) {
  return whole == Duration{} ? 0 : to_us(part) / to_us(whole);
}

}  // namespace laxity::result
