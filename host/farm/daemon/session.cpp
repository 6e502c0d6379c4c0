#include "farm/daemon/session.hpp"

#include <fmt/core.h>

#include "farm/daemon/requests.hpp"
#include "farm/rpc/framing.hpp"
#include "farm/rpc/limits.hpp"
#include "farm/rpc/parcels.hpp"

namespace laxity::daemon {
namespace {

messages::Reply refusal(messages::Refusal::Kind kind, const std::string& message) {
  messages::Reply reply;
  reply.mutable_refusal()->set_kind(kind);
  reply.mutable_refusal()->set_message(message);
  return reply;
}

struct IncomingImage {
  explicit IncomingImage(const std::filesystem::path& path)
      : folder(path), unpacker(path, rpc::max_image_bytes) {}

  Draft folder;
  rpc::Unpacker unpacker;
};

struct OutgoingEvidence {
  rpc::JobId job;
  rpc::Packer packer;
};

}  // namespace

struct Session::State {
  Site& site;
  rpc::FrameDecoder decoder{};
  bool greeted = false;
  bool over = false;
  std::optional<IncomingImage> image{};
  std::optional<OutgoingEvidence> evidence{};

  // A refusal ends the conversation, so that neither side has to find its place again.
  std::string frame(const messages::Reply& reply) {
    if (reply.has_refusal()) {
      over = true;
      log("refused a client: " + reply.refusal().message());
    }
    return rpc::frame(reply.SerializeAsString());
  }

  std::optional<messages::Reply> next_reply() {
    if (evidence) return next_parcel();
    const auto bytes = decoder.next(greeted ? rpc::max_request_bytes : rpc::max_hello_bytes);
    if (!bytes) return std::nullopt;
    messages::Request request;
    if (!request.ParseFromString(*bytes)) throw InputError("a message is not a request of this protocol");
    return greeted ? answer(request) : greet(request.hello());
  }

  messages::Reply greet(const messages::Hello& hello) {
    if (hello.protocol() != rpc::protocol_version) {
      throw InputError(fmt::format("this daemon speaks protocol {}, and the client's greeting says {}",
                                   rpc::protocol_version, hello.protocol()));
    }
    const std::string& token = site.settings.listen.token;
    if (!token.empty() && !rpc::is_same_token(token, hello.token())) {
      return refusal(messages::Refusal::DENIED,
                     hello.token().empty() ? "a token is needed: give --token-file" : "the token is wrong");
    }
    greeted = true;
    messages::Reply reply;
    reply.mutable_welcome()->set_protocol(rpc::protocol_version);
    reply.mutable_welcome()->set_daemon(site.id);
    reply.mutable_welcome()->set_knows_strict(true);
    return reply;
  }

  messages::Reply answer(const messages::Request& request) {
    messages::Reply reply;
    switch (request.kind_case()) {
      case messages::Request::kUpload:
        reply.set_count(upload(request.upload()) ? 1 : 0);
        break;
      case messages::Request::kSubmit:
        accept(site, request.submit());
        reply.set_count(static_cast<std::uint64_t>(request.submit().entries_size()));
        break;
      case messages::Request::kListJobs:
        *reply.mutable_jobs() = list_jobs(site, request.list_jobs());
        break;
      case messages::Request::kStatus:
        *reply.mutable_status() = status(site);
        break;
      case messages::Request::kCancel:
        reply.set_count(site.queue.cancel(request.cancel(), rpc::wall_clock()));
        break;
      case messages::Request::kFetch: {
        const rpc::JobId job{request.fetch()};
        *reply.mutable_job() = finished_job(site, job);
        evidence = OutgoingEvidence{job, rpc::Packer(site.state.evidence(job))};
        break;
      }
      case messages::Request::kReserve:
        *reply.mutable_board() = reserve(site, request.reserve());
        break;
      case messages::Request::kRelease:
        site.roster.release(request.release());
        site.alarm.ring();
        reply.set_count(1);
        break;
      case messages::Request::kHello:
      case messages::Request::KIND_NOT_SET:
        throw InputError("this daemon does not know the request; it may be older than the client");
    }
    return reply;
  }

  // Returns whether the daemon now has the image.
  bool upload(const messages::Upload& upload) {
    if (!rpc::is_sha256(upload.image())) throw InputError("an image is named by its SHA-256");
    if (site.state.touch_image(upload.image())) return true;
    if (!site.state.has_room()) throw BenchError("the daemon's disk is nearly full");
    if (!image || upload.parcel().number() == 0) image.emplace(site.state.new_draft_path());
    image->unpacker.add(upload.parcel());
    if (!image->unpacker.done()) return false;
    site.state.add_image(upload.image(), image->folder.path());
    return true;
  }

  messages::Reply next_parcel() {
    messages::Reply reply;
    *reply.mutable_parcel() = evidence->packer.next();
    if (evidence->packer.done()) {
      site.troubles.guard("noting a fetch", [&] { site.history.note_fetched(evidence->job); });
      evidence.reset();
    }
    return reply;
  }
};

Session::Session(Site& site) : state_(new State{site}) {}

Session::~Session() = default;

void Session::receive(std::string_view bytes) { state_->decoder.feed(bytes); }

std::optional<std::string> Session::next_frame() {
  try {
    const std::optional<messages::Reply> reply = state_->next_reply();
    return reply ? std::optional(state_->frame(*reply)) : std::nullopt;
  } catch (const InputError& error) {
    return state_->frame(refusal(messages::Refusal::BAD_REQUEST, error.what()));
  } catch (const rpc::DamagedParcel& error) {
    return state_->frame(refusal(messages::Refusal::BAD_REQUEST, error.what()));
  } catch (const std::exception& error) {
    return state_->frame(refusal(messages::Refusal::UNAVAILABLE, error.what()));
  }
}

bool Session::is_greeted() const { return state_->greeted; }

bool Session::is_over() const { return state_->over; }

std::string Session::refuse_as_idle() {
  return state_->frame(refusal(messages::Refusal::TRY_AGAIN, "the connection was idle for too long"));
}

std::string Session::refuse_as_one_too_many() {
  return state_->frame(
      refusal(messages::Refusal::TRY_AGAIN, fmt::format("the daemon has its limit of {} connections",
                                                        state_->site.settings.listen.max_connections)));
}

std::optional<std::string> Session::refuse_if_cut_off() {
  if (!state_->decoder.inside_frame()) return std::nullopt;
  return state_->frame(refusal(messages::Refusal::BAD_REQUEST, "a message was cut off"));
}

}  // namespace laxity::daemon
