#include <benchmark/benchmark.h>

#include <random>

#include "evidence/capture/pins.hpp"
#include "evidence/capture/pulses.hpp"
#include "support/base/files.hpp"
#include "support/testing/processor_time.hpp"
#include "support/testing/programs.hpp"

namespace laxity::capture {
namespace {

using Seconds = std::chrono::duration<double>;

constexpr std::size_t sample_count = 96'000'000;

// Four seconds of eight channels at 24 MHz with 10,000 changes a second, packed by sigrok itself.
void make_session(const std::filesystem::path& raw, const std::filesystem::path& session) {
  std::mt19937 random(1);
  std::string samples;
  for (unsigned code = 0; samples.size() < sample_count; code ^= 1U << random() % 8) {
    samples.append(1 + random() % 4800, static_cast<char>(code));
  }
  samples.resize(sample_count);
  write_file(raw, samples);
  testing::run_program(
      {"sigrok-cli", "-I", "binary:numchannels=8:samplerate=24000000", "-i", raw, "-o", session});
}

void sr_to_edges(benchmark::State& state) {
  const ScratchFolder folder;
  const std::filesystem::path session = folder / "pins.sr";
  make_session(folder / "raw", session);

  Seconds theirs = Seconds::max();
  for (int round = 0; round < 3; ++round) {
    const Seconds start = testing::processor_time(RUSAGE_CHILDREN);
    if (testing::run_program({"sigrok-cli", "-i", session, "-O", "vcd"}).exit_code != 0) {
      return state.SkipWithError("sigrok-cli failed");
    }
    theirs = std::min<Seconds>(theirs, testing::processor_time(RUSAGE_CHILDREN) - start);
  }

  Seconds ours = Seconds::max();
  for ([[maybe_unused]] auto iteration : state) {
    const Seconds start = testing::processor_time(RUSAGE_THREAD);
    benchmark::DoNotOptimize(measure_pulses(*open_recording(session)));
    ours = std::min<Seconds>(ours, testing::processor_time(RUSAGE_THREAD) - start);
  }
  state.counters["samples_per_second"] = sample_count / ours.count();
  state.counters["sigrok_samples_per_second"] = sample_count / theirs.count();
  state.counters["times_sigrok"] = theirs / ours;
}
BENCHMARK(sr_to_edges)->Iterations(20)->Unit(benchmark::kMillisecond);

void pin_file(benchmark::State& state, bool reading) {
  std::mt19937 random(1);
  std::vector<PinChange> changes(1'000'000);
  SampleTime time;
  for (PinChange& change : changes)
    change = {time += Duration{random() % 200'000}, static_cast<std::uint8_t>(random())};
  const ScratchFolder folder;
  const auto write = [&] {
    const auto sink = create_pin_file(folder / "capture.vcd");
    sink->write(changes);
    sink->finish(time);
  };
  write();
  for ([[maybe_unused]] auto iteration : state) {
    if (reading) {
      const auto source = open_pin_file(folder / "capture.vcd");
      while (!source->next().empty()) benchmark::ClobberMemory();
    } else {
      write();
    }
  }
  state.SetItemsProcessed(state.iterations() * std::ssize(changes));
}
BENCHMARK_CAPTURE(pin_file, write, false)->Unit(benchmark::kMillisecond);
BENCHMARK_CAPTURE(pin_file, read, true)->Unit(benchmark::kMillisecond);

}  // namespace
}  // namespace laxity::capture
