#include "model/analysis/study.hpp"

#include <fmt/core.h>

#include "model/analysis/service.hpp"
#include "support/base/assert.hpp"

namespace laxity::analysis {
namespace {

// More sources of interference than a target can hold are added up in one term.
constexpr std::size_t most_terms = 80;
constexpr std::size_t most_iterations_shown = 12;

void add_interference(BoundTerms& terms, const std::string& source, std::int64_t jobs, Duration time) {
  if (time == Duration::zero()) return;
  if (terms.interference.size() < most_terms) {
    terms.interference.push_back({source, 0, {}});
  } else if (terms.interference.size() == most_terms) {
    terms.interference.push_back({"all others", 0, {}});
  }
  terms.interference.back().jobs += static_cast<std::uint64_t>(jobs);
  terms.interference.back().time += time;
}

Duration total(const BoundTerms& terms) {
  Duration sum =
      terms.own + terms.jitter + terms.blocking + terms.interrupts + terms.kernel + terms.uncertainty;
  for (const BoundTerms::Interference& term : terms.interference) sum += term.time;
  return sum;
}

BoundTerms split_into_terms(const Load& task, const WorstJob& worst, const BusyWindow& window) {
  const Model& model = window.model;
  BoundTerms terms{.own = task.kept(worst.jobs) * task.work - (worst.arrival + task.jitter),
                   .jitter = task.jitter,
                   .blocking = worst.blocking,
                   .uncertainty = model.overheads.uncertainty};
  for (const Load& rival : window.rivals) {
    const std::int64_t jobs = rival.kept(window.jobs_of(rival, worst.end.exposed));
    add_interference(terms, model.name_of(rival), jobs, jobs * rival.work);
  }
  for (const Contender& contender : model.contenders) {
    const Load& server = contender.load;
    if (!window.deadline || contender.is_task() ||
        !reserves_bandwidth(model.plan.servers[server.index].kind)) {
      continue;
    }
    add_interference(terms, model.name_of(server), divide_up(*window.deadline, server.period),
                     scale(*window.deadline, server.work.count(), server.period.count()));
  }
  for (const Load& load : model.unranked) {
    const std::int64_t jobs = load.released(worst.end.finish);
    const Duration time = jobs * load.work + load.listed_work(worst.end.finish);
    if (load.origin == Load::Origin::interrupt) terms.interrupts += time;
    if (load.origin == Load::Origin::actor) add_interference(terms, model.name_of(load), jobs, time);
  }
  terms.kernel = worst.response - total(terms);
  // The kernel's term is the remainder, so the others must not add up to more than the bound.
  LAXITY_ASSERT(terms.kernel >= Duration::zero());
  return terms;
}

std::string iterations(const BusyWindow& window, Duration finish) {
  Duration length = window.fixed.time;
  std::string text = to_text(length);
  for (std::size_t shown = 0; length < finish; ++shown) {
    const bool cut_short = shown == most_iterations_shown;
    length = cut_short ? finish : window.demand({length, length});
    text += (cut_short ? ", ..., " : ", ") + to_text(length);
  }
  return text;
}

std::vector<std::string> write_steps(const Load& task, const WorstJob& worst, const BusyWindow& window,
                                     const BoundTerms& terms) {
  std::vector<std::string> steps;
  steps.push_back(fmt::format("C = {}, T = {}, D = {}, J = {}, B = {}.", to_text(task.work),
                              to_text(task.period), to_text(task.deadline), to_text(task.jitter),
                              to_text(worst.blocking)));
  steps.push_back(
      fmt::format("The worst job is number {} of its task in the busy window, and arrives at a = {}.",
                  worst.jobs, to_text(worst.arrival)));
  steps.emplace_back(window.deadline
                         ? "Each other task counts min(ceil((w + J) / T), floor((d + J - D) / T) + 1) "
                           "jobs, where d = " +
                               to_text(*window.deadline) + " is that job's deadline."
                         : "Each task or server that is at least as urgent counts ceil((w + J) / T) jobs.");
  steps.push_back(
      window.unpreempted > Duration::zero()
          ? fmt::format("Without pre-emption only the jobs released up to its start, at {}, count.",
                        to_text(worst.end.exposed - tick))
          : fmt::format("Iterating on the window w gives {}.", iterations(window, worst.end.finish)));
  std::string sum = fmt::format("w = {} x {} (own)", task.kept(worst.jobs), to_text(task.work));
  const auto append = [&sum](Duration time, std::string_view what) {
    if (time != Duration::zero()) sum += fmt::format(" + {} ({})", to_text(time), what);
  };
  append(terms.blocking, "blocking");
  for (const BoundTerms::Interference& term : terms.interference) {
    append(term.time, fmt::format("{} x {}", term.jobs, term.source));
  }
  append(terms.interrupts, "interrupts");
  append(terms.kernel, "kernel");
  append(terms.uncertainty, "uncertainty");
  steps.push_back(fmt::format("{} = {}.", sum, to_text(worst.end.finish)));
  steps.push_back(fmt::format("R = w - a = {}, which is {} the deadline.", to_text(worst.response),
                              worst.response <= task.deadline ? "within" : "past"));
  return steps;
}

void set_response(Study& study, ActorId actor, std::optional<Duration> response) {
  const plan::Plan& plan = study.model.plan;
  ActorBounds& bounds = study.result.actors[index(actor)];
  const bool has_deadline = plan.is_task(actor) || plan.stream(actor).deadline;
  LAXITY_ASSERT(!response || !plan.is_task(actor) || *response >= plan.task(actor).wcet);
  bounds.response = response;
  bounds.schedulable = response && (!has_deadline || *response <= bounds.deadline);
  bounds.obstacle = response && !bounds.schedulable ? Obstacle::bound_past_deadline : Obstacle::no_bound;
  if (!bounds.schedulable && plan.is_task(actor) && study.model.decisive(index(actor)))
    study.found_miss = true;
}

}  // namespace

void Study::record(const Load& task, const WorstJob& worst, BusyWindow window) {
  LAXITY_ASSERT(worst.jobs >= 1 && worst.response >= task.work);
  set_response(*this, ActorId{task.index}, worst.response);
  ActorBounds& bounds = result.actors[task.index];
  bounds.worst_arrival = worst.arrival;
  if (!explaining()) return;
  window.fixed = worst.fixed;
  if (window.deadline) window.deadline = worst.arrival + task.deadline;
  bounds.terms = split_into_terms(task, worst, window);
  bounds.steps = write_steps(task, worst, window, bounds.terms);
}

void Study::record_estimate(ActorId actor, Duration response, std::string_view why) {
  set_response(*this, actor, response);
  ActorBounds& bounds = result.actors[index(actor)];
  bounds.exact = false;
  bounds.note = why;
  if (!explaining()) return;
  const Load jobs = model.jobs(actor);
  bounds.terms = {.own = jobs.work + jobs.listed_work(tick),
                  .jitter = jobs.jitter,
                  .uncertainty = model.overheads.uncertainty};
  add_interference(bounds.terms, "waiting", 0, response - total(bounds.terms));
  bounds.steps = {fmt::format("R = {}: {}.", to_text(response), why)};
}

void Study::record_unbounded(ActorId actor, std::string_view why, Obstacle obstacle) {
  set_response(*this, actor, std::nullopt);
  ActorBounds& bounds = result.actors[index(actor)];
  bounds.obstacle = obstacle;
  bounds.note = why;
  bounds.terms = {};
  if (explaining()) bounds.steps = {fmt::format("No bound: {}.", why)};
}

void Study::record_effort_limit(ActorId actor, Duration estimate, Duration at_least) {
  const bool had_miss = found_miss;
  if (estimate < forever) {
    record_estimate(actor, estimate, "a safe over-estimate, as the exact bound is past the effort limit");
  } else {
    record_unbounded(actor, "the bound is past the effort limit");
  }
  ActorBounds& bounds = result.actors[index(actor)];
  bounds.exact = false;
  if (found_miss && !had_miss && at_least <= bounds.deadline) {
    found_miss = false;
    gave_up = true;
  }
}

void Study::record_blocking(const Load& task, const Blocking& blocking, Loads rivals) {
  ActorBounds& bounds = result.actors[task.index];
  Duration bound = blocking.tally.time + model.plan.tasks[task.index].blocking;
  if (bound > Duration::zero() && model.overheads.entry_and_exit > Duration::zero()) {
    if (!bounds.response) return;
    const Tally episodes = blocking.tally + task.within(*bounds.response) + within(rivals, *bounds.response) +
                           within(model.unranked, *bounds.response) + model.window_cost();
    bound += episodes.episodes * model.overheads.entry_and_exit;
  }
  bounds.blocking = bound > Duration::zero() ? bound + model.overheads.uncertainty : bound;
  if (!explaining()) return;
  bounds.blockers = blocking.blockers;
  for (const Blocker& blocker : blocking.blockers) {
    bounds.steps.push_back(fmt::format("Blocking: {} can hold {} for {}.", model.plan.name_of(blocker.holder),
                                       model.plan.resources[index(blocker.resource)],
                                       to_text(blocker.length)));
  }
}

void Study::record_inversion(ActorId task, const std::vector<Standing>& standings) {
  std::vector<ActorId> holders = awaited_tasks(model.plan, model.sections, task);
  std::erase_if(holders, [&](ActorId holder) { return !standings[index(holder)].below; });
  if (holders.empty()) {
    // It never waits for a less urgent job, but more urgent ones can sleep and then come in a burst.
    const Load own = model.jobs(task);
    Effort share(effort, effort.left() / 2);
    if (const auto busy = longest_busy_period(model, share)) {
      record_estimate(task, *busy + own.jitter + model.plan.task(task).blocking,
                      "the longest busy period, as an inversion can defer more urgent jobs");
    } else {
      record_unbounded(task, "an inversion can defer any number of more urgent jobs",
                       Obstacle::unbounded_inversion);
    }
    return record_blocking(own, {}, {});
  }

  const auto level_of = [this](ActorId actor) {
    const auto found = std::ranges::find_if(model.contenders, [actor](const Contender& contender) {
      return contender.is_task() && contender.load.index == index(actor);
    });
    return found == model.contenders.end() ? 0 : found->level;
  };
  const std::int64_t lowest = level_of(std::ranges::min(holders, {}, level_of));
  std::vector<ActorId> prolonging;
  for (const Contender& other : model.contenders) {
    const ActorId actor{other.load.index};
    if (other.is_task() && standings[index(actor)].below && other.level >= lowest &&
        !std::ranges::binary_search(holders, actor)) {
      prolonging.push_back(actor);
    }
  }
  std::string why =
      "unbounded priority inversion: it can wait for a lock held by " + list_names(model.plan, holders);
  if (!prolonging.empty()) why += ", whom " + list_names(model.plan, prolonging) + " can pre-empt";
  record_unbounded(task, why, Obstacle::unbounded_inversion);
  result.warnings.push_back(model.plan.name_of(task) + " has an " + why + ".");
}

void Study::decide_by(Test test) {
  result.decided_by = test.name;
  result.tests.push_back(std::move(test));
}

bool Study::tasks_guaranteed() const {
  return std::ranges::all_of(model.contenders, [this](const Contender& contender) {
    const std::size_t at = contender.load.index;
    return !contender.is_task() || !model.decisive(at) || result.actors[at].schedulable;
  });
}

std::string list_names(const plan::Plan& plan, const std::vector<ActorId>& actors) {
  constexpr std::size_t most = 12;
  std::string text;
  for (std::size_t at = 0; at < actors.size(); ++at) {
    if (at == most) return fmt::format("{} and {} more", text, actors.size() - most);
    text += (at == 0 ? "" : at + 1 == actors.size() ? " and " : ", ") + plan.name_of(actors[at]);
  }
  return text;
}

}  // namespace laxity::analysis
