// The cyclic executive: its cycles, its table, and the check of each slot.
#include <fmt/core.h>

#include <numeric>

#include "model/analysis/job_cost.hpp"
#include "model/analysis/slot_search.hpp"
#include "model/analysis/study.hpp"

namespace laxity::analysis {
namespace {

constexpr std::int64_t most_slots = 100'000;
constexpr std::int64_t most_entries = 250'000;

class Timeline {
 public:
  explicit Timeline(Study& study) : study_(study), model_(study.model), plan_(study.model.plan) {
    find_cycles();
    const Overheads& costs = model_.overheads;
    slot_start_ = model_.window_cost() + Tally{costs.timer_event, 1};
    problem_.reserve = with_frames(slot_start_ + within(model_.unranked, problem_.minor), costs);
    for (const Contender& task : model_.contenders) {
      const std::vector<Duration>& split = plan_.tasks[task.load.index].split;
      problem_.tasks.push_back({task.load.period, task.load.deadline,
                                piece_costs(task.load, split.empty() ? std::vector{task.load.work} : split)});
    }
  }

  void run() {
    Analysis& result = study_.result;
    result.minor_cycle = problem_.minor;
    result.major_cycle = problem_.major;
    result.table = plan_.table;
    Packing::Outcome outcome = Packing::Outcome::found;
    if (plan_.table.empty()) {
      Effort part(study_.effort, study_.effort.left() / 2);
      Packing packing = pack_slots(problem_, part);
      outcome = packing.outcome;
      result.table = std::move(packing.table);
    }
    Test test = check_slots();
    if (test.result == Test::Result::failed && outcome != Packing::Outcome::found) {
      test.exact = test.exact && outcome == Packing::Outcome::impossible;
      test.detail = (outcome == Packing::Outcome::impossible
                         ? "no table fits; in the nearest, "
                         : "the search found no table within its effort limit; in the nearest, ") +
                    test.detail;
      if (study_.explaining()) result.warnings.push_back(split_advice());
    }
    study_.decide_by(std::move(test));
  }

 private:
  void find_cycles() {
    problem_.major = tick;
    for (const Duration period : model_.periods) {
      problem_.minor = Duration{std::gcd(problem_.minor.count(), period.count())};
      problem_.major = common_multiple(problem_.major, period);
    }
    problem_.minor = std::max(problem_.minor, tick);
    bool too_many = problem_.major >= forever || problem_.major / problem_.minor > most_slots;
    std::int64_t entries = 0;
    for (std::size_t at = 0; at < plan_.tasks.size() && !too_many; ++at) {
      entries +=
          problem_.major / model_.periods[at] * std::max<std::int64_t>(std::ssize(plan_.tasks[at].split), 1);
      too_many = entries > most_entries;
    }
    if (too_many) {
      throw InputError(
          {plan_.file, 0},
          fmt::format("period: the major cycle is past the limit of {} slots or {} table entries, as the "
                      "minor cycle is {}; choose periods that are multiples of a longer one",
                      most_slots, most_entries, to_text(problem_.minor)));
    }
  }

  // A timer ends each piece but the last, which makes up for the interruptions charged to the others.
  std::vector<Duration> piece_costs(const Load& task, std::vector<Duration> pieces) const {
    const Overheads& costs = model_.overheads;
    const Duration charged = within(model_.unranked, problem_.minor).episodes * costs.release;
    for (Duration& piece : pieces) {
      piece += task.cost - task.work + frame_share(task.episodes, costs) +
               (&piece == &pieces.back() ? (std::ssize(pieces) - 1) * charged
                                         : costs.timer_event + costs.overshoot);
    }
    return pieces;
  }

  // When that much of a slot's work is done, counted from the slot's start.
  Duration end_of(Duration work) const {
    return settle(work, model_.unranked.size(), study_.effort,
                  [&](Duration window) {
                    const Tally sum = slot_start_ + Tally{work, 0} + within(model_.unranked, window);
                    return window > problem_.minor ? window : with_frames(sum, model_.overheads);
                  })
        .value_or(work + problem_.reserve);
  }

