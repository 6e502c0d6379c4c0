#include "support/base/spool.hpp"

#include <fcntl.h>
#include <fmt/core.h>
#include <unistd.h>

#include <cerrno>
#include <cstring>

#include "support/base/errors.hpp"
#include "support/base/files.hpp"

namespace laxity {
namespace {

[[noreturn]] void refuse_spooling(int error) {
  throw WriteError(fmt::format("a temporary file failed: {}; set TMPDIR to a folder with more room",
                               std::strerror(error)));
}

}  // namespace

void SpoolFile::write(std::size_t offset, std::span<const std::byte> bytes) {
  if (!file_) {
    // The file outlives its name.
    const ScratchFolder folder;
    file_.reset(::open((folder / "spool").c_str(), O_RDWR | O_CREAT | O_CLOEXEC, 0600));
    if (!file_) refuse_spooling(errno);
  }
  while (!bytes.empty()) {
    const ssize_t count = ::pwrite(file_.get(), bytes.data(), bytes.size(), static_cast<off_t>(offset));
    if (count < 0) refuse_spooling(errno);
    offset += static_cast<std::size_t>(count);
    bytes = bytes.subspan(static_cast<std::size_t>(count));
  }
}

void SpoolFile::read(std::size_t offset, std::span<std::byte> bytes) const {
  if (bytes.empty()) return;
  const ssize_t count = ::pread(file_.get(), bytes.data(), bytes.size(), static_cast<off_t>(offset));
  if (count != std::ssize(bytes)) refuse_spooling(count < 0 ? errno : EIO);
}

}  // namespace laxity
