#include <fmt/core.h>

#include <algorithm>
#include <numeric>

#include "model/plan/limits.hpp"
#include "model/plan/sections.hpp"
#include "support/text/words.hpp"

namespace laxity::plan {
namespace {

bool is_identifier(std::string_view name) {
  constexpr std::string_view letters = "0123456789_abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ";
  return name.find_first_not_of(letters) == std::string_view::npos && name.front() > '9';
}

class BodyReader {
 public:
  BodyReader(Draft& draft, Task& task) : draft_(draft), task_(task) {}

  Duration total() const { return total_; }

  void read(const YamlValue& body) {
    for (const YamlValue& item : body.list()) {
      const YamlMap map = item.map(keys::step);
      if (map.has("run") + map.has("lock") + map.has("call") != 1) {
        map.fail(
            "a step has exactly one of 'run', 'lock' and 'call'; what runs under a lock goes in its 'body'");
      }
      if (!map.has("lock")) map.forbid("body", "goes only with 'lock'");
      if (!map.has("call")) {
        for (const char* key : {"wcet", "uses"}) map.forbid(key, "goes only with 'call'");
      }
      if (const auto run = map.find("run")) {
        add_timed(*run, {.kind = Step::Kind::run, .time = read_time(*run)});
      } else if (map.has("lock")) {
        read_section(map);
      } else {
        read_call(map);
      }
    }
  }

 private:
  void add_timed(const YamlValue& source, Step step) {
    total_ = checked_time(source, total_ + step.time);
    if (step.time > Duration::zero()) task_.body.push_back(std::move(step));
  }

  void read_section(const YamlMap& map) {
    const ResourceId resource = free_resource(map.get("lock"));
    task_.body.push_back({.kind = Step::Kind::lock, .resource = resource});
    held_.push_back(resource);
    read(map.get("body"));
    held_.pop_back();
    task_.body.push_back({.kind = Step::Kind::unlock, .resource = resource});
  }

  void read_call(const YamlMap& map) {
    constexpr std::size_t max_uses = 64;
    Step step{.kind = Step::Kind::call,
              .time = read_positive_time(map.get("wcet")),
              .function = read_name(map.get("call"))};
    if (!is_identifier(step.function)) map.get("call").fail("must be the name of a function in the firmware");
    if (const auto uses = map.find("uses")) {
      for (const YamlValue& name : uses->one_or_more()) {
        if (step.uses.size() == max_uses) name.fail(fmt::format("too many locks: the limit is {}", max_uses));
        const ResourceId resource = free_resource(name);
        if (std::ranges::find(step.uses, resource) != step.uses.end()) name.fail("names a lock twice");
        step.uses.push_back(resource);
      }
    }
    add_timed(map.get("wcet"), std::move(step));
  }

  ResourceId free_resource(const YamlValue& name) {
    Plan& plan = draft_.plan;
    check_may_lock(name);
    if (!draft_.resources.find(name.text())) plan.resources.push_back(draft_.resources.add(name));
    const auto resource = draft_.resources.id_of<ResourceId>(name);
    if (const std::string& known = plan.resources[index(resource)];
        text::trim(known) != text::trim(name.text())) {
      name.fail(fmt::format("{} and {} could be one lock or two; spell them alike, or further apart",
                            text::quote(name.text()), text::quote(known)));
    }
    if (std::ranges::find(held_, resource) != held_.end()) {
      name.fail(fmt::format("{} is already held here, so the task would deadlock on itself",
                            text::quote(name.text())));
    }
    return resource;
  }

  void check_may_lock(const YamlValue& name) const {
    const Plan& plan = draft_.plan;
    if (!plan.has_priorities()) {
      name.fail(fmt::format("scheduler {} has no locks: it has no priorities by which to bound a wait",
                            keyword(plan.scheduler)));
    }
    if (task_.skip > 0) name.fail("a task with 'skip' cannot lock: its job may be dropped half done");
    if (task_.server && plan.servers[index(*task_.server)].kind != ServerKind::cbs) {
      name.fail(
          "a task in a server can lock only if that is a cbs: other budgets may end while a lock is held");
    }
  }

