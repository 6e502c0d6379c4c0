#include "model/analysis/sections.hpp"

#include <algorithm>

namespace laxity::analysis {
namespace {

using Resources = std::vector<bool>;
using Graph = std::vector<std::vector<std::size_t>>;

template <typename Id>
void append_new(std::vector<Id>& ids, Id id) {
  if (ids.empty() || ids.back() != id) ids.push_back(id);
}

Resources reachable(const Graph& graph, std::size_t start) {
  Resources visited(graph.size());
  visited[start] = true;
  for (std::vector<std::size_t> open{start}; !open.empty();) {
    const std::size_t from = open.back();
    open.pop_back();
    for (const std::size_t to : graph[from]) {
      if (!visited[to]) open.push_back(to);
      visited[to] = true;
    }
  }
  return visited;
}

// Whether one lock is held at every one of these nestings, so that they exclude each other.
bool gated(const std::vector<Section>& sections, const std::vector<const Section*>& nestings,
           std::size_t resources) {
  std::vector<std::size_t> held_at(resources);
  for (const Section* inner : nestings) {
    for (auto outer = inner->outer; outer; outer = sections[*outer].outer) {
      ++held_at[index(sections[*outer].resource)];
    }
  }
  return std::ranges::count(held_at, nestings.size()) > 0;
}

}  // namespace

std::vector<Section> critical_sections(const plan::Plan& plan, const Overheads& overheads) {
  const Duration locking = overheads.section + overheads.contention;
  std::vector<Section> sections;
  for (std::uint32_t task = 0; task < plan.tasks.size(); ++task) {
    std::optional<std::size_t> open;
    const auto lengthen = [&](Duration time, std::int64_t locks) {
      for (auto at = open; at; at = sections[*at].outer) {
        sections[*at].length += time + locks * locking;
        sections[*at].locks += locks;
      }
    };
    const std::vector<plan::Step>& body = plan.tasks[task].body;
    for (std::size_t at = 0; at < body.size(); ++at) {
      const plan::Step& step = body[at];
      if (step.kind == plan::Step::Kind::lock) {
        lengthen({}, 1);
        sections.push_back({ActorId{task}, step.resource, at, open, locking});
        open = sections.size() - 1;
      } else if (step.kind == plan::Step::Kind::unlock) {
        open = sections[*open].outer;
      } else {
        lengthen(step.time + overheads.step, std::ssize(step.uses));
        for (const ResourceId used : step.uses) {
          sections.push_back({ActorId{task}, used, at, open, step.time + locking});
        }
      }
    }
  }
  return sections;
}

std::int64_t extra_retries(const plan::Plan& plan, const std::vector<Section>& sections, ActorId task) {
  if (plan.protocol != plan::Protocol::none) return 0;
  std::vector<std::int64_t> own(plan.resources.size());
  bool nesting = false;
  for (const Section& section : sections) {
    nesting = nesting || section.outer;
    if (section.holder == task) ++own[index(section.resource)];
  }
  std::int64_t retries = 0;
  for (const Section& section : sections) {
    if (nesting && section.holder != task) retries += own[index(section.resource)];
  }
  return retries;
}

std::vector<ActorId> awaited_tasks(const plan::Plan& plan, const std::vector<Section>& sections,
                                   ActorId task) {
  Resources wanted(plan.resources.size());
  std::vector<bool> awaited(sections.size());
  for (bool grew = true; grew;) {
    grew = false;
    for (std::size_t at = 0; at < sections.size(); ++at) {
      const Section& section = sections[at];
      const std::size_t resource = index(section.resource);
      if (!wanted[resource] && (section.holder == task || (section.outer && awaited[*section.outer]))) {
        wanted[resource] = grew = true;
      }
      awaited[at] = wanted[resource] && section.holder != task;
    }
  }
  std::vector<ActorId> tasks;
  for (std::size_t at = 0; at < sections.size(); ++at) {
    if (awaited[at]) append_new(tasks, sections[at].holder);
  }
  return tasks;
}

std::vector<LockCycle> lock_cycles(const plan::Plan& plan, const std::vector<Section>& sections) {
  if (plan.protocol != plan::Protocol::none && plan.protocol != plan::Protocol::pip) return {};
  const std::size_t count = plan.resources.size();
  Graph inward(count);
  Graph outward(count);
  for (const Section& section : sections) {
    if (!section.outer) continue;
    inward[index(sections[*section.outer].resource)].push_back(index(section.resource));
    outward[index(section.resource)].push_back(index(sections[*section.outer].resource));
  }

  std::vector<LockCycle> cycles;
  Resources done(count);
  for (std::size_t first = 0; first < count; ++first) {
    if (done[first] || inward[first].empty() || outward[first].empty()) continue;
    const Resources inside = reachable(inward, first);
    const Resources around = reachable(outward, first);
    const auto on_cycle = [&](std::size_t resource) { return inside[resource] && around[resource]; };
    LockCycle cycle;
    for (std::uint32_t resource = 0; resource < count; ++resource) {
      if (!on_cycle(resource)) continue;
      done[resource] = true;
      cycle.resources.push_back(ResourceId{resource});
    }
    std::vector<const Section*> nestings;
    for (const Section& section : sections) {
      if (around[index(section.resource)]) append_new(cycle.stuck, section.holder);
      if (section.outer && on_cycle(index(section.resource)) &&
          on_cycle(index(sections[*section.outer].resource))) {
        nestings.push_back(&section);
        append_new(cycle.tasks, section.holder);
      }
    }
    if (cycle.tasks.size() > 1 && !gated(sections, nestings, count)) cycles.push_back(std::move(cycle));
  }
  return cycles;
}

}  // namespace laxity::analysis
