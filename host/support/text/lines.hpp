// Users' files as UTF-8 lines, however they were saved: UTF-8, UTF-16 or UTF-32 with or without a
// byte-order mark, or Windows-1252; lines ended by LF, CRLF or CR.
#pragma once

#include <cstdio>
#include <filesystem>
#include <memory>
#include <optional>
#include <string>
#include <string_view>

#include "support/base/errors.hpp"

namespace laxity::text {

// Holds one block of the file at a time. Throws InputError for what is not text.
class LineReader {
 public:
  static constexpr std::size_t max_line_bytes = 16 << 20;

  explicit LineReader(const std::filesystem::path& path);
  // The bytes must outlive the reader.
  LineReader(std::string_view bytes, std::string file_name);

  // Without its ending, and valid until the next call.
  std::optional<std::string_view> next();
  // Of the line that next() last gave.
  const Place& place() const { return place_; }

 private:
  bool refill();
  std::string_view read_block();
  void detect_encoding(std::string_view& block);
  void append_wide(std::string_view block);
  std::string_view checked(std::string_view line);

  Place place_;
  std::unique_ptr<std::FILE, int (*)(std::FILE*)> file_{nullptr, std::fclose};
  std::string_view unread_;
  std::string block_;

  std::size_t unit_bytes_ = 0;  // 0 until the first block has been read
  bool big_endian_ = false;
  std::string partial_unit_;
  char32_t high_surrogate_ = 0;

  std::string text_;
  std::size_t position_ = 0;
  bool after_return_ = false;
  std::string converted_;
};

// The whole file as UTF-8, each line ended by LF.
std::string decode(std::string_view bytes, const std::string& file_name);

}  // namespace laxity::text
