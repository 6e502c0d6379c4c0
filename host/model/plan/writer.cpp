#include "model/plan/writer.hpp"

#include <fmt/core.h>

#include "model/plan/keys.hpp"
#include "support/text/quantity.hpp"
#include "support/text/words.hpp"

namespace laxity::plan {
namespace {

using text::exact_text;
using text::yaml_scalar;
using Texts = std::vector<std::string>;

template <typename Items, typename Write>
Texts each(const Items& items, Write write) {
  Texts written;
  for (const auto& item : items) written.push_back(write(item));
  return written;
}

std::string joined(const Texts& items, std::string_view separator) {
  std::string text;
  for (const std::string& item : items) text.append(text.empty() ? "" : separator) += item;
  return text;
}

std::string flow_list(const Texts& items) { return "[" + joined(items, ", ") + "]"; }

// Lines after the first are indented, so that the text can follow a dash or sit under a key.
std::string indented(std::string_view text) {
  std::string result;
  for (const char letter : text) result.append(1, letter).append(letter == '\n' ? 2 : 0, ' ');
  return result;
}

class Map {
 public:
  Map& put(std::string_view key, std::string_view value) {
    entries_.push_back(std::string(key).append(": ").append(value));
    return *this;
  }
  Map& time(std::string_view key, Duration value) { return put(key, exact_text(value)); }
  template <typename Number>
  Map& number(std::string_view key, Number value) {
    return put(key, fmt::format("{}", value));
  }

  // These leave out what is zero or empty.
  Map& optional_time(std::string_view key, Duration value) {
    return value == Duration::zero() ? *this : time(key, value);
  }
  Map& text(std::string_view key, const std::string& value) {
    return value.empty() ? *this : put(key, yaml_scalar(value));
  }
  Map& map(std::string_view key, const Map& inner) {
    return inner.entries_.empty() ? *this : put(key, inner.str());
  }
  Map& list(std::string_view key, const Texts& items) {
    return items.empty() ? *this : put(key, flow_list(items));
  }
  Map& rows(std::string_view key, const Texts& items) {
    if (items.empty()) return *this;
    std::string entry = std::string(key) + ":";
    for (const std::string& item : items) entry += indented("\n- " + indented(item));
    entries_.push_back(entry);
    has_rows_ = true;
    return *this;
  }

  std::string block() const { return joined(entries_, "\n"); }
  std::string str() const { return has_rows_ ? block() : "{" + joined(entries_, ", ") + "}"; }

 private:
  Texts entries_;
  bool has_rows_ = false;
};

std::string write_distribution(const Distribution& distribution) {
  const Texts bins = each(distribution.bins, [](const Distribution::Bin& bin) {
    Map map;
    if (bin.low == bin.high) {
      map.time("time", bin.low);
    } else {
      map.time("min", bin.low).time("max", bin.high);
    }
    if (bin.weight != 1) map.number("weight", bin.weight);
    return map.str();
  });
  return bins.size() == 1 ? bins.front() : flow_list(bins);
}

Map write_qos(const QosLimits& limits) {
  Map map;
  if (limits.miss_ratio) map.number("max_miss_ratio", *limits.miss_ratio);
  if (limits.tardiness) map.time("max_tardiness", *limits.tardiness);
  if (limits.consecutive_misses) map.number("max_consecutive_misses", *limits.consecutive_misses);
  return map;
}

class Writer {
 public:
  explicit Writer(const Plan& plan) : plan_(plan) {}

  std::string write() const {
    Map map;
    map.number("format", format_version).text("name", plan_.name).text("description", plan_.description);
    map.put("scheduler", keyword(plan_.scheduler));
    if (!plan_.preemptive) map.put("preemptive", "false");
    if (plan_.protocol != Protocol::none) map.put("protocol", keyword(plan_.protocol));
    map.time("duration", plan_.duration).time("grace", plan_.grace).number("seed", plan_.seed);
    if (plan_.strict) map.put("strict", "true");
    if (plan_.target_utilization != 1) map.number("target_utilization", plan_.target_utilization);
    if (plan_.scheduler == Scheduler::share) map.time("quantum", plan_.quantum);
    if (plan_.skip_policy != SkipPolicy::red_tasks_only) map.put("skip_policy", keyword(plan_.skip_policy));
    if (plan_.on_slot_overrun != SlotOverrun::run_on)
      map.put("on_slot_overrun", keyword(plan_.on_slot_overrun));
    map.map("requires",
            Map().text("board", plan_.required_board).list("tags", each(plan_.required_tags, yaml_scalar)));
    map.rows("tasks", all(plan_.tasks)).rows("table", all(plan_.table)).rows("servers", all(plan_.servers));
    map.rows("aperiodic", all(plan_.streams)).rows("interrupts", all(plan_.interrupts));
    map.rows("changes", all(plan_.changes)).rows("inject", all(plan_.injections));
    Map expect;
    expect.list("misses", all(plan_.expect.misses));
    if (plan_.expect.deadlock) expect.put("deadlock", "true");
    expect.list("overruns", all(plan_.expect.overruns)).list("unguaranteed", all(plan_.expect.unguaranteed));
    return map.map("expect", expect).block() + "\n";
  }

 private:
  template <typename Item>
  Texts all(const std::vector<Item>& items) const {
    return each(items, [this](const Item& item) { return this->write(item); });
  }

  std::string write(ActorId actor) const { return yaml_scalar(plan_.name_of(actor)); }
  std::string write(ResourceId resource) const { return yaml_scalar(plan_.resources[index(resource)]); }
  std::string write(ServerId server) const { return yaml_scalar(plan_.servers[index(server)].name); }
  std::string write(const std::vector<ActorId>& slot) const { return flow_list(all(slot)); }

