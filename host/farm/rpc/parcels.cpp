#include "farm/rpc/parcels.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cerrno>
#include <cstdio>
#include <cstring>
#include <memory>

#include "daemon.pb.h"
#include "farm/rpc/limits.hpp"
#include "support/base/errors.hpp"
#include "support/base/sha256.hpp"

namespace laxity::rpc {
namespace {

namespace fs = std::filesystem;

constexpr std::uint64_t parcel_bytes = 256 * kibibyte;
constexpr int max_pieces = 64;
constexpr std::uint32_t max_files = 4096;
constexpr std::size_t max_path_bytes = 255;

std::string read_part(const fs::path& path, std::uint64_t offset, std::uint64_t size) {
  std::string data(size, '\0');
  const std::unique_ptr<std::FILE, int (*)(std::FILE*)> file(std::fopen(path.c_str(), "rbe"), std::fclose);
  if (!file || fseeko(file.get(), static_cast<off_t>(offset), SEEK_SET) != 0 ||
      std::fread(data.data(), 1, size, file.get()) != size) {
    throw BenchError(fmt::format("{}: could not be read to its end", path.filename().string()));
  }
  return data;
}

bool stays_inside(const std::string& name) {
  const std::string bounded = '/' + name + '/';
  const auto has = [&](std::string_view part) { return bounded.find(part) != std::string::npos; };
  return name.size() <= max_path_bytes && !has("//") && !has("/./") && !has("/../") &&
         std::ranges::none_of(name, [](unsigned char letter) { return letter < ' '; });
}

}  // namespace

Packer::Packer(const fs::path& folder) {
  if (!fs::exists(folder)) return;
  for (const fs::directory_entry& entry : fs::recursive_directory_iterator(folder)) {
    if (entry.is_symlink() || !entry.is_regular_file()) continue;
    files_.push_back({entry.path(), entry.path().lexically_relative(folder).string(), entry.file_size()});
  }
  std::ranges::sort(files_, {}, &File::name);
}

Packer::Packer(const fs::path& file, const std::string& name) : files_{{file, name, fs::file_size(file)}} {}

messages::Parcel Packer::next() {
  messages::Parcel parcel;
  parcel.set_number(parcels_++);
  for (std::uint64_t room = parcel_bytes; room > 0 && file_ < files_.size();) {
    const File& file = files_[file_];
    const std::uint64_t size = std::min(room, file.size - offset_);
    messages::Piece& piece = *parcel.add_pieces();
    piece.set_path(file.name);
    piece.set_offset(offset_);
    piece.set_data(read_part(file.source, offset_, size));
    piece.set_sha256(sha256(piece.data()));
    room -= size;
    offset_ += size;
    if (offset_ == file.size) {
      ++file_;
      offset_ = 0;
    }
    if (parcel.pieces_size() == max_pieces) break;
  }
  done_ = file_ == files_.size();
  parcel.set_last(done_);
  return parcel;
}

Unpacker::Unpacker(fs::path folder, std::uint64_t limit_bytes)
    : folder_(std::move(folder)), room_(limit_bytes) {}

void Unpacker::add(const messages::Parcel& parcel) {
  if (done_ || parcel.number() != parcels_++) throw DamagedParcel("a parcel is missing or out of order");
  for (const messages::Piece& piece : parcel.pieces()) {
    if (!stays_inside(piece.path())) throw DamagedParcel("a file's name leads out of its folder");
    if (sha256(piece.data()) != piece.sha256()) throw DamagedParcel("a file does not match its checksum");
    const bool is_new = piece.path() != file_;
    if (piece.offset() != (is_new ? 0 : offset_)) throw DamagedParcel("a part of a file is missing");
    if (piece.data().size() > room_ || (is_new && ++files_ > max_files)) {
      throw DamagedParcel("the files are larger or more than the limit");
    }
    append(piece.path(), piece.data(), is_new);
    room_ -= piece.data().size();
    file_ = piece.path();
    offset_ = piece.offset() + piece.data().size();
  }
  done_ = parcel.last();
}

void Unpacker::append(const std::string& name, const std::string& data, bool is_new) {
  const fs::path path = folder_ / name;
  std::error_code folder_error;
  if (is_new) fs::create_directories(path.parent_path(), folder_error);
  std::FILE* const file = std::fopen(path.c_str(), is_new ? "wbxe" : "abe");
  if (!file && (errno == EEXIST || errno == ENOTDIR)) throw DamagedParcel("two files have the same name");
  const bool written = file && std::fwrite(data.data(), 1, data.size(), file) == data.size();
  if (!file || std::fclose(file) != 0 || !written) {
    const int error = folder_error ? folder_error.value() : errno;
    throw BenchError(fmt::format("{}: cannot be written: {}", path.string(), std::strerror(error)));
  }
}

}  // namespace laxity::rpc
