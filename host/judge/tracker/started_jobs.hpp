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
    bool shows_slices = false;  // then it runs only when the evidence says so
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

  const std::vector<Start>& all() const { return starts_; }
  // Both are null if there is none.
  const Start* last() const {
    const auto found = std::find_if(starts_.rbegin(), starts_.rend(),
                                    [](const Start& start) { return !start.shows_slices; });
    return found == starts_.rend() ? nullptr : &*found;
  }
  const Start* find(ActorId actor) const {
    const auto found = std::ranges::find(starts_, actor, &Start::actor);
    return found == starts_.end() ? nullptr : &*found;
  }

 private:
  std::vector<Start> starts_;
};

}  // namespace laxity::judge
