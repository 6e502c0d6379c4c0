// Brings each ended attempt to its job's record, here or at another daemon, however long that takes.
#pragma once

#include <deque>
#include <mutex>

#include "farm/daemon/farm_link.hpp"
#include "farm/daemon/site.hpp"

namespace laxity::daemon {

class Courier {
 public:
  // Takes up the attempts that the last daemon in this state folder left. `farm` may be null.
  Courier(Site& site, FarmLink* farm);

  // What cannot be delivered now is kept for retry(). Until then its job is not run again.
  void deliver(messages::Attempt attempt);
  void retry();
  // So much waits that the boards should start nothing new.
  bool is_behind();

 private:
  void salvage(const std::filesystem::path& folder) const;
  void uphold_failure(messages::Attempt& attempt) const;

  Site& site_;
  FarmLink* const farm_;
  std::mutex mutex_;
  std::deque<messages::Attempt> undelivered_;
};

}  // namespace laxity::daemon