  Draft& draft_;
  Task& task_;
  Duration total_{};
  std::vector<ResourceId> held_;
};

void read_timing(const YamlMap& map, Scheduler scheduler, Task& task) {
  if (const int given = map.has("period") + map.has("rate") + map.has("min_interarrival"); given != 1) {
    map.fail(fmt::format("{} needs {} of 'period', 'rate' and 'min_interarrival'", text::quote(task.name),
                         given == 0 ? "one" : "only one"));
  }
  task.sporadic = map.has("min_interarrival");
  if (const auto rate = map.find("rate")) {
    task.period = checked_time(*rate, rate->period_of_rate());
  } else {
    task.period = read_positive_time(map.get(task.sporadic ? "min_interarrival" : "period"));
  }
  if (!task.sporadic) map.forbid("extra_gap", "goes only with 'min_interarrival'");
  task.extra_gap = time_or_zero(map, "extra_gap");
  task.deadline = map.has("deadline") ? read_positive_time(map.get("deadline")) : task.period;
  task.implicit_deadline = !map.has("deadline") || (task.deadline == task.period && !map.has("elastic"));
  task.offset = time_or_zero(map, "offset");
  task.jitter = time_or_zero(map, "jitter");
  task.blocking = time_or_zero(map, "blocking");

  if (scheduler != Scheduler::timeline) return;
  constexpr std::string_view cause = "a timeline releases jobs only where its slots begin, from time 0 on";
  map.forbid("min_interarrival", cause);
  if (task.offset > Duration::zero()) map.forbid("offset", cause);
  if (task.jitter > Duration::zero()) map.forbid("jitter", cause);
}

void read_server(const YamlMap& map, const Draft& draft, Task& task) {
  const auto name = map.find("server");
  if (!name) return;
  task.server = draft.servers.id_of<ServerId>(*name);
  const ServerKind kind = draft.plan.servers[index(*task.server)].kind;
  if (kind == ServerKind::slack || kind == ServerKind::tbs) {
    name->fail(fmt::format("a {} server takes only aperiodic streams: it has no budget to hold a task to",
                           keyword(kind)));
  }
}

Elastic read_elastic(const YamlMap& map, const Task& task) {
  const Elastic elastic{read_positive_time(map.get("max_period")),
                        map.has("coefficient") ? map.get("coefficient").number(0, 1e6) : 1};
  if (elastic.max_period < task.period) map.get("max_period").fail("must not be shorter than the period");
  return elastic.coefficient == 0 ? Elastic{task.period} : elastic;
}

void read_overload_handling(const YamlMap& map, const Plan& plan, Task& task) {
  const auto check_unconfined = [&](const YamlValue& value) {
    if (!plan.has_priorities())
      value.fail(fmt::format("needs scheduler rm, dm, fp or edf, not {}", keyword(plan.scheduler)));
    if (task.server) value.fail("does not go with 'server', whose budget already decides what the task gets");
  };
  if (const auto value = map.find("on_overrun")) {
    task.on_overrun = read_keyword<OverrunPolicy>(*value);
    if (task.on_overrun != OverrunPolicy::run_on) check_unconfined(*value);
  }
  if (const auto value = map.find("skip")) {
    check_unconfined(*value);
    task.skip = static_cast<std::uint32_t>(value->whole(2, UINT16_MAX));
    if (task.deadline != task.period) value->fail("needs a deadline equal to the period");
    map.forbid("elastic", "does not go with 'skip': a task sheds load in one way");
  }
  if (const auto value = map.find("elastic")) {
    check_unconfined(*value);
    task.elastic = read_elastic(value->map(keys::elastic), task);
  }
}

void read_work(const YamlMap& map, Draft& draft, Task& task) {
  if (const auto body = map.find("body")) {
    map.forbid("execution", "does not go with 'body': it stands for a body of one run step");
    BodyReader reader(draft, task);
    reader.read(*body);
    if (reader.total() == Duration::zero()) body->fail("must run for a time above zero");
    task.wcet = reader.total();
  } else if (const auto execution = map.find("execution")) {
    task.execution = read_distribution(*execution);
    task.wcet = task.execution->max();
    task.body.push_back({.time = task.wcet});
  } else if (!map.has("wcet")) {
    map.fail(fmt::format("{} needs a 'wcet' or a 'body'", text::quote(task.name)));
  }
  if (const auto wcet = map.find("wcet")) task.wcet = read_positive_time(*wcet);
  if (task.body.empty()) task.body.push_back({.time = task.wcet});
}

std::vector<Duration> read_split(const YamlValue& value, const Task& task) {
  constexpr std::int64_t max_pieces = 64;
  if (std::ranges::count(task.body, Step::Kind::call, &Step::kind) > 0)
    value.fail("a 'call' cannot be cut into pieces");
  std::vector<Duration> pieces;
  if (value.is_list()) {
    for (const YamlValue& piece : value.list()) pieces.push_back(read_positive_time(piece));
    if (std::ssize(pieces) > max_pieces)
      value.fail(fmt::format("too many pieces: the limit is {}", max_pieces));
    if (const Duration sum = std::accumulate(pieces.begin(), pieces.end(), Duration{}); sum != task.wcet) {
      value.fail(fmt::format("the pieces add up to {}, but the wcet is {}", text::exact_text(sum),
                             text::exact_text(task.wcet)));
    }
  } else {
    const std::int64_t count = value.integer(1, std::min(max_pieces, task.wcet.count()));
    for (std::int64_t piece = 0; piece < count; ++piece)
      pieces.push_back((task.wcet + Duration{piece}) / count);
  }
  if (pieces.size() == 1) pieces.clear();
  return pieces;
}

Task read_task(const YamlMap& map, Draft& draft) {
  Task task{.name = draft.actors.add(map.get("name")), .line = map.line()};
  read_timing(map, draft.plan.scheduler, task);
  read_server(map, draft, task);
  read_overload_handling(map, draft.plan, task);
  read_work(map, draft, task);
  // A task in a server runs at the server's priority.
  if (!task.server || map.has("priority")) task.priority = draft.priority_in(map);
  if (const auto value = draft.find_for(Scheduler::share, map, "weight")) {
    task.weight = static_cast<std::uint32_t>(value->whole(1, UINT16_MAX));
  }
  if (const auto value = draft.find_for(Scheduler::timeline, map, "split"))
    task.split = read_split(*value, task);
  if (const auto value = map.find("class")) task.task_class = read_keyword<TaskClass>(*value);
  if (task.task_class == TaskClass::hard)
    map.forbid("qos", "needs 'class: soft': a hard task may miss nothing");
  task.qos = read_qos(map);
  task.requirements = read_names(map, "requirements");
  if (const auto value = map.find("channel")) task.channel = text::trim(read_name(*value));
  if (const auto value = map.find("release_channel")) task.release_channel = text::trim(read_name(*value));
  if (const auto value = map.find("pins")) task.pins = read_keyword<PinConvention>(*value);
  if (const auto value = map.find("active_low")) task.active_low = value->flag();
  return task;
}

}  // namespace

void read_tasks(const YamlMap& top, Draft& draft) {
  for (const YamlValue& item : read_items(top, "tasks")) {
    draft.plan.tasks.push_back(read_task(item.map(keys::task), draft));
  }
}

}  // namespace laxity::plan
