#include <fmt/core.h>

#include <algorithm>
#include <numeric>
#include <set>
#include <tuple>

#include "model/plan/limits.hpp"
#include "model/plan/run_length.hpp"
#include "model/plan/sections.hpp"
#include "support/text/words.hpp"

namespace laxity::plan {
namespace {

ActorId task_id(const YamlValue& name, const Draft& draft) {
  const auto actor = draft.actors.id_of<ActorId>(name);
  if (!draft.plan.is_task(actor)) {
    name.fail(fmt::format(
        "{} is an aperiodic stream, whose jobs have their own 'at' and 'run'; a task is needed here",
        text::quote(name.text())));
  }
  return actor;
}

bool takes_key(Injection::Kind kind, std::string_view key) {
  if (key == "task" || key == "job") return names_a_job(kind);
  if (key == "at") return !names_a_job(kind);
  if (key == "lock") return kind == Injection::Kind::long_section;
  if (key == "interrupt") return kind == Injection::Kind::storm;
  if (key == "count") return has_count(kind);
  return key == "kind" || key == keys::injection_amount[index(kind)];
}

void check_on_task(const YamlMap& map, const Injection& injection, const Plan& plan) {
  using Kind = Injection::Kind;
  const Task& task = plan.task(injection.task);
  const bool adds_work = injection.kind == Kind::overrun || injection.kind == Kind::long_section;
  if (!adds_work && plan.scheduler == Scheduler::timeline) {
    map.get("kind").fail("a timeline's releases are fixed by its table, and cannot be moved");
  }
  if (adds_work && task.skip > 0 && plan.skip_policy == SkipPolicy::red_tasks_only &&
      injection.job % task.skip == task.skip - 1) {
    map.get("job").fail(fmt::format("job {} of {} is always skipped, so it never runs", injection.job,
                                    text::quote(task.name)));
  }
  const auto locks_it = [&](const Step& step) {
    return step.kind == Step::Kind::lock && step.resource == injection.resource;
  };
  if (injection.kind == Kind::long_section && std::ranges::none_of(task.body, locks_it)) {
    map.get("lock").fail(fmt::format("{} has no section on this lock", text::quote(task.name)));
  }
  if (injection.kind == Kind::early && injection.job == 0 && injection.amount > task.offset) {
    map.get("by").fail(
        "job 0 would arrive before the run starts; name a later job, or give the task an offset");
  }
  if (injection.kind == Kind::burst && injection.amount >= task.period) {
    map.get("gap").fail("must be shorter than the task's period");
  }
}

Injection read_injection(const YamlMap& map, const Draft& draft) {
  constexpr std::uint64_t max_count = 1'000'000;
  Injection injection{.kind = read_keyword<Injection::Kind>(map.get("kind")), .line = map.line()};
  const Injection::Kind kind = injection.kind;
  const std::string_view amount = keys::injection_amount[index(kind)];
  for (const std::string_view key : keys::injection) {
    if (!map.has(key) || takes_key(kind, key)) continue;
    map.forbid(
        key, fmt::format("does not go with 'kind: {}', whose time is given as '{}'", keyword(kind), amount));
  }
  // No delay at all, and no gap within a burst, are both worth trying.
  const bool may_be_zero = kind == Injection::Kind::jitter || kind == Injection::Kind::burst;
  injection.amount = may_be_zero ? read_time(map.get(amount)) : read_positive_time(map.get(amount));
  if (has_count(kind)) {
    injection.count = static_cast<std::uint32_t>(map.get("count").whole(1, max_count));
    if (injection.amount > max_time / injection.count) checked_time(map.get("count"), Duration::max());
  }
  if (kind == Injection::Kind::storm)
    injection.interrupt = draft.interrupts.id_of<InterruptId>(map.get("interrupt"));
  if (kind == Injection::Kind::long_section)
    injection.resource = draft.resources.id_of<ResourceId>(map.get("lock"));
  if (names_a_job(kind)) {
    injection.task = task_id(map.get("task"), draft);
    injection.job = map.get("job").whole();
    check_on_task(map, injection, draft.plan);
  } else {
    injection.at = read_time(map.get("at"));
  }
  return injection;
}

// Each job of a timeline must have all its pieces, and no more, within its own period.
class TableCheck {
 public:
  explicit TableCheck(const std::vector<Task>& tasks) : tasks_(tasks), placed_(tasks.size()) {}

  void place_piece(std::size_t task, Duration slot_start, const YamlValue& where) {
    expect_done_until(task, slot_start, where);
    const std::int64_t job = slot_start / tasks_[task].period;
    if (placed_[task]++ / pieces(task) > job) refuse(task, job, "more", where);
  }

  void expect_done_until(std::size_t task, Duration time, const YamlValue& where) const {
    const std::int64_t done = placed_[task] / pieces(task);
    if (done < time / tasks_[task].period) refuse(task, done, "fewer", where);
  }

 private:
  std::int64_t pieces(std::size_t task) const {
    return std::max<std::int64_t>(1, std::ssize(tasks_[task].split));
  }

  [[noreturn]] void refuse(std::size_t task, std::int64_t job, std::string_view found,
                           const YamlValue& where) const {
    const Duration period = tasks_[task].period;
    where.fail(fmt::format("{} must appear {} time(s) in its period from {} to {}, not {}",
                           text::quote(tasks_[task].name), pieces(task), to_text(job * period),
                           to_text((job + 1) * period), found));
  }

