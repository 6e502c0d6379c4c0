#include "run/repro/shrink.hpp"

#include <algorithm>
#include <set>

#include "model/plan/keys.hpp"
#include "model/plan/writer.hpp"
#include "run/repro/edit.hpp"
#include "run/repro/excerpt.hpp"
#include "support/base/sha256.hpp"

namespace laxity::repro {
namespace {

using namespace std::chrono_literals;
using plan::Plan;
using std::chrono::milliseconds;

// A list of a plan's parts that can be cut one by one.
struct Parts {
  std::function<std::size_t(const Plan&)> count;
  std::function<void(Plan&, std::size_t position)> cut;
};

template <typename Item>
Parts items_of(std::vector<Item> Plan::*list) {
  return {[list](const Plan& plan) { return (plan.*list).size(); },
          [list](Plan& plan, std::size_t position) {
            (plan.*list).erase((plan.*list).begin() + static_cast<std::ptrdiff_t>(position));
          }};
}

template <typename Item, typename Id>
Parts items_of(std::vector<Item> Plan::*list, void (*remove)(Plan&, Id)) {
  return {[list](const Plan& plan) { return (plan.*list).size(); },
          [remove](Plan& plan, std::size_t position) { remove(plan, static_cast<Id>(position)); }};
}

Parts actors() {
  return {[](const Plan& plan) { return plan.actor_count(); },
          [](Plan& plan, std::size_t position) { remove_actor(plan, static_cast<ActorId>(position)); }};
}

Parts listed_jobs() {
  return {[](const Plan& plan) {
            std::size_t count = 0;
            for (const plan::Stream& stream : plan.streams) count += stream.jobs.size();
            return count;
          },
          [](Plan& plan, std::size_t position) {
            auto stream = plan.streams.begin();
            for (; position >= stream->jobs.size(); ++stream) position -= stream->jobs.size();
            stream->jobs.erase(stream->jobs.begin() + static_cast<std::ptrdiff_t>(position));
            if (stream->jobs.empty()) plan.streams.erase(stream);
          }};
}

// Each makes a task easier to read.
constexpr void (*simplifications[])(plan::Task&) = {
    [](plan::Task& task) { task.jitter = {}; },
    [](plan::Task& task) { task.extra_gap = {}; },
    [](plan::Task& task) {
      if (task.execution) task.body = {{.time = task.execution->max()}};
      task.execution.reset();
    },
    [](plan::Task& task) { task.offset = {}; },
};

class Shrinker {
 public:
  Shrinker(const Symptom& symptom, engine::Rig& rig, const ShrinkOptions& options)
      : symptom_(symptom), rig_(rig), options_(options) {}

  std::optional<Shrunk> run(Plan plan) {
    if (symptom_.kind != events::Finding::Kind::expectation_unmet) plan.expect = {};
    if (!accept(plan)) return std::nullopt;
    // Time goes first, because that makes every later trial cheap. Offsets are moved only when
    // nothing else can go, so that no harmless injection is made harmful and kept.
    for (std::uint64_t before = 0; before != accepted_;) {
      before = accepted_;
      cut_end();
      cut_start();
      for (const Parts& parts :
           {items_of(&Plan::injections), actors(), listed_jobs(), items_of(&Plan::changes),
            items_of(&Plan::interrupts, remove_interrupt), items_of(&Plan::servers, remove_server),
            items_of(&Plan::resources, remove_locks_of)}) {
        cut_parts(parts);
      }
      if (before == accepted_) simplify();
    }
    best_.minimal = !exhausted();
    return best_;
  }

 private:
  bool exhausted() const { return rig_.stopped() || best_.trials >= options_.trial_limit; }

  // Takes the candidate as the best plan if it still shows the symptom.
  bool accept(const Plan& candidate) {
    if (exhausted() || candidate.actor_count() == 0) return false;
    if (!tried_.insert(sha256(plan::to_yaml(candidate))).second) return false;
    const std::optional<Plan> checked = runnable(candidate);
    if (!checked) return false;
    JobLog log(checked->actor_count());
    const result::Report report = rig_.try_plan(*checked, &log);
    ++best_.trials;
    const result::ReportedFinding* const shown = find(report, symptom_);
    if (shown) {
      best_.plan = *checked;
      log_ = std::move(log);
      shown_at_ = shown->finding.time.value_or(report.end).time_since_epoch();
      tried_.insert(sha256(plan::to_yaml(best_.plan)));
      ++accepted_;
    }
    if (options_.progress) options_.progress(best_);
    return shown != nullptr;
  }

