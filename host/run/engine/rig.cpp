#include "run/engine/rig.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <random>
#include <utility>

#include "evidence/capture/pins_in_memory.hpp"
#include "model/plan/writer.hpp"
#include "run/engine/calibration_cache.hpp"
#include "run/engine/judging.hpp"
#include "support/base/sha256.hpp"

namespace laxity::engine {

Rig::Rig(bench::Fixture fixture, RunOptions options)
    : fixture_(std::move(fixture)),
      options_(std::move(options)),
      calibration_{.board = fixture_.board, .sample_rate_hz = fixture_.sample_rate_hz},
      is_virtual_(in_process()) {}

void Rig::flash() {
  if (flashed_) return;
  show("flashing", 0);
  const std::filesystem::path image = fixture_.image();
  if (fixture_.firmware.empty() && !std::filesystem::exists(image)) {
    throw BenchError(
        fmt::format("The firmware {} is missing; build or install Laxity again.", image.string()));
  }
  calibration_.firmware_sha256 = sha256_of_file(image);
  bench_.reset();
  bench_ = bench::open_bench(fixture_);
  bench_->probe().flash(image);
  calibration_.unique_id = bench_->probe().unique_id();
  is_virtual_ = bench_->probe().is_virtual();
  flashed_ = true;
}

const calibration::Calibration& Rig::prepare() {
  if (calibrated_) return calibration_;
  flash();
  if (auto stored = CalibrationCache(calibration_, fixture_).load()) {
    calibration_ = std::move(*stored);
    calibrated_ = true;
  } else {
    recalibrate();
  }
  return calibration_;
}

std::optional<std::filesystem::path> Rig::recalibrate() {
  flash();
  show("calibrating", 0);
  // In process, a twin without the acted-out faults and drift is measured. That also keeps a run
  // the same whether or not a calibration came before it.
  std::unique_ptr<bench::Bench> twin;
  if (in_process()) {
    bench::Fixture sound = fixture_;
    sound.faults.clear();
    sound.analyzer_drift_ppm = 0;
    twin = bench::open_bench(sound);
    twin->probe().flash(sound.image());
  }
  calibration::Calibration measured = calibration_;
  try {
    measured.costs = target::calibrate(twin ? *twin : *bench_, measured.sample_rate_hz);
  } catch (const BenchError& error) {
    throw BenchError(fmt::format("The calibration failed: {}", error.what()));
  }
  calibration_ = std::move(measured);
  calibrated_ = true;
  return CalibrationCache(calibration_, fixture_).store(calibration_);
}

analysis::Analysis Rig::analyze(const plan::Plan& plan, const analysis::Options& options) {
  return analyze_calibrated(plan, prepare(), options).analysis;
}

trace::Nonce Rig::nonce_for(const plan::Plan& plan) const {
  // With its top bit set every nonce is equally long on the wire.
  constexpr std::uint32_t top_bit = 0x8000'0000;
  if (!in_process()) return trace::Nonce{std::random_device()() | top_bit};
  plan::Plan scenario = plan;
  scenario.name = "scenario";
  scenario.description.clear();
  scenario.strict = false;
  const std::string digest = sha256(plan::to_yaml(scenario));
  return trace::Nonce{static_cast<std::uint32_t>(std::stoul(digest.substr(0, 8), nullptr, 16)) | top_bit};
}

std::optional<std::string> Rig::record(const plan::Plan& plan, const scenario::Scenario& scenario,
                                       trace::Nonce nonce, target::Recorder recorder) {
  prepare();
  recorder.stop = options_.stop;
  recorder.progress = [&](Duration passed) {
    show("running", std::clamp(to_us(passed) / to_us(plan.duration), 0.0, 1.0));
  };
  return target::record(*bench_, plan, scenario, nonce, recorder);
}

result::Report Rig::try_plan(const plan::Plan& plan, events::JobObserver* listener) {
  scenario::check_fits(plan);
  const auto [analysis, missing_cost] = analyze_calibrated(plan, prepare());
  const trace::Nonce nonce = nonce_for(plan);
  std::vector<std::uint8_t> uart;
  capture::PinsInMemory pins;
  const auto keep = [&](std::span<const std::uint8_t> bytes) {
    uart.insert(uart.end(), bytes.begin(), bytes.end());
  };
  const scenario::Scenario scenario = scenario::make_scenario(plan, analysis);
  const std::optional<std::string> failure = record(plan, scenario, nonce, {keep, pins});
  std::span<const std::uint8_t> unread = uart;
  const replay::Evidence evidence{.scenario = scenario,
                                  .uart = [&] { return std::exchange(unread, {}); },
                                  .pins = pins,
                                  .nonce = nonce,
                                  .sample_rate_hz = calibration_.sample_rate_hz,
                                  .known_faults = calibration::check_ceilings(calibration_),
                                  .failure = failure ? failure : missing_cost};
  DiscardedJobs jobs;
  return judge_evidence(plan, analysis, evidence, jobs, listener);
}

std::string Rig::probe_log() const {
  try {
    return bench_ ? bench_->probe().log() : std::string();
  } catch (const BenchError& error) {
    return error.what();
  }
}

void Rig::show(std::string_view stage, double fraction) const {
  if (options_.progress) options_.progress(stage, fraction);
}

}  // namespace laxity::engine
