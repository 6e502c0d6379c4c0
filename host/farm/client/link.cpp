#include "farm/client/link.hpp"

#include <fmt/core.h>
#include <netdb.h>
#include <netinet/tcp.h>
#include <openssl/err.h>
#include <openssl/ssl.h>
#include <sys/socket.h>
#include <unistd.h>

#include <array>
#include <cerrno>
#include <csignal>
#include <cstring>

#include "farm/rpc/limits.hpp"

namespace laxity::client {
namespace {

// One address that does not answer must leave time for the host's others.
constexpr rpc::Milliseconds longest_connect = std::chrono::seconds(5);

void limit_waits(int descriptor, rpc::Milliseconds limit) {
  const timeval time{.tv_sec = limit.count() / 1000, .tv_usec = limit.count() % 1000 * 1000};
  setsockopt(descriptor, SOL_SOCKET, SO_SNDTIMEO, &time, sizeof time);
  setsockopt(descriptor, SOL_SOCKET, SO_RCVTIMEO, &time, sizeof time);
}

// OpenSSL writes without MSG_NOSIGNAL, also while it reads.
class QuietPipe {
 public:
  QuietPipe() {
    sigemptyset(&pipe_);
    sigaddset(&pipe_, SIGPIPE);
    pthread_sigmask(SIG_BLOCK, &pipe_, &before_);
    errno = 0;
  }
  ~QuietPipe() {
    const timespec at_once{};
    sigtimedwait(&pipe_, nullptr, &at_once);
    pthread_sigmask(SIG_SETMASK, &before_, nullptr);
  }

 private:
  sigset_t pipe_;
  sigset_t before_;
};

[[noreturn]] void lost(int error) {
  ERR_clear_error();
  if (error == EAGAIN) throw LinkSilent();
  if (error == EINPROGRESS) throw LinkLost("it does not answer");
  throw LinkLost(error == 0 || error == ECONNRESET ? "it closed the connection" : std::strerror(error));
}

int connect_to(const rpc::Address& address, rpc::Milliseconds time_limit) {
  const addrinfo hints{.ai_flags = AI_NUMERICSERV, .ai_socktype = SOCK_STREAM};
  addrinfo* found = nullptr;
  const std::string port = std::to_string(address.port);
  if (const int error = getaddrinfo(address.lookup_name().c_str(), port.c_str(), &hints, &found)) {
    throw LinkLost(gai_strerror(error));
  }
  const std::unique_ptr<addrinfo, void (*)(addrinfo*)> list(found, freeaddrinfo);
  int error = 0;
  for (; found; found = found->ai_next) {
    const int descriptor = socket(found->ai_family, SOCK_STREAM | SOCK_CLOEXEC, 0);
    limit_waits(descriptor, std::min(time_limit, longest_connect));
    if (connect(descriptor, found->ai_addr, found->ai_addrlen) == 0) {
      const int on = 1;
      setsockopt(descriptor, IPPROTO_TCP, TCP_NODELAY, &on, sizeof on);
      limit_waits(descriptor, time_limit);
      return descriptor;
    }
    error = errno;
    close(descriptor);
  }
  lost(error);
}

}  // namespace

Link::Link(const rpc::Address& address, const std::string& ca_file, rpc::Milliseconds time_limit)
    : stream_(BIO_new_socket(connect_to(address, time_limit), BIO_CLOSE), BIO_free_all) {
  if (!ca_file.empty() || !address.is_loopback()) secure(address, ca_file);
}

void Link::secure(const rpc::Address& address, const std::string& ca_file) {
  const std::unique_ptr<SSL_CTX, void (*)(SSL_CTX*)> context(SSL_CTX_new(TLS_client_method()), SSL_CTX_free);
  SSL_CTX_set_min_proto_version(context.get(), TLS1_2_VERSION);
  SSL_CTX_set_verify(context.get(), SSL_VERIFY_PEER, nullptr);
  // Without this, freeing the connection would write to it.
  SSL_CTX_set_quiet_shutdown(context.get(), 1);
  if (ca_file.empty()) {
    SSL_CTX_set_default_verify_paths(context.get());
  } else if (SSL_CTX_load_verify_file(context.get(), ca_file.c_str()) != 1) {
    throw InputError(Place{ca_file}, "is not a readable PEM certificate");
  }
  stream_.reset(BIO_push(BIO_new_ssl(context.get(), 1), stream_.release()));
  SSL* tls = nullptr;
  BIO_get_ssl(stream_.get(), &tls);
  if (SSL_set1_host(tls, address.host.c_str()) != 1)
    throw InputError("--to: the host's name cannot be checked");

  const QuietPipe quiet;
  if (BIO_do_handshake(stream_.get()) == 1) return;
  if (const long verdict = SSL_get_verify_result(tls); verdict != X509_V_OK) {
    throw InputError(fmt::format("the certificate of {} is not trusted: {}; check --ca", address.to_string(),
                                 X509_verify_cert_error_string(verdict)));
  }
  if (ERR_GET_REASON(ERR_peek_error()) == SSL_R_WRONG_VERSION_NUMBER) {
    throw InputError(fmt::format("{} does not speak TLS", address.to_string()));
  }
  lost(errno);
}

void Link::set_time_limit(rpc::Milliseconds limit) {
  limit_waits(static_cast<int>(BIO_get_fd(stream_.get(), nullptr)), limit);
}

void Link::send(std::string_view bytes) {
  const QuietPipe quiet;
  for (std::size_t sent = 0; !bytes.empty(); bytes.remove_prefix(sent)) {
    if (BIO_write_ex(stream_.get(), bytes.data(), bytes.size(), &sent) != 1) lost(errno);
  }
}

std::string Link::receive_frame() {
  const QuietPipe quiet;
  std::array<char, 65536> block;
  for (;;) {
    try {
      if (std::optional<std::string> frame = decoder_.next(rpc::max_reply_bytes)) return *std::move(frame);
    } catch (const InputError&) {
      throw LinkLost("its answer is not in Laxity's protocol");
    }
    std::size_t count = 0;
    if (BIO_read_ex(stream_.get(), block.data(), block.size(), &count) != 1) lost(errno);
    decoder_.feed({block.data(), count});
  }
}

}  // namespace laxity::client
