#include "model/analysis/utilization.hpp"

#include <fmt/core.h>

#include <cmath>

namespace laxity::analysis {
namespace {

double load_of(const Load& load) { return ratio(load.work, load.period); }

// Why the rate-monotonic tests say nothing of this plan, if so. `loads` is most urgent first.
std::string_view obstacle(const Model& model, Loads loads) {
  const auto constrained = [](const Load& load) { return load.deadline < load.period; };
  const auto jittery = [](const Load& load) { return load.jitter > Duration::zero(); };
  const auto served = [](const plan::Task& task) { return task.server.has_value(); };
  const auto tied = [](const Contender& left, const Contender& right) { return left.level == right.level; };
  if (!model.ideal()) return "it leaves out the kernel, interrupts and immediate service";
  if (!model.plan.preemptive) return "it assumes pre-emption";
  if (std::ranges::any_of(loads, constrained)) return "a deadline is shorter than its period";
  if (std::ranges::any_of(loads, jittery)) return "it leaves out jitter and deferrable servers";
  if (std::ranges::any_of(model.plan.tasks, served)) return "it leaves out tasks in servers";
  std::vector<Contender> by_level = model.contenders;
  std::ranges::sort(by_level, {}, &Contender::level);
  if (!std::ranges::is_sorted(loads, {}, &Load::period) ||
      std::ranges::adjacent_find(by_level, tied) != by_level.end()) {
    return "the priorities are not rate monotonic";
  }
  return {};
}

Test with_blocking(const Study& study, Loads loads) {
  Test test{"Liu-Layland with blocking", Test::Result::passed, false,
            "for each task i, U(1) + ... + U(i) + B(i) / T(i) <= i (2^(1/i) - 1)"};
  double sum = 0;
  for (std::size_t count = 1; count <= loads.size(); ++count) {
    const Load& load = loads[count - 1];
    sum += load_of(load);
    if (load.origin != Load::Origin::actor) continue;
    const std::optional<Duration>& blocking = study.result.actors[load.index].blocking;
    const double needed = blocking ? sum + ratio(*blocking, load.period) : HUGE_VAL;
    if (needed <= liu_layland_bound(count)) continue;
    test.result = Test::Result::failed;
    test.detail = blocking ? fmt::format("{} needs {:.4f} with its blocking, against {:.4f}",
                                         study.model.name_of(load), needed, liu_layland_bound(count))
                           : fmt::format("{} has no blocking bound", study.model.name_of(load));
    break;
  }
  return test;
}

std::vector<Test> rate_monotonic_tests(const Study& study, bool within_capacity) {
  std::vector<Contender> ranked = study.model.contenders;
  std::ranges::stable_sort(ranked, std::ranges::greater{}, &Contender::level);
  std::vector<Load> loads;
  double sum = 0;
  double product = 1;
  bool harmonic = true;
  bool blocked = false;
  for (const Contender& contender : ranked) {
    harmonic = harmonic && (loads.empty() || contender.load.period % loads.back().period == Duration::zero());
    loads.push_back(contender.load);
    sum += load_of(contender.load);
    product *= 1 + load_of(contender.load);
    blocked =
        blocked || (contender.is_task() && study.result.actors[contender.load.index].blocking != Duration{});
  }
  const double bound = liu_layland_bound(loads.size());
  std::vector<Test> tests{
      {"Liu-Layland", passed_if(sum <= bound), false, fmt::format("U = {:.4f}, against {:.4f}", sum, bound)},
      {"hyperbolic", passed_if(product <= 2 + 1e-12), false,
       fmt::format("the product of U + 1 is {:.4f}, against 2", product)},
      {"harmonic", passed_if(within_capacity), true,
       fmt::format("the periods divide each other, and U = {:.4f}", sum)}};
  const auto rule_out = [](Test& test, std::string_view why) {
    test = {test.name, Test::Result::not_applicable, false, std::string(why)};
  };
  const auto skips = [](const Load& load) { return load.skip != 0; };
  if (!harmonic) rule_out(tests.back(), "the periods do not all divide each other");
  if (std::ranges::any_of(loads, skips)) rule_out(tests.back(), "it leaves out skips");
  if (blocked) {
    for (Test& test : tests) rule_out(test, "it leaves out blocking");
    tests.push_back(with_blocking(study, loads));
  }
  if (const std::string_view why = obstacle(study.model, loads); !why.empty()) {
    for (Test& test : tests) rule_out(test, why);
  }
  return tests;
}

// Caccamo and Buttazzo's equivalent utilisation: the greatest share of any interval that red jobs need.
double equivalent_utilization(const Model& model, Loads tasks, Effort& effort) {
  Envelope envelope;
  for (const Load& task : tasks) envelope.add_due(task, model.overheads);
  const Duration cycle = hyperperiod({tasks}, {});
  double greatest = envelope.rate;
  for (Duration window{};;) {
    Duration next = forever;
    for (const Load& task : tasks) next = std::min(next, task.first_due() + task.due(window) * task.period);
    const double ceiling = envelope.rate + envelope.burst / nanoseconds(next);
    if (ceiling <= greatest || window >= cycle) return greatest;
    if (!effort.spend(3 * tasks.size())) return ceiling;
    window = next;
    Duration demand{};
    for (const Load& task : tasks) demand += task.of(task.due(window)).time;
    greatest = std::max(greatest, ratio(demand, window));
  }
}

void add_skip_test(Study& study) {
  const Model& model = study.model;
  std::vector<Load> tasks;
  for (const Contender& contender : model.contenders) {
    if (contender.is_task()) tasks.push_back(contender.load);
  }
  const double needed = released_envelope({tasks, model.unranked}, model.overheads).rate;
  if (std::ranges::none_of(tasks, &Load::skip) || needed > 1 + 1e-12) return;
  Effort part(study.effort, study.effort.left() / 8);
  const double equivalent =
      equivalent_utilization(model, tasks, part) + released_envelope({model.unranked}, model.overheads).rate;
  study.result.spare_bandwidth = std::max(0.0, 1 - equivalent);
  study.result.tests.push_back(
      {"skip-over", passed_if(equivalent <= 1 + 1e-12), false,
       fmt::format(
           "red jobs need up to {:.4f} of an interval, which leaves a tbs or cbs {:.4f}; in the long run "
           "the skips leave {:.4f}",
           equivalent, *study.result.spare_bandwidth, std::max(0.0, 1 - needed))});
}

}  // namespace

double declared_utilization(const Model& model) {
  double sum = 0;
  for (const Contender& contender : model.contenders) {
    const auto first_change =
        std::ranges::find(model.plan.changes, ActorId{contender.load.index}, &plan::Change::task);
    if (first_change == model.plan.changes.end() || first_change->kind != plan::Change::Kind::join) {
      sum += load_of(contender.load);
    }
  }
  for (const plan::Interrupt& source : model.plan.interrupts) sum += ratio(source.cost, source.min_gap);
  return sum;
}

double liu_layland_bound(std::size_t tasks) {
  const auto count = static_cast<double>(tasks);
  return tasks <= 1 ? 1 : count * std::expm1(std::log(2.0) / count);
}

void add_utilization_tests(Study& study) {
  const Model& model = study.model;
  Analysis& result = study.result;
  if (!model.plan.changes.empty()) return;
  std::vector<Load> loads;
  for (const Contender& contender : model.contenders) loads.push_back(contender.load);
  const double rate = released_envelope({model.unranked, loads}, model.overheads).rate;
  const bool within_capacity = compare_with_full_load(rate, {model.unranked, loads}, model.overheads) <= 0;

  std::vector<Test> simple;
  if (std::ranges::count(result.tests, "utilization", &Test::name) == 0) {
    simple.push_back({"utilization", passed_if(within_capacity), model.ideal(),
                      fmt::format("the long-run demand is {:.4f}, against 1", rate)});
    if (!within_capacity && !result.schedulable) {
      result.decided_by = simple.back().name;
      result.decided = result.decided || std::ranges::all_of(model.contenders, [&](const Contender& task) {
                         return task.is_task() && model.decisive(task.load.index);
                       });
    }
  }
  if (model.plan.fixed_priority()) {
    const std::vector<Test> tests = rate_monotonic_tests(study, within_capacity);
    const auto passed = std::ranges::find(tests, Test::Result::passed, &Test::result);
    if (result.schedulable && passed != tests.end()) result.decided_by = passed->name;
    simple.insert(simple.end(), tests.begin(), tests.end());
  }
  result.tests.insert(result.tests.begin(), simple.begin(), simple.end());
  if (model.plan.scheduler == plan::Scheduler::edf) add_skip_test(study);
}

}  // namespace laxity::analysis
