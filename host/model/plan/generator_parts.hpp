// The steps from which generate() puts a family's plans together.
#pragma once

#include "model/plan/dice.hpp"
#include "model/plan/plan.hpp"

namespace laxity::plan {

// A share of the processor, in thousandths.
using Permille = std::int64_t;

// Which ways of differing from a plain periodic task are open to the tasks of a plan.
struct Variety {
  bool offsets = true;
  bool jitter = true;
  bool shorter_deadlines = true;
  bool longer_deadlines = true;
  bool sporadic = true;

  static Variety plain() { return {true, false, false, false, false}; }
};

class PlanBuilder {
 public:
  // Draws the duration and the load. Servers and streams take their share of it, and tasks the rest.
  explicit PlanBuilder(std::uint64_t seed);

  Dice& dice() { return dice_; }
  Plan& plan() { return plan_; }

  void add_tasks(const Variety& variety);
  void add_timeline_tasks();
  void add_locks(Protocol protocol);
  void add_skips();
  void add_elasticity();
  void add_changes();
  void add_overrun_policies();
  void vary_execution_times();

  // Before the tasks.
  void add_server(ServerKind kind);
  void add_unserved_stream(Stream::Service service);
  void add_interrupts();
  // After them.
  void move_tasks_into_servers();
  void add_injection(Injection::Kind kind);

 private:
  Duration draw_period();
  Priority draw_priority();
  Task& add_task(Duration period, Permille share);
  std::vector<Permille> divide_load(std::size_t count);
  void fill_body(Task& task, Duration time, std::vector<ResourceId> free, unsigned depth);
  Stream& add_stream(Permille share);

  Dice dice_;
  Plan plan_;
  Permille load_ = 0;
};

}  // namespace laxity::plan
