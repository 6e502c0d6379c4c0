#include "run/repro/edit.hpp"

#include "bench/target/session.hpp"
#include "model/plan/keys.hpp"
#include "model/plan/reader.hpp"
#include "model/plan/writer.hpp"
#include "support/base/assert.hpp"

namespace laxity::repro {
namespace {

using plan::Injection;

template <typename Id>
void close_gap(Id& id, Id removed) {
  if (id > removed) id = static_cast<Id>(index(id) - 1);
}

template <typename Item>
void erase_at(std::vector<Item>& items, std::size_t position) {
  LAXITY_ASSERT(position < items.size());
  items.erase(items.begin() + static_cast<std::ptrdiff_t>(position));
}

template <typename Item>
void forget_task(std::vector<Item>& items, ActorId task) {
  std::erase_if(items, [&](const Item& item) { return item.task == task; });
  for (Item& item : items) close_gap(item.task, task);
}

void forget_task(std::vector<ActorId>& tasks, ActorId task) {
  std::erase(tasks, task);
  for (ActorId& other : tasks) close_gap(other, task);
}

}  // namespace

void remove_actor(plan::Plan& plan, ActorId actor) {
  if (plan.is_task(actor)) {
    erase_at(plan.tasks, index(actor));
  } else {
    erase_at(plan.streams, index(actor) - plan.tasks.size());
  }
  std::erase_if(plan.injections, [&](const Injection& each) { return each.aims_at(actor); });
  for (Injection& injection : plan.injections) close_gap(injection.task, actor);
  forget_task(plan.changes, actor);
  forget_task(plan.expect.misses, actor);
  forget_task(plan.expect.overruns, actor);
  forget_task(plan.expect.unguaranteed, actor);
  for (std::vector<ActorId>& slot : plan.table) forget_task(slot, actor);
}

void remove_server(plan::Plan& plan, ServerId server) {
  erase_at(plan.servers, index(server));
  for (plan::Task& task : plan.tasks) {
    if (task.server == server) task.server.reset();
    if (task.server) close_gap(*task.server, server);
  }
  for (plan::Stream& stream : plan.streams) {
    if (stream.service != plan::Stream::Service::server) continue;
    if (stream.server == server) stream.service = plan::Stream::Service::background;
    close_gap(stream.server, server);
  }
}

void remove_interrupt(plan::Plan& plan, InterruptId interrupt) {
  erase_at(plan.interrupts, index(interrupt));
  std::erase_if(plan.injections, [&](const Injection& injection) {
    return injection.kind == Injection::Kind::storm && injection.interrupt == interrupt;
  });
  for (Injection& injection : plan.injections) close_gap(injection.interrupt, interrupt);
}

void remove_locks_of(plan::Plan& plan, ResourceId resource) {
  erase_at(plan.resources, index(resource));
  for (plan::Task& task : plan.tasks) {
    std::erase_if(task.body, [&](const plan::Step& step) {
      return (step.kind == plan::Step::Kind::lock || step.kind == plan::Step::Kind::unlock) &&
             step.resource == resource;
    });
    for (plan::Step& step : task.body) {
      close_gap(step.resource, resource);
      std::erase(step.uses, resource);
      for (ResourceId& used : step.uses) close_gap(used, resource);
    }
  }
  std::erase_if(plan.injections, [&](const Injection& injection) {
    return injection.kind == Injection::Kind::long_section && injection.resource == resource;
  });
  for (Injection& injection : plan.injections) close_gap(injection.resource, resource);
}

void end_at(plan::Plan& plan, Duration duration) {
  plan.duration = duration;
  std::erase_if(plan.changes, [&](const plan::Change& change) { return change.at >= duration; });
  std::erase_if(plan.injections,
                [&](const Injection& each) { return !names_a_job(each.kind) && each.at >= duration; });
  for (std::size_t position = plan.streams.size(); position-- > 0;) {
    plan::Stream& stream = plan.streams[position];
    std::erase_if(stream.jobs, [&](const plan::AperiodicJob& job) { return job.at >= duration; });
    if (stream.jobs.empty() && !stream.process) erase_at(plan.streams, position);
  }
}

std::optional<plan::Plan> runnable(const plan::Plan& plan) {
  try {
    plan::Plan read = plan::parse_plan(plan::to_yaml(plan), "plan.yaml");
    // Callers go on using their actor ids.
    LAXITY_ASSERT(read.tasks.size() == plan.tasks.size() && read.streams.size() == plan.streams.size());
    scenario::check_fits(read);
    return read;
  } catch (const InputError&) {
    return std::nullopt;
  }
}

}  // namespace laxity::repro
