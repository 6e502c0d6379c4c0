// The binary export of Saleae's Logic 2, which has a file for each channel.
#pragma once

#include "evidence/capture/formats.hpp"

namespace laxity::capture {

inline constexpr std::string_view logic2_magic = "<SALEAE>";

struct Logic2File {
  std::filesystem::path path;
  unsigned channel = 0;  // only the file's name tells it
};

std::string logic2_file_name(unsigned channel);
// That one file, or a folder's digital_N.bin in the order of their channels.
std::vector<Logic2File> logic2_files(const std::filesystem::path& path);
std::unique_ptr<RecordingReader> open_logic2(const std::vector<Logic2File>& files,
                                             const ReadOptions& options);

}  // namespace laxity::capture
