// A run's pins as a VCD with one line for each change: "#1250 1a 0c". A last line with only a time closes
// it. The reader takes exactly this layout, so that any other bytes show as damage.
#include "evidence/capture/pins.hpp"

#include <bit>
#include <charconv>
#include <cstring>
#include <optional>
#include <string>

#include "evidence/capture/line_blocks.hpp"
#include "support/base/errors.hpp"
#include "support/base/files.hpp"

namespace laxity::capture {
namespace {

constexpr std::string_view header =
    "$version Laxity pin capture, format 1 $end\n"
    "$timescale 1 ns $end\n"
    "$scope module laxity $end\n"
    "$var wire 1 a PC0 $end\n"
    "$var wire 1 b PC1 $end\n"
    "$var wire 1 c PC2 $end\n"
    "$var wire 1 d PC3 $end\n"
    "$var wire 1 e PC4 $end\n"
    "$var wire 1 f PC5 $end\n"
    "$var wire 1 g PC6 $end\n"
    "$var wire 1 h PC7 $end\n"
    "$upscope $end\n"
    "$enddefinitions $end\n";
constexpr int header_lines = 13;
constexpr int most_digits = 18;

class PinFileWriter final : public PinSink {
 public:
  explicit PinFileWriter(const std::filesystem::path& path) : file_(path) { file_.write(header); }

  void write(std::span<const PinChange> changes) override {
    for (const PinChange& change : changes) {
      unsigned pins = started_ ? change.code ^ last_.code : 0xFFU;
      // A line with no level would read as the end.
      if (pins == 0) pins = 1;
      add_line(change.time, change.code, pins);
      last_ = change;
      started_ = true;
    }
  }

  void finish(SampleTime end) override {
    add_line(std::max(end, last_.time), 0, 0);
    flush();
    file_.commit();
  }

 private:
  static constexpr std::size_t longest_line = 64;

  void add_line(SampleTime time, unsigned code, unsigned pins) {
    if (buffer_.size() - used_ < longest_line) flush();
    char* out = buffer_.data() + used_;
    *out++ = '#';
    out = std::to_chars(out, out + 20, time.time_since_epoch().count()).ptr;
    for (; pins != 0; pins &= pins - 1, out += 3) {
      const int pin = std::countr_zero(pins);
      out[0] = ' ';
      out[1] = static_cast<char>('0' + (code >> pin & 1));
      out[2] = static_cast<char>('a' + pin);
    }
    *out++ = '\n';
    used_ = static_cast<std::size_t>(out - buffer_.data());
  }

  void flush() {
    file_.write({buffer_.data(), used_});
    used_ = 0;
  }

  AtomicFile file_;
  std::string buffer_ = std::string(1 << 16, '\0');
  std::size_t used_ = 0;
  PinChange last_;
  bool started_ = false;
};

// The number that eight bytes spell, if all are digits. Each step joins neighbours: pairs, fours, all eight.
std::optional<std::uint64_t> eight_digits(const char* text) {
  if constexpr (std::endian::native != std::endian::little) return std::nullopt;
  constexpr std::uint64_t each_byte = 0x0101'0101'0101'0101;
  std::uint64_t lanes = 0;
  std::memcpy(&lanes, text, sizeof lanes);
  lanes ^= '0' * each_byte;
  if (((lanes + 6 * each_byte) | lanes) & 0xF0 * each_byte) return std::nullopt;
  lanes = (lanes * 10 + (lanes >> 8)) & 0x00FF'00FF'00FF'00FF;
  lanes = (lanes * 100 + (lanes >> 16)) & 0x0000'FFFF'0000'FFFF;
  return (lanes * 10'000 + (lanes >> 32)) & 0xFFFF'FFFF;
}

class PinFileReader final : public PinSource {
 public:
  explicit PinFileReader(const std::filesystem::path& path)
      : place_{path.string()}, blocks_(path), text_(blocks_.next()) {
    if (!text_.starts_with(header)) throw InputError(place_, "is not a Laxity pin capture of format 1");
    text_.remove_prefix(header.size());
  }

  std::span<const PinChange> next() override {
    changes_.clear();
    while (changes_.empty()) {
      if (text_.empty()) text_ = blocks_.next();
      if (closed_ && text_.empty()) break;
      if (closed_) fail("goes on after the capture's end");
      if (text_.empty()) fail("is cut short");
      parse_lines();
    }
    return changes_;
  }

 private:
  // Stops at a damaged line, and throws only once the changes before it have been handed out.
  void parse_lines() {
    const char* line = text_.data();
    const char* const end = line + (text_.rfind('\n') + 1);
    while (line != end && !closed_) {
      const char* const next_line = parse_line(line, end);
      if (!next_line) break;
      line = next_line;
      ++lines_;
    }
    if (line == text_.data()) fail(line == end ? "is cut short" : "is damaged");
    text_.remove_prefix(static_cast<std::size_t>(line - text_.data()));
  }

  // The line feed stops every scan, so only the wide read needs a bounds check.
  const char* parse_line(const char* in, const char* end) {
    if (*in++ != '#') return nullptr;
    const char* const digits = in;
    std::uint64_t count = 0;
    if (const auto first = end - in >= 8 ? eight_digits(in) : std::nullopt) {
      count = *first;
      in += 8;
    }
    for (unsigned digit; (digit = static_cast<unsigned>(*in - '0')) < 10; ++in) count = count * 10 + digit;
    const SampleTime time{Duration{static_cast<std::int64_t>(count)}};
    if (in == digits || in - digits > most_digits || time < last_.time) return nullptr;
    if (*in == '\n') {
      closed_ = true;
      return in + 1;
    }
    unsigned code = last_.code;
    for (; *in == ' '; in += 3) {
      const auto level = static_cast<unsigned>(in[1] - '0');
      const auto pin = static_cast<unsigned>(in[2] - 'a');
      if (level > 1 || pin > 7) return nullptr;
      code = (code & ~(1U << pin)) | level << pin;
    }
    if (*in != '\n') return nullptr;
    PinChange& change = changes_.emplace_back();
    change.time = last_.time = time;
    change.code = last_.code = static_cast<std::uint8_t>(code);
    return in + 1;
  }

  [[noreturn]] void fail(const std::string& cause) const {
    throw InputError({place_.file, static_cast<int>(std::min<std::int64_t>(lines_ + 1, INT32_MAX))}, cause);
  }

  Place place_;
  LineBlocks blocks_;
  std::string_view text_;
  std::int64_t lines_ = header_lines;
  std::vector<PinChange> changes_;
  PinChange last_;
  bool closed_ = false;
};

}  // namespace

std::unique_ptr<PinSink> create_pin_file(const std::filesystem::path& path) {
  return std::make_unique<PinFileWriter>(path);
}

std::unique_ptr<PinSource> open_pin_file(const std::filesystem::path& path) {
  return std::make_unique<PinFileReader>(path);
}

}  // namespace laxity::capture
