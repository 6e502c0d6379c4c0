#include "run/engine/stored.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <fstream>

#include "evidence/capture/recording.hpp"
#include "evidence/laxity_kernel/scenario/stored_scenario.hpp"
#include "model/plan/reader.hpp"
#include "outputs/report/perfetto.hpp"
#include "outputs/report/summary.hpp"
#include "run/engine/judging.hpp"
#include "run/engine/recording.hpp"
#include "run/engine/stamps.hpp"
#include "support/base/files.hpp"
#include "support/base/install.hpp"

namespace laxity::engine {
namespace {

namespace fs = std::filesystem;
using events::Finding;

constexpr std::size_t calibration_size_limit = 1 << 20;
// In the provenance of a report that could not judge the run.
constexpr char damage_key[] = "damaged_evidence";

bool looks_like_a_run(const fs::path& folder) {
  const auto has = [&](const char* name) { return fs::exists(folder / name); };
  return has(file::plan) && has(file::jobs) && has("report.json");
}

bool was_recorded(const Manifest& manifest) {
  return manifest.piece(file::calibration) && manifest.piece(file::uart) && manifest.piece(file::pins);
}

// A run as it took place, whatever today's analysis would choose for its plan.
struct AsRun {
  plan::Plan plan;
  calibration::Calibration calibration;
  CalibratedAnalysis bounds;
  scenario::Scenario scenario;
};

calibration::Calibration read_calibration(const fs::path& folder) {
  const fs::path path = folder / file::calibration;
  return calibration::from_json(read_file(path, calibration_size_limit), path.string());
}

// Fills in the scenario and the bounds, and corrects the plan. Throws InputError.
void read_scenario(const fs::path& folder, const Manifest& manifest, AsRun& run) {
  run.bounds = analyze_calibrated(run.plan, run.calibration);
  if (!manifest.piece(file::scenario)) {
    run.scenario = scenario::make_scenario(run.plan, run.bounds.analysis);
    return;
  }
  const fs::path path = folder / file::scenario;
  run.scenario = scenario::read_scenario(run.plan, read_file(path, wire::max_scenario_bytes), path.string());
  if (auto pinned = scenario::pin_choices(run.plan, run.bounds.analysis, *run.scenario.decoded)) {
    run.plan = std::move(*pinned);
    run.bounds = analyze_calibrated(run.plan, run.calibration);
  }
}

result::Report judge_run(const fs::path& folder, const Manifest& manifest, const plan::Plan& plan,
                         result::JobSink& jobs, events::JobObserver* listener) {
  if (!was_recorded(manifest)) {
    return judge_nothing(
        plan, {{Finding::Kind::bench_fault, manifest.failure.value_or("Nothing was recorded.")}}, jobs);
  }
  AsRun run{plan, read_calibration(folder)};
  try {
    read_scenario(folder, manifest, run);
  } catch (const InputError& error) {
    return judge_nothing(plan, {{Finding::Kind::evidence_lost, error.what()}}, jobs);
  }
  std::ifstream uart(folder / file::uart, std::ios::binary);
  std::vector<std::uint8_t> block(1 << 16);
  const auto next_block = [&] {
    uart.read(reinterpret_cast<char*>(block.data()), static_cast<std::streamsize>(block.size()));
    return std::span<const std::uint8_t>(block.data(), static_cast<std::size_t>(uart.gcount()));
  };
  const auto pins = capture::open_pin_file(folder / file::pins);
  const replay::Evidence evidence{.scenario = run.scenario,
                                  .uart = next_block,
                                  .pins = *pins,
                                  .nonce = trace::Nonce{manifest.nonce},
                                  .sample_rate_hz = run.calibration.sample_rate_hz,
                                  .known_faults = calibration::check_ceilings(run.calibration),
                                  .failure = manifest.failure ? manifest.failure : run.bounds.missing_cost};
  result::Report report = judge_evidence(run.plan, run.bounds.analysis, evidence, jobs, listener);
  if (report.verdict == result::Verdict::inconclusive) {
    report.caveats.insert(report.caveats.end(), manifest.shortfalls.begin(), manifest.shortfalls.end());
  }
  return report;
}

result::Report judge_stored_recording(const fs::path& folder, const Manifest& manifest,
                                      const plan::Plan& plan, result::JobSink& jobs) {
  // Beside the plan there is one file, or else one for each channel, which are read as a folder.
  const fs::path capture = manifest.evidence.size() > 2 ? folder : folder / manifest.evidence.back().name;
  for (const capture::RecordingFile& read : capture::recording_files(capture)) {
    if (!manifest.piece(read.path.filename().string()))
      throw InputError(Place{read.path.string()},
                       "is no part of the stored recording; move it out of the folder");
  }
  return engine::judge_recording(plan, capture, manifest.recording, jobs);
}

}  // namespace

StoredRun::StoredRun(fs::path folder) : folder_(std::move(folder)) {
  const Place place{folder_.string()};
  if (std::optional<Manifest> manifest = read_manifest(folder_)) {
    manifest_ = std::move(*manifest);
  } else if (looks_like_a_run(folder_)) {
    manifest_.name = fs::canonical(folder_).filename().string();
    damage_.push_back(
        fmt::format("{} is missing or damaged, so no evidence can be trusted.", file::manifest));
    return;
  } else {
    throw InputError(place, fs::is_directory(folder_)
                                ? "is not a run's folder: it has no manifest.json of Laxity's"
                                : "there is no such folder");
  }
  if (manifest_.kind == Manifest::Kind::collection) {
    throw InputError(place, "is not the folder of a single run; name one run's folder");
  }
  if (!manifest_.intact) {
    damage_.push_back(fmt::format("{} was changed after the run.", file::manifest));
  } else if (!manifest_.finished) {
    damage_.emplace_back("The run was cut off before its evidence was stored.");
  } else {
    for (const Manifest::Piece& piece : manifest_.evidence) {
      if (std::optional<std::string> damage = find_damage(folder_, piece)) {
        damage_.push_back(std::move(*damage));
      } else {
        sound_files_.push_back(piece.name);
      }
    }
  }
}

bool StoredRun::is_sound(const std::string& name) const { return std::ranges::count(sound_files_, name) > 0; }

fs::path StoredRun::sound(const std::string& name) const {
  if (is_sound(name)) return folder_ / name;
  std::string message = fmt::format("{}: cannot be relied on.", (folder_ / name).string());
  for (const std::string& damage : damage_) message += " " + damage;
  throw BenchError(message);
}

void StoredRun::require_elsewhere(const fs::path& out) const {
  std::error_code ignored;
  if (!fs::equivalent(out, folder_, ignored)) return;
  throw InputError(Place{out.string()},
                   "holds the stored run, whose evidence would be lost; choose another --out");
}

plan::Plan StoredRun::plan() const { return plan::read_plan(sound(file::plan)); }

plan::Plan StoredRun::plan_as_run() const {
  if (!is_sound(file::scenario) || !is_sound(file::calibration)) return plan();
  AsRun run{plan(), read_calibration(folder_)};
  read_scenario(folder_, manifest_, run);
  return run.plan;
}

bool StoredRun::ran_in_process() const { return manifest_.fact("drivers") == "in_process"; }

bench::Fixture StoredRun::fixture(const std::optional<bench::Fixture>& chosen) const {
  bench::Fixture fixture = chosen.value_or(bench::Fixture{});
  if (manifest_.kind == Manifest::Kind::recording) return fixture;
  if (!chosen) {
    const bench::Fixture stored = bench::read_fixture(fs::absolute(sound(file::fixture)).string());
    if (stored.drivers == bench::Fixture::Drivers::in_process) fixture.name = stored.name;
    fixture.board = stored.board;
    fixture.baud = stored.baud;
    fixture.sample_rate_hz = stored.sample_rate_hz;
    fixture.analyzer_drift_ppm = stored.analyzer_drift_ppm;
    fixture.fast_forward = stored.fast_forward;
    fixture.faults = stored.faults;
  }
  if (manifest_.piece(file::firmware) && fixture.firmware.empty() &&
      fixture.board == manifest_.fact("board")) {
    fixture.firmware = sound(file::firmware);
  }
  return fixture;
}

result::Report StoredRun::judge(events::JobObserver* listener) const {
  return damage_.empty() ? judge_sound({}, listener) : judge_damaged();
}

result::Report StoredRun::render(const fs::path& out, bool whole_trace) const {
  if (whole_trace && manifest_.kind == Manifest::Kind::recording) {
    throw InputError(Place{folder_.string()},
                     "is a checked recording, which has no trace; open its capture in PulseView");
  }
  result::Report report = damage_.empty() ? judge_sound(out / file::jobs, nullptr) : judge_damaged();
  report::write_reports(report, out);
  if (whole_trace && damage_.empty()) {
    const auto trace = report::create_perfetto_export(out / file::perfetto, report.plan);
    judge(trace.get());
    trace->finish();
  }
  return report;
}

result::Report StoredRun::render_in_place(bool whole_trace) const {
  std::vector<std::string> names = result_files();
  if (!damage_.empty()) std::erase(names, file::jobs);
  const bool irreplaceable = !damage_.empty() && !holds_report_of_damage();
  Stamps stamps(folder_, manifest_);
  for (const std::string& name : names) {
    if (is_there(folder_ / name) && (irreplaceable || stamps.state_of(name) == FileState::changed))
      keep_as_earlier(folder_ / name, folder_ / name);
  }
  result::Report report = render(folder_, whole_trace);
  stamps.add(names);
  return report;
}

bool StoredRun::holds_report_of_damage() const {
  return !report::read_summary_or_inconclusive(folder_).provenance_of(damage_key).empty();
}

// With no `jobs_file`, the jobs are not written.
result::Report StoredRun::judge_sound(const fs::path& jobs_file, events::JobObserver* listener) const {
  const plan::Plan stored = plan();
  const std::unique_ptr<result::JobSink> jobs =
      jobs_file.empty() ? std::make_unique<DiscardedJobs>() : report::create_jobs_csv(jobs_file, stored);
  result::Report report = manifest_.kind == Manifest::Kind::recording
                              ? judge_stored_recording(folder_, manifest_, stored, *jobs)
                              : judge_run(folder_, manifest_, stored, *jobs, listener);
  add_provenance(report, manifest_);
  return report;
}

// jobs.csv is left alone: with the evidence gone it cannot be made again, and it holds no verdict.
result::Report StoredRun::judge_damaged() const {
  std::vector<Finding> causes;
  for (const std::string& damage : damage_) causes.push_back({Finding::Kind::evidence_lost, damage});
  DiscardedJobs jobs;
  result::Report report =
      judge_nothing(is_sound(file::plan) ? plan() : plan::Plan{.name = manifest_.name}, causes, jobs);
  report.provenance.emplace_back(damage_key, damage_.front());
  add_provenance(report, manifest_);
  return report;
}

void add_provenance(result::Report& report, const Manifest& manifest) {
  report.bench = manifest.kind == Manifest::Kind::recording ? result::BenchKind::recording
                 : manifest.is_virtual                      ? result::BenchKind::virtual_board
                                                            : result::BenchKind::hardware;
  auto facts = manifest.provenance;
  facts.emplace_back("judged_by", fmt::format("laxity {}", version()));
  for (const Manifest::Piece& piece : manifest.evidence) {
    if (piece.name == file::firmware) continue;  // its hash is a fact of every run
    facts.emplace_back(fs::path(piece.name).stem().string() + "_sha256", piece.sha256);
  }
  report.provenance.insert(report.provenance.begin(), facts.begin(), facts.end());
}

}  // namespace laxity::engine
