#pragma once

#include <zip.h>

#include <string>
#include <utility>
#include <vector>

#include "support/base/files.hpp"

namespace laxity::archive {

using Members = std::vector<std::pair<std::string, std::string>>;

// The bytes of a ZIP archive with these names and contents.
inline std::string packed(const Members& members, zip_int32_t method = ZIP_CM_DEFLATE) {
  static const ScratchFolder folder;
  const std::filesystem::path path = folder / "packed.zip";
  zip_t* const zip = zip_open(path.c_str(), ZIP_CREATE | ZIP_TRUNCATE, nullptr);
  for (const auto& [name, bytes] : members) {
    const zip_int64_t added =
        zip_file_add(zip, name.c_str(), zip_source_buffer(zip, bytes.data(), bytes.size(), 0), 0);
    zip_set_file_compression(zip, static_cast<zip_uint64_t>(added), method, 1);
  }
  zip_close(zip);
  return read_file(path, SIZE_MAX);
}

}  // namespace laxity::archive