  void put_priority(Map& map, Priority priority) const {
    if (plan_.scheduler == Scheduler::fp) map.number("priority", static_cast<std::int32_t>(priority));
  }

  Texts write_body(const std::vector<Step>& body) const {
    std::vector<Texts> open(1);
    for (const Step& step : body) {
      Map map;
      switch (step.kind) {
        case Step::Kind::lock:
          open.emplace_back();
          continue;
        case Step::Kind::unlock:
          map.put("lock", write(step.resource)).put("body", flow_list(open.back()));
          open.pop_back();
          break;
        case Step::Kind::run:
          map.time("run", step.time);
          break;
        case Step::Kind::call:
          map.text("call", step.function).time("wcet", step.time).list("uses", all(step.uses));
          break;
      }
      open.back().push_back(map.str());
    }
    return open.front();
  }

  std::string write(const Task& task) const {
    Map map;
    map.text("name", task.name).time(task.sporadic ? "min_interarrival" : "period", task.period);
    map.optional_time("extra_gap", task.extra_gap);
    if (!task.implicit_deadline || task.deadline != task.period) map.time("deadline", task.deadline);
    map.optional_time("offset", task.offset).optional_time("jitter", task.jitter);
    put_priority(map, task.priority);
    if (task.task_class != TaskClass::hard) map.put("class", keyword(task.task_class));
    map.time("wcet", task.wcet).optional_time("blocking", task.blocking);
    if (task.on_overrun != OverrunPolicy::run_on) map.put("on_overrun", keyword(task.on_overrun));
    if (task.server) map.put("server", write(*task.server));
    if (task.skip > 0) map.number("skip", task.skip);
    if (task.elastic) {
      map.map("elastic", Map()
                             .time("max_period", task.elastic->max_period)
                             .number("coefficient", task.elastic->coefficient));
    }
    if (plan_.scheduler == Scheduler::share) map.number("weight", task.weight);
    map.list("split", each(task.split, exact_text)).map("qos", write_qos(task.qos));
    map.list("requirements", each(task.requirements, yaml_scalar));
    map.text("channel", task.channel).text("release_channel", task.release_channel);
    if (task.pins) map.put("pins", std::string(keyword(*task.pins)));
    if (task.active_low) map.put("active_low", *task.active_low ? "true" : "false");
    if (task.execution) return map.put("execution", write_distribution(*task.execution)).str();
    const bool usual_body =
        task.body.size() == 1 && task.body[0].kind == Step::Kind::run && task.body[0].time == task.wcet;
    return (usual_body ? map : map.rows("body", write_body(task.body))).str();
  }

  std::string write(const Server& server) const {
    Map map;
    map.text("name", server.name).put("kind", keyword(server.kind));
    if (server.kind == ServerKind::slack) return map.str();
    map.time("budget", server.budget).time("period", server.period);
    put_priority(map, server.priority);
    if (server.steps > 0)
      map.put("steps", server.steps == Server::optimal_steps ? "optimal" : std::to_string(server.steps));
    if (server.hard) map.put("hard", "true");
    return map.str();
  }

  static std::string write(const AperiodicJob& job) {
    Map map;
    map.time("at", job.at).time("wcet", job.wcet);
    if (job.run != job.wcet) map.time("run", job.run);
    return map.str();
  }

  std::string write(const Stream& stream) const {
    Map map;
    map.text("name", stream.name);
    if (stream.service == Stream::Service::server) {
      map.put("server", write(stream.server));
    } else {
      map.put("server", stream.service == Stream::Service::immediate ? "immediate" : "background");
    }
    map.optional_time("deadline", stream.deadline.value_or(Duration{})).map("qos", write_qos(stream.qos));
    map.list("requirements", each(stream.requirements, yaml_scalar));
    if (const auto& process = stream.process) {
      Map arrivals;
      arrivals.put("kind", keyword(process->kind)).optional_time("start", process->start);
      arrivals.time("min_gap", process->min_gap)
          .time("mean_gap", process->mean_gap)
          .time("wcet", process->wcet);
      map.map("arrivals", arrivals.put("run", write_distribution(process->run)));
    }
    return map.rows("jobs", all(stream.jobs)).str();
  }

  static std::string write(const Interrupt& source) {
    Map map;
    map.text("name", source.name).time("cost", source.cost).time("min_gap", source.min_gap);
    return map.optional_time("offset", source.offset).str();
  }

  std::string write(const Change& change) const {
    Map map;
    map.time("at", change.at).put("kind", keyword(change.kind)).put("task", write(change.task));
    return map.optional_time("period", change.period).str();
  }

  std::string write(const Injection& injection) const {
    const Injection::Kind kind = injection.kind;
    Map map;
    map.put("kind", keyword(kind));
    if (names_a_job(kind)) {
      map.put("task", write(injection.task)).number("job", injection.job);
    } else {
      map.time("at", injection.at);
    }
    if (kind == Injection::Kind::long_section) map.put("lock", write(injection.resource));
    if (kind == Injection::Kind::storm)
      map.text("interrupt", plan_.interrupts[index(injection.interrupt)].name);
    if (has_count(kind)) map.number("count", injection.count);
    return map.time(keys::injection_amount[index(kind)], injection.amount).str();
  }

  std::string write(const Expectation::Misses& misses) const {
    const Texts jobs = each(misses.jobs, [](JobNumber job) { return std::to_string(job); });
    return Map().put("task", write(misses.task)).list("jobs", jobs).str();
  }

  const Plan& plan_;
};

}  // namespace

std::string to_yaml(const Plan& plan) { return Writer(plan).write(); }

}  // namespace laxity::plan