  Test check_slots() {
    const plan::SlotTable& table = study_.result.table;
    std::vector<std::size_t> entries_so_far(plan_.tasks.size());
    std::vector<Worst> worst(plan_.tasks.size());
    std::size_t fullest = 0;
    Duration longest{};
    for (std::size_t slot = 0; slot < table.size(); ++slot) {
      Duration work{};
      for (const ActorId actor : table[slot]) {
        const SlotProblem::Task& task = problem_.tasks[index(actor)];
        const std::size_t entry = entries_so_far[index(actor)]++;
        work = std::min(forever, work + task.pieces[entry % task.pieces.size()]);
        const Duration waited = static_cast<std::int64_t>(slot) * problem_.minor -
                                static_cast<std::int64_t>(entry / task.pieces.size()) * task.period;
        const Duration response =
            waited + end_of(work - model_.overheads.finish) + plan_.task(actor).blocking;
        if (response > worst[index(actor)].response) worst[index(actor)] = {response, waited, slot};
      }
      if (const Duration used = end_of(work); used > longest) {
        longest = used;
        fullest = slot;
      }
    }
    const bool fits = longest <= problem_.minor;
    for (std::size_t at = 0; at < worst.size(); ++at) record(actor_at(at), fits ? &worst[at] : nullptr);
    return {"slot check", passed_if(fits && study_.tasks_guaranteed()), model_.ideal(),
            fmt::format("the fullest slot, number {}, needs {} of its {}{}", fullest, to_text(longest),
                        to_text(problem_.minor),
                        fits && !study_.tasks_guaranteed() ? ", but a job ends after its deadline" : "")};
  }

  struct Worst {
    Duration response{};
    Duration waited{};  // from the job's arrival to the start of its last slot
    std::size_t slot = 0;
  };

  void record(ActorId actor, const Worst* worst) {
    ActorBounds& bounds = study_.result.actors[index(actor)];
    bounds.blocking = plan_.task(actor).blocking;
    if (worst == nullptr)
      return study_.record_unbounded(actor, "a slot can run over, which breaks the timeline");
    study_.record_estimate(actor, worst->response, {});
    bounds.exact = true;
    if (!study_.explaining()) return;
    bounds.steps = {fmt::format("Its worst job ends in slot {}, which starts {} after the job's arrival.",
                                worst->slot, to_text(worst->waited)),
                    fmt::format("The slot's entries up to its own take {}, so R = {}.",
                                to_text(worst->response - worst->waited), to_text(worst->response))};
  }

  // Pieces of the task that fit what the other tasks leave free; none if there is too little.
  std::vector<Duration> pieces_that_fit(const Load& load, Effort& effort) const {
    SlotProblem trial = problem_;
    SlotProblem::Task& task = trial.tasks[load.index];
    task.pieces.clear();
    const Packing others = pack_slots(trial, effort);
    if (others.outcome != Packing::Outcome::found) return {};
    const auto stride = static_cast<std::size_t>(task.period / trial.minor);
    const Duration extra = std::ranges::max(piece_costs(load, std::vector<Duration>(trial.reach(task) + 1)));
    std::vector<Duration> pieces;
    Duration left = load.work;
    for (std::size_t offset = 0; offset < trial.reach(task) && left > Duration::zero(); ++offset) {
      Duration room = left;
      for (std::size_t slot = offset; slot < trial.slots(); slot += stride) {
        room = std::min(room, trial.minor - trial.reserve - others.used[slot] - extra);
      }
      if (room <= Duration::zero()) continue;
      pieces.push_back(room);
      left -= room;
    }
    if (left > Duration::zero()) return {};
    task.pieces = piece_costs(load, pieces);
    return pack_slots(trial, effort).outcome == Packing::Outcome::found ? pieces : std::vector<Duration>{};
  }

  std::string split_advice() const {
    std::vector<Load> candidates;
    double load = ratio(problem_.reserve, problem_.minor);
    for (const Contender& task : model_.contenders) {
      load += ratio(task.load.cost, task.load.period);
      if (problem_.reach(problem_.tasks[task.load.index]) > 1) candidates.push_back(task.load);
    }
    if (load > 1 + 1e-12 || candidates.empty())
      return "No split can help: the slots have too little time in all.";
    std::ranges::stable_sort(candidates, std::ranges::greater{}, [this](const Load& task) {
      return std::ranges::max(problem_.tasks[task.index].pieces);
    });
    for (const Load& task : candidates) {
      if (study_.effort.left() == 0) break;
      Effort part(study_.effort, study_.effort.left() / 4);
      std::string list;
      for (const Duration piece : pieces_that_fit(task, part)) {
        list += fmt::format("{}{}us", list.empty() ? "" : ", ", to_us(piece));
      }
      if (!list.empty())
        return fmt::format("Split {}: a table exists with `split: [{}]`.", model_.name_of(task), list);
    }
    return fmt::format("Split {} first, as its piece is the longest; others may need splitting too.",
                       model_.name_of(candidates.front()));
  }

  Study& study_;
  const Model& model_;
  const plan::Plan& plan_;
  SlotProblem problem_;
  Tally slot_start_;
};

}  // namespace

void analyze_timeline(Study& study) { Timeline(study).run(); }

}  // namespace laxity::analysis
