// The one file that includes Asio, which is slow to compile.
#include "farm/daemon/server.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <boost/asio/as_tuple.hpp>
#include <boost/asio/co_spawn.hpp>
#include <boost/asio/detached.hpp>
#include <boost/asio/io_context.hpp>
#include <boost/asio/ip/tcp.hpp>
#include <boost/asio/ssl/stream.hpp>
#include <boost/asio/steady_timer.hpp>
#include <boost/asio/use_awaitable.hpp>
#include <boost/asio/write.hpp>
#include <list>

#include "farm/daemon/log.hpp"
#include "farm/daemon/session.hpp"

namespace laxity::daemon {
namespace {

namespace asio = boost::asio;
using namespace std::chrono_literals;
using asio::awaitable;
using asio::ip::tcp;
using boost::system::error_code;
using Clock = std::chrono::steady_clock;

constexpr auto with_error = asio::as_tuple(asio::use_awaitable);

constexpr rpc::Milliseconds time_to_greet = 10s;
constexpr auto time_to_part = 1s;
constexpr auto sweep_period = 100ms;
// Those who have not shown a token cannot crowd out those who have: the oldest of them makes way.
constexpr std::ptrdiff_t max_strangers = 256;
constexpr std::size_t min_token_length = 16;

void check_protection(const ListenSettings& settings) {
  if (settings.certificate_file.empty() != settings.key_file.empty()) {
    throw InputError("--tls-cert and --tls-key go together");
  }
  if (!settings.token.empty() && settings.token.size() < min_token_length) {
    throw InputError(
        fmt::format("the token is shorter than {} characters; `openssl rand -hex 32` makes a good one",
                    min_token_length));
  }
  if (!settings.address.is_loopback() && (settings.certificate_file.empty() || settings.token.empty())) {
    throw InputError(fmt::format(
        "--listen: {} is not a loopback address, so it needs TLS and a token: give --tls-cert, --tls-key and "
        "--token-file",
        settings.address.to_string()));
  }
}

class Peer {
 public:
  Peer(tcp::socket socket, asio::ssl::context& tls, bool secure, Site& site)
      : stream_(std::move(socket), tls), secure_(secure), session_(site) {}

  bool is_client() const { return session_.is_greeted() && !session_.is_over(); }
  bool is_stranger() const { return !is_client() && stream_.next_layer().is_open(); }

  void drop() {
    error_code ignored;
    stream_.next_layer().close(ignored);
  }

  // Every wait of this peer races its deadline.
  void enforce_deadline() {
    error_code ignored;
    if (Clock::now() >= deadline_) stream_.next_layer().cancel(ignored);
  }

  awaitable<void> converse(rpc::Milliseconds idle_limit, std::function<bool()> is_one_too_many) {
    deadline_ = Clock::now() + std::min(time_to_greet, idle_limit);
    if (secure_) {
      const auto [error] = co_await stream_.async_handshake(asio::ssl::stream_base::server, with_error);
      if (error) co_return log("dropped a client whose TLS handshake failed: " + error.message());
    }
    while (!session_.is_over()) {
      const bool was_stranger = !session_.is_greeted();
      std::optional<std::string> frame = session_.next_frame();
      if (was_stranger && session_.is_greeted() && is_one_too_many())
        frame = session_.refuse_as_one_too_many();
      if (!frame) {
        const error_code error = co_await read();
        if (!error) {
          session_.receive(received_);
          continue;
        }
        frame = error == asio::error::operation_aborted ? session_.refuse_as_idle()
                                                        : session_.refuse_if_cut_off();
        if (!frame) co_return;
      }
      deadline_ = Clock::now() + (session_.is_over() ? time_to_part : idle_limit);
      const error_code error = co_await write(*frame);
      if (error == asio::error::operation_aborted) log("dropped a client that did not read");
      if (error) co_return;
    }
    co_await let_refusal_arrive();
  }

 private:
  awaitable<error_code> read() {
    std::tuple<error_code, std::size_t> result;
    if (secure_) {
      result = co_await stream_.async_read_some(asio::buffer(block_), with_error);
    } else {
      result = co_await stream_.next_layer().async_read_some(asio::buffer(block_), with_error);
    }
    received_ = {block_.data(), std::get<std::size_t>(result)};
    co_return std::get<error_code>(result);
  }

