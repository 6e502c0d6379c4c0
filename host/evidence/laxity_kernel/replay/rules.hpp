// Which rule each actor falls under.
#pragma once

#include "evidence/laxity_kernel/replay/model.hpp"

namespace laxity::replay {

struct Rules {
  // Enrols the model's actors.
  explicit Rules(Model& model);

  std::vector<std::unique_ptr<Rule>> servers;  // by ServerId
  std::unique_ptr<Rule> direct;
  std::unique_ptr<Rule> scheduler;  // null if the plan's priorities are all that there is to it
  std::vector<Rule*> timed;         // those of the above that have timer events
  std::uint64_t granted = 0;        // a bit for each actor that is not under `direct`
};

std::unique_ptr<Rule> make_direct_rule(Model& model);
std::unique_ptr<Rule> make_server_rule(Model& model, ServerId id);
std::unique_ptr<Rule> make_share_rule(Model& model);
std::unique_ptr<Rule> make_timeline_rule(Model& model);
std::unique_ptr<Rule> make_elastic_rule(Model& model);

}  // namespace laxity::replay
