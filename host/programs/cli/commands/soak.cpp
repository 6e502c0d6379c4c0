#include "run/repro/soak.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <thread>

#include "model/plan/writer.hpp"
#include "outputs/report/escape.hpp"
#include "outputs/report/formatting.hpp"
#include "outputs/report/json_writer.hpp"
#include "outputs/report/table.hpp"
#include "programs/cli/running.hpp"
#include "run/engine/folder.hpp"
#include "support/base/files.hpp"

namespace laxity::cli {
namespace {

using Tallies = std::map<plan::Family, repro::SoakTally>;

constexpr std::uint64_t default_count = 1000;
constexpr std::uint64_t thread_limit = 256;

struct KeptAlarm {
  std::uint64_t seed = 0;
  plan::Family family{};
  std::string kind;
  std::string message;
  std::string file;
};

std::string_view name_of(plan::Family family) { return plan::family_names()[index(family)]; }

void print_table(const Tallies& tallies, const repro::SoakTally& total) {
  report::Table table{{"family", "plans", "jobs", "overloaded", "false alarms"}, "lrrrr"};
  const auto add = [&](std::string_view name, const repro::SoakTally& tally) {
    table.rows.push_back({std::string(name), std::to_string(tally.plans), std::to_string(tally.jobs),
                          std::to_string(tally.overloaded), std::to_string(tally.alarms)});
  };
  for (const auto& [family, tally] : tallies) add(name_of(family), tally);
  add("all", total);
  fmt::print("{}{}\n{} in {}\n", total.alarms > 0 ? "\n" : "", table.to_terminal(),
             result::counted(total.alarms, "false alarm"), result::counted(total.plans, "plan"));
}

void print_json(const Tallies& tallies, const repro::SoakTally& total, std::vector<KeptAlarm> alarms) {
  std::ranges::sort(alarms, {}, &KeptAlarm::seed);
  report::JsonWriter json;
  const auto write_tally = [&](const repro::SoakTally& tally) {
    json.member("plans", tally.plans).member("jobs", tally.jobs);
    json.member("overloaded", tally.overloaded).member("false_alarms", tally.alarms);
  };
  json.open('{').member("format", 1);
  write_tally(total);
  json.objects("families", tallies, [&](const auto& entry) {
    json.member("family", name_of(entry.first));
    write_tally(entry.second);
  });
  json.objects("alarms", alarms, [&](const KeptAlarm& alarm) {
    json.member("seed", alarm.seed).member("family", name_of(alarm.family)).member("kind", alarm.kind);
    json.member("message", alarm.message).member("plan", alarm.file);
  });
  fmt::print("{}\n", json.close('}').take());
}

repro::SoakOptions options_from(const Arguments& arguments) {
  const std::uint64_t threads =
      positive_number(arguments, "--jobs", std::max(1U, std::thread::hardware_concurrency()));
  const std::optional<std::string> family = arguments.text("--family");
  return {.first_seed = arguments.whole_number("--seed").value_or(1),
          .count = positive_number(arguments, "--count", default_count),
          .family = family ? std::optional(plan::family_named(*family)) : std::nullopt,
          .threads = static_cast<unsigned>(std::min(threads, thread_limit)),
          .stop = &interrupted()};
}

ExitCode soak(const Arguments& arguments) {
  repro::SoakOptions options = options_from(arguments);
  const bench::Fixture fixture = chosen_fixture(arguments);
  const bool as_json = arguments.has("--json");
  engine::Folder folder(chosen_folder(arguments, "soak"),
                        engine::begin_manifest(engine::Manifest::Kind::collection, "soak", {}),
                        {input_files(arguments, fixture)});
  ProgressLine progress;
  std::vector<KeptAlarm> alarms;
  options.progress = [&](std::uint64_t done) {
    progress.show(
        fmt::format("{} of {} plans, {}", done, options.count, result::counted(alarms.size(), "false alarm")),
        static_cast<double>(done) / static_cast<double>(options.count));
  };
  options.alarm = [&](const repro::Alarm& alarm) {
    const std::string file =
        folder.add_file(fmt::format("{}-{}.yaml", name_of(alarm.family), alarm.seed)).string();
    write_file(file, plan::to_yaml(alarm.plan));
    alarms.push_back({alarm.seed, alarm.family, alarm.kind, alarm.message, file});
    if (as_json) return;
    progress.clear();
    fmt::print("{}\n", report::printable(fmt::format("{}: {}: {}", file, alarm.kind, alarm.message)));
    std::fflush(stdout);
  };
  const Tallies tallies = engine::unless_refused(folder, [&] { return repro::soak(fixture, options); });
  progress.clear();
  repro::SoakTally total;
  for (const auto& entry : tallies) total += entry.second;
  if (as_json) {
    print_json(tallies, total, alarms);
  } else {
    print_table(tallies, total);
  }
  if (alarms.empty()) {
    folder.vacate();
    return total.plans == options.count ? ExitCode::pass : ExitCode::inconclusive;
  }
  folder.finish();
  return ExitCode::fail;
}

const Registration soak_command(
    {"soak",
     "Run seeded random plans, and keep each one that raises a false alarm",
     "laxity soak --count 10000 --seed 1",
     {{"--count", "N", "How many plans (default: 1000)"},
      {"--seed", "S", "The first plan's seed; the others follow it (default: 1)"},
      {"--family", "NAME",
       "Only plans that exercise this, such as edf, pcp or cbs (default: each family in turn)"},
      {"--jobs", "J", "How many virtual boards run at once (default: one for each core)"},
      fixture_parameter(),
      firmware_parameter(),
      out_parameter("soak"),
      json_parameter()},
     soak});

}  // namespace
}  // namespace laxity::cli