  awaitable<error_code> write(const std::string& bytes) {
    std::tuple<error_code, std::size_t> result;
    if (secure_) {
      result = co_await asio::async_write(stream_, asio::buffer(bytes), with_error);
    } else {
      result = co_await asio::async_write(stream_.next_layer(), asio::buffer(bytes), with_error);
    }
    co_return std::get<error_code>(result);
  }

  // Closing with bytes unread resets the connection, which could overtake the refusal.
  awaitable<void> let_refusal_arrive() {
    error_code error;
    stream_.next_layer().shutdown(tcp::socket::shutdown_send, error);
    while (!error && Clock::now() < deadline_) error = co_await read();
  }

  asio::ssl::stream<tcp::socket> stream_;
  const bool secure_;
  Session session_;
  Clock::time_point deadline_ = Clock::time_point::max();
  std::array<char, 16384> block_{};
  std::string_view received_;
};

}  // namespace

class Server::Listener {
 public:
  explicit Listener(const ListenSettings& settings) : settings_(settings) {
    check_protection(settings);
    if (is_secure()) load_certificate();
    try {
      const tcp::endpoint endpoint =
          *tcp::resolver(context_)
               .resolve(settings.address.lookup_name(), std::to_string(settings.address.port),
                        tcp::resolver::numeric_service)
               .begin();
      acceptor_ = tcp::acceptor(context_, endpoint);
    } catch (const boost::system::system_error& error) {
      throw InputError(fmt::format("--listen: cannot listen on {}: {}", settings.address.to_string(),
                                   error.code().message()));
    }
  }

  rpc::Address address() const { return {settings_.address.host, acceptor_.local_endpoint().port()}; }

  void serve(Site& site, const std::atomic<bool>& stop) {
    asio::co_spawn(context_, accept(site), asio::detached);
    asio::co_spawn(context_, sweep(stop), asio::detached);
    context_.run();
  }

 private:
  bool is_secure() const { return !settings_.certificate_file.empty(); }

  void load_certificate() {
    SSL_CTX_set_min_proto_version(tls_.native_handle(), TLS1_2_VERSION);
    error_code error;
    tls_.use_certificate_chain_file(settings_.certificate_file, error);
    if (error) throw InputError(Place{settings_.certificate_file}, "is not a readable PEM certificate");
    tls_.use_private_key_file(settings_.key_file, asio::ssl::context::pem, error);
    if (error || SSL_CTX_check_private_key(tls_.native_handle()) != 1) {
      throw InputError(Place{settings_.key_file}, "is not a readable PEM key of that certificate");
    }
  }

  awaitable<void> pause() {
    asio::steady_timer timer(context_, sweep_period);
    co_await timer.async_wait(with_error);
  }

  awaitable<void> accept(Site& site) {
    while (acceptor_.is_open()) {
      tcp::socket socket(context_);
      auto [error] = co_await acceptor_.async_accept(socket, with_error);
      if (error || !acceptor_.is_open()) {
        co_await pause();
        continue;
      }
      socket.set_option(tcp::no_delay(true), error);
      if (std::ranges::count_if(peers_, &Peer::is_stranger) >= max_strangers) {
        std::ranges::find_if(peers_, &Peer::is_stranger)->drop();
      }
      const auto peer = peers_.emplace(peers_.end(), std::move(socket), tls_, is_secure(), site);
      const auto is_one_too_many = [this] {
        return static_cast<std::size_t>(std::ranges::count_if(peers_, &Peer::is_client)) >
               settings_.max_connections;
      };
      asio::co_spawn(context_, peer->converse(settings_.idle_limit, is_one_too_many),
                     [this, peer](const std::exception_ptr&) { peers_.erase(peer); });
    }
  }

  awaitable<void> sweep(const std::atomic<bool>& stop) {
    while (!stop) {
      co_await pause();
      for (Peer& peer : peers_) peer.enforce_deadline();
    }
    acceptor_.close();
    for (Peer& peer : peers_) peer.drop();
  }

  const ListenSettings settings_;
  asio::io_context context_{1};
  asio::ssl::context tls_{asio::ssl::context::tls_server};
  tcp::acceptor acceptor_{context_};
  std::list<Peer> peers_;
};

void Server::check(const ListenSettings& settings) { check_protection(settings); }

Server::Server(const ListenSettings& settings) : listener_(std::make_unique<Listener>(settings)) {}

Server::~Server() = default;

rpc::Address Server::address() const { return listener_->address(); }

void Server::serve(Site& site, const std::atomic<bool>& stop) { listener_->serve(site, stop); }

}  // namespace laxity::daemon
