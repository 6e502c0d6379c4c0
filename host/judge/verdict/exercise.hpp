// Which of a plan's mechanisms the run put to the test. A pass says nothing of the others.
#pragma once

#include <string>
#include <vector>

#include "model/result/report.hpp"

namespace laxity::judge {

class Exercise {
 public:
  explicit Exercise(const plan::Plan& plan)
      : contended_(plan.resources.size()), exhausted_(plan.servers.size()) {}

  // A job waited for the lock, or was held up by a section on it.
  void contended(ResourceId resource) { contended_[index(resource)] = true; }
  void exhausted(ServerId server) { exhausted_[index(server)] = true; }

  // Each adds caveats. The first needs evidence that shows locks and budgets.
  void note_uncontended_locks(result::Report& report) const;
  void note_unspent_budgets(result::Report& report) const;
  static void note_distant_bounds(result::Report& report);

 private:
  std::vector<bool> contended_;
  std::vector<bool> exhausted_;
};

}  // namespace laxity::judge
