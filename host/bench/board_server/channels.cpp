#include "bench/board_server/channels.hpp"

#include <fcntl.h>
#include <fmt/core.h>
#include <netinet/in.h>
#include <netinet/tcp.h>
#include <sys/socket.h>
#include <termios.h>
#include <unistd.h>

#include <array>
#include <cerrno>
#include <cstring>

#include "support/base/errors.hpp"

namespace laxity::board_server {
namespace {

namespace fs = std::filesystem;

// Small, so that the board is never far ahead of the reader of its samples.
constexpr int send_buffer_bytes = 256 << 10;
constexpr std::size_t terminal_backlog_bytes = 16 << 20;

bool would_wait() { return errno == EAGAIN || errno == EINTR; }

void set_option(const Descriptor& socket, int level, int name, int value) {
  setsockopt(socket.get(), level, name, &value, sizeof value);
}

}  // namespace

Port::Port(std::uint16_t number, std::string_view option) : inbox_(64 << 10, '\0') {
  sockaddr_in address{.sin_family = AF_INET, .sin_port = htons(number), .sin_addr = {htonl(INADDR_LOOPBACK)}};
  auto* generic = reinterpret_cast<sockaddr*>(&address);
  socklen_t length = sizeof address;
  listener_.reset(socket(AF_INET, SOCK_STREAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0));
  set_option(listener_, SOL_SOCKET, SO_REUSEADDR, 1);
  if (bind(listener_.get(), generic, length) != 0 || listen(listener_.get(), 4) != 0 ||
      getsockname(listener_.get(), generic, &length) != 0) {
    throw BenchError(fmt::format("cannot listen on 127.0.0.1:{} ({}): choose another port with {}", number,
                                 std::strerror(errno), option));
  }
  number_ = ntohs(address.sin_port);
}

pollfd Port::interest() const {
  return {.fd = client_ ? client_.get() : listener_.get(),
          .events = outbox.empty() ? short{POLLIN} : short{POLLOUT}};
}

bool Port::accept() {
  if (client_) return false;
  client_.reset(accept4(listener_.get(), nullptr, nullptr, SOCK_NONBLOCK | SOCK_CLOEXEC));
  if (!client_) return false;
  set_option(client_, IPPROTO_TCP, TCP_NODELAY, 1);
  set_option(client_, SOL_SOCKET, SO_SNDBUF, send_buffer_bytes);
  outbox.clear();
  return true;
}

std::string_view Port::receive() {
  // A client that does not read its answers gets no more.
  if (!client_ || !outbox.empty()) return {};
  const ssize_t count = recv(client_.get(), inbox_.data(), inbox_.size(), 0);
  if (count == 0 || (count < 0 && !would_wait())) client_.reset(-1);
  if (count <= 0) return {};
  // Else a client's next small write waits for the delayed acknowledgement of this one.
  set_option(client_, IPPROTO_TCP, TCP_QUICKACK, 1);
  return {inbox_.data(), static_cast<std::size_t>(count)};
}

void Port::flush() {
  if (client_ && !outbox.empty()) {
    const ssize_t count = send(client_.get(), outbox.data(), outbox.size(), MSG_NOSIGNAL);
    if (count > 0) outbox.erase(0, static_cast<std::size_t>(count));
    if (count < 0 && !would_wait()) client_.reset(-1);
  }
  if (!client_) outbox.clear();
}

Terminal::Terminal(fs::path link) : link_(std::move(link)), inbox_(4096, '\0') {
  std::array<char, 64> name{};
  Descriptor slave;
  master_.reset(posix_openpt(O_RDWR | O_NOCTTY | O_NONBLOCK | O_CLOEXEC));
  if (master_ && unlockpt(master_.get()) == 0 && ptsname_r(master_.get(), name.data(), name.size()) == 0) {
    slave.reset(open(name.data(), O_RDWR | O_NOCTTY | O_CLOEXEC));
  }
  termios settings{};
  if (!slave || tcgetattr(slave.get(), &settings) != 0) {
    throw BenchError(
        fmt::format("cannot open a pseudo-terminal ({}): is /dev/pts mounted?", std::strerror(errno)));
  }
  cfmakeraw(&settings);
  tcsetattr(slave.get(), TCSANOW, &settings);
  device_ = name.data();

  // Only a link that an earlier board left behind is replaced.
  std::error_code error;
  if (fs::read_symlink(link_, error).parent_path() == device_.parent_path()) fs::remove(link_, error);
  fs::create_symlink(device_, link_, error);
  if (error) {
    throw BenchError(fmt::format("cannot make the link {} ({}): choose another path with --tty",
                                 link_.string(), error.message()));
  }
}

Terminal::~Terminal() {
  std::error_code error;
  if (fs::read_symlink(link_, error) == device_) fs::remove(link_, error);
}

std::string_view Terminal::receive() {
  const ssize_t count = read(master_.get(), inbox_.data(), inbox_.size());
  return {inbox_.data(), count > 0 ? static_cast<std::size_t>(count) : 0};
}

void Terminal::send(std::string_view bytes) {
  if (outbox_.size() < terminal_backlog_bytes) outbox_ += bytes;
  if (outbox_.empty()) return;
  pollfd state{.fd = master_.get()};
  if (poll(&state, 1, 0) > 0 && (state.revents & POLLHUP)) return outbox_.clear();
  const ssize_t count = write(master_.get(), outbox_.data(), outbox_.size());
  if (count > 0) outbox_.erase(0, static_cast<std::size_t>(count));
}

}  // namespace laxity::board_server
