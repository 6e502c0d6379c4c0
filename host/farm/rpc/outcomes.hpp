#pragma once

#include <string_view>

#include "daemon.pb.h"
#include "farm/rpc/limits.hpp"

namespace laxity::rpc {

inline messages::Outcome outcome(messages::Verdict verdict, std::string_view reason) {
  messages::Outcome made;
  made.set_verdict(verdict);
  made.set_reason(std::string(reason.substr(0, max_reason_bytes)));
  return made;
}

// From a report's verdict.
template <typename Verdict>
constexpr messages::Verdict verdict_of(Verdict verdict) {
  return verdict == Verdict::pass   ? messages::PASS
         : verdict == Verdict::fail ? messages::FAIL
                                    : messages::INCONCLUSIVE;
}

// Another attempt could add nothing.
constexpr bool is_conclusive(messages::Verdict verdict) {
  return verdict == messages::PASS || verdict == messages::FAIL || verdict == messages::REFUSED;
}

}  // namespace laxity::rpc
