#include "evidence/laxity_kernel/scenario/wire_kinds.hpp"

#include "support/base/assert.hpp"

namespace laxity::scenario {

pb::Scenario::Protocol on_wire(plan::Protocol protocol) {
  switch (protocol) {
    case plan::Protocol::none:
      return pb::Scenario::NONE;
    case plan::Protocol::pip:
      return pb::Scenario::INHERITANCE;
    case plan::Protocol::pcp:
      return pb::Scenario::CEILING_AT_LOCK;
    case plan::Protocol::npp:
    case plan::Protocol::ipcp:
    case plan::Protocol::srp:
      break;
  }
  return pb::Scenario::CEILING_AT_DISPATCH;
}

pb::Actor::Lateness on_wire(plan::OverrunPolicy policy) {
  switch (policy) {
    case plan::OverrunPolicy::run_on:
      return pb::Actor::RUN_ON;
    case plan::OverrunPolicy::abort:
      return pb::Actor::ABORT;
    case plan::OverrunPolicy::skip_next:
      break;
  }
  return pb::Actor::SKIP_NEXT;
}

pb::Server::Kind on_wire(plan::ServerKind kind) {
  switch (kind) {
    case plan::ServerKind::polling:
      return pb::Server::POLLING;
    case plan::ServerKind::deferrable:
      return pb::Server::DEFERRABLE;
    case plan::ServerKind::sporadic:
      return pb::Server::SPORADIC;
    case plan::ServerKind::slack:
      return pb::Server::SLACK;
    case plan::ServerKind::tbs:
      return pb::Server::TBS;
    case plan::ServerKind::cbs:
      break;
  }
  return pb::Server::CBS;
}

pb::Change::Kind on_wire(plan::Change::Kind kind) {
  switch (kind) {
    case plan::Change::Kind::join:
      return pb::Change::JOIN;
    case plan::Change::Kind::leave:
      return pb::Change::LEAVE;
    case plan::Change::Kind::period:
      break;
  }
  return pb::Change::PERIOD;
}

pb::Injection::Kind on_wire(plan::Injection::Kind kind) {
  switch (kind) {
    case plan::Injection::Kind::overrun:
      return pb::Injection::OVERRUN;
    case plan::Injection::Kind::long_section:
      return pb::Injection::LONG_SECTION;
    case plan::Injection::Kind::early:
      return pb::Injection::EARLY;
    case plan::Injection::Kind::burst:
      return pb::Injection::BURST;
    case plan::Injection::Kind::jitter:
    case plan::Injection::Kind::storm:
    case plan::Injection::Kind::mask:
      break;
  }
  LAXITY_ASSERT(kind == plan::Injection::Kind::jitter);
  return pb::Injection::JITTER;
}

}  // namespace laxity::scenario
