#include "model/analysis/blocking.hpp"

#include <map>

#include "model/analysis/job_cost.hpp"
#include "model/analysis/matching.hpp"

namespace laxity::analysis {
namespace {

using plan::Protocol;
using Sections = std::vector<const Section*>;

void add(Blocking& blocking, const Section* section) {
  if (section == nullptr) return;
  blocking.tally += {section->length, section->locks * episodes_per_section};
  blocking.blockers.push_back({section->holder, section->resource, section->length, section->lock_step});
}

void keep_longer(const Section*& longest, const Section* section) {
  if (longest == nullptr || section->length > longest->length) longest = section;
}

// Without pre-emption the blocker is a whole job, which may be a background or a blue one.
Blocking longest_job(const Model& model, const std::vector<Standing>& standings) {
  const plan::Plan& plan = model.plan;
  Blocking blocking;
  for (std::size_t at = 0; at < plan.actor_count(); ++at) {
    const ActorId actor = actor_at(at);
    const bool below = plan.is_task(actor)
                           ? standings[at].below || (plan.task(actor).skip != 0 &&
                                                     plan.skip_policy == plan::SkipPolicy::blue_when_possible)
                           : plan.stream(actor).service == plan::Stream::Service::background;
    if (!below) continue;
    const Load jobs = model.jobs(actor);
    Duration listed{};
    if (jobs.listed != nullptr) {
      for (const plan::AperiodicJob& job : plan.stream(actor).jobs) listed = std::max(listed, job.wcet);
    }
    if (jobs.cost + listed > blocking.tally.time) blocking.tally = {jobs.cost + listed, jobs.episodes};
  }
  return blocking;
}

// One section blocks. Under EDF a job's level can be high though its deadline is late, through jitter
// or a server; such a job can have taken a lock on top of the first, so each adds a section.
Blocking under_ceilings(const Model& model, const std::vector<Standing>& standings) {
  const bool any_lock = model.plan.protocol == Protocol::npp;
  std::vector<bool> reaches(model.plan.resources.size(), any_lock);
  for (const Section& section : model.sections) {
    if (standings[index(section.holder)].inside) reaches[index(section.resource)] = true;
  }
  const Section* longest = nullptr;
  std::map<ActorId, const Section*> stacked;
  for (const Section& section : model.sections) {
    const Standing standing = standings[index(section.holder)];
    if (!standing.below || !reaches[index(section.resource)]) continue;
    keep_longer(standing.inside && !any_lock ? stacked[section.holder] : longest, &section);
  }
  Blocking blocking;
  add(blocking, longest);
  for (const auto& entry : stacked) add(blocking, entry.second);
  return blocking;
}

// The less urgent sections that an urgent job can wait for, directly or through a chain of nested locks.
Sections awaited_sections(const Model& model, const std::vector<Standing>& standings, Effort& effort) {
  struct Waiters {
    std::optional<ActorId> first;
    bool several = false;
  };
  std::vector<Waiters> waiters(model.plan.resources.size());
  std::vector<bool> boosted(model.sections.size());
  Sections awaited;
  for (bool grew = true; grew;) {
    grew = false;
    awaited.clear();
    effort.spend(model.sections.size());
    for (std::size_t at = 0; at < model.sections.size(); ++at) {
      const Section& section = model.sections[at];
      const Standing standing = standings[index(section.holder)];
      Waiters& others = waiters[index(section.resource)];
      const bool in_boosted = section.outer && boosted[*section.outer];
      if ((standing.inside || in_boosted) && !others.several && others.first != section.holder) {
        others.several = others.first.has_value();
        others.first = section.holder;
        grew = true;
      }
      const bool wanted =
          standing.below && (others.several || (others.first && others.first != section.holder));
      boosted[at] = wanted || in_boosted;
      if (wanted) awaited.push_back(&section);
    }
  }
  return awaited;
}

// When the window opens each lock has one holder, and each holder then runs only to the end of its
// outermost awaited section. So the blockers are a matching of tasks to locks, also under nesting.
Blocking under_inheritance(const Sections& awaited, Effort& effort) {
  std::map<ActorId, std::size_t> holders;
  std::map<ResourceId, std::size_t> locks;
  for (const Section* section : awaited) {
    holders.try_emplace(section->holder, holders.size());
    locks.try_emplace(section->resource, locks.size());
  }
  const bool by_holder = holders.size() <= locks.size();
  const std::size_t rows = std::min(holders.size(), locks.size());
  const std::size_t columns = std::max(holders.size(), locks.size());
  const auto row_of = [&](const Section* section) {
    return by_holder ? holders[section->holder] : locks[section->resource];
  };
  const auto column_of = [&](const Section* section) {
    return by_holder ? locks[section->resource] : holders[section->holder];
  };

  std::optional<std::vector<std::size_t>> matched;
  if (effort.spend(rows * columns + 16 * awaited.size())) {
    std::vector weights(rows, std::vector<Duration>(columns));
    for (const Section* section : awaited) {
      Duration& weight = weights[row_of(section)][column_of(section)];
      weight = std::max(weight, section->length);
    }
    matched = heaviest_matching(weights, effort);
  }
  // Past the effort limit each row keeps its longest section, which is safe.
  Sections chosen(rows);
  for (const Section* section : awaited) {
    const std::size_t row = row_of(section);
    if (!matched || (*matched)[row] == column_of(section)) keep_longer(chosen[row], section);
  }
  Blocking blocking;
  for (const Section* section : chosen) add(blocking, section);
  return blocking;
}

}  // namespace

Blocking worst_blocking(const Model& model, const std::vector<Standing>& standings, Effort& effort) {
  effort.spend(standings.size() + model.sections.size());
  if (!model.plan.preemptive) return longest_job(model, standings);
  if (model.plan.protocol == Protocol::none) {
    return {.inversion = !awaited_sections(model, standings, effort).empty()};
  }
  if (model.plan.protocol == Protocol::pip) {
    return under_inheritance(awaited_sections(model, standings, effort), effort);
  }
  return under_ceilings(model, standings);
}

}  // namespace laxity::analysis
