#pragma once

#include <cstdio>
#include <filesystem>
#include <memory>
#include <string>
#include <string_view>

namespace laxity::capture {

// Streams a text file of any size as blocks of whole lines. Failures throw InputError.
class LineBlocks {
 public:
  static constexpr std::size_t longest_line = std::size_t{16} << 20;

  explicit LineBlocks(const std::filesystem::path& path);

  // Valid until the next call; empty at the end. Ends in a line feed, unless it is the file's last and
  // the file does not. A byte that is no part of the block, but may be read, follows it.
  std::string_view next();

 private:
  std::string name_;
  std::unique_ptr<std::FILE, int (*)(std::FILE*)> file_;
  std::string buffer_;
  std::size_t handed_out_ = 0;
  std::size_t filled_ = 0;
};

}  // namespace laxity::capture
