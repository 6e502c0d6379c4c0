#pragma once

#include <cstdint>
#include <filesystem>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <string_view>

namespace laxity::archive {

// Unpacks a ZIP archive's members in pieces, and checks each one's size and CRC at its end.
// Failures throw InputError.
class ZipReader {
 public:
  struct Member {
    std::string name;
    std::uint64_t index = 0;
    std::uint64_t size = 0;  // unpacked; no more than this is ever produced
    std::uint64_t packed_size = 0;
    std::uint32_t crc = 0;
    bool deflated = false;
  };

  explicit ZipReader(const std::filesystem::path& path);
  // The bytes must outlive the reader.
  ZipReader(std::string_view bytes, const std::string& file_name);
  ~ZipReader();

  std::uint64_t member_count() const;
  std::string name(std::uint64_t index) const;
  std::optional<Member> find(const std::string& name) const;

  void open(const Member& member);
  // The open member's next piece, valid until the next call; empty at its end.
  std::span<const std::uint8_t> next();
  // All of a member at once. The caller has checked its size.
  std::string read_whole(const Member& member);

 private:
  struct State;
  std::unique_ptr<State> state_;
};

}  // namespace laxity::archive
