#include <fmt/core.h>

#include <filesystem>

#include "programs/cli/command.hpp"
#include "support/base/files.hpp"
#include "support/base/install.hpp"

namespace laxity::cli {
namespace {

namespace fs = std::filesystem;

constexpr std::string_view starter_plan = R"(#
# A Laxity plan. `laxity analyze` gives its bounds; `laxity run` measures it against them.
# Every time needs a unit: ns, us, ms or s.

scheduler: rm     # timeline, rm, dm, fp, edf or share
protocol: pip     # for locks: none, npp, pip, pcp, ipcp or srp
duration: 500ms   # how long jobs arrive
strict: true      # pass only if every hard task is guaranteed, and no job breaks its declared limits

tasks:
  - name: sensor
    rate: 200Hz     # or period, or min_interarrival for a sporadic task
    wcet: 400us     # worst-case execution time

  - name: control
    period: 10ms
    deadline: 8ms   # default: the period
    body:           # what a job does; the wcet is its sum
      - run: 1ms
      - lock: bus   # can be blocked by the logger, which holds the same lock
        body:
          - run: 500us

  - name: logger
    period: 50ms
    class: soft     # its misses are reported, but do not fail the run
    body:
      - run: 5ms
      - lock: bus
        body:
          - run: 2ms

# Aperiodic work, held to a budget by a server:
# servers:
#   - {name: events, kind: sporadic, budget: 2ms, period: 20ms}
# aperiodic:
#   - name: button
#     server: events
#     jobs: [{at: 35ms, wcet: 3ms}]

# To see what an overrun does:
# inject:
#   - {kind: overrun, task: control, job: 3, extra: 9ms}
)";

ExitCode init(const Arguments& arguments) {
  fs::path path = arguments.text("FILE").value_or("plan.yaml");
  std::error_code absent;
  if (fs::is_directory(path, absent)) path /= "plan.yaml";
  if (!path.has_extension()) path += ".yaml";
  const Place place{path.string()};
  if (path.extension() != ".yaml" && path.extension() != ".yml") {
    throw InputError(place, "the starter plan is YAML, so its name must end in .yaml");
  }
  if (is_there(path)) throw InputError(place, "already exists; name another file");
  if (path.has_parent_path() && !fs::is_directory(path.parent_path(), absent)) {
    throw InputError(place, "is in a folder that does not exist");
  }
  const fs::path schema = data_folder() / "schema" / "plan.schema.json";
  write_file(path, fmt::format("# yaml-language-server: $schema={}\n{}", schema.string(), starter_plan));
  fmt::print("Wrote {0}. Next: laxity run {0}\n", path.string());
  return ExitCode::pass;
}

const Registration init_command{{
    .name = "init",
    .summary = "Write a commented starter plan",
    .example = "laxity init robot.yaml",
    .parameters = {{"FILE", "", "The new plan (default: plan.yaml); an existing file is never replaced"}},
    .run = init,
}};

}  // namespace
}  // namespace laxity::cli
