// Archives for the tests and the fuzzers to read.
#pragma once

#include <zip.h>

#include <filesystem>
#include <string>
#include <utility>
#include <vector>

namespace laxity::capture {

using ZipMembers = std::vector<std::pair<std::string, std::string>>;  // names and bytes

inline void write_zip(const std::filesystem::path& path, const ZipMembers& members,
                      int method = ZIP_CM_DEFLATE) {
  zip_t* const zip = zip_open(path.c_str(), ZIP_CREATE | ZIP_TRUNCATE, nullptr);
  for (const auto& [name, bytes] : members) {
    const auto added =
        zip_file_add(zip, name.c_str(), zip_source_buffer(zip, bytes.data(), bytes.size(), 0), 0);
    zip_set_file_compression(zip, static_cast<zip_uint64_t>(added), method, 0);
  }
  zip_close(zip);
}

}  // namespace laxity::capture
