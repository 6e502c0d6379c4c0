// A thread of its own drains the port, because an ST-LINK loses bytes as soon as the host falls behind.
#include <fcntl.h>
#include <fmt/core.h>
#include <sys/file.h>
#include <sys/ioctl.h>
#include <termios.h>

#include <boost/asio/io_context.hpp>
#include <boost/asio/post.hpp>
#include <boost/asio/serial_port.hpp>
#include <boost/asio/steady_timer.hpp>
#include <boost/asio/write.hpp>
#include <cstring>
#include <future>
#include <mutex>
#include <thread>

#include "bench/drivers/devices.hpp"
#include "bench/drivers/drivers.hpp"
#include "support/base/descriptor.hpp"
#include "support/base/errors.hpp"

namespace laxity::bench {
namespace {

namespace asio = boost::asio;
using namespace std::chrono_literals;
using Error = boost::system::error_code;
using Bytes = std::vector<std::uint8_t>;

constexpr std::size_t most_unread = 64 << 20;
constexpr Duration search_interval = 20ms;

std::string remedy(int error) {
  if (error == EACCES || error == EPERM)
    return fmt::format("This user has no permission for it. {}", udev_remedy);
  if (error == EBUSY || error == EWOULDBLOCK)
    return "Another program has it: close the terminal, or wait for the other run.";
  if (error == ENOTTY || error == EISDIR) return "It is not a serial port; `laxity doctor` lists them.";
  return "Plug the board in, or start `laxity board` for a served one; `laxity doctor` lists the ports.";
}

bool is_pty(int file) {
  std::array<char, 64> name{};
  return ttyname_r(file, name.data(), name.size()) == 0 &&
         std::string_view(name.data()).starts_with("/dev/pts/");
}

class SerialPort final : public SerialLink {
 public:
  SerialPort(std::filesystem::path name, std::uint32_t baud, Duration timeout)
      : name_(std::move(name)), baud_(baud), timeout_(timeout) {
    open();
    tcflush(port_.native_handle(), TCIOFLUSH);
    receive();
    thread_ = std::thread([this] { context_.run(); });
  }

  ~SerialPort() override {
    context_.stop();
    thread_.join();
    if (!port_.is_open()) return;
    // Closing a terminal would wait for output that a wedged device never takes.
    tcflush(port_.native_handle(), TCOFLUSH);
    ioctl(port_.native_handle(), TIOCNXCL);
  }

  void write(std::span<const std::uint8_t> bytes) override {
    const Deadline deadline = after(timeout_ + 10 * Duration{1s} * std::ssize(bytes) / baud_);
    for (; !passed(deadline); std::this_thread::sleep_for(search_interval)) {
      const auto sending = std::make_shared<Sending>(Sending{{bytes.begin(), bytes.end()}});
      std::future<Error> result = sending->result.get_future();
      asio::post(context_, [this, sending] {
        asio::async_write(port_, asio::buffer(sending->bytes),
                          [sending](Error error, std::size_t) { sending->result.set_value(error); });
      });
      if (result.wait_until(deadline) == std::future_status::ready && !result.get()) return;
    }
    const std::scoped_lock lock(mutex_);
    throw BenchError(
        lost_ ? loss() : fmt::format("the serial port {} takes no bytes. Replug the board.", name_.string()));
  }

  void read(Bytes& bytes) override {
    const std::scoped_lock lock(mutex_);
    if (unread_.empty() && overflowed_)
      throw BenchError("the serial port was not read for too long, and bytes were lost.");
    if (unread_.empty() && lost_ && passed(*lost_ + timeout_)) throw BenchError(loss());
    bytes.insert(bytes.end(), unread_.begin(), unread_.end());
    unread_.clear();
  }

 private:
  struct Sending {
    Bytes bytes;
    std::promise<Error> result;
  };

  // The lock comes before any setting, which would disturb the port's present user.
  void open() {
    Descriptor file(::open(name_.c_str(), O_RDWR | O_NOCTTY | O_NONBLOCK | O_CLOEXEC));
    termios settings{};
    if (!file || flock(file.get(), LOCK_EX | LOCK_NB) != 0 || tcgetattr(file.get(), &settings) != 0) {
      const int error = errno;
      throw BenchError(fmt::format("the serial port {} cannot be opened: {}. {}", name_.string(),
                                   error == EWOULDBLOCK ? "it is locked" : std::strerror(error),
                                   remedy(error)));
    }
    cfmakeraw(&settings);
    settings.c_iflag &= ~tcflag_t{IXOFF};
    settings.c_cflag = (settings.c_cflag | CLOCAL | CREAD) & ~tcflag_t{CSTOPB | CRTSCTS};
    Error error;
    asio::serial_port::baud_rate(baud_).store(settings, error);
    if (error || tcsetattr(file.get(), TCSANOW, &settings) != 0) {
      throw BenchError(fmt::format(
          "the serial port {} does not take {} baud. Use a standard rate, such as 115200, 921600 or 2000000.",
          name_.string(), baud_));
    }
    // This also keeps out programs that ignore locks. On a pty it would outlast a killed run.
    if (!is_pty(file.get())) ioctl(file.get(), TIOCEXCL);
    port_.assign(file.get(), error);
    if (error)
      throw BenchError(
          fmt::format("the serial port {} cannot be watched: {}.", name_.string(), error.message()));
    file.release();
  }

  void receive() {
    port_.async_read_some(asio::buffer(block_), [this](Error error, std::size_t count) {
      const std::scoped_lock lock(mutex_);
      overflowed_ = overflowed_ || unread_.size() > most_unread;
      if (!overflowed_)
        unread_.insert(unread_.end(), block_.begin(), block_.begin() + static_cast<std::ptrdiff_t>(count));
      if (!error) return receive();
      lost_ = WallClock::now();
      port_.close(error);
      search();
    });
  }

  void search() {
    timer_.expires_after(search_interval);
    timer_.async_wait([this](Error) {
      const std::scoped_lock lock(mutex_);
      try {
        open();
        lost_.reset();
        receive();
      } catch (const BenchError& failure) {
        obstacle_ = failure.what();
        search();
      }
    });
  }

  std::string loss() const {
    return fmt::format("the serial port went away for {}, and {}", to_text(timeout_), obstacle_);
  }

  const std::filesystem::path name_;
  const std::uint32_t baud_;
  const Duration timeout_;

  asio::io_context context_;
  asio::serial_port port_{context_};
  asio::steady_timer timer_{context_};
  std::array<std::uint8_t, 4096> block_{};

  std::mutex mutex_;  // for the four below
  Bytes unread_;
  bool overflowed_ = false;
  std::optional<WallClock::time_point> lost_;
  std::string obstacle_ = "did not come back.";

  std::thread thread_;
};

}  // namespace

std::unique_ptr<SerialLink> open_serial_port(const std::filesystem::path& stable_name, std::uint32_t baud,
                                             Duration timeout) {
  return std::make_unique<SerialPort>(stable_name, baud, timeout);
}

}  // namespace laxity::bench
