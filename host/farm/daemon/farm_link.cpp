#include "farm/daemon/farm_link.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <set>

#include "farm/daemon/every.hpp"
#include "farm/rpc/outcomes.hpp"
#include "farm/rpc/parcels.hpp"
#include "outputs/report/summary.hpp"

namespace laxity::daemon {
namespace {

using namespace std::chrono_literals;

constexpr rpc::Milliseconds round_time = 100ms;
constexpr auto audit_period = 2s;
constexpr auto progress_period = 500ms;
// Far less than the time for which the broker keeps files.
constexpr auto image_refresh = 1h;
// Offering a long queue must not hold up the results.
constexpr int offers_at_once = 50;
// A result that a twin has not claimed after this many pauses, of this length, is nobody's.
constexpr std::uint64_t turns_for_a_twin = 500;
constexpr rpc::Milliseconds pause_for_a_twin = 20ms;

std::uint64_t sequence_of(const store::Offer& offer) { return static_cast<std::uint64_t>(offer.ticket); }

// How the report of a pass shows that it is not the one that was asked for, if it does.
std::optional<std::string> find_mismatch(const messages::Order& order,
                                         const std::filesystem::path& evidence) {
  const report::Summary run = report::read_summary_or_inconclusive(evidence);
  if (order.plan().strict() && !run.strict)
    return "The run was not strict; its worker's laxityd may be too old for that.";
  if (!order.image().empty() && run.provenance_of("firmware_sha256") != order.image())
    return "The run was not made with the job's firmware image.";
  return std::nullopt;
}

}  // namespace

FarmLink::FarmLink(Site& site)
    : site_(site), lease_(site.settings.farm->lease), exchange_(*site.settings.farm, site.id) {
  try {
    exchange_.connect();
  } catch (const nats::BrokerError& error) {
    if (error.denied())
      throw InputError(fmt::format("--nats: {}; check the credentials and TLS", error.what()));
  }
}

void FarmLink::serve_as_origin() {
  Every audit(audit_period);
  while (!site_.alarm.is_stopping()) {
    // Results are collected even while the broker has no room for orders, since that makes room.
    bool more_to_offer = false;
    const bool offered = site_.troubles.guard("offering jobs", [&] { more_to_offer = offer_some(); });
    const bool collected = site_.troubles.guard("collecting results", [&] {
      if (!site_.state.has_room()) throw BenchError("the disk is nearly full");
      bool more = collect(more_to_offer ? 0ms : round_time);
      for (int count = 0; more && count < offers_at_once; ++count) more = collect(0ms);
      if (audit.is_due()) replace_lost_orders();
    });
    if (!offered || !collected) site_.alarm.pause(5 * round_time);
  }
}

bool FarmLink::offer_some() {
  for (int count = 0; count < offers_at_once; ++count) {
    if (const std::optional<store::Offer> stale = site_.queue.next_to_withdraw()) {
      exchange_.withdraw(sequence_of(*stale), stale->job, stale->identity);
      site_.queue.note_withdrawn(*stale);
      continue;
    }
    std::optional<messages::Order> order = site_.queue.next_to_offer();
    if (!order) return false;
    order->mutable_attempt()->set_offered_by(site_.process);
    const std::uint64_t connection = exchange_.connect();
    const bool is_fresh = order->image() == image_sent_ && connection == image_connection_ &&
                          Clock::now() < image_sent_at_ + image_refresh;
    if (!order->image().empty() && !is_fresh) {
      exchange_.put_folder(order->image(), site_.state.image_folder(order->image()));
      image_sent_ = order->image();
      image_sent_at_ = Clock::now();
      image_connection_ = connection;
    }
    const store::Ticket ticket{static_cast<std::int64_t>(exchange_.offer(*order, offer_series_))};
    site_.queue.note_offered({rpc::JobId{order->attempt().job()}, order->attempt().round(), ticket});
    site_.alarm.ring();
  }
  return true;
}

// Returns whether there was a result.
bool FarmLink::collect(rpc::Milliseconds wait) {
  const std::optional<nats::Delivery> delivery = exchange_.next_result(wait);
  if (!delivery) return false;
  messages::Attempt attempt;
  if (attempt.ParseFromString(delivery->data) && rpc::is_id(attempt.id())) {
    // Twins share one queue of results.
    if (site_.twins.host() && !site_.is_own(attempt) && delivery->count < turns_for_a_twin) {
      exchange_.give_back(delivery->receipt);
      site_.alarm.pause(pause_for_a_twin);
      return true;
    }
    if (site_.queue.awaits(attempt)) {
      record(attempt);
    } else if (!site_.queue.knows(attempt)) {
      keep_unclaimed(attempt);
    }
    exchange_.erase_folder(attempt.id());
  }
  exchange_.acknowledge(delivery->receipt);
  return true;
}

void FarmLink::record(messages::Attempt attempt) {
  const Draft evidence(site_.state.new_draft_path());
  try {
    exchange_.get_folder(attempt.id(), evidence.path(), rpc::max_evidence_bytes);
  } catch (const rpc::DamagedParcel& error) {
    site_.state.discard(evidence.path());
    // A pass is worth nothing without its evidence. A failure stands.
    const messages::Verdict verdict = attempt.outcome().verdict();
    *attempt.mutable_outcome() = rpc::outcome(
        verdict == messages::PASS ? messages::INCONCLUSIVE : verdict,
        fmt::format("The evidence was lost on the way: {}. {}", error.what(), attempt.outcome().reason()));
  }
  if (attempt.outcome().verdict() == messages::PASS) {
    const std::optional<messages::Order> order = site_.queue.order_of(rpc::JobId{attempt.job()});
    if (const auto mismatch = order ? find_mismatch(*order, evidence.path()) : std::nullopt)
      *attempt.mutable_outcome() = rpc::outcome(messages::INCONCLUSIVE, *mismatch);
  }
  site_.record(attempt, evidence.path());
}

// Its job was accepted after the backup that this state is from, or by a twin that has gone.
void FarmLink::keep_unclaimed(const messages::Attempt& attempt) {
  log(fmt::format("a result came for job {} ({}), which is not this database's job of that number",
                  attempt.job(), attempt.name()));
  if (attempt.outcome().verdict() != messages::FAIL) return;
  const Draft evidence(site_.state.new_draft_path());
  try {
    exchange_.get_folder(attempt.id(), evidence.path(), rpc::max_evidence_bytes);
    site_.state.keep_unclaimed(attempt, evidence.path());
  } catch (const rpc::DamagedParcel& error) {
    log(fmt::format("its evidence was lost on the way: {}", error.what()));
  }
}

// A worker stores its result before it acknowledges the order. So an order that is gone, with no
// result waiting, was lost by the broker. Offering it again in error costs only a second attempt.
void FarmLink::replace_lost_orders() {
  while (const std::optional<store::Offer> offer = site_.queue.oldest_offer()) {
    if (exchange_.holds(sequence_of(*offer), offer->job, offer->identity) || collect(0ms)) return;
    offer_series_ = rpc::random_id();
    site_.queue.note_lost(*offer);
  }
}

std::optional<messages::Order> FarmLink::take(Slot slot) {
  const auto delivery =
      exchange_.take([&](const messages::Needs& needs) { return site_.roster.may_run(slot, needs); });
  if (!delivery) return std::nullopt;
  messages::Order order;
  if (!order.ParseFromString(delivery->data) || !rpc::is_id(order.attempt().origin()) ||
      (!order.image().empty() && !rpc::is_sha256(order.image())) || site_.is_unwanted(order.attempt())) {
    exchange_.acknowledge(delivery->receipt);
    return std::nullopt;
  }
  messages::Attempt& attempt = *order.mutable_attempt();
  attempt.set_id(rpc::random_id());
  {
    const std::scoped_lock lock(receipts_mutex_);
    receipts_[attempt.id()] = delivery->receipt;
  }
  if (delivery->count > store::max_interruptions) {
    *attempt.mutable_outcome() = rpc::outcome(
        messages::INCONCLUSIVE,
        fmt::format("Daemons took the job {} times and never finished it.", delivery->count - 1));
  } else if (!order.image().empty() && !site_.state.touch_image(order.image())) {
    fetch_image(order);
  }
  return order;
}

void FarmLink::fetch_image(messages::Order& order) {
  const auto give_up = [&](messages::Verdict verdict, const std::exception& error) {
    *order.mutable_attempt()->mutable_outcome() =
        rpc::outcome(verdict, fmt::format("The firmware image did not arrive: {}.", error.what()));
  };
  try {
    const Draft image(site_.state.new_draft_path());
    exchange_.get_folder(order.image(), image.path(), rpc::max_image_bytes);
    site_.state.add_image(order.image(), image.path());
  } catch (const rpc::DamagedParcel& error) {
    give_up(messages::INCONCLUSIVE, error);
  } catch (const std::exception& error) {
    give_up(messages::INTERRUPTED, error);
  }
}

void FarmLink::send_back(const messages::Attempt& attempt) {
  exchange_.put_folder(attempt.id(), site_.state.working_folder(attempt));
  exchange_.send_result(attempt);
}

void FarmLink::settle(const messages::Attempt& attempt) {
  std::unique_lock lock(receipts_mutex_);
  const auto held = receipts_.find(attempt.id());
  if (held == receipts_.end()) return;
  const std::string receipt = held->second;
  lock.unlock();
  if (attempt.outcome().verdict() == messages::INTERRUPTED) {
    exchange_.give_back(receipt);
  } else {
    exchange_.acknowledge(receipt);
  }
  lock.lock();
  receipts_.erase(attempt.id());
}

void FarmLink::keep_in_touch() {
  Every renewal(std::min<rpc::Milliseconds>(lease_ / 6, 2s));
  Every broadcast(lease_ / 6);
  Every progress(progress_period);
  std::uint64_t connection = 0;
  for (; !site_.alarm.is_stopping(); site_.alarm.pause(round_time)) {
    connected_ = site_.troubles.guard("broker", [&] {
      const std::uint64_t current = exchange_.connect();
      const bool is_new = std::exchange(connection, current) != current;
      if (renewal.is_due() || is_new) renew_leases();
      read_bulletins();
      warn_of_twins();
      messages::Bulletin news = bulletin();
      news.set_arriving(is_new);
      if (broadcast.is_due() || is_new) return exchange_.announce(news);
      if (!progress.is_due()) return;
      std::set<std::string> origins;
      for (const messages::Board& board : news.boards()) {
        if (board.has_attempt() && board.attempt().origin() != site_.id)
          origins.insert(board.attempt().origin());
      }
      for (const std::string& origin : origins) exchange_.announce(news, origin);
    });
  }
  messages::Bulletin farewell = bulletin();
  farewell.set_leaving(true);
  site_.troubles.guard("broker", [&] { exchange_.announce(farewell); });
}

void FarmLink::renew_leases() {
  std::unique_lock lock(receipts_mutex_);
  const std::map<std::string, std::string> receipts = receipts_;
  lock.unlock();
  for (const auto& [attempt, receipt] : receipts) exchange_.extend(receipt);
}

void FarmLink::read_bulletins() {
  for (const messages::Bulletin& heard : exchange_.bulletins()) {
    if (heard.process() == site_.process) continue;
    if (heard.daemon() == site_.id) site_.twins.hear(heard, lease_);
    site_.roster.hear(heard, lease_);
    for (const std::string& attempt : heard.unwanted_attempts()) site_.roster.call_off(attempt);
    std::vector<std::string> unwanted;
    for (const messages::Board& board : heard.boards()) {
      if (site_.is_unwanted(board.attempt()) && !board.attempt().has_outcome()) {
        unwanted.push_back(board.attempt().id());
      }
    }
    if (unwanted.empty() && !heard.arriving()) continue;
    messages::Bulletin answer = bulletin();
    answer.mutable_unwanted_attempts()->Assign(unwanted.begin(), unwanted.end());
    exchange_.announce(answer, heard.daemon());
  }
}

void FarmLink::warn_of_twins() {
  const std::optional<std::string> twin = site_.twins.host();
  if (!twin) return site_.troubles.clear("identity");
  site_.troubles.raise(
      "identity",
      fmt::format(
          "another live daemon{} has the same id, {}, so one state folder is a copy of the other. Stop the "
          "copy, run `laxityd --state DIR --new-identity` on its folder, and start it again",
          twin->empty() ? "" : ", " + *twin + ",", site_.id));
}

messages::Bulletin FarmLink::bulletin() {
  messages::Bulletin news;
  news.set_daemon(site_.id);
  news.set_process(site_.process);
  news.set_host(site_.settings.host);
  for (const messages::Board& board : site_.roster.own_boards()) *news.add_boards() = board;
  return news;
}

}  // namespace laxity::daemon
