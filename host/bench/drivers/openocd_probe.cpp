#include <fmt/core.h>

#include <algorithm>
#include <sstream>
#include <thread>

#include "bench/drivers/devices.hpp"
#include "bench/drivers/drivers.hpp"
#include "bench/drivers/openocd.hpp"
#include "bench/emulator/chip.hpp"
#include "bench/emulator/image.hpp"
#include "support/base/errors.hpp"
#include "support/base/files.hpp"

namespace laxity::bench {
namespace {

using namespace std::chrono_literals;
using Status = OpenOcd::Reply::Status;

constexpr std::uint32_t flash_start = 0x0800'0000;
constexpr std::uint32_t unique_id_address = 0x1FFF'7A10;
constexpr std::uint32_t dbgmcu_idcode = 0xE004'2000;
constexpr std::uint32_t device_id_mask = 0xFFF;
constexpr std::uint32_t scb_cfsr = 0xE000'ED28;  // then HFSR, DFSR, MMFAR and BFAR

constexpr int flash_attempts = 3;
// Erasing a whole chip and writing it take many times as long as any other command.
constexpr int flashing_timeout_factor = 8;

std::string configuration(const Fixture& fixture) {
  if (fixture.bitbang_port != 0) {
    // The stock reset handlers set an adapter speed, which this adapter does not have.
    return fmt::format(
        "adapter driver remote_bitbang; remote_bitbang host 127.0.0.1; remote_bitbang port {}; transport "
        "select jtag; "
        "source [find target/stm32f4x.cfg]; "
        "stm32f4x.cpu configure -event reset-start {{}}; stm32f4x.cpu configure -event reset-init {{}}",
        fixture.bitbang_port);
  }
  return "source [find board/st_nucleo_f4.cfg]" +
         (fixture.probe_serial.empty() ? "" : "; adapter serial " + tcl_word(fixture.probe_serial));
}

// OpenOCD could not do what it was asked, which another attempt may cure.
class ProbeFailure : public BenchError {
 public:
  ProbeFailure(const std::string& message, Status cause) : BenchError(message), status(cause) {}
  Status status;
};

class OpenOcdProbe final : public Probe {
 public:
  OpenOcdProbe(Fixture fixture, std::filesystem::path program, Duration timeout)
      : fixture_(std::move(fixture)), program_(std::move(program)), timeout_(timeout) {}

  void flash(const std::filesystem::path& elf) override {
    const std::vector<std::uint8_t> bytes = emulator::read_flash_image(elf);
    const ScratchFolder folder;
    const std::filesystem::path image = std::filesystem::absolute(folder / "image.bin");
    write_file(image, {reinterpret_cast<const char*>(bytes.data()), bytes.size()});
    for (int attempt = 1;; ++attempt) {
      try {
        return flash_once(fmt::format("{} {:#x} bin", tcl_word(image.string()), flash_start));
      } catch (const ProbeFailure& failure) {
        if (attempt == flash_attempts || failure.status == Status::stalled) throw;
      }
      retire();
      std::this_thread::sleep_for(timeout_ / 60);
    }
  }

  void reset() override { run("resetting the target", "reset run"); }
  // OpenOCD takes one poll to see a past reset and another to get over it, which would undo a halt.
  void halt() override { run("halting the target", "poll; poll; halt"); }

  std::string post_mortem() override {
    halt();
    const auto core =
        numbers("reading the registers", "lmap name {pc lr sp xPSR} {dict get [get_reg $name] $name}", 4);
    const auto faults = read_memory(scb_cfsr, 32, 5);
    return fmt::format(
        "pc {:#010x}, lr {:#010x}, sp {:#010x}, xPSR {:#010x}, CFSR {:#010x}, HFSR {:#010x}, MMFAR {:#010x}, "
        "BFAR {:#010x}",
        core[0], core[1], core[2], core[3], faults[0], faults[1], faults[3], faults[4]);
  }

