#include "support/text/lines.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <cstring>
#include <utility>

#include "support/text/unicode.hpp"

namespace laxity::text {
namespace {

using namespace std::string_view_literals;

constexpr std::size_t block_bytes = 1 << 16;

// Bytes 0x80 to 0x9f. Every other byte of Windows-1252 is its own code point.
constexpr std::array<char16_t, 32> windows_1252{
    0x20ac, 0xfffd, 0x201a, 0x0192, 0x201e, 0x2026, 0x2020, 0x2021, 0x02c6, 0x2030, 0x0160,
    0x2039, 0x0152, 0xfffd, 0x017d, 0xfffd, 0xfffd, 0x2018, 0x2019, 0x201c, 0x201d, 0x2022,
    0x2013, 0x2014, 0x02dc, 0x2122, 0x0161, 0x203a, 0x0153, 0xfffd, 0x017e, 0x0178};

struct Encoding {
  std::string_view mark;
  std::size_t unit_bytes;
  bool big_endian;
};
constexpr std::array<Encoding, 5> marked_encodings{{{"\xef\xbb\xbf"sv, 1, false},
                                                    {"\xff\xfe\0\0"sv, 4, false},
                                                    {"\0\0\xfe\xff"sv, 4, true},
                                                    {"\xff\xfe"sv, 2, false},
                                                    {"\xfe\xff"sv, 2, true}}};

[[noreturn]] void unreadable(const std::string& file) {
  throw InputError(Place{file}, fmt::format("cannot be read: {}", std::strerror(errno)));
}

}  // namespace

LineReader::LineReader(const std::filesystem::path& path) : place_{path.string()} {
  file_.reset(std::fopen(path.c_str(), "rbe"));
  if (!file_) unreadable(place_.file);
}

LineReader::LineReader(std::string_view bytes, std::string file_name)
    : place_{std::move(file_name)}, unread_(bytes) {}

std::optional<std::string_view> LineReader::next() {
  if (position_ == text_.size() && !refill()) return std::nullopt;
  if (std::exchange(after_return_, false) && text_[position_] == '\n') {
    ++position_;
    return next();
  }
  ++place_.line;
  std::size_t length = 0;
  bool plain = true;
  do {
    for (; position_ + length < text_.size(); ++length) {
      const auto byte = static_cast<signed char>(text_[position_ + length]);
      if (byte > '\r') continue;
      if (byte == '\n' || byte == '\r') break;
      plain = plain && byte > 0;
    }
    if (length > max_line_bytes) {
      throw InputError(place_, fmt::format("the line is longer than the limit of {} bytes", max_line_bytes));
    }
  } while (position_ + length == text_.size() && refill());

  const std::string_view line(text_.data() + position_, length);
  position_ += length;
  if (position_ < text_.size()) after_return_ = text_[position_++] == '\r';
  return plain ? line : checked(line);
}

std::string_view LineReader::checked(std::string_view line) {
  if (line.find('\0') != std::string_view::npos) {
    throw InputError(place_, "holds a NUL character, so it is not a text file");
  }
  // Files that were joined, or saved twice, have further marks.
  while (line.starts_with(marked_encodings[0].mark)) line.remove_prefix(3);
  // A byte that is no part of a UTF-8 character is Windows-1252, so a file that mixes the two reads well.
  converted_.clear();
  while (!line.empty()) {
    const auto byte = static_cast<unsigned char>(line.front());
    const char32_t legacy = byte >= 0x80 && byte < 0xa0 ? windows_1252[byte - 0x80U] : char16_t{byte};
    append_utf8(converted_, take_code_point(line).value_or(legacy));
  }
  return converted_;
}

bool LineReader::refill() {
  text_.erase(0, std::exchange(position_, 0));
  const std::size_t kept = text_.size();
  while (text_.size() == kept) {
    std::string_view block = read_block();
    if (block.empty()) {
      if (partial_unit_.empty() && high_surrogate_ == 0) return false;
      throw InputError(Place{place_.file}, "ends in the middle of a character: the file was cut short");
    }
    if (unit_bytes_ == 0) detect_encoding(block);
    if (unit_bytes_ == 1) {
      text_ += block;
    } else {
      append_wide(block);
    }
  }
  return true;
}

std::string_view LineReader::read_block() {
  if (!file_) {
    const std::string_view block = unread_.substr(0, block_bytes);
    unread_.remove_prefix(block.size());
    return block;
  }
  block_.resize(block_bytes);
  const std::size_t count = std::fread(block_.data(), 1, block_.size(), file_.get());
  if (std::ferror(file_.get())) unreadable(place_.file);
  return {block_.data(), count};
}

void LineReader::detect_encoding(std::string_view& block) {
  if (block.starts_with("PK\3\4") || block.starts_with("\xd0\xcf\x11\xe0")) {
    throw InputError(Place{place_.file}, "is a workbook or an archive, not text; save the sheet as CSV");
  }
  for (const Encoding& encoding : marked_encodings) {
    if (!block.starts_with(encoding.mark)) continue;
    block.remove_prefix(encoding.mark.size());
    unit_bytes_ = encoding.unit_bytes;
    big_endian_ = encoding.big_endian;
    return;
  }
  // Unmarked UTF-16 gives itself away: every other byte of ASCII text is zero.
  const std::string_view sample = block.substr(0, 512);
  std::array<std::size_t, 2> zeros{};
  for (std::size_t at = 0; at < sample.size(); ++at) zeros[at % 2] += sample[at] == '\0';
  const auto [fewer, more] = std::minmax(zeros[0], zeros[1]);
  unit_bytes_ = more * 4 > sample.size() && fewer * 8 < more ? 2 : 1;
  big_endian_ = zeros[0] > zeros[1];
}

void LineReader::append_wide(std::string_view block) {
  for (const char byte : block) {
    partial_unit_ += byte;
    if (partial_unit_.size() < unit_bytes_) continue;
    if (!big_endian_) std::ranges::reverse(partial_unit_);
    char32_t unit = 0;
    for (const char part : partial_unit_) unit = unit << 8 | static_cast<unsigned char>(part);
    partial_unit_.clear();

    const char32_t high = std::exchange(high_surrogate_, 0);
    if ((high != 0) != is_low_surrogate(unit) || unit > max_code_point) {
      throw InputError(Place{place_.file}, fmt::format("is not valid UTF-{} text", unit_bytes_ * 8));
    }
    if (is_high_surrogate(unit)) {
      high_surrogate_ = unit;
    } else {
      append_utf8(text_, high != 0 ? join_surrogates(high, unit) : unit);
    }
  }
}

std::string decode(std::string_view bytes, const std::string& file_name) {
  LineReader lines(bytes, file_name);
  std::string text;
  text.reserve(bytes.size() + 1);
  while (const auto line = lines.next()) text.append(*line) += '\n';
  return text;
}

}  // namespace laxity::text