  bool accept_until(Duration end) {
    return end < best_.plan.duration && accept(excerpt(best_.plan, log_, {}, end, Draws::anew));
  }

  void cut_end() {
    accept_until(std::chrono::floor<milliseconds>(shown_at_) + 1ms);
    // The finding may be made of jobs that arrived well before it: gallop back, then close in.
    milliseconds step = 1ms;
    const auto accept_less = [&] {
      const Duration end = std::chrono::ceil<milliseconds>(best_.plan.duration) - step;
      return end > Duration{} && accept_until(end);
    };
    while (accept_less()) step *= 2;
    while ((step /= 2) >= 1ms) accept_less();
  }

  bool accept_from(Duration begin) {
    if (begin <= Duration{} || begin >= best_.plan.duration) return false;
    const Duration end = begin + std::chrono::ceil<milliseconds>(best_.plan.duration - begin);
    const auto accept_with = [&](Draws draws) {
      return accept(excerpt(best_.plan, log_, begin, end, draws));
    };
    return accept_with(Draws::anew) || accept_with(Draws::pinned);
  }

  // The latest start that works wins: from just before the end back to the busy period's start and beyond.
  void cut_start() {
    const Duration last = std::min(shown_at_, best_.plan.duration);
    const std::optional<Duration> grid = phase_grid(best_.plan);
    std::set<Duration, std::greater<>> starts;
    const auto propose = [&](Duration start) {
      starts.insert(start);
      if (grid) starts.insert(start - start % *grid);
    };
    propose(log_.busy_since(last));
    for (Duration back = 1ms; back < last; back *= 2) {
      propose(std::chrono::floor<milliseconds>(last - back));
      propose(log_.busy_since(last - back));
    }
    for (const plan::Injection& injection : best_.plan.injections) {
      if (injection.kind == plan::Injection::Kind::jitter) continue;
      if (!names_a_job(injection.kind)) {
        propose(log_.busy_since(injection.at));
      } else if (const auto& jobs = log_.jobs_of(injection.task); injection.job < jobs.size()) {
        propose(std::chrono::round<std::chrono::microseconds>(jobs[injection.job].arrival));
      }
    }
    for (const Duration start : starts) {
      if (accept_from(start)) return;
    }
  }

  // Delta debugging: all at once, then halves, and so on down to single ones.
  void cut_parts(const Parts& parts) {
    for (std::size_t chunk = parts.count(best_.plan); chunk > 0; chunk /= 2) {
      for (std::size_t end = parts.count(best_.plan); end > 0;) {
        const std::size_t first = end - std::min(end, chunk);
        Plan candidate = best_.plan;
        while (end > first) parts.cut(candidate, --end);
        accept(candidate);
        end = std::min(end, parts.count(best_.plan));
      }
    }
  }

  void simplify() {
    Plan searched = best_.plan;
    searched.table.clear();
    accept(searched);
    for (const auto simplify_task : simplifications) {
      for (std::size_t position = 0; position < best_.plan.tasks.size(); ++position) {
        Plan candidate = best_.plan;
        simplify_task(candidate.tasks[position]);
        accept(candidate);
      }
    }
  }

  const Symptom& symptom_;
  engine::Rig& rig_;
  const ShrinkOptions& options_;
  Shrunk best_;
  JobLog log_{0};  // of the best plan's run
  Duration shown_at_{};
  std::uint64_t accepted_ = 0;
  std::set<std::string> tried_;
};

}  // namespace

std::optional<Shrunk> shrink(const Plan& plan, const Symptom& symptom, engine::Rig& rig,
                             const ShrinkOptions& options) {
  return Shrinker(symptom, rig, options).run(plan);
}

}  // namespace laxity::repro
