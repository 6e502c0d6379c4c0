// Builds the services that a scenario needs, in static storage, and hands each its threads.
#pragma once

#include <optional>
#include <variant>

#include "kernel/services/constant_bandwidth_server.hpp"
#include "kernel/services/elastic.hpp"
#include "kernel/services/periodic_server.hpp"
#include "kernel/services/share.hpp"
#include "kernel/services/skipping.hpp"
#include "kernel/services/slack_stealer.hpp"
#include "kernel/services/sporadic_server.hpp"
#include "kernel/services/timeline.hpp"
#include "kernel/services/total_bandwidth_server.hpp"

namespace laxity::kernel {

class Services {
 public:
  // Also sets the threads' alarms. Returns the server that looks ahead, if there is one.
  Service* build(Core& core);

 private:
  Service& build_server(Core& core, std::uint8_t number);

  std::optional<EveryJob> direct_;
  std::variant<std::monostate, Skipping, Share, Timeline, Elastic> scheduler_;
  std::array<std::variant<std::monostate, PeriodicServer, SporadicServer, SlackStealer, TotalBandwidthServer,
                          ConstantBandwidthServer>,
             decltype(wire::Scenario::servers)::capacity>
      servers_;
};

}  // namespace laxity::kernel