  std::string unique_id() override {
    std::string digits;
    for (const std::uint32_t byte : unique_id_) digits += fmt::format("{:02x}", byte);
    return digits;
  }

  bool is_virtual() override {
    return std::ranges::equal(unique_id_, emulator::unique_id, {}, {},
                              [](char letter) { return static_cast<std::uint32_t>(letter); });
  }

  std::string log() override { return earlier_logs_ + (openocd_ ? openocd_->log() : "") + notes_; }

 private:
  void flash_once(const std::string& image) {
    // A sleeping core may read as zeros, so it is halted first.
    run("connecting to the target", "reset halt");
    check_chip(read_memory(dbgmcu_idcode, 32, 1)[0] & device_id_mask);
    unique_id_ = read_memory(unique_id_address, 8, 12);

    const OpenOcd::Reply comparison = ask("verify_image_checksum " + image, flashing_timeout_factor);
    if (comparison.status == Status::done) {
      notes_ += "laxity: the image is already in the flash\n";
      return;
    }
    if (comparison.status != Status::failed) fail("reading the flash", comparison);
    run("flashing", "flash write_image erase " + image, flashing_timeout_factor);
    run("verifying the flash", "verify_image " + image, flashing_timeout_factor);
    notes_ += "laxity: the image was flashed and verified\n";
  }

  void check_chip(std::uint32_t device_id) const {
    const auto found = std::ranges::find(boards, device_id, &Board::device_id);
    if (found != boards.end() && found->name == fixture_.board) return;
    throw BenchError(fmt::format(
        "the fixture says {}, but the chip has the device id {:#x}{}", fixture_.board, device_id,
        found == boards.end()
            ? ", which no supported board has. Check which board the probe is on."
            : fmt::format(". Write 'board: {}' in the fixture, or pick the other probe.", found->name)));
  }

  std::vector<std::uint32_t> read_memory(std::uint32_t address, int bits, std::size_t count) {
    return numbers("reading memory", fmt::format("read_memory {:#x} {} {}", address, bits, count), count);
  }

  std::vector<std::uint32_t> numbers(std::string_view doing, const std::string& command, std::size_t count) {
    std::istringstream words(run(doing, command));
    std::vector<std::uint32_t> values(count);
    for (std::uint32_t& value : values) words >> std::hex >> value;
    if (!words) fail(doing, {Status::failed, "OpenOCD gave no numbers, as it does before release 0.12"});
    return values;
  }

  std::string run(std::string_view doing, const std::string& command, int timeout_factor = 1) {
    OpenOcd::Reply reply = ask(command, timeout_factor);
    if (reply.status != Status::done) fail(doing, reply);
    return std::move(reply.text);
  }

  OpenOcd::Reply ask(const std::string& command, int timeout_factor) {
    if (!openocd_) {
      openocd_.emplace(program_, configuration(fixture_));
      // Polling would take bus cycles from the code under test.
      run("connecting to the target", "poll off");
    }
    OpenOcd::Reply reply = openocd_->run(command, timeout_ * timeout_factor);
    if (reply.status == Status::died || reply.status == Status::stalled) retire();
    return reply;
  }

  void retire() {
    earlier_logs_ = log();
    notes_.clear();
    openocd_.reset();
  }

  [[noreturn]] void fail(std::string_view doing, const OpenOcd::Reply& reply) const {
    throw ProbeFailure(fmt::format("while {}, {}. {}", doing, reply.text, probe_remedy(fixture_)),
                       reply.status);
  }

  Fixture fixture_;
  std::filesystem::path program_;
  Duration timeout_;
  std::optional<OpenOcd> openocd_;
  std::string earlier_logs_;
  std::string notes_;
  std::vector<std::uint32_t> unique_id_;
};

}  // namespace

std::unique_ptr<Probe> open_probe(const Fixture& fixture, const std::filesystem::path& openocd,
                                  Duration timeout) {
  return std::make_unique<OpenOcdProbe>(fixture, openocd, timeout);
}

}  // namespace laxity::bench
