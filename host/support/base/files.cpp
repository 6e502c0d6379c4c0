#include "support/base/files.hpp"

#include <fmt/core.h>
#include <unistd.h>

#include <array>
#include <atomic>
#include <cerrno>
#include <cstdlib>
#include <cstring>
#include <memory>
#include <utility>

#include "support/base/errors.hpp"

namespace laxity {
namespace {

constexpr std::string_view draft_prefix = ".laxity-draft-";

}  // namespace

std::string read_file(const std::filesystem::path& path, std::size_t limit_bytes) {
  const Place place{path.string()};
  const std::unique_ptr<std::FILE, int (*)(std::FILE*)> file(std::fopen(path.c_str(), "rbe"), std::fclose);
  if (!file) throw InputError(place, fmt::format("cannot be read: {}", std::strerror(errno)));
  std::string bytes;
  std::array<char, 65536> block;
  while (const std::size_t count = std::fread(block.data(), 1, block.size(), file.get())) {
    bytes.append(block.data(), count);
    if (bytes.size() > limit_bytes) {
      throw InputError(place, fmt::format("is larger than the limit of {} bytes", limit_bytes));
    }
  }
  if (std::ferror(file.get()))
    throw InputError(place, fmt::format("cannot be read: {}", std::strerror(errno)));
  return bytes;
}

bool is_there(const std::filesystem::path& path) {
  std::error_code ignored;
  return std::filesystem::exists(std::filesystem::symlink_status(path, ignored));
}

void move_file(const std::filesystem::path& from, const std::filesystem::path& to) {
  if (std::rename(from.c_str(), to.c_str()) == 0) return;
  throw WriteError(fmt::format("{}: cannot be moved: {}", from.string(), std::strerror(errno)));
}

void remove_file(const std::filesystem::path& path) {
  if (unlink(path.c_str()) == 0 || errno == ENOENT) return;
  throw WriteError(fmt::format("{}: cannot be removed: {}", path.string(), std::strerror(errno)));
}

AtomicFile::AtomicFile(std::filesystem::path path) : path_(std::move(path)) {
  static std::atomic<unsigned> drafts{0};
  draft_ = path_.parent_path() / fmt::format("{}{}-{}={}", draft_prefix, getpid(), drafts++,
                                             path_.filename().string().substr(0, 100));
  file_ = std::fopen(draft_.c_str(), "wbe");
  if (!file_) fail();
}

AtomicFile::~AtomicFile() {
  if (file_) std::fclose(file_);
  std::error_code ignored;
  if (!draft_.empty()) std::filesystem::remove(draft_, ignored);
}

void AtomicFile::write(std::string_view bytes) {
  if (!bytes.empty() && std::fwrite(bytes.data(), 1, bytes.size(), file_) != bytes.size()) fail();
}

void AtomicFile::commit() {
  if (std::fclose(std::exchange(file_, nullptr)) != 0) fail();
  if (std::rename(draft_.c_str(), path_.c_str()) != 0) fail();
  draft_.clear();
}

void AtomicFile::fail() const {
  throw WriteError(fmt::format("{}: cannot be written: {}", path_.string(), std::strerror(errno)));
}

void write_file(const std::filesystem::path& path, std::string_view bytes) {
  AtomicFile file(path);
  file.write(bytes);
  file.commit();
}

std::optional<std::string> drafted_name(const std::filesystem::path& file) {
  const std::string name = file.filename();
  if (!name.starts_with(draft_prefix)) return std::nullopt;
  return name.substr(name.find('=') + 1);
}

ScratchFolder::ScratchFolder() {
  std::string name = (std::filesystem::temp_directory_path() / "laxity-XXXXXX").string();
  if (!mkdtemp(name.data()))
    throw BenchError(fmt::format("{}: cannot be made: {}", name, std::strerror(errno)));
  path_ = name;
}

ScratchFolder::~ScratchFolder() {
  std::error_code ignored;
  std::filesystem::remove_all(path_, ignored);
}

}  // namespace laxity
