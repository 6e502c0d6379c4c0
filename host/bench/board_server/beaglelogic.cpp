#include "bench/board_server/beaglelogic.hpp"

#include <charconv>

namespace laxity::board_server {
namespace {

constexpr std::size_t longest_line = 64;
constexpr std::uint32_t top_sample_rate = 100'000'000;

}  // namespace

void BeagleLogic::take(std::string_view bytes, std::string& out) {
  for (const char byte : bytes) {
    if (byte == '\n') {
      out += answer(line_);
      line_.clear();
    } else if (byte != '\r' && line_.size() < longest_line) {
      line_ += byte;
    }
  }
}

std::string BeagleLogic::answer(std::string_view line) {
  if (line == "close") clock_.reset();
  if (line == "close" || clock_) return {};  // text would pass for samples
  if (line == "version") return "BeagleLogic 1.0\r\n";
  if (line == "get") {
    clock_.emplace(board_.now(), settings_["samplerate"], drift_ppm_);
    samples_sent_ = 0;
    code_ = board_.pins();
    wide_samples_ = settings_["sampleunit"] == 0;
    return {};
  }
  const std::size_t space = line.find(' ');
  const auto setting = settings_.find(line.substr(0, space));
  if (setting == settings_.end()) return "error\r\n";
  if (space == std::string_view::npos) return std::to_string(setting->second) + "\r\n";
  std::uint32_t value = 0;
  const auto [end, error] = std::from_chars(line.begin() + space + 1, line.end(), value);
  if (error != std::errc{} || end != line.end()) return "error\r\n";
  if (setting->first == "samplerate" && (value == 0 || value > top_sample_rate)) return "error\r\n";
  setting->second = value;
  return "ok\r\n";
}

void BeagleLogic::fill_until(emulator::BoardTime time, std::string& out) {
  const std::int64_t end = clock_->first_sample_from(time);
  if (!wide_samples_) out.append(static_cast<std::size_t>(end - samples_sent_), static_cast<char>(code_));
  for (; wide_samples_ && samples_sent_ < end; ++samples_sent_) out += {static_cast<char>(code_), '\0'};
  samples_sent_ = end;
}

void BeagleLogic::sample(std::span<const emulator::PinLevels> changes, std::string& out) {
  if (!clock_) return;
  for (const emulator::PinLevels& change : changes) {
    fill_until(change.time, out);
    code_ = change.code;
  }
  fill_until(board_.now(), out);
}

}  // namespace laxity::board_server
