// One open bench with its firmware and calibration, for any number of runs. Use one for each thread.
#pragma once

#include <filesystem>
#include <memory>
#include <optional>
#include <string>

#include "bench/target/session.hpp"
#include "evidence/laxity_kernel/calibration/calibration.hpp"
#include "outputs/report/outputs.hpp"
#include "run/engine/run.hpp"

namespace laxity::engine {

class Rig {
 public:
  explicit Rig(bench::Fixture fixture, RunOptions options = {});

  // Opens the bench, flashes it, and loads or measures its calibration. The calls below do so when
  // they first need to. Throws BenchError, or InputError for an image that cannot be used.
  const calibration::Calibration& prepare();
  // Measures even if a calibration is stored. Returns where it is stored, if it could be.
  std::optional<std::filesystem::path> recalibrate();

  analysis::Analysis analyze(const plan::Plan& plan, const analysis::Options& options = {.explain = false});
  trace::Nonce nonce_for(const plan::Plan& plan) const;
  // As target::record, with this rig's progress and stop.
  std::optional<std::string> record(const plan::Plan& plan, const scenario::Scenario& scenario,
                                    trace::Nonce nonce, target::Recorder recorder);

  // Runs and judges a plan with its evidence in memory. The bounds come without their explanation.
  result::Report try_plan(const plan::Plan& plan, events::JobObserver* listener = nullptr);

  bool stopped() const { return options_.stop && *options_.stop; }
  // These tell what is known so far, also after a failure.
  const calibration::Calibration& calibration() const { return calibration_; }
  bool is_virtual() const { return is_virtual_; }
  std::string probe_log() const;

 private:
  bool in_process() const { return fixture_.drivers == bench::Fixture::Drivers::in_process; }
  void flash();
  void show(std::string_view stage, double fraction) const;

  bench::Fixture fixture_;
  RunOptions options_;
  std::unique_ptr<bench::Bench> bench_;
  calibration::Calibration calibration_;
  bool is_virtual_;
  bool flashed_ = false;
  bool calibrated_ = false;
};

}  // namespace laxity::engine
