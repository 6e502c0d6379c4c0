#include <fmt/core.h>

#include <algorithm>

#include "model/plan/sections.hpp"
#include "support/text/words.hpp"

namespace laxity::plan {
namespace {

std::optional<Stream::Service> unserved(std::string_view name) {
  const std::string word = text::fold(name);
  if (word == "background") return Stream::Service::background;
  if (word == "immediate") return Stream::Service::immediate;
  return std::nullopt;
}

ServerKind read_server_kind(const YamlValue& value, const Plan& plan) {
  const auto kind = read_keyword<ServerKind>(value);
  const bool edf = plan.scheduler == Scheduler::edf;
  if (!edf && !plan.fixed_priority()) {
    value.fail(fmt::format("scheduler {} has no servers; use 'server: background'", keyword(plan.scheduler)));
  }
  if (!plan.preemptive) value.fail("a server needs 'preemptive: true', to stop a job when its budget ends");
  if (!edf && (kind == ServerKind::tbs || kind == ServerKind::cbs)) {
    value.fail(fmt::format("a {} works by deadlines, so it needs scheduler edf, not {}", keyword(kind),
                           keyword(plan.scheduler)));
  }
  if (edf && kind == ServerKind::slack) {
    value.fail("a slack stealer needs fixed priorities; under edf use a tbs with 'steps: optimal'");
  }
  return kind;
}

Server read_server(const YamlMap& map, Draft& draft) {
  constexpr std::uint64_t max_steps = 1'000'000;
  Server server{.name = draft.servers.add(map.get("name")), .line = map.line()};
  if (unserved(server.name))
    map.get("name").fail("'background' and 'immediate' are kinds of service; choose another name");
  server.kind = read_server_kind(map.get("kind"), draft.plan);
  if (server.kind != ServerKind::tbs) map.forbid("steps", "goes only with 'kind: tbs'");
  if (server.kind != ServerKind::cbs) map.forbid("hard", "goes only with 'kind: cbs'");
  if (server.kind == ServerKind::slack) {
    // Allowed though unused, so that servers can be compared by changing `kind` alone.
    for (const char* key : {"budget", "period"}) time_or_zero(map, key);
    return server;
  }
  server.budget = read_positive_time(map.get("budget"));
  server.period = read_positive_time(map.get("period"));
  if (server.budget > server.period) map.get("budget").fail("must not be longer than the period");
  server.priority = draft.priority_in(map);
  if (const auto steps = map.find("steps")) {
    server.steps = text::unit_of(steps->text()).empty()
                       ? static_cast<std::uint32_t>(steps->whole(0, max_steps))
                       : (steps->choice(word_list("optimal")), Server::optimal_steps);
  }
  if (const auto hard = map.find("hard")) server.hard = hard->flag();
  return server;
}

std::vector<AperiodicJob> read_jobs(const YamlValue& value) {
  std::vector<AperiodicJob> jobs;
  for (const YamlValue& item : value.list()) {
    const YamlMap map = item.map(keys::job);
    const Duration wcet = read_positive_time(map.get("wcet"));
    jobs.push_back(
        {read_time(map.get("at")), wcet, map.has("run") ? read_positive_time(map.get("run")) : wcet});
  }
  if (jobs.empty()) value.fail("needs at least one job");
  std::ranges::stable_sort(jobs, {}, &AperiodicJob::at);
  return jobs;
}

ArrivalProcess read_process(const YamlMap& map) {
  ArrivalProcess process{.start = time_or_zero(map, "start"),
                         .min_gap = read_positive_time(map.get("min_gap"))};
  if (const auto kind = map.find("kind")) process.kind = read_keyword<ArrivalProcess::Kind>(*kind);
  process.mean_gap = read_positive_time(map.get("mean_gap"));
  if (process.mean_gap < process.min_gap) map.get("mean_gap").fail("must not be less than 'min_gap'");
  const auto run = map.find("run");
  process.run = run ? read_distribution(*run) : Distribution::fixed(read_positive_time(map.get("wcet")));
  process.wcet = map.has("wcet") ? read_positive_time(map.get("wcet")) : process.run.max();
  return process;
}

Stream read_stream(const YamlMap& map, Draft& draft) {
  Stream stream{.name = draft.actors.add(map.get("name")), .line = map.line()};
  if (const auto server = map.find("server")) {
    stream.service = unserved(server->text()).value_or(Stream::Service::server);
    if (stream.service == Stream::Service::server) stream.server = draft.servers.id_of<ServerId>(*server);
    if (stream.service == Stream::Service::immediate && draft.plan.scheduler == Scheduler::timeline) {
      server->fail("immediate service would break into a timeline's slots; use 'background'");
    }
  }
  if (map.has("jobs") == map.has("arrivals")) {
    map.fail(fmt::format("{} needs either 'jobs' or 'arrivals'", text::quote(stream.name)));
  }
  if (const auto jobs = map.find("jobs")) stream.jobs = read_jobs(*jobs);
  if (const auto arrivals = map.find("arrivals"))
    stream.process = read_process(arrivals->map(keys::arrivals));
  if (const auto deadline = map.find("deadline")) stream.deadline = read_positive_time(*deadline);
  if (!stream.deadline) map.forbid("qos", "needs a 'deadline' to measure against");
  stream.qos = read_qos(map);
  stream.requirements = read_names(map, "requirements");
  return stream;
}

}  // namespace

void read_servers(const YamlMap& top, Draft& draft) {
  for (const YamlValue& item : read_items(top, "servers")) {
    draft.plan.servers.push_back(read_server(item.map(keys::server), draft));
  }
}

void read_streams(const YamlMap& top, Draft& draft) {
  for (const YamlValue& item : read_items(top, "aperiodic")) {
    draft.plan.streams.push_back(read_stream(item.map(keys::stream), draft));
  }
}

void read_interrupts(const YamlMap& top, Draft& draft) {
  for (const YamlValue& item : read_items(top, "interrupts")) {
    const YamlMap map = item.map(keys::interrupt);
    const Interrupt source{draft.interrupts.add(map.get("name")), map.line(),
                           read_positive_time(map.get("cost")), read_positive_time(map.get("min_gap")),
                           time_or_zero(map, "offset")};
    if (source.cost >= source.min_gap)
      map.get("cost").fail("must be less than 'min_gap', or nothing else could ever run");
    draft.plan.interrupts.push_back(source);
  }
}

}  // namespace laxity::plan
