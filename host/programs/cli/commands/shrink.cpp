#include "run/repro/shrink.hpp"

#include <fmt/core.h>

#include "model/plan/limits.hpp"
#include "model/plan/writer.hpp"
#include "outputs/report/escape.hpp"
#include "outputs/report/json_writer.hpp"
#include "outputs/report/table.hpp"
#include "programs/cli/running.hpp"
#include "run/engine/stamps.hpp"
#include "support/base/files.hpp"
#include "support/base/sha256.hpp"

namespace laxity::cli {
namespace {

namespace fs = std::filesystem;

// These two lines tell a plan file that may be replaced from one that is, or has become, the user's.
constexpr std::string_view signature = "# Written by laxity shrink.\n";
constexpr std::string_view digest_lead = "# SHA-256 of the lines below: ";

std::string with_signature(std::string_view yaml) {
  return fmt::format("{}{}{}\n{}", signature, digest_lead, sha256(yaml), yaml);
}

repro::Symptom choose_symptom(const result::Report& report, const Arguments& arguments) {
  const std::optional<std::string> kind = arguments.text("--finding");
  const std::optional<std::string> task = arguments.text("--task");
  std::string others;
  for (const repro::Symptom& symptom : repro::symptoms_of(report)) {
    const bool harmless =
        symptom.kind == events::Finding::Kind::assumption_broken && !repro::find(report, symptom)->fails;
    if ((kind ? *kind == events::to_string(symptom.kind) : !harmless) && (!task || task == symptom.task))
      return symptom;
    others += (others.empty() ? "; it has " : ", ") + repro::to_text(symptom);
  }
  throw InputError(Place{*arguments.text("DIR")},
                   report::printable(fmt::format("the run has no {} to shrink{}",
                                                 kind || task ? "such finding" : "failure", others)));
}

bool names_a_plan_file(const fs::path& out) {
  return out.extension() == ".yaml" || out.extension() == ".yml";
}

// Returns whether the file is of the first release, which left no means to tell a change.
bool require_replaceable(const fs::path& file) {
  if (!is_there(file)) return false;
  const std::string text = fs::is_regular_file(file) ? read_file(file, plan::max_file_bytes) : "";
  const auto refuse = [&](const std::string& why) {
    throw InputError(Place{file.string()}, why + " and would be overwritten; choose another --out");
  };
  if (!text.starts_with(signature)) refuse("was not written by laxity shrink");
  if (!text.substr(signature.size()).starts_with(digest_lead)) return true;
  if (text != with_signature(text.substr(text.find('\n', signature.size()) + 1)))
    refuse("was changed since laxity shrink wrote it,");
  return false;
}

void print_table(const plan::Plan& before, const repro::Shrunk& shrunk, const repro::Symptom& symptom) {
  const plan::Plan& after = shrunk.plan;
  const auto counts = [](const char* name, std::size_t from, std::size_t to) {
    return report::Table::Row{name, std::to_string(from), std::to_string(to)};
  };
  const report::Table table{{"", "before", "after"},
                            "lrr",
                            {counts("tasks and streams", before.actor_count(), after.actor_count()),
                             counts("injections", before.injections.size(), after.injections.size()),
                             {"duration", to_text(before.duration), to_text(after.duration)}}};
  fmt::print("{} after {} trials\n\n{}\n", report::printable(repro::to_text(symptom)), shrunk.trials,
             table.to_terminal());
  if (!shrunk.minimal) fmt::print("The search ended early, so a smaller plan may show it too.\n");
}

void print_json(const repro::Shrunk& shrunk, const repro::Symptom& symptom, const fs::path& file) {
  report::JsonWriter json;
  json.open('{').member("format", 1).member("plan", file.string()).key("finding").open('{');
  repro::write_members(json, symptom);
  json.close('}')
      .member("tasks", shrunk.plan.actor_count())
      .member("injections", shrunk.plan.injections.size());
  json.member("duration_us", shrunk.plan.duration)
      .member("trials", shrunk.trials)
      .member("minimal", shrunk.minimal);
  fmt::print("{}\n", json.close('}').take());
}

// Returns the plan's file. A folder gets a run of the plan too.
fs::path store(const plan::Plan& plan, const bench::Fixture& fixture, const fs::path& out,
               const engine::InputFiles& inputs) {
  if (!names_a_plan_file(out)) {
    engine::run(plan, fixture, out, {.inputs = inputs});
    return out / engine::file::plan;
  }
  if (out.has_parent_path()) fs::create_directories(out.parent_path());
  if (require_replaceable(out)) engine::keep_as_earlier(out, out);
  write_file(out, with_signature(plan::to_yaml(plan)));
  return out;
}

ExitCode shrink(const Arguments& arguments) {
  const engine::StoredRun stored(*arguments.text("DIR"));
  if (!stored.damage().empty())
    throw BenchError("the stored run cannot be judged: " + report::printable(stored.damage().front()));
  const result::Report original = stored.judge();
  const repro::Symptom symptom = choose_symptom(original, arguments);
  if (const std::optional<std::string> out = arguments.text("--out")) {
    stored.require_elsewhere(*out);
    if (names_a_plan_file(*out)) require_replaceable(*out);
  }

  ProgressLine progress;
  const bench::Fixture fixture = fixture_to_repeat(stored, arguments, progress);
  repro::ShrinkOptions options{.progress = [&](const repro::Shrunk& best) {
    progress.show(fmt::format("trial {}: {} tasks, {} injections, {}", best.trials, best.plan.actor_count(),
                              best.plan.injections.size(), to_text(best.plan.duration)));
  }};
  options.trial_limit = positive_number(arguments, "--trials", options.trial_limit);
  std::optional<repro::Shrunk> shrunk;
  {
    engine::Rig rig(fixture, {.stop = &interrupted()});
    shrunk = repro::shrink(original.plan, symptom, rig, options);
  }
  progress.clear();
  if (!shrunk) {
    throw BenchError(report::printable(repro::to_text(symptom)) +
                     (interrupted() ? " was not seen again before the interruption"
                                    : " did not come back on this bench; name the run's own with --fixture"));
  }
  shrunk->plan.name = original.plan.name + "-shrunk";
  shrunk->plan.description =
      fmt::format("{}, cut down to what still shows {}.", original.plan.name, repro::to_text(symptom));
  const fs::path file = store(shrunk->plan, fixture, chosen_folder(arguments, shrunk->plan.name),
                              input_files(arguments, fixture));
  if (arguments.has("--json")) {
    print_json(*shrunk, symptom, file);
  } else {
    print_table(original.plan, *shrunk, symptom);
    fmt::print("Plan: {}\n", report::printable(file.string()));
  }
  return ExitCode::pass;
}

const Registration shrink_command(
    {"shrink",
     "Cut a failing run down to the fewest tasks, injections and milliseconds that show its finding",
     "laxity shrink laxity-runs/overrun --out small.yaml",
     {{"DIR", "", "A run's folder", true},
      {"--out", "PATH",
       "A .yaml file for the plan, or a folder for it and a run of it (default: laxity-runs/NAME-shrunk)"},
      {"--finding", "KIND", "The kind of finding to keep, such as deadline_miss (default: the most severe)"},
      {"--task", "NAME", "The task whose finding to keep"},
      {"--trials", "N", "The most runs to try (default: 2000)"},
      fixture_parameter("a virtual board like the run's"),
      firmware_parameter(),
      json_parameter()},
     shrink});

}  // namespace
}  // namespace laxity::cli
