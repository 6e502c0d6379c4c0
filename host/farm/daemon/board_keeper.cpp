#include "farm/daemon/board_keeper.hpp"

#include <fmt/core.h>

#include "farm/rpc/digest.hpp"
#include "farm/rpc/outcomes.hpp"
#include "farm/rpc/parcels.hpp"
#include "farm/rpc/wording.hpp"
#include "support/base/ids.hpp"

namespace laxity::daemon {
namespace {

using namespace std::chrono_literals;

constexpr std::uint32_t failures_before_power_cycle = 2;
constexpr std::uint32_t failures_before_quarantine = 3;
constexpr rpc::Milliseconds first_check_pause = 2s;
constexpr rpc::Milliseconds longest_check_pause = 5min;
constexpr rpc::Milliseconds idle_pause = 250ms;
constexpr rpc::Milliseconds longest_host_pause = 1min;

messages::Task task_of(messages::Task::Kind kind) {
  messages::Task task;
  task.set_kind(kind);
  return task;
}

}  // namespace

BoardKeeper::BoardKeeper(Site& site, Slot slot, Courier& courier, FarmLink* farm)
    : site_(site),
      slot_(slot),
      settings_(site.settings.boards[index(slot)]),
      courier_(courier),
      farm_(farm),
      process_(settings_.arguments, site.settings.stall_limit),
      check_pause_(first_check_pause) {}

void BoardKeeper::serve() {
  for (std::uint64_t heard = 0; !site_.alarm.is_stopping();) {
    // Claimed before the lease is looked at, so whoever reserves the board either stops this or waits for it.
    site_.roster.change(slot_, [](messages::Board& board) { board.set_in_use(true); });
    bool worked = false;
    site_.troubles.guard(settings_.name, [&] { worked = work(); });
    site_.roster.change(slot_, [](messages::Board& board) {
      board.clear_in_use();
      board.clear_attempt();
      board.clear_progress();
    });
    if (!worked) site_.alarm.await_work(idle_pause, heard);
  }
}

bool BoardKeeper::work() {
  const bool disk_full = !site_.state.has_room();
  site_.roster.change(slot_, [&](messages::Board& board) { board.set_disk_full(disk_full); });
  if (disk_full || courier_.is_behind()) return false;
  const messages::Board board = site_.roster.board(slot_);
  if (board.quarantined() && !board.has_lease() && Clock::now() >= next_check_) {
    check_health();
    return true;
  }
  std::optional<messages::Order> order = take();
  if (order) attempt(*order);
  return order.has_value();
}

std::optional<messages::Order> BoardKeeper::take() {
  auto order =
      site_.queue.take([&](const messages::Needs& needs) { return site_.roster.may_run(slot_, needs); });
  if (!order) return farm_ && farm_->is_connected() ? farm_->take(slot_) : std::nullopt;
  order->mutable_attempt()->set_id(rpc::random_id());
  order->mutable_attempt()->set_offered_by(site_.process);
  return order;
}

void BoardKeeper::attempt(messages::Order& order) {
  messages::Attempt& attempt = *order.mutable_attempt();
  attempt.set_digest(rpc::digest_of(order.plan(), order.image()));
  attempt.set_board(settings_.name);
  attempt.set_board_key(site_.roster.board(slot_).key());
  attempt.set_host(site_.settings.host);
  attempt.set_started(rpc::to_wire(rpc::wall_clock()));
  const bool is_to_run = !attempt.has_outcome();
  const messages::Outcome outcome = is_to_run ? run(order) : attempt.outcome();
  *attempt.mutable_outcome() = outcome;
  attempt.set_ended(rpc::to_wire(rpc::wall_clock()));
  if (outcome.verdict() != messages::PASS) {
    log(fmt::format("{}: job {} ({}): {}: {}", settings_.name, attempt.job(), attempt.name(),
                    rpc::to_string(outcome.verdict()), outcome.reason()));
  }
  site_.roster.change(slot_, [](messages::Board& board) { board.clear_attempt(); });
  courier_.deliver(attempt);
  if (is_to_run) note_health(outcome);
  // A fault of the host's must not use up a job's interruptions before anybody can mend it.
  host_pause_ =
      outcome.verdict() == messages::INTERRUPTED ? std::min(2 * host_pause_ + 1s, longest_host_pause) : 0s;
  if (host_pause_ > 0s) site_.alarm.pause(host_pause_);
}

messages::Outcome BoardKeeper::run(const messages::Order& order) {
  try {
    site_.state.begin(order.attempt());
  } catch (const std::exception& error) {
    return rpc::outcome(messages::INTERRUPTED, error.what());
  }
  site_.roster.change(slot_, [&](messages::Board& board) { *board.mutable_attempt() = order.attempt(); });
  messages::Task task = task_of(messages::Task::RUN);
  *task.mutable_plan() = order.plan();
  task.set_folder(site_.state.working_folder(order.attempt()));
  if (!order.image().empty())
    task.set_image_file(site_.state.image_folder(order.image()) / rpc::image_file_name);

  messages::Outcome outcome = perform(task);
  if (rpc::is_conclusive(outcome.verdict())) return outcome;
  if (site_.roster.is_called_off(slot_))
    return rpc::outcome(messages::CANCELLED, "The job had ended meanwhile.");
  if (site_.alarm.is_stopping())
    return rpc::outcome(messages::INTERRUPTED, "The daemon was stopped during the run.");
  if (!site_.state.has_room())
    return rpc::outcome(messages::INTERRUPTED, "The disk filled up during the run.");
  return outcome;
}

messages::Outcome BoardKeeper::perform(const messages::Task& task) {
  return process_.perform(
      task,
      [&](const messages::Progress& progress) {
        site_.roster.change(slot_, [&](messages::Board& board) { *board.mutable_progress() = progress; });
      },
      [&] { return site_.alarm.is_stopping() || site_.roster.is_called_off(slot_); });
}

void BoardKeeper::note_health(const messages::Outcome& outcome) {
  const messages::Board before = site_.roster.board(slot_);
  if (outcome.verdict() == messages::PASS || outcome.verdict() == messages::FAIL) {
    if (before.failures_in_a_row() > 0)
      change_for_good([](messages::Board& board) { board.clear_failures_in_a_row(); });
    return;
  }
  if (outcome.verdict() != messages::INCONCLUSIVE) return;
  if (outcome.job_suspect() && examine().verdict() == messages::PASS) return;
  const std::uint32_t failures = before.failures_in_a_row() + 1;
  const bool quarantine = failures >= failures_before_quarantine && !before.quarantined();
  change_for_good([&](messages::Board& board) {
    board.set_failures_in_a_row(failures);
    board.set_last_fault(outcome.reason());
    if (!quarantine) return;
    board.set_quarantined(true);
    board.set_quarantines(board.quarantines() + 1);
  });
  if (failures == failures_before_power_cycle) cycle_power();
  if (!quarantine) return;
  log(fmt::format("{}: quarantined after {} inconclusive runs in a row", settings_.name, failures));
  check_pause_ = first_check_pause;
  next_check_ = Clock::now() + check_pause_;
}

void BoardKeeper::cycle_power() {
  if (!settings_.can_cycle_power) return;
  const messages::Outcome outcome = perform(task_of(messages::Task::CYCLE_POWER));
  log(fmt::format("{}: {}", settings_.name, outcome.reason()));
  if (outcome.verdict() != messages::PASS) return;
  change_for_good([](messages::Board& board) { board.set_power_cycles(board.power_cycles() + 1); });
}

messages::Outcome BoardKeeper::examine() {
  const Draft folder(site_.state.new_draft_path());
  messages::Task task = task_of(messages::Task::CHECK_HEALTH);
  task.set_folder(folder.path());
  return perform(task);
}

void BoardKeeper::check_health() {
  const messages::Outcome outcome = examine();
  if (outcome.verdict() == messages::PASS) {
    log(fmt::format("{}: passed its health check, and is back in service", settings_.name));
    change_for_good([](messages::Board& board) {
      board.clear_quarantined();
      board.clear_failures_in_a_row();
    });
    return;
  }
  if (site_.alarm.is_stopping()) return;
  log(fmt::format("{}: failed its health check: {}", settings_.name, outcome.reason()));
  change_for_good([&](messages::Board& board) { board.set_last_fault(outcome.reason()); });
  cycle_power();
  check_pause_ = std::min(2 * check_pause_, longest_check_pause);
  next_check_ = Clock::now() + check_pause_;
}

void BoardKeeper::change_for_good(const std::function<void(messages::Board&)>& edit) {
  site_.roster.change(slot_, edit);
  site_.troubles.guard("saving the boards' health", [&] { site_.roster.save(slot_); });
  site_.alarm.ring();
}

}  // namespace laxity::daemon
