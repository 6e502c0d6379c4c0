#pragma once

#include <string_view>

#include "daemon.pb.h"
#include "rpc/limits.hpp"

namespace laxity::rpc {

inline wire::Outcome outcome(wire::Verdict verdict, std::string_view reason) {
  wire::Outcome made;
  made.set_verdict(verdict);
  made.set_reason(std::string(reason.substr(0, max_reason_bytes)));
  return made;
}

// From a report's verdict.
template <typename Verdict>
constexpr wire::Verdict verdict_of(Verdict verdict) {
  return verdict == Verdict::pass ? wire::PASS : verdict == Verdict::fail ? wire::FAIL : wire::INCONCLUSIVE;
}

// Another attempt could add nothing.
constexpr bool is_conclusive(wire::Verdict verdict) {
  return verdict == wire::PASS || verdict == wire::FAIL || verdict == wire::REFUSED;
}

}  // namespace laxity::rpc
