#include "engine/run.hpp"

#include "base/files.hpp"
#include "engine/folder.hpp"
#include "engine/rig.hpp"
#include "engine/stored.hpp"
#include "plan/writer.hpp"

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
  const target::Nonce nonce = rig.nonce_for(plan);
  folder.manifest().nonce = static_cast<std::uint32_t>(nonce);
  write_manifest(folder.path(), folder.manifest());  // for salvage()
  AtomicFile uart(folder / file::uart);
  const auto keep = [&](std::span<const std::uint8_t> bytes) {
    uart.write({reinterpret_cast<const char*>(bytes.data()), bytes.size()});
  };
  const auto pins = capture::create_pin_file(folder / file::pins);
  std::optional<std::string> failure = rig.record(plan, rig.analyze(plan), nonce, {keep, *pins});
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

report::Report run(const plan::Plan& plan, const bench::Fixture& fixture, const std::filesystem::path& folder,
                   const RunOptions& options) {
  target::check_fits(plan);
  std::vector<std::string> evidence = {file::plan, file::fixture, file::calibration, file::uart, file::pins};
  // Read now, because it may be the copy in the very folder that is about to be cleared.
  std::optional<std::string> own_image;
  if (!fixture.firmware.empty()) {
    own_image = read_file(fixture.firmware, image_size_limit);
    evidence.emplace_back(file::firmware);
  }
  Manifest manifest = begin_manifest(Manifest::Kind::run, plan.name, result_files());
  manifest.files.insert(manifest.files.end(), evidence.begin(), evidence.end());
  manifest.files.emplace_back(file::probe_log);
  manifest.shortfalls = target::predict_shortfalls(plan, fixture);
  for (const std::string& shortfall : manifest.shortfalls) {
    if (options.warn) options.warn(shortfall);
  }

  Folder out(folder, std::move(manifest));
  try {
    write_file(out / file::plan, plan::to_yaml(plan));
    write_file(out / file::fixture, bench::to_yaml(as_stored(fixture)));
    if (own_image) write_file(out / file::firmware, *own_image);
    use_bench(out, plan, fixture, options);
  } catch (const InputError&) {
    out.abandon();
    throw;
  }
  out.finish(evidence);
  if (options.progress) options.progress("judging", 1);
  return StoredRun(folder).render();
}

report::Report judge_again(const std::filesystem::path& folder) {
  const FolderLock lock(folder);
  return StoredRun(folder).render();
}

report::Report salvage(const std::filesystem::path& folder) {
  const FolderLock lock(folder);
  if (std::optional<Manifest> manifest = read_manifest(folder);
      manifest && manifest->intact && !manifest->finished) {
    for (const auto& entry : std::filesystem::directory_iterator(folder)) {
      const std::optional<std::string> name = drafted_name(entry.path());
      if (name == file::uart || name == file::pins) std::filesystem::rename(entry.path(), folder / *name);
    }
    for (const char* name :
         {file::plan, file::fixture, file::calibration, file::uart, file::pins, file::firmware}) {
      if (std::filesystem::exists(folder / name)) manifest->evidence.push_back(stamp(folder, name));
    }
    manifest->failure = "The process that ran it died in mid-run.";
    manifest->finished = true;
    write_manifest(folder, *manifest);
  }
  return StoredRun(folder).render();
}

}  // namespace laxity::engine
