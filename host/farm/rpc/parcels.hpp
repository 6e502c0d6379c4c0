// A folder as a series of checksummed parcels, each small enough for one message.
#pragma once

#include <cstdint>
#include <filesystem>
#include <stdexcept>
#include <string>
#include <vector>

#include "farm/rpc/messages.hpp"

namespace laxity::rpc {

// The one file in the folder of a user's firmware image.
inline constexpr const char* image_file_name = "firmware.elf";

class Packer {
 public:
  // The regular files in and below the folder; none if it is missing.
  explicit Packer(const std::filesystem::path& folder);
  Packer(const std::filesystem::path& file, const std::string& name);

  bool done() const { return done_; }
  // Throws BenchError if a file has gone or shrunk.
  messages::Parcel next();

 private:
  struct File {
    std::filesystem::path source;
    std::string name;
    std::uint64_t size = 0;
  };

  std::vector<File> files_;
  std::size_t file_ = 0;
  std::uint64_t offset_ = 0;
  std::uint32_t parcels_ = 0;
  bool done_ = false;
};

// A parcel is missing, out of order, changed or too large, or it names a place outside the folder.
class DamagedParcel : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

class Unpacker {
 public:
  // Into a folder that is new or empty.
  Unpacker(std::filesystem::path folder, std::uint64_t limit_bytes);

  bool done() const { return done_; }
  // Throws DamagedParcel, or BenchError if the folder cannot be written.
  void add(const messages::Parcel& parcel);

 private:
  void append(const std::string& name, const std::string& data, bool is_new);

  std::filesystem::path folder_;
  std::uint64_t room_;
  std::string file_;
  std::uint64_t offset_ = 0;
  std::uint32_t files_ = 0;
  std::uint32_t parcels_ = 0;
  bool done_ = false;
};

}  // namespace laxity::rpc