  const std::vector<Task>& tasks_;
  std::vector<std::int64_t> placed_;
};

void check_presence(const Plan& plan) {
  std::vector<std::optional<bool>> present(plan.tasks.size());
  for (const Change& change : plan.changes) {
    const bool joins = change.kind == Change::Kind::join;
    if (present[index(change.task)] == joins) {
      throw InputError(Place{plan.file, change.line},
                       fmt::format("changes: {} has already {} at that time",
                                   text::quote(plan.name_of(change.task)), joins ? "joined" : "left"));
    }
    present[index(change.task)] = change.kind != Change::Kind::leave;
  }
}

}  // namespace

void read_slot_table(const YamlMap& top, Draft& draft) {
  const auto table = draft.find_for(Scheduler::timeline, top, "table");
  if (!table) return;
  Plan& plan = draft.plan;
  Duration minor{};
  for (const Task& task : plan.tasks) minor = Duration{std::gcd(minor.count(), task.period.count())};
  const std::vector<YamlValue> slots = table->list();
  const std::optional<Duration> major = hyperperiod(plan.tasks);
  if (plan.tasks.empty() || !major) table->fail("the tasks have no major cycle within the limit for a time");
  if (*major / minor != std::ssize(slots)) {
    table->fail(fmt::format("has {} slots, but a major cycle of {} has {} minor cycles of {}", slots.size(),
                            to_text(*major), *major / minor, to_text(minor)));
  }

  TableCheck check(plan.tasks);
  for (const YamlValue& slot : slots) {
    const Duration start = minor * std::ssize(plan.table);
    std::vector<ActorId>& entries = plan.table.emplace_back();
    for (const YamlValue& name : slot.one_or_more()) {
      entries.push_back(task_id(name, draft));
      check.place_piece(index(entries.back()), start, name);
    }
  }
  for (std::size_t task = 0; task < plan.tasks.size(); ++task) check.expect_done_until(task, *major, *table);
}

void read_changes(const YamlMap& top, Draft& draft) {
  Plan& plan = draft.plan;
  for (const YamlValue& item : read_items(top, "changes")) {
    if (plan.scheduler != Scheduler::edf || !plan.preemptive) {
      top.forbid("changes",
                 "need preemptive edf, under which utilisation alone decides whether a new set fits");
    }
    const YamlMap map = item.map(keys::change);
    Change change{read_keyword<Change::Kind>(map.get("kind")), map.line(), read_time(map.get("at")),
                  task_id(map.get("task"), draft)};
    if (change.kind == Change::Kind::period) {
      change.period = read_positive_time(map.get("period"));
    } else {
      map.forbid("period", "goes only with 'kind: period'");
    }
    plan.changes.push_back(change);
  }
  std::ranges::stable_sort(plan.changes, {}, &Change::at);
  check_presence(plan);
}

void read_injections(const YamlMap& top, Draft& draft) {
  std::set<std::tuple<Injection::Kind, ActorId, JobNumber, ResourceId>> listed;
  for (const YamlValue& item : read_items(top, "inject")) {
    const Injection injection = read_injection(item.map(keys::injection), draft);
    if (names_a_job(injection.kind) &&
        !listed.emplace(injection.kind, injection.task, injection.job, injection.resource).second) {
      item.fail(fmt::format("that job already has an injection of kind {}", keyword(injection.kind)));
    }
    draft.plan.injections.push_back(injection);
  }
}

void read_expectation(const YamlMap& top, Draft& draft) {
  if (!top.has("expect")) return;
  Plan& plan = draft.plan;
  const YamlMap map = top.get("expect").map(keys::expect);
  if (const auto deadlock = map.find("deadlock")) {
    plan.expect.deadlock = deadlock->flag();
    if (plan.expect.deadlock && plan.resources.size() < 2)
      deadlock->fail("cannot happen with fewer than two locks");
  }
  for (const auto& [key, tasks] :
       {std::pair("overruns", &plan.expect.overruns), {"unguaranteed", &plan.expect.unguaranteed}}) {
    if (!map.has(key)) continue;
    for (const YamlValue& name : map.get(key).one_or_more()) tasks->push_back(task_id(name, draft));
  }
  if (!map.has("misses")) return;
  std::set<ActorId> listed;
  for (const YamlValue& item : map.get("misses").one_or_more()) {
    const auto details = item.is_map() ? std::optional(item.map(keys::misses)) : std::nullopt;
    Expectation::Misses misses{.task = draft.actors.id_of<ActorId>(details ? details->get("task") : item),
                               .line = item.line()};
    const std::string name = text::quote(plan.name_of(misses.task));
    if (!listed.insert(misses.task).second) item.fail(fmt::format("{} is listed twice", name));
    if (!plan.is_task(misses.task) && !plan.stream(misses.task).deadline)
      item.fail(fmt::format("{} has no deadline to miss", name));
    if (details && details->has("jobs")) {
      std::set<JobNumber> jobs;
      for (const YamlValue& job : details->get("jobs").one_or_more()) jobs.insert(job.whole());
      if (jobs.empty()) details->get("jobs").fail("is empty; leave it out to expect a miss of any job");
      misses.jobs.assign(jobs.begin(), jobs.end());
    }
    plan.expect.misses.push_back(std::move(misses));
  }
}

}  // namespace laxity::plan
