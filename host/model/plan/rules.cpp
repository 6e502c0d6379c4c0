#include "model/plan/rules.hpp"

#include <fmt/core.h>

#include "support/text/words.hpp"

namespace laxity::plan {
namespace {

// A mechanism that plans ahead on the target, from a model of the task set.
struct Model {
  Place place;
  std::string_view subject;
  bool shorter_deadlines = false;
  bool elastic_tasks = false;
  bool sporadic_tasks = false;
  bool work_above_tasks = false;
  std::size_t servers = 0;

  [[noreturn]] void refuse(const std::string& what) const {
    throw InputError(place, fmt::format("{} by a model of the tasks that leaves out {}", subject, what));
  }
};

std::string_view left_out(const Model& model, const Task& task) {
  if (task.locks()) return "the locks";
  if (task.jitter > Duration::zero()) return "the jitter";
  if (task.skip > 0) return "the skips";
  if (task.elastic && !model.elastic_tasks) return "the elastic period";
  if (task.sporadic && !model.sporadic_tasks) return "the sporadic arrivals";
  if (task.deadline > task.period) return "a deadline past the period, like that";
  if (!task.implicit_deadline && !model.shorter_deadlines)
    return "a deadline other than the period, like that";
  return {};
}

void check(const Model& model, const Plan& plan) {
  if (plan.servers.size() > model.servers) model.refuse(model.servers == 0 ? "servers" : "other servers");
  for (const Task& task : plan.tasks) {
    if (const std::string_view what = left_out(model, task); !what.empty()) {
      model.refuse(fmt::format("{} of {} (line {})", what, text::quote(task.name), task.line));
    }
  }
  if (model.work_above_tasks) return;
  if (!plan.interrupts.empty()) model.refuse("interrupt sources");
  for (const Stream& stream : plan.streams) {
    if (stream.service != Stream::Service::immediate) continue;
    model.refuse(fmt::format("the immediate service of {} (line {})", text::quote(stream.name), stream.line));
  }
}

}  // namespace

void check_models(const Plan& plan) {
  for (const Server& server : plan.servers) {
    const Place place{plan.file, server.line};
    if (server.kind == ServerKind::slack) {
      check({.place = place,
             .subject = "kind: a slack stealer finds its slack",
             .shorter_deadlines = true,
             .elastic_tasks = true,
             .sporadic_tasks = true,
             .servers = 1},
            plan);
    }
    if (server.steps > 0)
      check({.place = place, .subject = "steps: a tbs shortens deadlines", .servers = 1}, plan);
  }
  if (plan.changes.empty()) return;
  check({.place = {plan.file, plan.changes.front().line},
         .subject = "changes: periods are compressed again",
         .elastic_tasks = true,
         .sporadic_tasks = true,
         .work_above_tasks = true},
        plan);
}

}  // namespace laxity::plan
