#include "farm/client/client.hpp"

#include <fmt/core.h>

#include <thread>

#include "farm/rpc/limits.hpp"
#include "farm/rpc/parcels.hpp"
#include "outputs/report/escape.hpp"
#include "support/base/files.hpp"
#include "support/base/sha256.hpp"

namespace laxity::client {
namespace {

using namespace std::chrono_literals;
using Clock = std::chrono::steady_clock;

// Enough for a daemon that was started a moment ago.
constexpr rpc::Milliseconds first_retry_time = 2s;
constexpr rpc::Milliseconds longest_pause = 1s;
// Even the last try gives the daemon this long.
constexpr rpc::Milliseconds shortest_greeting = 250ms;
// Small enough that the daemon's other clients hardly wait for one part.
constexpr int plans_in_one_part = 200;

}  // namespace

Client::Client(Remote remote) : remote_(std::move(remote)) {
  persist([] {});
}

void Client::persist(const std::function<void()>& exchange) {
  std::optional<Clock::time_point> lost_at;
  const auto time_left = [&] {
    const Clock::time_point end = *lost_at + (was_answered_ ? remote_.retry_time : first_retry_time);
    return std::chrono::ceil<rpc::Milliseconds>(end - Clock::now());
  };
  for (rpc::Milliseconds pause = 20ms;; pause = std::min(2 * pause, longest_pause)) {
    try {
      if (!link_)
        greet(lost_at ? std::min(std::max(time_left(), shortest_greeting), remote_.silence_limit)
                      : remote_.silence_limit);
      return exchange();
    } catch (const LinkLost& error) {
      const bool was_silent = dynamic_cast<const LinkSilent*>(&error) != nullptr;
      const bool was_connected = link_.has_value() && !was_silent;
      link_.reset();
      if (!lost_at) lost_at = Clock::now() - (was_silent ? remote_.silence_limit : 0ms);
      if (is_stopped() || time_left() <= 0ms) {
        const bool may_want_tls = was_connected && !was_answered_ && remote_.ca_file.empty();
        throw BenchError(fmt::format("the daemon at {} cannot be reached: {}{}", remote_.address.to_string(),
                                     error.what(), may_want_tls ? "; if it uses TLS, give --ca" : ""));
      }
    } catch (...) {
      link_.reset();
      throw;
    }
    if (remote_.on_retry) remote_.on_retry();
    std::this_thread::sleep_for(std::min(pause, time_left()));
  }
}

void Client::greet(rpc::Milliseconds time_limit) {
  link_.emplace(remote_.address, remote_.ca_file, time_limit);
  messages::Request request;
  request.mutable_hello()->set_protocol(rpc::protocol_version);
  request.mutable_hello()->set_token(remote_.token);
  const messages::Welcome welcome = exchange(request, messages::Reply::kWelcome).welcome();
  link_->set_time_limit(remote_.silence_limit);
  if (!daemon_.empty() && welcome.daemon() != daemon_) {
    throw BenchError(fmt::format("the daemon at {} came back with another state folder, and lacks the jobs",
                                 remote_.address.to_string()));
  }
  daemon_ = welcome.daemon();
  knows_strict_ = welcome.knows_strict();
  ++connections_;
}

messages::Reply Client::receive(messages::Reply::KindCase expected) {
  messages::Reply reply;
  if (!reply.ParseFromString(link_->receive_frame()))
    throw LinkLost("its answer is not in Laxity's protocol");
  was_answered_ |= reply.has_welcome() || reply.has_refusal();
  if (reply.kind_case() == expected) return reply;
  if (!reply.has_refusal()) throw LinkLost("its answer does not fit the request");
  const std::string message = report::printable(reply.refusal().message());
  if (reply.refusal().kind() == messages::Refusal::TRY_AGAIN) throw LinkLost(message);
  if (reply.refusal().kind() == messages::Refusal::UNAVAILABLE)
    throw BenchError("the daemon refused: " + message);
  throw InputError("the daemon refused: " + message);
}

messages::Reply Client::exchange(const messages::Request& request, messages::Reply::KindCase expected) {
  link_->send(rpc::frame(request.SerializeAsString()));
  return receive(expected);
}

messages::Reply Client::ask(const messages::Request& request, messages::Reply::KindCase expected) {
  messages::Reply reply;
  persist([&] { reply = exchange(request, expected); });
  return reply;
}

std::string Client::upload(const std::filesystem::path& image) {
  std::string digest = sha256(read_file(image, rpc::max_image_bytes));
  messages::Request request;
  request.mutable_upload()->set_image(digest);
  persist([&] {
    for (rpc::Packer packer(image, rpc::image_file_name); !packer.done();) {
      *request.mutable_upload()->mutable_parcel() = packer.next();
      if (exchange(request, messages::Reply::kCount).count() > 0) return;
    }
  });
  return digest;
}

void Client::submit(const messages::Submit& batch) {
  messages::Request request;
  messages::Submit& part = *request.mutable_submit();
  part.set_batch(batch.batch());
  part.set_label(batch.label());
  part.set_image(batch.image());
  part.set_batch_size(static_cast<std::uint32_t>(batch.entries_size()));
  for (int next = 0; next < batch.entries_size();) {
    part.clear_entries();
    part.set_first_position(static_cast<std::uint32_t>(next));
    for (std::size_t bytes = 0; next < batch.entries_size() && part.entries_size() < plans_in_one_part;
         ++next) {
      bytes += batch.entries(next).ByteSizeLong();
      if (bytes > rpc::max_plan_bytes && !part.entries().empty()) break;
      *part.add_entries() = batch.entries(next);
    }
    try {
      ask(request, messages::Reply::kCount);
    } catch (const InputError&) {
      if (part.first_position() > 0) cancel(batch.batch());
      throw;
    } catch (const BenchError& error) {
      if (part.first_position() == 0) throw;
      throw BenchError(fmt::format("{}; the first {} plans are queued, as batch {}", error.what(),
                                   part.first_position(), batch.batch()));
    }
  }
}

void Client::list(messages::ListJobs query, const std::function<bool(const messages::Job&)>& visit) {
  const bool by_id = query.kind() == messages::ListJobs::ALL || query.kind() == messages::ListJobs::OPEN;
  for (messages::Request request;;) {
    *request.mutable_list_jobs() = query;
    const messages::Reply reply = ask(request, messages::Reply::kJobs);
    if (reply.jobs().jobs().empty()) return;
    for (const messages::Job& job : reply.jobs().jobs()) {
      if (!visit(job)) return;
      query.set_after(by_id ? job.id() : job.serial());
    }
  }
}

messages::Status Client::status() {
  messages::Request request;
  request.set_status(true);
  return ask(request, messages::Reply::kStatus).status();
}

std::uint64_t Client::cancel(const std::string& selector) {
  messages::Request request;
  request.set_cancel(selector);
  return ask(request, messages::Reply::kCount).count();
}

messages::Job Client::fetch(rpc::JobId job, const std::filesystem::path& folder) {
  messages::Request request;
  request.set_fetch(static_cast<std::int64_t>(job));
  messages::Job fetched;
  persist([&] {
    std::filesystem::remove_all(folder);
    fetched = exchange(request, messages::Reply::kJob).job();
    try {
      for (rpc::Unpacker unpacker(folder, rpc::max_evidence_bytes); !unpacker.done();) {
        unpacker.add(receive(messages::Reply::kParcel).parcel());
      }
    } catch (const rpc::DamagedParcel& error) {
      throw BenchError(fmt::format("the evidence of job {} is damaged: {}", request.fetch(), error.what()));
    }
  });
  return fetched;
}

messages::Board Client::reserve(const messages::Reserve& request) {
  messages::Request wrapped;
  *wrapped.mutable_reserve() = request;
  return ask(wrapped, messages::Reply::kBoard).board();
}

void Client::release(const std::string& lease_or_board) {
  messages::Request request;
  request.set_release(lease_or_board);
  ask(request, messages::Reply::kCount);
}

}  // namespace laxity::client
