#include "run/engine/run.hpp"

#include "model/plan/writer.hpp"
#include "run/engine/folder.hpp"
#include "run/engine/rig.hpp"
#include "run/engine/stored.hpp"
#include "support/base/files.hpp"
#include "support/base/sha256.hpp"

namespace laxity::engine {
namespace {

constexpr std::size_t image_size_limit = 64 << 20;

// A folder is handed to others, so it gets none of this host's paths and commands.
bench::Fixture as_stored(bench::Fixture fixture) {
  fixture.firmware.clear();
  fixture.power_cycle.clear();
  return fixture;
}

void describe_run(Manifest& manifest, const plan::Plan& plan, const bench::Fixture& fixture, const Rig& rig) {
  manifest.is_virtual = rig.is_virtual();
  manifest.provenance.insert(
      manifest.provenance.begin(),
      {{"plan", std::filesystem::path(plan.file).filename().string()},
       {"seed", std::to_string(plan.seed)},
       {"firmware", fixture.image().filename().string()},
       {"firmware_sha256", rig.calibration().firmware_sha256},
       {"board", fixture.board},
       {"board_id", rig.calibration().unique_id},
       {"fixture", fixture.name},
       {"drivers", fixture.drivers == bench::Fixture::Drivers::in_process ? "in_process" : "hardware"},
       {"sample_rate_hz", std::to_string(fixture.sample_rate_hz)}});
}

std::optional<std::string> record_into(Folder& folder, const plan::Plan& plan, Rig& rig) {
  write_file(folder / file::calibration, calibration::to_json(rig.calibration()));
  const scenario::Scenario scenario = scenario::make_scenario(plan, rig.analyze(plan));
  write_file(folder / file::scenario, std::string(scenario.message.begin(), scenario.message.end()));
  const trace::Nonce nonce = rig.nonce_for(plan);
  folder.manifest().nonce = static_cast<std::uint32_t>(nonce);
  write_manifest(folder.path(), folder.manifest());  // for salvage()
  AtomicFile uart(folder / file::uart);
  const auto keep = [&](std::span<const std::uint8_t> bytes) {
    uart.write({reinterpret_cast<const char*>(bytes.data()), bytes.size()});
  };
  const auto pins = capture::create_pin_file(folder / file::pins);
  std::optional<std::string> failure = rig.record(plan, scenario, nonce, {keep, *pins});
  uart.commit();
  return failure;
}

// Returns how the bench failed, if it did.
template <typename Work>
std::optional<std::string> on_bench(Work work) {
  try {
    return work();
  } catch (const WriteError&) {
    throw;
  } catch (const BenchError& error) {
    return error.what();
  }
}

// The bench is open only this long, so it is free again while the run is judged.
void use_bench(Folder& folder, const plan::Plan& plan, const bench::Fixture& fixture,
               const RunOptions& options) {
  Rig rig(fixture, options);
  std::optional<std::string>& failure = folder.manifest().failure;
  failure = on_bench([&] {
    rig.prepare();
    return std::nullopt;
  });
  describe_run(folder.manifest(), plan, fixture, rig);
  if (!failure) failure = on_bench([&] { return record_into(folder, plan, rig); });
  write_file(folder / file::probe_log, rig.probe_log());
}

}  // namespace

Safeguards safeguards_for(const plan::Plan& plan, const bench::Fixture& fixture, const RunOptions& options) {
  Safeguards safeguards{options.inputs,
                        {{file::plan, sha256(plan::to_yaml(plan))},
                         {file::fixture, sha256(bench::to_yaml(as_stored(fixture)))}}};
  if (!fixture.firmware.empty())
    safeguards.digests[file::firmware] = sha256(read_file(fixture.firmware, image_size_limit));
  return safeguards;
}

result::Report run(const plan::Plan& plan, const bench::Fixture& fixture, const std::filesystem::path& folder,
                   const RunOptions& options) {
  scenario::check_fits(plan);
  // Read now, because it may be the copy in the very folder that is about to be cleared.
  std::optional<std::string> own_image;
  if (!fixture.firmware.empty()) own_image = read_file(fixture.firmware, image_size_limit);
  Manifest manifest = begin_manifest(Manifest::Kind::run, plan.name, run_files(own_image.has_value()));
  manifest.shortfalls = target::predict_shortfalls(plan, fixture);
  for (const std::string& shortfall : manifest.shortfalls) {
    if (options.warn) options.warn(shortfall);
  }

  Folder out(folder, std::move(manifest), safeguards_for(plan, fixture, options));
  unless_refused(out, [&] {
    write_file(out / file::plan, plan::to_yaml(plan));
    write_file(out / file::fixture, bench::to_yaml(as_stored(fixture)));
    if (own_image) write_file(out / file::firmware, *own_image);
    out.stamp_files();
    use_bench(out, plan, fixture, options);
  });
  out.finish(evidence_files(own_image.has_value()));
  if (options.progress) options.progress("judging", 1);
  return StoredRun(folder).render_in_place();
}

result::Report judge_again(const std::filesystem::path& folder, const RenderOptions& options) {
  if (std::error_code absent; !options.out || std::filesystem::equivalent(*options.out, folder, absent)) {
    const FolderLock lock(folder);
    return StoredRun(folder).render_in_place(options.whole_trace);
  }
  const StoredRun stored(folder);
  Folder out(*options.out,
             begin_manifest(Manifest::Kind::collection, stored.manifest().name, result_files()));
  result::Report report = unless_refused(out, [&] { return stored.render(out.path(), options.whole_trace); });
  out.finish();
  return report;
}

result::Report salvage(const std::filesystem::path& folder) {
  const FolderLock lock(folder);
  if (std::optional<Manifest> manifest = read_manifest(folder);
      manifest && manifest->intact && !manifest->finished) {
    for (const auto& entry : std::filesystem::directory_iterator(folder)) {
      const std::optional<std::string> name = drafted_name(entry.path());
      if (name == file::uart || name == file::pins) std::filesystem::rename(entry.path(), folder / *name);
    }
    for (const std::string& name : evidence_files(true)) {
      if (std::filesystem::exists(folder / name)) manifest->evidence.push_back(stamp(folder, name));
    }
    manifest->failure = "The process that ran it died in mid-run.";
    manifest->finished = true;
    write_manifest(folder, *manifest);
  }
  return StoredRun(folder).render_in_place();
}

}  // namespace laxity::engine
