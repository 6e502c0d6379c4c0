#include "programs/laxityd/tasks.hpp"

#include <filesystem>

#include "bench/drivers/bench.hpp"
#include "bench/emulator/image.hpp"
#include "bench/target/session.hpp"
#include "farm/rpc/outcomes.hpp"
#include "model/plan/reader.hpp"
#include "run/engine/run.hpp"

namespace laxity::daemon {
namespace {

// Light enough for any bench, so that only a sick one fails it.
constexpr std::string_view health_plan = R"(
scheduler: rm
duration: 200ms
tasks:
  - {name: fast, period: 10ms, wcet: 1ms}
  - {name: slow, period: 50ms, wcet: 12ms}
)";

plan::Plan parse(const messages::Plan& source) {
  plan::Overrides overrides;
  if (source.has_scheduler()) overrides.scheduler = source.scheduler();
  if (source.has_protocol()) overrides.protocol = source.protocol();
  if (source.has_duration()) overrides.duration = source.duration();
  if (source.has_seed()) overrides.seed = source.seed();
  overrides.strict = source.strict();
  return plan::parse_plan(source.content(), source.file_name(), overrides);
}

messages::Outcome outcome_of(const result::Report& report) {
  return rpc::outcome(rpc::verdict_of(report.verdict), report.reason);
}

// A damaged one is the board's fault, and no reason to refuse a job.
void check_own_image(const bench::Fixture& fixture) { emulator::read_flash_image(fixture.image()); }

messages::Outcome run(const messages::Task& task, bench::Fixture fixture, const engine::RunOptions& options) {
  if (task.has_image_file()) {
    fixture.firmware = task.image_file();
    if (!std::filesystem::is_regular_file(fixture.firmware))
      throw BenchError("The job's firmware image is missing.");
  } else {
    check_own_image(fixture);
  }
  try {
    const plan::Plan plan = parse(task.plan());
    messages::Outcome outcome = outcome_of(engine::run(plan, fixture, task.folder(), options));
    if (task.has_image_file() || !target::predict_shortfalls(plan, fixture).empty())
      outcome.set_job_suspect(true);
    return outcome;
  } catch (const InputError& error) {
    return rpc::outcome(messages::REFUSED, error.what());
  } catch (const BenchError& error) {
    // The engine reports a failing bench, and throws only for a folder that it cannot write.
    return rpc::outcome(messages::INTERRUPTED, error.what());
  }
}

messages::Outcome check_health(const messages::Task& task, bench::Fixture fixture,
                               const engine::RunOptions& options) {
  check_own_image(fixture);
  fixture.firmware.clear();
  {
    const std::unique_ptr<bench::Bench> bench = bench::open_bench(fixture);
    bench->probe().flash(fixture.image());
    const target::Checkup checkup = target::check_up(*bench);
    if (!checkup.wiring_faults.empty()) throw BenchError(checkup.wiring_faults.front());
  }
  return outcome_of(
      engine::run(plan::parse_plan(health_plan, "health-check.yaml"), fixture, task.folder(), options));
}

}  // namespace

messages::Outcome perform_on_bench(const std::string& fixture, const messages::Task& task,
                                   const ProgressSink& progress, const std::atomic<bool>& stop) {
  const auto tell = [&](std::string_view stage, double fraction) {
    messages::Progress news;
    news.set_stage(std::string(stage));
    news.set_fraction(fraction);
    progress(news);
  };
  const engine::RunOptions options{.progress = tell, .stop = &stop};
  try {
    switch (task.kind()) {
      case messages::Task::RUN:
        return run(task, bench::read_fixture(fixture), options);
      case messages::Task::CHECK_HEALTH:
        return check_health(task, bench::read_fixture(fixture), options);
      case messages::Task::SALVAGE:
        return outcome_of(engine::salvage(task.folder()));
      case messages::Task::CYCLE_POWER:
        if (bench::power_cycle(bench::read_fixture(fixture)))
          return rpc::outcome(messages::PASS, "cycled its power");
    }
    return rpc::outcome(messages::INCONCLUSIVE, "the fixture has no power_cycle command");
  } catch (const std::exception& error) {
    return rpc::outcome(messages::INCONCLUSIVE, error.what());
  }
}

}  // namespace laxity::daemon
