#include "model/plan/reader.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "model/plan/limits.hpp"
#include "model/plan/rules.hpp"
#include "model/plan/run_length.hpp"
#include "model/plan/sections.hpp"
#include "model/plan/task_table.hpp"
#include "support/base/assert.hpp"
#include "support/base/files.hpp"
#include "support/text/lines.hpp"
#include "support/text/words.hpp"

namespace laxity::plan {
namespace {

constexpr auto plan_extensions = word_list(".yaml", ".yml", ".json");
constexpr auto table_extensions = word_list(".csv", ".tsv");

bool ends_in(const std::filesystem::path& path, text::Words extensions) {
  return std::ranges::count(extensions, text::fold(path.extension().string())) > 0;
}

std::string default_name(const std::filesystem::path& path) {
  const std::string name(text::trim(text::decode(path.stem().string(), path.string())));
  return name.empty() ? "plan" : name;
}

// The command line's value, or else the plan's.
std::optional<YamlValue> setting(const YamlMap& top, const std::string& key,
                                 const std::optional<std::string>& flag) {
  if (!flag) return top.find(key);
  return YamlValue(std::make_shared<text::YamlNode>(text::YamlNode{text::YamlNode::Kind::scalar, 0, *flag}),
                   "--" + key);
}

// Before the keys are checked, since a later format may have new ones.
void check_format(const YamlValue& root) {
  const auto format = root.peek("format");
  if (!format || format->whole(1) == format_version) return;
  format->fail(fmt::format("this release reads plans of format {}; a newer one is needed", format_version));
}

Protocol read_protocol(const YamlValue& value, const Plan& plan) {
  const auto protocol = read_keyword<Protocol>(value);
  if (protocol == Protocol::none || plan.fixed_priority()) return protocol;
  if (plan.scheduler != Scheduler::edf) {
    value.fail(fmt::format("scheduler {} has no locks, so {} has nothing to do", keyword(plan.scheduler),
                           keyword(protocol)));
  }
  if (protocol == Protocol::pcp || protocol == Protocol::ipcp) {
    value.fail(fmt::format("{} takes its ceilings from fixed priorities, which edf does not have; use srp",
                           keyword(protocol)));
  }
  return protocol;
}

void read_policy(const YamlMap& top, const Overrides& overrides, Draft& draft) {
  Plan& plan = draft.plan;
  const auto scheduler = setting(top, "scheduler", overrides.scheduler);
  if (!scheduler) top.fail("the key 'scheduler' is missing; choose timeline, rm, dm, fp, edf or share");
  plan.scheduler = read_keyword<Scheduler>(*scheduler);
  draft.scheduler_from_flag = overrides.scheduler.has_value();
  // A timeline never preempts its tasks, whatever is written here.
  if (const auto value = top.find("preemptive");
      value && !value->flag() && plan.scheduler != Scheduler::timeline) {
    if (plan.scheduler == Scheduler::share)
      value->fail("scheduler share must preempt at the end of a quantum");
    plan.preemptive = false;
  }
  if (const auto value = setting(top, "protocol", overrides.protocol))
    plan.protocol = read_protocol(*value, plan);
  if (const auto value = top.find("target_utilization")) {
    plan.target_utilization = value->number(0, 1);
    if (plan.target_utilization == 0) value->fail("must be above zero");
  }
  if (plan.scheduler == Scheduler::share) plan.quantum = std::chrono::milliseconds{1};
  if (const auto value = draft.find_for(Scheduler::share, top, "quantum"))
    plan.quantum = read_positive_time(*value);
  if (const auto value = top.find("skip_policy")) plan.skip_policy = read_keyword<SkipPolicy>(*value);
  if (const auto value = draft.find_for(Scheduler::timeline, top, "on_slot_overrun")) {
    plan.on_slot_overrun = read_keyword<SlotOverrun>(*value);
  }
}

void read_run_settings(const YamlMap& top, const Overrides& overrides, Plan& plan) {
  const auto duration = setting(top, "duration", overrides.duration);
  plan.duration = duration ? read_positive_time(*duration) : default_duration(plan);
  plan.default_duration = !duration;
  plan.grace = top.has("grace") ? read_time(top.get("grace")) : default_grace(plan);
  if (const auto seed = top.find("seed")) plan.seed = seed->whole();
  plan.seed = overrides.seed.value_or(plan.seed);
  if (const auto strict = top.find("strict")) plan.strict = strict->flag();
  plan.strict |= overrides.strict;
  if (const auto value = top.find("requires")) {
    const YamlMap needs = value->map(keys::needs);
    if (const auto board = needs.find("board")) plan.required_board = text::trim(read_name(*board));
    plan.required_tags = read_names(needs, "tags");
  }
}

Plan read_document(const YamlValue& root, const std::string& file_name, const Overrides& overrides) {
  check_format(root);
  const YamlMap top = root.map(keys::plan);
  Draft draft;
  Plan& plan = draft.plan;
  plan.file = file_name;
  plan.name = top.has("name") ? read_name(top.get("name")) : default_name(file_name);
  if (const auto description = top.find("description")) plan.description = text::trim(description->text());
  read_policy(top, overrides, draft);
  for (const auto read : {read_servers, read_tasks, read_streams, read_interrupts, read_slot_table,
                          read_changes, read_injections, read_expectation}) {
    read(top, draft);
  }
  if (plan.tasks.empty() && (plan.streams.empty() || plan.scheduler == Scheduler::timeline)) {
    top.get("tasks").fail("there are none; a plan needs at least one task");
  }
  check_models(plan);
  read_run_settings(top, overrides, plan);
  LAXITY_ASSERT(plan.actor_count() > 0 && plan.duration > Duration::zero());
  check_reached(plan);
  return std::move(plan);
}

}  // namespace

bool has_plan_extension(const std::filesystem::path& path) {
  return ends_in(path, plan_extensions) || ends_in(path, table_extensions);
}

Plan read_plan(const std::filesystem::path& path, const Overrides& overrides) {
  return parse_plan(read_file(path, max_file_bytes), path.string(), overrides);
}

Plan parse_plan(std::string_view bytes, const std::string& file_name, const Overrides& overrides) {
  if (bytes.size() > max_file_bytes) {
    throw InputError(Place{file_name}, fmt::format("is larger than the limit of {} bytes", max_file_bytes));
  }
  const bool table =
      has_plan_extension(file_name) ? ends_in(file_name, table_extensions) : has_table_header(bytes);
  if (!table) return read_document(text::parse_yaml(bytes, file_name), file_name, overrides);
  const YamlValue root = parse_task_table(bytes, file_name);
  if (!overrides.scheduler) root.fail("a task table names no scheduler; give one, such as --scheduler rm");
  return read_document(root, file_name, overrides);
}

}  // namespace laxity::plan
