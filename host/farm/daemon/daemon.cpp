#include "farm/daemon/daemon.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <csignal>
#include <map>
#include <thread>

#include "farm/daemon/board_keeper.hpp"
#include "farm/daemon/every.hpp"
#include "farm/daemon/server.hpp"
#include "support/base/time.hpp"

namespace laxity::daemon {
namespace {

using namespace std::chrono_literals;
using Clock = std::chrono::steady_clock;

// The chores that belong to no board and no client.
class Caretaker {
 public:
  Caretaker(Site& site, Courier& courier, FarmLink* farm) : site_(site), courier_(courier), farm_(farm) {}

  void serve() {
    Every second(1s);
    Every minute(1min);
    for (; !site_.alarm.is_stopping(); site_.alarm.pause(100ms)) {
      site_.troubles.guard("stopping cancelled runs", [&] { call_off_unwanted_runs(); });
      if (!second.is_due()) continue;
      if (minute.is_due() || !site_.state.has_room()) site_.troubles.guard("pruning", [&] { prune(); });
      site_.troubles.guard("disk", [&] {
        if (!site_.state.has_room()) throw BenchError("it is nearly full, so no run starts");
      });
      courier_.retry();
      site_.troubles.guard("ending jobs that have no board", [&] { abandon_stranded_jobs(); });
    }
  }

 private:
  void call_off_unwanted_runs() {
    for (const messages::Board& board : site_.roster.own_boards()) {
      if (site_.is_unwanted(board.attempt())) site_.roster.call_off(board.attempt().id());
    }
  }

  void abandon_stranded_jobs() {
    std::map<std::string, Clock::time_point> earlier = std::exchange(stranded_since_, {});
    // Without the broker there is no telling which boards exist.
    const bool cut_off = farm_ && !farm_->is_connected();
    site_.roster.set_cut_off(cut_off);
    if (cut_off) return;
    for (const messages::Needs& needs : site_.queue.open_needs()) {
      const std::optional<std::string> obstacle = site_.roster.obstacle(needs);
      if (!obstacle) continue;
      const std::string key = needs.SerializeAsString();
      const Clock::time_point since = stranded_since_[key] =
          earlier.try_emplace(key, Clock::now()).first->second;
      if (Clock::now() < since + site_.settings.board_wait) continue;
      const std::string reason =
          fmt::format("{} The job waited {}.", *obstacle, to_text(site_.settings.board_wait));
      log(fmt::format("ended {} jobs: {}", site_.queue.abandon(needs, reason, rpc::wall_clock()), reason));
    }
  }

  void prune() {
    const store::Retention& retention = site_.settings.retention;
    // The files go first, since a full disk cannot take the note that they have gone.
    for (std::uint64_t bytes = site_.history.evidence_bytes(); !site_.alarm.is_stopping();) {
      const bool room_is_short = bytes > retention.bytes || !site_.state.has_room();
      const auto job = site_.history.next_to_prune(retention.age, room_is_short, rpc::wall_clock());
      if (!job) break;
      site_.state.prune(*job, site_.history.attempts_of(*job));
      bytes -= std::min(bytes, site_.history.note_pruned(*job));
    }
    site_.history.forget_old_jobs(rpc::wall_clock());
    site_.state.prune_images([&](const std::string& image) { return site_.queue.needs_image(image); });
  }

  Site& site_;
  Courier& courier_;
  FarmLink* const farm_;
  std::map<std::string, Clock::time_point> stranded_since_;
};

// After a database was lost, or restored from a backup that is older than the folders.
void leave_unknown_runs_alone(Site& site) {
  site.history.number_after(site.state.last_number());
  const auto unknown = std::ranges::count_if(
      site.state.kept_runs(), [&](const KeptRun& run) { return !site.history.has_attempt(run.attempt); });
  if (unknown == 0) return;
  site.troubles.raise(
      "history",
      fmt::format("the database lacks {} of the run folders, which are left alone. With the daemon stopped, "
                  "`laxityd --state {} --rebuild-history` adds them",
                  unknown, site.state.path().string()));
}

class Threads {
 public:
  explicit Threads(Alarm& alarm) : alarm_(alarm) {}
  ~Threads() { alarm_.stop(); }

  void add(std::function<void()> work) { threads_.emplace_back(std::move(work)); }

 private:
  Alarm& alarm_;
  std::vector<std::jthread> threads_;
};

}  // namespace

void serve(const Settings& settings, const std::atomic<bool>& stop,
           const std::function<void(const rpc::Address&)>& ready) {
  // A reader that has gone and a file that may not grow are errors like any other.
  std::signal(SIGPIPE, SIG_IGN);
  std::signal(SIGXFSZ, SIG_IGN);
  Server::check(settings.listen);
  Site site{settings};
  Server server(settings.listen);
  const std::unique_ptr<FarmLink> farm = settings.farm ? std::make_unique<FarmLink>(site) : nullptr;
  Courier courier(site, farm.get());
  leave_unknown_runs_alone(site);

  Threads threads(site.alarm);
  threads.add([&] { Caretaker(site, courier, farm.get()).serve(); });
  threads.add([&] {
    for (; !site.alarm.is_stopping(); site.alarm.pause(1min)) site.database_watch.check_if_due();
  });
  if (farm) {
    threads.add([&] { farm->serve_as_origin(); });
    threads.add([&] { farm->keep_in_touch(); });
  }
  for (std::size_t slot = 0; slot < settings.boards.size(); ++slot) {
    threads.add([&, slot] { BoardKeeper(site, Slot{slot}, courier, farm.get()).serve(); });
  }
  ready(server.address());
  server.serve(site, stop);
}

}  // namespace laxity::daemon
