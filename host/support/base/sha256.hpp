#pragma once

#include <filesystem>
#include <string>
#include <string_view>

namespace laxity {

// Digests in lower-case hexadecimal.
std::string sha256(std::string_view bytes);
// Streams the file. Throws InputError if it cannot be read.
std::string sha256_of_file(const std::filesystem::path& path);

}  // namespace laxity
