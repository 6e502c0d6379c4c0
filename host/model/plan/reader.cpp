#include "model/plan/reader.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "model/plan/foreign.hpp"
#include "model/plan/limits.hpp"
#include "model/plan/priority_order.hpp"
#include "model/plan/rules.hpp"
#include "model/plan/run_length.hpp"
#include "model/plan/sections.hpp"
#include "model/plan/table_search.hpp"
#include "model/plan/task_table.hpp"
#include "support/base/assert.hpp"
#include "support/base/files.hpp"
#include "support/text/lines.hpp"
#include "support/text/words.hpp"

namespace laxity::plan {
namespace {

std::string default_name(const std::filesystem::path& path) {
  const std::string name(text::trim(text::decode(path.stem().string(), path.string())));
  return name.empty() ? "plan" : name;
}

YamlValue flag_value(const std::string& flag, const std::string& given) {
  return {std::make_shared<text::YamlNode>(text::YamlNode{text::YamlNode::Kind::scalar, 0, given}), flag};
}

// The command line's value, or else the plan's.
std::optional<YamlValue> setting(const YamlMap& top, const std::string& key,
                                 const std::optional<std::string>& flag) {
  return flag ? flag_value("--" + key, *flag) : top.find(key);
}

std::optional<MostUrgent> flagged_direction(const Overrides& overrides) {
  if (!overrides.most_urgent) return std::nullopt;
  return read_keyword<MostUrgent>(flag_value("--most-urgent", *overrides.most_urgent));
}

void read_direction(const YamlMap& top, const Overrides& overrides, Draft& draft) {
  draft.most_urgent = flagged_direction(overrides);
  const auto value = draft.find_for(Scheduler::fp, top, "most_urgent");
  if (!value) return;
  const auto own = read_keyword<MostUrgent>(*value);
  if (!draft.most_urgent) draft.most_urgent = own;
  if (draft.most_urgent != own) {
    overrides.remarks.warn(
        value->place(),
        fmt::format("--most-urgent {} turns the plan's priorities upside down", keyword(*draft.most_urgent)));
  }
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

Plan read_document(const YamlValue& root, const std::string& file_name, const Overrides& overrides,
                   bool from_table) {
  check_format(root);
  const YamlMap top = root.map(keys::plan);
  Draft draft;
  Plan& plan = draft.plan;
  plan.file = file_name;
  plan.name = top.has("name") ? read_name(top.get("name")) : default_name(file_name);
  if (const auto description = top.find("description")) plan.description = text::trim(description->text());
  read_policy(top, overrides, draft);
  read_direction(top, overrides, draft);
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
  remark_on_priorities(plan, draft.most_urgent, from_table, overrides.remarks);
  return std::move(plan);
}

Plan read_any_format(std::string_view bytes, const std::string& file_name, const Overrides& overrides) {
  auto tables = find_tables(bytes, file_name);
  if (!tables) return read_document(text::parse_yaml(bytes, file_name), file_name, overrides, false);
  sheets::Sheet table = choose_table(std::move(*tables), file_name, overrides.sheet, overrides.remarks);
  if (!overrides.scheduler)
    throw InputError(table.place(table.header),
                     "a task table names no scheduler; give one, such as --scheduler rm");
  const TableOptions options{overrides.unit.value_or(""),
                             read_keyword<Scheduler>(flag_value("--scheduler", *overrides.scheduler)),
                             flagged_direction(overrides)};
  return read_document(read_task_table(std::move(table), options, overrides.remarks), file_name, overrides,
                       true);
}

}  // namespace

Plan read_plan(const std::filesystem::path& path, const Overrides& overrides) {
  return parse_plan(read_file(path, max_file_bytes), path.string(), overrides);
}

Plan parse_plan(std::string_view bytes, const std::string& file_name, const Overrides& overrides) {
  if (bytes.size() > max_file_bytes) {
    throw InputError(Place{file_name}, fmt::format("is larger than the limit of {} bytes", max_file_bytes));
  }
  if (overrides.unit && !text::time_unit(*overrides.unit))
    throw InputError(
        fmt::format("--unit: {} is no unit of time; use ns, us, ms or s", text::quote(*overrides.unit)));
  try {
    return read_any_format(bytes, file_name, overrides);
  } catch (const InputError&) {
    // Only now, so that no plan is ever mistaken for such a file.
    refuse_foreign_format(bytes, file_name);
    throw;
  }
}

bool is_portable(std::string_view bytes, const std::string& file_name, const Overrides& overrides) {
  return !overrides.most_urgent && !find_tables(bytes, file_name) &&
         !text::parse_yaml(bytes, file_name).peek("most_urgent");
}

bool has_plan_extension(const std::filesystem::path& path) {
  return ends_in(path, yaml_extensions) || ends_in(path, csv_extensions);
}

std::optional<Sighting> look_for_plan(const std::filesystem::path& path) {
  const bool workbook = ends_in(path, workbook_extensions);
  const bool document = workbook || ends_in(path, markdown_extensions);
  if (!document && !ends_in(path, ".txt .xml .xmlv3 .mast")) return std::nullopt;
  try {
    const std::string bytes = read_file(path, max_file_bytes);
    const auto tables = find_tables(bytes, path);
    if (tables && std::ranges::any_of(*tables, is_meant_as_task_table))
      return Sighting{path.string() + ": has a task table", document};
    if (workbook) return Sighting{path.string() + ": has no task table"};

    if (const auto format = foreign_format(bytes))
      return Sighting{fmt::format("{}: is {}, which Laxity does not read", path.string(), *format)};
    return is_yaml_plan(bytes) ? std::optional(Sighting{path.string() + ": has a plan"}) : std::nullopt;
  } catch (const InputError& error) {
    return Sighting{error.what()};
  }
}

}  // namespace laxity::plan
