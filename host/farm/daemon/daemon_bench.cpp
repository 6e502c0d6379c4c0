// The daemon's own cost: 10,000 runs through the socket, the queue, a board's process, the disk and
// back to a client, with a board that takes no time. Memory is sampled as the queue drains.
#include <benchmark/benchmark.h>
#include <unistd.h>

#include <fstream>
#include <future>
#include <thread>

#include "farm/client/client.hpp"
#include "farm/daemon/board_process.hpp"
#include "farm/daemon/daemon.hpp"
#include "farm/rpc/outcomes.hpp"
#include "support/base/files.hpp"

namespace laxity::daemon {
namespace {

constexpr std::string_view instant_board_flag = "--instant-board";

messages::Outcome run_instantly(const messages::Task& task, const ProgressSink&) {
  const std::filesystem::path folder = task.folder();
  std::filesystem::create_directory(folder);
  // As many files as a real run has, since each is flushed to disk.
  for (int file = 0; file < 12; ++file) write_file(folder / std::to_string(file), std::string(4096, 'x'));
  return rpc::outcome(messages::PASS, "");
}

double resident_megabytes() {
  double pages = 0;
  std::ifstream("/proc/self/statm") >> pages >> pages;
  return pages * static_cast<double>(getpagesize()) / 1e6;
}

// Behind a reservation, so that all are in the queue at once.
void queue(client::Client& client, std::int64_t runs) {
  messages::Reserve reservation;
  reservation.set_lease(rpc::random_id());
  reservation.set_milliseconds(3'600'000);
  client.reserve(reservation);
  for (std::int64_t queued = 0; queued < runs;) {
    messages::Submit batch;
    batch.set_batch(rpc::random_batch());
    for (; batch.entries_size() < 100 && queued < runs; ++queued) {
      batch.add_entries()->mutable_plan()->set_content(std::string(2000, '#'));
    }
    client.submit(batch);
  }
  client.release(reservation.lease());
}

void queued_runs(benchmark::State& state) {
  const std::int64_t runs = state.range(0);
  const ScratchFolder folder;
  const Settings settings{.state = folder / "state",
                          .boards = {{.name = "instant", .arguments = {std::string(instant_board_flag)}}},
                          .listen = {.address = {"127.0.0.1", 0}}};
  std::atomic<bool> stop{false};
  std::promise<rpc::Address> address;
  const std::jthread daemon(
      [&] { serve(settings, stop, [&](const rpc::Address& got) { address.set_value(got); }); });
  client::Client client({.address = address.get_future().get()});

  while (state.KeepRunning()) {
    const auto start = std::chrono::steady_clock::now();
    queue(client, runs);
    messages::ListJobs news;
    news.set_kind(messages::ListJobs::FINISHED);
    for (std::int64_t fetched = 0; fetched < runs;
         std::this_thread::sleep_for(std::chrono::milliseconds(20))) {
      client.list(news, [&](const messages::Job& job) {
        news.set_after(job.serial());
        if (client.fetch(rpc::JobId{job.id()}, folder / "fetched").attempts_size() != 1) std::abort();
        if (++fetched == runs / 10) state.counters["MB_after_a_tenth"] = resident_megabytes();
        return true;
      });
    }
    const std::chrono::duration<double, std::milli> time = std::chrono::steady_clock::now() - start;
    state.counters["ms_per_run"] = time.count() / static_cast<double>(runs);
    state.counters["MB_at_the_end"] = resident_megabytes();
  }
  stop = true;
}
BENCHMARK(queued_runs)->Arg(500)->Arg(10'000)->Iterations(1)->UseRealTime()->Unit(benchmark::kSecond);

}  // namespace
}  // namespace laxity::daemon

int main(int argc, char** argv) {
  if (argc == 2 && argv[1] == laxity::daemon::instant_board_flag) {
    laxity::daemon::serve_tasks(laxity::daemon::run_instantly);
    return 0;
  }
  benchmark::Initialize(&argc, argv);
  benchmark::RunSpecifiedBenchmarks();
}
