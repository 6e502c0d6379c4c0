// For evidence that shows no switches: the jobs that have started and not ended. The last to start runs.
#pragma once

#include <algorithm>

#include "judge/tracker/priorities.hpp"

namespace laxity::judge {

class StartedJobs {
 public:
  struct Start {
    ActorId actor{};
    Instant time;
    bool judged = false;  // false: the job arrived before the evidence began, and is not among the pending
  };

  // Of jobs that start at one instant, the most urgent is taken to have started last.
  void add(const Start& start, const Priorities& priorities) {
    auto above = starts_.end();
    while (above != starts_.begin() && (above - 1)->time == start.time &&
           priorities.rank((above - 1)->actor) < priorities.rank(start.actor)) {
      --above;
    }
    starts_.insert(above, start);
  }
  void remove(ActorId actor) {
    std::erase_if(starts_, [actor](const Start& start) { return start.actor == actor; });
  }

  // Both are null if there is none.
  const Start* last() const { return starts_.empty() ? nullptr : &starts_.back(); }
  const Start* find(ActorId actor) const {
    const auto found = std::ranges::find(starts_, actor, &Start::actor);
    return found == starts_.end() ? nullptr : &*found;
  }

 private:
  std::vector<Start> starts_;
};

}  // namespace laxity::judge
