#pragma once

#include <cstddef>
#include <cstdio>
#include <filesystem>
#include <optional>
#include <string>
#include <string_view>

namespace laxity {

// Throws InputError if the file is missing, unreadable or larger than the limit.
std::string read_file(const std::filesystem::path& path, std::size_t limit_bytes);

// Anything of that name, even a link that leads nowhere.
bool is_there(const std::filesystem::path& path);
// These throw WriteError. Removing a file that is not there does nothing.
void move_file(const std::filesystem::path& from, const std::filesystem::path& to);
void remove_file(const std::filesystem::path& path);

// A file that appears under its name whole, at commit(), or not at all. Failures throw WriteError.
class AtomicFile {
 public:
  explicit AtomicFile(std::filesystem::path path);
  AtomicFile(const AtomicFile&) = delete;
  AtomicFile& operator=(const AtomicFile&) = delete;
  ~AtomicFile();

  void write(std::string_view bytes);
  void commit();

 private:
  [[noreturn]] void fail() const;

  std::filesystem::path path_;
  std::filesystem::path draft_;
  std::FILE* file_ = nullptr;
};

void write_file(const std::filesystem::path& path, std::string_view bytes);
// If this is the draft of an AtomicFile, the start of the name that it was to get.
std::optional<std::string> drafted_name(const std::filesystem::path& file);

// A fresh folder under the system's temporary one, removed with all in it at the end of its life.
class ScratchFolder {
 public:
  ScratchFolder();
  ScratchFolder(const ScratchFolder&) = delete;
  ScratchFolder& operator=(const ScratchFolder&) = delete;
  ~ScratchFolder();

  const std::filesystem::path& path() const { return path_; }
  std::filesystem::path operator/(const std::filesystem::path& name) const { return path_ / name; }

 private:
  std::filesystem::path path_;
};

}  // namespace laxity
